#include "support/text_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>
#include <utility>

#include "support/sha256.h"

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

std::string from_utf16(const std::string& name, std::string_view bytes, bool big_endian) {
  std::string text;
  std::size_t at = 0;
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

std::string to_utf8(const std::string& name, std::string_view bytes) {
  if (bytes.starts_with(kLittleEndianMark)) return from_utf16(name, bytes.substr(2), false);
  if (bytes.starts_with(kBigEndianMark)) return from_utf16(name, bytes.substr(2), true);
  return std::string(bytes.substr(bytes.starts_with(kUtf8Mark) ? kUtf8Mark.size() : 0));
}

void unify_line_ends(std::string& text) {
  std::size_t kept = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '\r' && text[at + 1] == '\n') continue;
    text[kept++] = text[at] == '\r' ? '\n' : text[at];
  }
  text.resize(kept);
}

[[noreturn]] void throw_unreadable(const std::string& name, int error) {
  if (error == EISDIR) throw InputError({name}, "is a folder, not a file");
  if (error == ENOENT) throw InputError({name}, "no such file");
  const std::string cause = "cannot be read: " + std::generic_category().message(error);
  if (error == EIO || error == EMFILE || error == ENFILE || error == ENOMEM) {
    throw ResourceError(name + ": " + cause);
  }
  throw InputError({name}, cause);
}

}  // namespace

TextFile decode_text_file(std::string name, std::string_view bytes) {
  if (bytes.starts_with(kZipMark)) {
    throw InputError({name}, "is a workbook or an archive, not text; save it as CSV or plain text");
  }
  std::string text = to_utf8(name, bytes);
  if (text.find('\0') != std::string::npos) {
    throw InputError({name}, "holds binary data, not text; save it as UTF-8");
  }
  unify_line_ends(text);
  return {std::move(name), std::move(text), sha256(bytes)};
}

TextFile read_text_file(const std::filesystem::path& path) {
  const std::string name = path.string();
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(name.c_str(), "rbe"),
                                                             std::fclose);
  if (!file) throw_unreadable(name, errno);
  std::string bytes;
  std::string block(std::size_t{1} << 16, '\0');
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    if (bytes.size() + count > kLargestTextFile) {
      throw InputError({name},
                       fmt::format("is larger than the limit of {} MiB", kLargestTextFile >> 20));
    }
    bytes.append(block, 0, count);
  }
  if (std::ferror(file.get()) != 0) throw_unreadable(name, errno);
  return decode_text_file(name, bytes);
}

}  // namespace fabfault
