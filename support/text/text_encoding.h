// From the bytes of a user's file to UTF-8 with LF line ends.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace fabfault {

struct Encoding {
  bool is_utf16 = false;
  std::size_t mark_length = 0;  // Of the byte-order mark.
};

// Judged by the first bytes of the file `name`. Refuses a workbook or an archive.
Encoding encoding_of(const std::string& name, std::string_view start);

// `bytes` starts with the byte-order mark.
std::string from_utf16(const std::string& name, std::string_view bytes);

// Works in place on one block after another, and returns the new length. Refuses binary data.
std::size_t unify_line_ends(const std::string& name, std::span<char> block,
                            bool& after_carriage_return);

}  // namespace fabfault
