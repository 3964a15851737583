#include "sim/systemc/child_process.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <new>
#include <system_error>
#include <utility>

#include "support/error.h"

namespace fabfault::systemc {
namespace {

constexpr int kExitBug = 70;
constexpr int kExitNoResources = 71;
constexpr int kChildSocket = STDERR_FILENO + 1;

[[noreturn]] void fail_to_start(int error) {
  throw ResourceError("cannot start a process for the systemc engine: " +
                      std::generic_category().message(error));
}

// Leaves the child with its socket and standard error, and with nothing else of the parent's.
bool isolate(pid_t parent, int descriptor) {
  if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent) return false;
  for (const int number : {SIGHUP, SIGINT, SIGTERM, SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU}) {
    if (std::signal(number, SIG_DFL) == SIG_IGN) std::signal(number, SIG_IGN);
  }
  if (dup2(descriptor, kChildSocket) < 0) return false;
  closefrom(kChildSocket + 1);
  const int nowhere = open("/dev/null", O_RDWR);
  return nowhere >= 0 && dup2(nowhere, STDIN_FILENO) >= 0 && dup2(nowhere, STDOUT_FILENO) >= 0;
}

// _exit, because the parent's buffers, destructors and exit handlers are not the child's to run.
[[noreturn]] void live(pid_t parent, int descriptor, const std::function<void(Socket)>& body) {
  if (!isolate(parent, descriptor)) _exit(kExitNoResources);
  try {
    body(Socket(kChildSocket));
    _exit(0);
  } catch (const std::bad_alloc&) {
    _exit(kExitNoResources);
  } catch (const std::exception& error) {
    dprintf(STDERR_FILENO, "systemc engine: %s\n", error.what());
    _exit(kExitBug);
  } catch (...) {
    _exit(kExitBug);
  }
}

// Empty if the status is lost, as it is when SIGCHLD is ignored.
std::optional<int> wait_for(pid_t pid) {
  int status = 0;
  while (waitpid(pid, &status, 0) < 0) {
    if (errno != EINTR) return std::nullopt;
  }
  return status;
}

bool is_crash(int signal) {
  return signal == SIGSEGV || signal == SIGBUS || signal == SIGILL || signal == SIGFPE ||
         signal == SIGABRT || signal == SIGTRAP || signal == SIGSYS;
}

}  // namespace

bool Socket::send(std::span<const std::byte> bytes) const {
  while (!bytes.empty()) {
    // Without the flag, writing to a dead process would raise SIGPIPE.
    const ssize_t sent = ::send(descriptor_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno == EINTR) continue;
    if (sent <= 0) return false;
    bytes = bytes.subspan(sent);
  }
  return true;
}

bool Socket::receive(std::span<std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t received = recv(descriptor_, bytes.data(), bytes.size(), 0);
    if (received < 0 && errno == EINTR) continue;
    if (received <= 0) return false;
    bytes = bytes.subspan(received);
  }
  return true;
}

ChildProcess::ChildProcess(const std::function<void(Socket)>& body) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) fail_to_start(errno);
  const pid_t parent = getpid();
  pid_ = fork();
  const int error = errno;
  if (pid_ == 0) {
    close(ends[0]);
    live(parent, ends[1], body);
  }
  close(ends[1]);
  if (pid_ < 0) {
    close(ends[0]);
    fail_to_start(error);
  }
  descriptor_ = ends[0];
}

ChildProcess::~ChildProcess() {
  if (pid_ > 0) {
    kill(pid_, SIGKILL);
    wait_for(pid_);
  }
  close(descriptor_);
}

std::optional<Death> ChildProcess::finish() {
  shutdown(descriptor_, SHUT_RDWR);
  const std::optional<int> status = wait_for(std::exchange(pid_, 0));
  if (!status) return std::nullopt;
  if (WIFSIGNALED(*status)) {
    const int signal = WTERMSIG(*status);
    return Death{fmt::format("was killed by signal {}", signal), is_crash(signal)};
  }
  const int code = WEXITSTATUS(*status);
  if (code == 0) return std::nullopt;
  if (code == kExitNoResources) return Death{"ran out of memory or descriptors", false};
  return Death{fmt::format("exited with status {}", code), true};
}

}  // namespace fabfault::systemc
