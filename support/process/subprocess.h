// Running another program. No shell is involved, so arguments stay text.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace fabfault {

struct Subprocess {
  std::vector<std::string> arguments;  // The first is the program: a path, or a name on PATH.
  std::string package;                 // The Debian package that has the program, if one does.
  // Where it runs and keeps its temporary files. Empty means the current folder and TMPDIR.
  std::filesystem::path folder;
  std::string input;  // Its standard input.
  // Takes its standard output, if that may be too large for memory.
  std::filesystem::path output_file;
};

struct SubprocessResult {
  int status = 0;  // The exit status, or 128 plus the signal that killed it.
  int signal = 0;  // 0 if it exited by itself.
  std::string output;
  std::string errors;

  [[nodiscard]] bool succeeded() const { return status == 0; }
};

// Waits for the program to end. Any thread may call this. A program that cannot be started is a
// ResourceError, which names the program and its package. So is one that ran out of room for its
// files, whatever status it gave.
SubprocessResult run_subprocess(const Subprocess& subprocess);

}  // namespace fabfault
