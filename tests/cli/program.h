// The real program, run as a user would run it.
#pragma once

#include <string>
#include <vector>

namespace fabfault {

using Words = std::vector<std::string>;

Words operator+(Words first, const Words& second);

struct Result {
  int status = -1;
  std::string out;
  std::string err;
};

Result program(const Words& arguments, const char* output_file = nullptr);
// Expects status 0 and nothing on standard error, and returns the standard output.
std::string succeed(const Words& arguments);

}  // namespace fabfault
