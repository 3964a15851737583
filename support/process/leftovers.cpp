#include "support/process/leftovers.h"

#include <unistd.h>

#include <csignal>
#include <fstream>
#include <set>
#include <sstream>
#include <string>

#include "support/text/text.h"

namespace fabfault {
namespace {

// A process in a call that cannot be interrupted must not keep fabfault from ending.
constexpr int kMostMillisecondsWaited = 1000;

struct ProcessStatus {
  char state = 'X';  // As in proc(5): T is stopped, Z has ended, and X is gone.
  pid_t parent = 0;
};

ProcessStatus status_of_process(pid_t pid) {
  std::string line;
  std::getline(std::ifstream("/proc/" + std::to_string(pid) + "/stat"), line);
  ProcessStatus status;
  // The program's name comes before these fields, in brackets, and may hold anything.
  std::istringstream(line.substr(line.rfind(')') + 1)) >> status.state >> status.parent;
  return status;
}

void signal_and_await(const std::set<pid_t>& pids, int signal, std::string_view states) {
  for (const pid_t pid : pids) ::kill(pid, signal);
  int waited = 0;
  for (const pid_t pid : pids) {
    while (states.find(status_of_process(pid).state) == std::string_view::npos &&
           ++waited < kMostMillisecondsWaited / 10)
      ::usleep(10'000);
  }
}

std::set<pid_t> children_of(const std::set<pid_t>& parents) {
  std::set<pid_t> children;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator("/proc", error)) {
    const auto pid =
        static_cast<pid_t>(parse_unsigned(entry.path().filename().string()).value_or(0));
    if (pid != 0 && parents.contains(status_of_process(pid).parent)) children.insert(pid);
  }
  return children;
}

// The programs stay in fabfault's process group, so that Ctrl-Z and a kill of the group reach them.
// They are therefore found by descent. Each generation is stopped first, so that it starts no more.
void kill_with_descendants(std::set<pid_t> generation) {
  std::set<pid_t> all;
  for (; !generation.empty(); generation = children_of(generation)) {
    signal_and_await(generation, SIGSTOP, "TtZX");
    all.insert(generation.begin(), generation.end());
  }
  signal_and_await(all, SIGKILL, "ZX");
}

}  // namespace

struct Leftovers::Record {
  std::recursive_mutex mutex;
  std::set<std::filesystem::path> paths;
  std::set<pid_t> children;
};

Leftovers::Record& Leftovers::record() {
  // It is never freed, because a signal may come while the program exits.
  static auto* const only = new Record;
  return *only;
}

Leftovers::Leftovers() : record_(record()), lock_(record_.mutex) {}

void Leftovers::add(const std::filesystem::path& path) {
  record_.paths.insert(path);
}

void Leftovers::forget(const std::filesystem::path& path) {
  record_.paths.erase(path);
}

void Leftovers::add(pid_t child) {
  record_.children.insert(child);
}

void Leftovers::forget(pid_t child) {
  record_.children.erase(child);
}

void Leftovers::remove_all() {
  kill_with_descendants(record_.children);
  std::error_code ignored;
  for (const std::filesystem::path& path : record_.paths)
    std::filesystem::remove_all(path, ignored);
}

}  // namespace fabfault
