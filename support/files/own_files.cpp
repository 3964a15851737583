#include "support/files/own_files.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fstream>

#include "support/bytes/sha256.h"
#include "support/files/file_bytes.h"
#include "support/files/unlisted_files.h"

namespace fabfault {
namespace {

constexpr std::size_t kDigestLength = 64;
constexpr std::string_view kOwnFilesLock = ".fabfault-lock";

// The stamp changes whenever the file does. It is empty unless there is a regular file.
std::string stamp_of(const std::filesystem::path& path) {
  struct stat status {};
  if (::lstat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return "";
  return fmt::format("{} {} {}.{}", status.st_ino, status.st_size, status.st_ctim.tv_sec,
                     status.st_ctim.tv_nsec);
}

bool lists_name(const OwnFiles::Digests& digests, const std::string& name) {
  const auto first = digests.lower_bound({name, ""});
  return first != digests.end() && first->first == name;
}

}  // namespace

OwnFiles::Lock::Lock(const std::filesystem::path& folder) : path_(folder / kOwnFilesLock) {
  // The holder removes the file as it leaves, so a lock counts only if its file is still there.
  while (true) {
    descriptor_ = ::open(path_.c_str(), O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    struct stat status {};
    // Some network file systems have no locks, and one writer at a time needs none.
    if (descriptor_ < 0 || ::flock(descriptor_, LOCK_EX) != 0) return;
    if (::fstat(descriptor_, &status) == 0 && status.st_nlink > 0) return;
    ::close(descriptor_);
  }
}

OwnFiles::Lock::~Lock() {
  if (descriptor_ < 0) return;
  ::unlink(path_.c_str());
  ::close(descriptor_);
}

bool OwnFiles::contains(const std::string& name) {
  if (name.starts_with(kOwnPrefix) || is_own_waveform(folder_ / name)) return true;
  if (!lists_name(listed(), name)) return is_unlisted_output(folder_, name);
  // fabfault writes an empty file only for a job of its own to fill.
  if (listed().contains({name, sha256("")})) return true;
  // The file is read first, since another process changes the list before it changes the file.
  const std::string& digest = digest_of(name);
  return listed().contains({name, digest});
}

std::string OwnFiles::list_with(const Digests& written) {
  Digests kept = written;
  for (const auto& [name, digest] : listed()) {
    if (stamp_of(folder_ / name).empty()) continue;
    if (!lists_name(written, name) || digest == digest_of(name)) kept.emplace(name, digest);
  }
  // Some unlisted files are known only by a neighbour, which may be about to change.
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder_, error)) {
    const std::string name = entry.path().filename();
    if (!lists_name(listed_, name) && is_unlisted_output(folder_, name))
      kept.emplace(name, digest_of(name));
  }
  std::string text;
  for (const auto& [name, digest] : kept) text += fmt::format("{}  {}\n", digest, name);
  return text;
}

const OwnFiles::Digests& OwnFiles::listed() {
  const std::string stamp = stamp_of(folder_ / kOwnFilesList);
  if (std::exchange(list_stamp_, stamp) == stamp) return listed_;
  listed_.clear();
  if (stamp.empty()) return listed_;
  std::ifstream file(folder_ / kOwnFilesList);
  for (std::string line; std::getline(file, line);) {
    if (line.size() > kDigestLength + 2)
      listed_.emplace(line.substr(kDigestLength + 2), line.substr(0, kDigestLength));
  }
  return listed_;
}

const std::string& OwnFiles::digest_of(const std::string& name) {
  std::string& digest = digests_by_stamp_[name + ' ' + stamp_of(folder_ / name)];
  if (digest.empty()) digest = hash_file_bytes(folder_ / name);
  return digest;
}

}  // namespace fabfault
