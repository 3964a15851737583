// The one way in which a user's text file is read.
#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>

#include "support/error.h"

namespace fabfault {

constexpr std::size_t kLargestTextFile = std::size_t{1} << 30;

struct TextFile {
  std::string name;
  std::string text;    // UTF-8 without a byte-order mark. Lines end in LF, but the last may not.
  std::string sha256;  // Of the bytes as stored.

  [[nodiscard]] Place line(std::size_t number) const { return {name, number}; }
};

// From the name of each file that was read to its SHA-256.
using InputHashes = std::map<std::string, std::string>;

// Takes UTF-8 and UTF-16 with any line ends. Throws an InputError for anything that is not text.
TextFile decode_text_file(std::string name, std::string_view bytes);
TextFile read_text_file(const std::filesystem::path& path);

}  // namespace fabfault
