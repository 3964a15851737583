#include "support/output_folder.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <system_error>
#include <utility>

#include "support/error.h"

namespace fabfault {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kTemporaryPrefix = ".fabfault-";

[[noreturn]] void throw_unwritable(const fs::path& path, int error) {
  const std::string message = fmt::format("{}: cannot be written: {}", path.string(),
                                          std::generic_category().message(error));
  for (const int bad_path :
       {EACCES, EEXIST, EINVAL, EISDIR, ELOOP, ENAMETOOLONG, ENOENT, ENOTDIR, EPERM, EROFS}) {
    if (error == bad_path) throw InputError(message);
  }
  throw ResourceError(message);
}

}  // namespace

OutputFolder::OutputFolder(fs::path path) : path_(std::move(path)) {
  try {
    make_folders();
    open_temporary(path_);
    discard_files();
  } catch (...) {
    remove_made_folders();
    throw;
  }
}

OutputFolder::~OutputFolder() {
  discard_files();
  remove_made_folders();
  if (claimed_ >= 0) ::close(claimed_);
}

void OutputFolder::claim() {
  claimed_ = ::open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  // A process that has just been killed may hold the lock a moment longer.
  for (int tries = 0; ::flock(claimed_, LOCK_EX | LOCK_NB) != 0; ++tries) {
    if (errno != EWOULDBLOCK) return;  // Some network file systems cannot lock a folder.
    if (tries == 100) {
      made_folders_.clear();
      throw ResourceError(path_.string() + ": another campaign is writing to this folder");
    }
    ::usleep(10'000);
  }
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(path_, ignored)) {
    const std::string name = entry.path().filename();
    if (!name.starts_with(kTemporaryPrefix) || !name.ends_with(".tmp")) continue;
    const long owner = std::strtol(name.c_str() + kTemporaryPrefix.size(), nullptr, 10);
    if (owner > 0 && ::kill(static_cast<pid_t>(owner), 0) != 0) ::unlink(entry.path().c_str());
  }
}

void OutputFolder::check_name(const std::string& name) const {
  std::error_code ignored;
  if (fs::is_directory(fs::symlink_status(path_ / name, ignored))) {
    throw InputError({(path_ / name).string()}, "is a folder, where a file has to be written");
  }
}

void OutputFolder::start_file(const std::string& name) {
  end_file();
  check_name(name);
  open_temporary(path_ / name);
}

void OutputFolder::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno != EINTR) {
      throw_unwritable(staged_.back().final, errno);
    }
  }
}

void OutputFolder::commit() {
  end_file();
  for (const Staged& file : staged_) {
    std::error_code error;
    fs::rename(file.temporary, file.final, error);
    if (error) throw_unwritable(file.final, error.value());
  }
  staged_.clear();
  made_folders_.clear();
}

void OutputFolder::make_folders() {
  std::error_code error;
  if (fs::exists(path_, error) && !fs::is_directory(path_, error)) {
    throw InputError({path_.string()}, "is a file, not a folder");
  }
  fs::path outer;
  for (const fs::path& part : path_) {
    outer /= part;
    if (fs::is_directory(outer, error)) continue;
    if (fs::create_directory(outer, error)) made_folders_.insert(made_folders_.begin(), outer);
    if (error) throw_unwritable(path_, error == std::errc::file_exists ? ENOTDIR : error.value());
  }
}

void OutputFolder::open_temporary(const fs::path& final) {
  // A name may be taken by another machine's run, or left from one that was killed.
  for (std::size_t number = staged_.size();; ++number) {
    fs::path temporary = path_ / fmt::format("{}{}-{}.tmp", kTemporaryPrefix, getpid(), number);
    descriptor_ = ::open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ >= 0) {
      staged_.push_back({std::move(temporary), final});
      return;
    }
    if (errno != EEXIST) throw_unwritable(final, errno);
  }
}

void OutputFolder::end_file() {
  if (descriptor_ < 0) return;
  // Some file systems report a full disk only now; EINVAL comes from those that cannot sync.
  if (::fsync(descriptor_) != 0 && errno != EINVAL) throw_unwritable(staged_.back().final, errno);
  if (::close(std::exchange(descriptor_, -1)) != 0) throw_unwritable(staged_.back().final, errno);
}

void OutputFolder::discard_files() noexcept {
  if (descriptor_ >= 0) ::close(std::exchange(descriptor_, -1));
  for (const Staged& file : staged_) ::unlink(file.temporary.c_str());
  staged_.clear();
}

void OutputFolder::remove_made_folders() noexcept {
  for (const fs::path& folder : made_folders_) ::rmdir(folder.c_str());
}

}  // namespace fabfault
