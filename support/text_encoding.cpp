#include "support/text_encoding.h"

#include <algorithm>

#include "support/error.h"

namespace fabfault {
namespace {

constexpr std::string_view kUtf8Mark = "\xef\xbb\xbf";
constexpr std::string_view kLittleEndianMark = "\xff\xfe";
constexpr std::string_view kBigEndianMark = "\xfe\xff";
constexpr std::string_view kZipMark = "PK\x03\x04";

void append_utf8(char32_t code, std::string& text) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  int tail = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>((0xff80U >> tail) | (code >> (6 * tail)));
  while (tail-- > 0) text += static_cast<char>(0x80U | ((code >> (6 * tail)) & 0x3fU));
}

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
  const bool big_endian = bytes.starts_with(kBigEndianMark);
  std::string text;
  std::size_t at = kBigEndianMark.size();
  const auto broken = [&] {
    const auto line = static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n')) + 1;
    return InputError({name, line}, "the UTF-16 text has an incomplete character");
  };
  const auto next_unit = [&]() -> char32_t {
    if (at + 2 > bytes.size()) throw broken();
    const auto first = static_cast<unsigned char>(bytes[at++]);
    const auto second = static_cast<unsigned char>(bytes[at++]);
    return big_endian ? first << 8 | second : second << 8 | first;
  };
  while (at < bytes.size()) {
    char32_t code = next_unit();
    if (code >= 0xd800 && code < 0xe000) {
      const char32_t low = next_unit();
      if (code >= 0xdc00 || low < 0xdc00 || low >= 0xe000) throw broken();
      code = 0x10000 + ((code - 0xd800) << 10) + (low - 0xdc00);
    }
    append_utf8(code, text);
  }
  return text;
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
