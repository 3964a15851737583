// Designs and vectors from text, for tests of their readers and rules.
#pragma once

#include "faults/design_faults.h"
#include "faults/fault_file.h"
#include "sim/design/design_input.h"
#include "sim/engines.h"
#include "support/text/text.h"
#include "tests/files.h"

namespace fabfault {

// Rows between blanks.
inline std::string rows_of(const LogicTable& table) {
  std::string text;
  for (std::uint32_t cycle = 1; cycle <= table.cycles; ++cycle) {
    if (cycle > 1) text += ' ';
    for (const Logic value : table.row(cycle)) text += to_char(value);
  }
  return text;
}

class DesignFiles {
 public:
  DesignFiles(const std::string& name, std::string_view design) {
    folder.write(name, design);
    options.files = {folder / name};
  }

  DesignInput read(std::string_view vectors) {
    folder.write("vectors", vectors);
    options.vectors = {folder / "vectors"};
    return read_design_input(
               options, [&](const std::string& text) { warnings += text; }, false)
        .front();
  }
  // The vectors are rows between blanks.
  DesignTest test(std::string vectors) {
    std::replace(vectors.begin(), vectors.end(), ' ', '\n');
    return read(vectors).test;
  }
  std::string responses(const std::string& vectors) {
    const DesignTest made = test(vectors);
    return rows_of(prepare(made)->responses());
  }
  // Without the folder's name.
  std::string refusal(std::string_view vectors = "0") {
    const std::string message = input_error([&] { read(vectors); });
    return message.starts_with(folder.path()) ? message.substr(folder.path().size() + 1) : message;
  }

  ScratchFolder folder;
  DesignOptions options;
  std::string warnings;
};

}  // namespace fabfault
