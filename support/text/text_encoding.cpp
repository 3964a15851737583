#include "support/text/text_encoding.h"

#include <iconv.h>

#include <algorithm>
#include <cstdint>

#include "support/error.h"

namespace fabfault {
namespace {

constexpr std::string_view kUtf8Mark = "\xef\xbb\xbf";
constexpr std::string_view kLittleEndianMark = "\xff\xfe";
constexpr std::string_view kBigEndianMark = "\xfe\xff";
constexpr std::string_view kZipMark = "PK\x03\x04";

}  // namespace

Encoding encoding_of(const std::string& name, std::string_view start) {
  if (start.starts_with(kZipMark)) {
    throw InputError({name}, "is a workbook or an archive, not text; save it as CSV or plain text");
  }
  if (start.starts_with(kLittleEndianMark) || start.starts_with(kBigEndianMark)) {
    return {true, kBigEndianMark.size()};
  }
  return {false, start.starts_with(kUtf8Mark) ? kUtf8Mark.size() : 0};
}

std::string from_utf16(const std::string& name, std::string_view bytes) {
  iconv_t converter = iconv_open("UTF-8", "UTF-16");
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    throw ResourceError(name + ": this system's C library cannot read UTF-16");
  // Two bytes of UTF-16 make at most three of UTF-8.
  std::string text(bytes.size() / 2 * 3, '\0');
  char* from = const_cast<char*>(bytes.data());
  char* to = text.data();
  std::size_t unread = bytes.size();
  std::size_t room = text.size();
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  text.resize(text.size() - room);
  if (unread == 0) return text;
  const auto line = static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n')) + 1;
  throw InputError({name, line}, "the UTF-16 text has an incomplete character");
}

std::size_t unify_line_ends(const std::string& name, std::span<char> block,
                            bool& after_carriage_return) {
  const std::string_view text(block.data(), block.size());
  if (text.find('\0') != std::string_view::npos) {
    throw InputError({name}, "holds binary data, not text; save it as UTF-8");
  }
  if (!after_carriage_return && text.find('\r') == std::string_view::npos) return text.size();
  std::size_t kept = 0;
  for (const char c : text) {
    if (c != '\n' || !after_carriage_return) block[kept++] = c == '\r' ? '\n' : c;
    after_carriage_return = c == '\r';
  }
  return kept;
}

}  // namespace fabfault
