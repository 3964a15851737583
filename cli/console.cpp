#include "cli/console.h"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstdio>
#include <mutex>
#include <string>
#include <system_error>

#include "report/format.h"
#include "support/error.h"

namespace fabfault {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::size_t kBarWidth = 30;
constexpr auto kRedrawAfter = std::chrono::milliseconds(100);

std::mutex console_mutex;
std::size_t drawn_width = 0;
Clock::time_point drawn_at;

void write_error_stream(std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), stderr);
}

void erase_progress() {
  if (drawn_width == 0) return;
  write_error_stream(fmt::format("\r{:{}}\r", "", drawn_width));
  drawn_width = 0;
}

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col : 80;
}

}  // namespace

void print_result(std::string_view text) {
  const std::lock_guard lock(console_mutex);
  erase_progress();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw ResourceError("cannot write to standard output: " +
                        std::generic_category().message(errno));
  }
}

void print_message(std::string_view label, std::string_view message) {
  const std::lock_guard lock(console_mutex);
  erase_progress();
  write_error_stream(fmt::format("fabfault: {}: {}\n", label, printable(message)));
}

void print_warning(std::string_view message) {
  print_message("warning", message);
}

void show_progress(std::string_view activity, double fraction) {
  static const bool on_terminal = isatty(STDERR_FILENO) == 1;
  if (!on_terminal) return;
  // A worker never waits for the terminal.
  const std::unique_lock lock(console_mutex, std::try_to_lock);
  if (!lock || (drawn_width > 0 && Clock::now() - drawn_at < kRedrawAfter)) return;
  const auto percent = static_cast<std::size_t>(std::clamp(fraction, 0.0, 1.0) * 100);
  std::string line = fmt::format("[{:<{}}] {:3}% {}", std::string(percent * kBarWidth / 100, '#'),
                                 kBarWidth, percent, activity);
  // A line that wraps could not be drawn over.
  line.resize(std::min(std::max(line.size(), drawn_width), terminal_width() - 1), ' ');
  write_error_stream('\r' + line);
  drawn_width = line.size();
  drawn_at = Clock::now();
}

}  // namespace fabfault
