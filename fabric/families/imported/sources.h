// Finds the Verilog of a fabric in a project's folders, which also hold benches, users' designs,
// wrappers and synthesised copies of the same modules.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "support/text/text_file.h"

namespace fabfault::imported {

struct FoundSources {
  std::string top;
  std::vector<std::string> files;  // They define what the top needs. Its own file is the first.
  std::string pips;                // This and the next are empty if there is none.
  std::string specification;
  std::vector<std::string> assumptions;
};

// With an empty `top`, it takes the module with configuration ports that has most below it. Throws
// an InputError if there is none.
FoundSources find_sources(std::span<const std::string> paths, const std::string& top);

// Reads a text file that may be gzipped.
TextFile read_source(const std::string& file);

}  // namespace fabfault::imported
