#include "support/text/text_stream.h"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <system_error>
#include <utility>

#include "support/text/text_encoding.h"

namespace fabfault {
namespace {

constexpr std::size_t kBlockSize = std::size_t{1} << 16;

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

TextStream::TextStream(const std::filesystem::path& path, bool with_hash) : name_(path.string()) {
  std::error_code no_size;
  if (const auto size = std::filesystem::file_size(path, no_size); !no_size) size_hint_ = size;
  open(std::fopen(name_.c_str(), "rbe"), with_hash);
}

TextStream::TextStream(std::string name, std::span<const char> bytes)
    : name_(std::move(name)), size_hint_(bytes.size()) {
  open(fmemopen(const_cast<char*>(bytes.data()), bytes.size(), "r"), true);
}

void TextStream::open(std::FILE* file, bool with_hash) {
  file_.reset(file);
  if (!file_) throw_unreadable(name_, errno);
  if (with_hash) hash_.emplace();
  read_bytes();
  const Encoding encoding = encoding_of(name_, start());
  if (encoding.is_utf16) {
    for (; file_; check_length()) read_bytes();
    buffer_ = from_utf16(name_, start());
    size_hint_ = filled_ = buffer_.size();
  } else {
    buffer_.erase(0, encoding.mark_length);
    filled_ -= encoding.mark_length;
  }
  decode_from(0);
}

TextStream::TextStream(TextFile file)
    : name_(std::move(file.name)),
      buffer_(std::move(file.text)),
      filled_(buffer_.size()),
      size_hint_(filled_) {}

bool TextStream::next_line(std::string_view& line) {
  for (std::size_t searched = 0;;) {
    const std::string_view rest(buffer_.data() + next_, filled_ - next_);
    const std::size_t end = rest.find('\n', searched);
    if (end != std::string_view::npos || (!file_ && !rest.empty())) {
      line = rest.substr(0, end);
      next_ += std::min(line.size() + 1, rest.size());
      ++line_;
      return true;
    }
    if (!file_) return false;
    std::memmove(buffer_.data(), rest.data(), rest.size());
    next_ = 0;
    searched = filled_ = rest.size();
    if (filled_ > kLargestTextFile) {
      throw InputError(
          {name_, line_ + 1},
          fmt::format("the line is longer than the limit of {} MiB", kLargestTextFile >> 20));
    }
    read_block();
  }
}

TextFile TextStream::read_all() && {
  if (file_ && size_hint_ <= kLargestTextFile) buffer_.reserve(size_hint_ + kBlockSize);
  for (check_length(); file_; check_length()) read_block();
  buffer_.resize(filled_);
  std::string hash = finish_hash();
  return {std::move(name_), std::move(buffer_), std::move(hash)};
}

std::string TextStream::finish_hash() {
  return hash_ ? hash_->finish() : "";
}

void TextStream::read_block() {
  const std::size_t first = filled_;
  read_bytes();
  decode_from(first);
}

void TextStream::read_bytes() {
  if (buffer_.size() < filled_ + kBlockSize) buffer_.resize(filled_ + kBlockSize);
  const std::size_t count = std::fread(buffer_.data() + filled_, 1, kBlockSize, file_.get());
  if (std::ferror(file_.get()) != 0) throw_unreadable(name_, errno);
  if (hash_) hash_->add({buffer_.data() + filled_, count});
  filled_ += count;
  if (count < kBlockSize) file_.reset();
}

void TextStream::check_length() const {
  if (std::max(filled_, size_hint_) <= kLargestTextFile) return;
  throw InputError({name_},
                   fmt::format("is larger than the limit of {} MiB", kLargestTextFile >> 20));
}

void TextStream::decode_from(std::size_t first) {
  filled_ = first + unify_line_ends(name_, {buffer_.data() + first, filled_ - first},
                                    after_carriage_return_);
}

}  // namespace fabfault
