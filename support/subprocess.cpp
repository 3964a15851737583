#include "support/subprocess.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <string_view>
#include <system_error>

#include "support/error.h"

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

class SpawnSettings {
 public:
  explicit SpawnSettings(const std::string& program) : program_(program) {
    posix_spawn_file_actions_init(&actions_);
    posix_spawnattr_init(&attributes_);
    // The calling thread may block signals, and the program should still obey them.
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_setsigmask(&attributes_, &none);
    posix_spawnattr_setflags(&attributes_, POSIX_SPAWN_SETSIGMASK);
  }
  SpawnSettings(const SpawnSettings&) = delete;
  SpawnSettings& operator=(const SpawnSettings&) = delete;
  ~SpawnSettings() {
    posix_spawnattr_destroy(&attributes_);
    posix_spawn_file_actions_destroy(&actions_);
  }

  void connect(const MemoryStream& stream, int number) {
    check(posix_spawn_file_actions_adddup2(&actions_, stream.descriptor(), number));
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
  }

  // Returns an error number, or 0.
  int spawn(pid_t& pid, std::vector<std::string> arguments) const {
    std::vector<char*> pointers;
    pointers.reserve(arguments.size() + 1);
    for (std::string& argument : arguments) pointers.push_back(argument.data());
    pointers.push_back(nullptr);
    // A relative path is the caller's, whatever folder the program runs in.
    const std::string path = program_.find('/') == std::string::npos
                                 ? program_
                                 : std::filesystem::absolute(program_).string();
    return posix_spawnp(&pid, path.c_str(), &actions_, &attributes_, pointers.data(), environ);
  }

 private:
  void check(int error) const {
    if (error != 0) fail_to_run(program_, error);
  }

  const std::string& program_;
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

}  // namespace

SubprocessResult run_subprocess(const Subprocess& subprocess) {
  if (subprocess.arguments.empty()) throw InternalError("no program to run");
  const std::string& program = subprocess.arguments.front();
  const MemoryStream input(program);
  const MemoryStream output(program);
  const MemoryStream errors(program);
  input.fill(subprocess.input);

  SpawnSettings settings(program);
  settings.connect(input, STDIN_FILENO);
  settings.connect(output, STDOUT_FILENO);
  settings.connect(errors, STDERR_FILENO);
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

  int status = 0;
  while (waitpid(pid, &status, 0) < 0) {
    if (errno != EINTR) fail_to_run(program, errno);
  }
  const int signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  return {.status = signal == 0 ? WEXITSTATUS(status) : kSignalStatusBase + signal,
          .signal = signal,
          .output = output.contents(),
          .errors = errors.contents()};
}

}  // namespace fabfault
