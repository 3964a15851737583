// The temporary files and the running programs that a signal must not leave behind.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <mutex>

namespace fabfault {

// An object is a lock on the process's one record of them. Make a thing and add it under the same
// lock, so that no signal can come between the two. A thread may hold the lock more than once.
class Leftovers {
 public:
  Leftovers();

  // A file, or a folder with all that is in it.
  void add(const std::filesystem::path& path);
  void forget(const std::filesystem::path& path);
  // A child process with all its descendants.
  void add(pid_t child);
  void forget(pid_t child);

  // Kills the programs, and then removes the paths. Keep the lock until the process has ended:
  // other threads then stop before they can make more, or complain of the loss.
  void remove_all();

 private:
  struct Record;
  static Record& record();

  Record& record_;
  std::unique_lock<std::recursive_mutex> lock_;
};

}  // namespace fabfault
