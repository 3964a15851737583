// A design's files as one text, with their macros expanded and their includes in place.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "netlist/formats/verilog_options.h"
#include "support/text/text_file.h"

namespace fabfault::verilog {

// These words stand where the source had the comments translate_off and translate_on.
constexpr std::string_view kTranslateOff = "fabfault_translate_off";
constexpr std::string_view kTranslateOn = "fabfault_translate_on";

// Where each line of the one text comes from.
struct LineMap {
  struct Line {
    std::uint32_t file = 0;
    std::uint32_t number = 0;
  };
  std::vector<std::string> files;  // As the user would name them. At least one.
  std::vector<Line> lines;

  // Lines count from 1. One that the text lacks gives the first file, and no line.
  [[nodiscard]] Line at(std::size_t line) const {
    return line >= 1 && line <= lines.size() ? lines[line - 1] : Line();
  }
  [[nodiscard]] Place place_of(std::size_t line) const {
    return {files[at(line).file], at(line).number};
  }
};

struct Preprocessed {
  std::string text;
  LineMap map;
  InputHashes hashes;  // Of the files that were included.
};

// The first of these folders that has the file, joined with its name. Empty if none has.
std::string find_file(const std::string& name, std::span<const std::filesystem::path> folders);
// Where to look for a file that `naming` names: beside it, in the folders of --include, in the
// current one, and beside the design's other files.
std::vector<std::filesystem::path> search_path(const std::string& naming,
                                               const VerilogOptions& options,
                                               std::span<const std::string> files);

// Verilator's preprocessor does the work, since neither of Yosys's gives its result.
Preprocessed preprocess(std::span<const TextFile> files, const VerilogOptions& options);

}  // namespace fabfault::verilog
