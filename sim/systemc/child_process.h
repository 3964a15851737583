// A forked copy of this process, and the socket that leads to it.
#pragma once

#include <sys/types.h>

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>

namespace fabfault::systemc {

// One end of a connection. Both calls return false once the other end is gone.
class Socket {
 public:
  explicit Socket(int descriptor) : descriptor_(descriptor) {}

  [[nodiscard]] bool send(std::span<const std::byte> bytes) const;
  [[nodiscard]] bool receive(std::span<std::byte> bytes) const;

 private:
  int descriptor_;
};

struct Death {
  std::string cause;    // To follow "a process", as in "was killed by signal 9".
  bool is_bug = false;  // As opposed to a lack of memory, or a signal from outside.
};

class ChildProcess {
 public:
  // The child runs `body` and ends. It has only the calling thread, so `body` must not use TBB or
  // any lock that another thread may hold. It is killed if the calling thread ends first.
  // Throws a ResourceError if there can be no new process.
  explicit ChildProcess(const std::function<void(Socket)>& body);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  // Kills a child that has not been waited for.
  ~ChildProcess();

  [[nodiscard]] Socket socket() const { return Socket(descriptor_); }

  // Hangs up and waits for the end, once. Empty unless the child is known to have ended badly.
  std::optional<Death> finish();

 private:
  pid_t pid_ = 0;
  int descriptor_ = -1;
};

}  // namespace fabfault::systemc
