// March tests for RAM.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace fabfault::logic {

// Each word is an element: u or d for the order of addresses, then what is done at each. A read is
// followed by the value that it expects, and a write by the one that it stores.
constexpr std::string_view kMatsPlusPlus = "uw0 ur0w1 dr1w0r0";
// Nadeau-Dostie, Silburt and Agarwal's serial test, for words of one bit. Its first read expects
// nothing, and so is left out.
constexpr std::string_view kSMarch = "uw0r0w0 ur0w1r1w1 ur1w0r0w0 dr0w1r1w1 dr1w0r0w0 dr0w0r0w0";

// A read, a write, or one and then the other.
struct Visit {
  bool reads = false;
  std::optional<bool> writes;
  bool descends = false;
  std::size_t element_start = 0;  // The position of its element's first visit.
  bool ends_element = false;
};

// Throws an InternalError if the text is malformed, or a read expects what was not written.
std::vector<Visit> parse_march(std::string_view text);

}  // namespace fabfault::logic
