#include "support/process/subprocess.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <optional>
#include <string_view>
#include <system_error>
#include <utility>

#include "support/error.h"
#include "support/process/leftovers.h"

namespace fabfault {
namespace {

constexpr int kSignalStatusBase = 128;

[[noreturn]] void fail_to_run(const std::string& program, int error) {
  throw ResourceError(
      fmt::format("cannot run {}: {}", program, std::generic_category().message(error)));
}

// A standard stream held in a file in memory. Unlike a pipe, it never fills, so neither side can
// wait for the other.
class MemoryStream {
 public:
  explicit MemoryStream(const std::string& program) : program_(program) {
    const int made = memfd_create("fabfault", MFD_CLOEXEC);
    if (made < 0) fail_to_run(program_, errno);
    // If a standard stream of ours is closed, `made` has its number and would be overwritten.
    descriptor_ = fcntl(made, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    const int error = errno;
    close(made);
    if (descriptor_ < 0) fail_to_run(program_, error);
  }
  MemoryStream(const MemoryStream&) = delete;
  MemoryStream& operator=(const MemoryStream&) = delete;
  ~MemoryStream() { close(descriptor_); }

  [[nodiscard]] int descriptor() const { return descriptor_; }

  void fill(std::string_view bytes) const {
    for (std::size_t done = 0; done < bytes.size();) {
      const ssize_t count =
          pwrite(descriptor_, bytes.data() + done, bytes.size() - done, static_cast<off_t>(done));
      if (count < 0 && errno != EINTR) fail_to_run(program_, errno);
      if (count > 0) done += static_cast<std::size_t>(count);
    }
  }

  [[nodiscard]] std::string contents() const {
    std::string bytes;
    std::array<char, 1 << 16> block{};
    while (true) {
      const ssize_t count =
          pread(descriptor_, block.data(), block.size(), static_cast<off_t>(bytes.size()));
      if (count == 0) return bytes;
      if (count < 0 && errno != EINTR) fail_to_run(program_, errno);
      if (count > 0) bytes.append(block.data(), static_cast<std::size_t>(count));
    }
  }

 private:
  const std::string& program_;
  int descriptor_ = -1;
};

// Standard output on its way to a file. Programs overlook their failed writes, and leave a file
// that looks whole, so fabfault does the writing.
class OutputPipe {
 public:
  explicit OutputPipe(const std::string& program) {
    if (pipe2(ends_.data(), O_CLOEXEC) != 0) fail_to_run(program, errno);
  }
  OutputPipe(const OutputPipe&) = delete;
  OutputPipe& operator=(const OutputPipe&) = delete;
  ~OutputPipe() {
    close_end(0);
    close_end(1);
  }

  [[nodiscard]] int descriptor() const { return ends_[1]; }

  // Returns an error number, or 0. After an error, the program's next write ends it.
  int copy_to(std::ofstream& file) {
    close_end(1);
    std::array<char, 1 << 16> block{};
    ssize_t count = 0;
    while (file && (count = TEMP_FAILURE_RETRY(read(ends_[0], block.data(), block.size()))) > 0)
      file.write(block.data(), count).flush();
    const int error = file && count == 0 ? 0 : errno;
    close_end(0);
    return error;
  }

 private:
  void close_end(std::size_t end) {
    if (ends_[end] >= 0) close(std::exchange(ends_[end], -1));
  }

  std::array<int, 2> ends_{};
};

class SpawnSettings {
 public:
  explicit SpawnSettings(const std::string& program) : program_(program) {
    posix_spawn_file_actions_init(&actions_);
    posix_spawnattr_init(&attributes_);
    // The calling thread may block signals, and the program should still obey them.
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_setsigmask(&attributes_, &none);
    // fabfault ignores these two and checks its writes. The program might just write on.
    sigset_t failed_writes = none;
    sigaddset(&failed_writes, SIGPIPE);
    sigaddset(&failed_writes, SIGXFSZ);
    posix_spawnattr_setsigdefault(&attributes_, &failed_writes);
    posix_spawnattr_setflags(&attributes_, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
  }
  SpawnSettings(const SpawnSettings&) = delete;
  SpawnSettings& operator=(const SpawnSettings&) = delete;
  ~SpawnSettings() {
    posix_spawnattr_destroy(&attributes_);
    posix_spawn_file_actions_destroy(&actions_);
  }

  void connect(int descriptor, int number) {
    check(posix_spawn_file_actions_adddup2(&actions_, descriptor, number));
  }
  void close_other_descriptors() {
    check(posix_spawn_file_actions_addclosefrom_np(&actions_, STDERR_FILENO + 1));
  }
  void enter(const std::filesystem::path& folder) {
    std::error_code ignored;
    // Otherwise this would look like a missing program.
    if (!std::filesystem::is_directory(folder, ignored)) {
      throw ResourceError(
          fmt::format("cannot run {}: there is no folder {}", program_, folder.string()));
    }
    check(posix_spawn_file_actions_addchdir_np(&actions_, folder.c_str()));
    // What a killed compiler leaves behind then goes with the folder.
    own_tmpdir_ = "TMPDIR=" + std::filesystem::absolute(folder).string();
  }

  // Returns an error number, or 0.
  int spawn(pid_t& pid, std::vector<std::string> arguments) {
    std::vector<char*> pointers;
    pointers.reserve(arguments.size() + 1);
    for (std::string& argument : arguments) pointers.push_back(argument.data());
    pointers.push_back(nullptr);
    // A relative path is the caller's, whatever folder the program runs in.
    const std::string path = program_.find('/') == std::string::npos
                                 ? program_
                                 : std::filesystem::absolute(program_).string();
    std::vector<char*> environment;
    for (char** variable = environ; *variable != nullptr; ++variable) {
      if (own_tmpdir_.empty() || !std::string_view(*variable).starts_with("TMPDIR="))
        environment.push_back(*variable);
    }
    if (!own_tmpdir_.empty()) environment.push_back(own_tmpdir_.data());
    environment.push_back(nullptr);
    Leftovers leftovers;
    const int error = posix_spawnp(&pid, path.c_str(), &actions_, &attributes_, pointers.data(),
                                   environment.data());
    if (error == 0) leftovers.add(pid);
    return error;
  }

 private:
  void check(int error) const {
    if (error != 0) fail_to_run(program_, error);
  }

  const std::string& program_;
  std::string own_tmpdir_;
  posix_spawn_file_actions_t actions_{};
  posix_spawnattr_t attributes_{};
};

// While SIGCHLD is ignored, as a parent may have left it, exit statuses are thrown away.
void keep_exit_statuses() {
  struct sigaction action {};
  if (sigaction(SIGCHLD, nullptr, &action) == 0 && action.sa_handler == SIG_IGN) {
    std::signal(SIGCHLD, SIG_DFL);
  }
}

int wait_for_program(const std::string& program, pid_t pid) {
  // The process is reaped only under the lock, so that a signal never kills a number that has
  // passed to another.
  siginfo_t ignored{};
  TEMP_FAILURE_RETRY(waitid(P_PID, static_cast<id_t>(pid), &ignored, WEXITED | WNOWAIT));
  Leftovers leftovers;
  leftovers.forget(pid);
  int status = 0;
  if (waitpid(pid, &status, 0) < 0) fail_to_run(program, errno);
  return status;
}

[[noreturn]] void fail_for_room(const std::string& program, const std::filesystem::path& where,
                                int error) {
  throw ResourceError(fmt::format("{} cannot write to {}: {}", program, where.string(),
                                  std::generic_category().message(error)));
}

// On a full disk, Yosys and cbc cut their files short and report success, or blame their input. So
// a run counts only if the folder still takes a file afterwards.
void check_room(const std::string& program, const std::filesystem::path& folder) {
  constexpr off_t kRoomBytes = 1 << 14;
  std::string name = folder / "room-XXXXXX";
  const Leftovers undisturbed;
  const int descriptor = mkostemp(name.data(), O_CLOEXEC);
  const int error = descriptor < 0 ? errno : posix_fallocate(descriptor, 0, kRoomBytes);
  if (descriptor >= 0) {
    unlink(name.c_str());
    close(descriptor);
  }
  if (error == ENOSPC || error == EDQUOT) fail_for_room(program, folder, error);
}

}  // namespace

SubprocessResult run_subprocess(const Subprocess& subprocess) {
  if (subprocess.arguments.empty()) throw InternalError("no program to run");
  const std::string& program = subprocess.arguments.front();
  const MemoryStream input(program);
  const MemoryStream output(program);
  const MemoryStream errors(program);
  input.fill(subprocess.input);

  std::optional<OutputPipe> pipe;
  std::ofstream output_file;
  if (!subprocess.output_file.empty()) {
    pipe.emplace(program);
    const Leftovers undisturbed;
    output_file.open(subprocess.output_file, std::ios::binary);
    if (!output_file) fail_for_room(program, subprocess.output_file, errno);
  }

  SpawnSettings settings(program);
  settings.connect(pipe ? pipe->descriptor() : output.descriptor(), STDOUT_FILENO);
  settings.connect(input.descriptor(), STDIN_FILENO);
  settings.connect(errors.descriptor(), STDERR_FILENO);
  settings.close_other_descriptors();
  if (!subprocess.folder.empty()) settings.enter(subprocess.folder);

  keep_exit_statuses();
  pid_t pid = 0;
  const int error = settings.spawn(pid, subprocess.arguments);
  if (error == ENOENT && !subprocess.package.empty()) {
    throw ResourceError(fmt::format("cannot find the program {}: install the Debian package {}",
                                    program, subprocess.package));
  }
  if (error != 0) fail_to_run(program, error);

  const int write_error = pipe ? pipe->copy_to(output_file) : 0;
  const int status = wait_for_program(program, pid);
  const int signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  if (write_error != 0) fail_for_room(program, subprocess.output_file, write_error);
  if (signal == SIGXFSZ) fail_for_room(program, "one of its files", EFBIG);
  if (!subprocess.folder.empty()) check_room(program, subprocess.folder);
  return {.status = signal == 0 ? WEXITSTATUS(status) : kSignalStatusBase + signal,
          .signal = signal,
          .output = output.contents(),
          .errors = errors.contents()};
}

}  // namespace fabfault
