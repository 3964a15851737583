// A user's text file, line by line and in little memory, for files that can be very long.
#pragma once

#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "support/bytes/sha256.h"
#include "support/text/text_file.h"

namespace fabfault {

// Takes UTF-8 and UTF-16 with any line ends. UTF-16 is decoded as a whole.
class TextStream {
 public:
  TextStream(const std::filesystem::path& path, bool with_hash);
  // From the bytes of a file, which must outlive it.
  TextStream(std::string name, std::span<const char> bytes);
  explicit TextStream(TextFile file);

  // Without its line end, and valid until the next call. Returns false at the end of the file.
  bool next_line(std::string_view& line);
  // The first bytes of the text, as long as no line has been read.
  [[nodiscard]] std::string_view start() const { return {buffer_.data(), filled_}; }
  // Instead of reading lines. The file may have up to kLargestTextFile bytes.
  TextFile read_all() &&;

  // For messages about a file that stands in for the user's.
  void rename(std::string name) { name_ = std::move(name); }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] Place place() const { return {name_, line_}; }
  [[nodiscard]] std::size_t line() const { return line_; }
  // In bytes; 0 for a pipe.
  [[nodiscard]] std::size_t size_hint() const { return size_hint_; }
  // Once, at the end of the file. Empty if it was not asked for.
  std::string finish_hash();

 private:
  void open(std::FILE* file, bool with_hash);
  void read_block();
  void read_bytes();
  void check_length() const;
  void decode_from(std::size_t first);

  std::string name_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};  // Null at the end.
  std::optional<Sha256> hash_;
  std::string buffer_;
  std::size_t next_ = 0;
  std::size_t filled_ = 0;
  std::size_t line_ = 0;
  std::size_t size_hint_ = 0;
  bool after_carriage_return_ = false;
};

}  // namespace fabfault
