#include "cli/interruption.h"

#include <semaphore.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <thread>
#include <utility>

#include "report/format.h"
#include "support/process/leftovers.h"

namespace fabfault {
namespace {

// A signal handler may do very little, so it only wakes a thread that does the rest.
std::atomic<int> caught_signal = 0;
sem_t interruption_came;

// It is never freed, because a signal may come while the program exits. The lock of Leftovers
// guards it.
std::function<std::string()>& last_words() {
  static auto* const words = new std::function<std::string()>;
  return *words;
}

extern "C" void note_interruption(int number) {
  caught_signal = number;
  sem_post(&interruption_came);
}

void end_on_interruption() {
  while (sem_wait(&interruption_came) != 0) {
  }
  const int number = caught_signal;
  Leftovers leftovers;
  leftovers.remove_all();
  if (last_words()) {
    // On a terminal, the progress bar or ^C is still on the line.
    const std::string line = (isatty(STDERR_FILENO) == 1 ? "\n" : "") +
                             ("fabfault: interrupted: " + printable(last_words()())) + '\n';
    [[maybe_unused]] const ssize_t written = ::write(STDERR_FILENO, line.data(), line.size());
  }
  std::signal(number, SIG_DFL);
  ::kill(::getpid(), number);
  // The first process of a container is immune to a signal that it does not handle.
  ::_exit(128 + number);
}

}  // namespace

void handle_interruptions() {
  sem_init(&interruption_came, 0, 0);
  std::thread(end_on_interruption).detach();
  struct sigaction action {};
  action.sa_handler = note_interruption;
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
  // These stay ignored where they were, as under nohup.
  for (const int number : {SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU}) {
    struct sigaction before {};
    if (sigaction(number, nullptr, &before) == 0 && before.sa_handler == SIG_DFL)
      sigaction(number, &action, nullptr);
  }
}

void yield_to_interruption() {
  while (caught_signal != 0) ::pause();
}

void advise_on_interruption(std::function<std::string()> advice) {
  const Leftovers lock;
  last_words() = std::move(advice);
}

void advise_on_interruption(const std::string& advice) {
  advise_on_interruption([advice] { return advice; });
}

}  // namespace fabfault
