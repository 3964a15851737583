#include "support/files/output_folder.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdlib>
#include <optional>
#include <system_error>
#include <utility>

#include "support/error.h"
#include "support/files/output_stream.h"
#include "support/files/unlisted_files.h"
#include "support/process/leftovers.h"

namespace fabfault {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void throw_unwritable(const fs::path& path, int error) {
  const std::string message = fmt::format("{}: cannot be written: {}", path.string(),
                                          std::generic_category().message(error));
  for (const int bad_path : {EACCES, EBADF, EEXIST, EINVAL, EISDIR, ELOOP, ENAMETOOLONG, ENOENT,
                             ENOTDIR, EPERM, EROFS}) {
    if (error == bad_path) throw InputError(message);
  }
  throw ResourceError(message);
}

// A temporary file's name has its process and its machine, which tell whether it is still in use.
std::string temporary_suffix() {
  std::array<char, HOST_NAME_MAX + 1> host{};
  ::gethostname(host.data(), HOST_NAME_MAX);
  return fmt::format("-{}.tmp", sha256(host.data()).substr(0, 8));
}

void remove_temporary(const fs::path& path) {
  Leftovers leftovers;
  ::unlink(path.c_str());
  leftovers.forget(path);
}

}  // namespace

OutputFolder::OutputFolder(fs::path path, Replace replace)
    : path_(std::move(path)), replace_(replace) {
  try {
    make_folders();
    remove_orphans(false);
    // Other callers check their names, and need not be able to make files if all are streams.
    if (replace_ == Replace::AnyFile) prove_writable();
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
  remove_orphans(true);
}

void OutputFolder::check_name(const std::string& name) {
  if (is_output_stream(path_ / name)) {
    if (::access((path_ / name).c_str(), W_OK) != 0) throw_unwritable(path_ / name, errno);
    return;
  }
  check_target(name);
  prove_writable();
}

void OutputFolder::start_file(const std::string& name) {
  end_file();
  check_name(name);
  if (!is_output_stream(path_ / name)) return open_file(name);
  name_ = name;
  needs_listing_ = false;
  descriptor_ = open_output_stream(path_ / name);
  if (descriptor_ < 0) throw_unwritable(path_ / name, errno);
}

void OutputFolder::write(std::string_view bytes) {
  if (std::exchange(is_at_start_, false) && bytes.starts_with(kWaveformStart))
    needs_listing_ = false;
  if (needs_listing_) digest_.add(bytes);
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno != EINTR) {
      throw_unwritable(path_ / name_, errno);
    }
  }
}

void OutputFolder::commit() {
  end_file();
  std::optional<OwnFiles::Lock> lock;
  if (!written_.empty()) lock.emplace(path_);
  // A signal waits for the commit, so that it leaves the old files or the new.
  const Leftovers undisturbed;
  // A file may have come or changed during the work.
  for (const Staged& file : staged_) check_target(file.name);
  std::erase_if(outdated_, [&](const std::string& name) {
    std::error_code ignored;
    return !fs::is_regular_file(fs::symlink_status(path_ / name, ignored)) || !own_.contains(name);
  });
  if (!written_.empty()) {
    const std::string list = own_.list_with(written_);
    open_file(std::string(kOwnFilesList));
    write(list);
    end_file();
    // The list takes its place before the files that it names.
    std::rotate(staged_.begin(), staged_.end() - 1, staged_.end());
  }
  put_in_place();
}

void OutputFolder::put_in_place() {
  for (const std::string& name : outdated_) {
    if (::unlink((path_ / name).c_str()) != 0 && errno != ENOENT)
      throw_unwritable(path_ / name, errno);
  }
  for (const Staged& file : staged_) {
    std::error_code error;
    fs::rename(file.temporary, path_ / file.name, error);
    if (error) throw_unwritable(path_ / file.name, error.value());
    Leftovers().forget(file.temporary);
  }
  staged_.clear();
  outdated_.clear();
  written_.clear();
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

void OutputFolder::remove_orphans(bool of_any_machine) const {
  const std::string suffix = of_any_machine ? ".tmp" : temporary_suffix();
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(path_, ignored)) {
    const std::string name = entry.path().filename();
    if (!name.starts_with(kOwnPrefix) || !name.ends_with(suffix)) continue;
    const long owner = std::strtol(name.c_str() + kOwnPrefix.size(), nullptr, 10);
    if (owner > 0 && ::kill(static_cast<pid_t>(owner), 0) != 0 && errno == ESRCH)
      ::unlink(entry.path().c_str());
  }
}

void OutputFolder::prove_writable() {
  if (is_writable_) return;
  const auto [descriptor, temporary] = open_temporary();
  ::close(descriptor);
  remove_temporary(temporary);
  is_writable_ = true;
}

void OutputFolder::check_target(const std::string& name) {
  const Place place{(path_ / name).string()};
  std::error_code error;
  const fs::file_status status = fs::symlink_status(place.file, error);
  if (!fs::exists(status)) return;
  if (fs::is_directory(status))
    throw InputError(place, "is a folder, where a file has to be written");
  if (fs::is_other(status))
    throw InputError(place, "is a special file, which the output must not replace");
  if (replace_ == Replace::AnyFile) return;
  if (fs::is_symlink(status)) {
    throw InputError(
        place, "is a symbolic link, which the output would replace; remove it, or write elsewhere");
  }
  // An empty file, as mktemp makes for an output, has nothing to lose.
  if (fs::is_empty(place.file, error) || own_.contains(name)) return;
  throw InputError(place,
                   "fabfault did not write it, or it was changed since, and the output would "
                   "replace this file; move it away, or write elsewhere");
}

std::pair<int, fs::path> OutputFolder::open_temporary() const {
  const std::string suffix = temporary_suffix();
  Leftovers leftovers;
  // A name may be taken by another object, or left from a killed process with the same number.
  for (std::size_t number = staged_.size();; ++number) {
    fs::path temporary = path_ / fmt::format("{}{}-{}{}", kOwnPrefix, getpid(), number, suffix);
    const int descriptor = ::open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor >= 0) {
      leftovers.add(temporary);
      return {descriptor, temporary};
    }
    if (errno != EEXIST) throw_unwritable(path_, errno);
  }
}

void OutputFolder::open_file(const std::string& name) {
  const auto [descriptor, temporary] = open_temporary();
  descriptor_ = descriptor;
  staged_.push_back({temporary, name});
  name_ = name;
  is_at_start_ = true;
  needs_listing_ = replace_ == Replace::OwnFiles && !name.starts_with(kOwnPrefix);
  digest_ = Sha256();
}

void OutputFolder::end_file() {
  if (descriptor_ < 0) return;
  // Some file systems report a full disk only now; EINVAL comes from what cannot sync.
  if (::fsync(descriptor_) != 0 && errno != EINVAL) throw_unwritable(path_ / name_, errno);
  if (::close(std::exchange(descriptor_, -1)) != 0) throw_unwritable(path_ / name_, errno);
  if (needs_listing_) written_.emplace(name_, digest_.finish());
}

void OutputFolder::discard_files() noexcept {
  if (descriptor_ >= 0) ::close(std::exchange(descriptor_, -1));
  for (const Staged& file : staged_) remove_temporary(file.temporary);
  staged_.clear();
}

void OutputFolder::remove_made_folders() noexcept {
  for (const fs::path& folder : made_folders_) ::rmdir(folder.c_str());
}

}  // namespace fabfault
