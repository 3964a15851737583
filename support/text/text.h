// Small string helpers for readers and error messages.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fabfault {

std::string_view trim(std::string_view text);
std::string to_upper(std::string_view text);
std::string to_lower(std::string_view text);
bool equal_ignoring_case(std::string_view a, std::string_view b);

// The pieces between separators, empty ones included.
std::vector<std::string_view> split(std::string_view text, char separator);
// The runs of characters between blanks.
std::vector<std::string_view> split_words(std::string_view text);

// Empty unless the whole text is a number that fits.
std::optional<std::uint64_t> parse_unsigned(std::string_view text, int base = 10);

// A user's text in single quotes, cut short and with control characters escaped.
std::string quote(std::string_view text);

// The candidate at the least edit distance, ignoring case; empty if there are none.
std::string nearest(std::string_view name, std::span<const std::string> candidates);

// "unknown <what> 'name'; did you mean 'nearest'?", with all choices if they are few.
std::string unknown_name(std::string_view what, std::string_view name,
                         std::span<const std::string> candidates);

}  // namespace fabfault
