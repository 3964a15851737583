#include "support/files/output_stream.h"

#include <fcntl.h>

#include <climits>
#include <optional>

#include "support/text/text.h"

namespace fabfault {
namespace {

// Linux gives up after as many.
constexpr int kMostLinksFollowed = 40;

std::optional<int> descriptor_at(const std::filesystem::path& path) {
  std::error_code error;
  const std::optional<std::uint64_t> number = parse_unsigned(path.filename().string());
  if (!number || *number > INT_MAX ||
      !std::filesystem::equivalent(path.parent_path(), "/proc/self/fd", error))
    return std::nullopt;
  return static_cast<int>(*number);
}

}  // namespace

bool is_output_stream(const std::filesystem::path& path) {
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(path, error);
  return std::filesystem::is_fifo(status) || std::filesystem::is_character_file(status) ||
         descriptor_at(follow_links(path));
}

int open_output_stream(const std::filesystem::path& path) {
  // Opening a descriptor's file anew would write from its start, over what is there.
  if (const std::optional<int> descriptor = descriptor_at(follow_links(path)))
    return ::fcntl(*descriptor, F_DUPFD_CLOEXEC, 0);
  return ::open(path.c_str(), O_WRONLY | O_NOCTTY | O_CLOEXEC);
}

std::filesystem::path follow_links(std::filesystem::path path) {
  for (int links = 0; links < kMostLinksFollowed && !descriptor_at(path); ++links) {
    std::error_code no_link;
    const std::filesystem::path target = std::filesystem::read_symlink(path, no_link);
    if (no_link) break;
    path = path.parent_path() / target;
  }
  return path;
}

}  // namespace fabfault
