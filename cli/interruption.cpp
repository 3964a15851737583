#include "cli/interruption.h"

#include <unistd.h>

#include <csignal>

#include "report/format.h"

namespace fabfault {
namespace {

// Never freed, because a signal may come while the program exits.
const std::string* last_words = nullptr;

extern "C" void end_with_advice(int number) {
  [[maybe_unused]] const ssize_t written =
      ::write(STDERR_FILENO, last_words->data(), last_words->size());
  std::signal(number, SIG_DFL);
  std::raise(number);
}

}  // namespace

void advise_on_interruption(const std::string& advice) {
  // On a terminal, the progress bar or ^C is still on the line.
  last_words = new std::string((isatty(STDERR_FILENO) == 1 ? "\n" : "") +
                               ("fabfault: interrupted: " + printable(advice)) + '\n');
  struct sigaction action {};
  action.sa_handler = end_with_advice;
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
}

}  // namespace fabfault
