// Results go to standard output, and all else to standard error. Any thread may call these.
#pragma once

#include <string_view>

namespace fabfault {

// Throws a ResourceError if the text cannot be written.
void print_result(std::string_view text);
// "fabfault: LABEL: message" on a line of its own.
void print_message(std::string_view label, std::string_view message);
void print_warning(std::string_view message);

// Draws a bar if standard error is a terminal, a few times a second at most. It stays until
// anything else is printed.
void show_progress(std::string_view activity, double fraction);

}  // namespace fabfault
