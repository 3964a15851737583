// A scheduled data-flow graph with its module binding. docs/datapath.md gives the format.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "support/text/text_file.h"

namespace fabfault::datapath {

constexpr std::size_t kMostModules = 32;

struct Variable {
  std::string name;
  std::optional<std::size_t> producer;  // An operation; none for an input.
  bool is_output = false;
  // The steps in which a register must hold it.
  int first_step = 0;
  int last_step = 0;

  [[nodiscard]] bool overlaps(const Variable& other) const {
    return first_step <= other.last_step && other.first_step <= last_step;
  }
};

struct Argument {
  std::optional<std::size_t> variable;
  std::uint32_t constant = 0;  // Without a variable.
};

struct Operation {
  char symbol = '+';  // One of kOperators.
  std::array<Argument, 2> arguments;
  std::size_t result = 0;
  std::size_t module = 0;
  int step = 0;

  [[nodiscard]] bool commutes() const { return symbol != '-' && symbol != '/' && symbol != '<'; }
};

constexpr std::string_view kOperators = "+-*/<&|^";

struct FlowGraph {
  std::string name;
  int width = 8;
  int steps = 0;
  std::vector<Variable> variables;
  std::vector<Operation> operations;
  std::vector<std::string> modules;
  std::vector<std::size_t> inputs;
  std::vector<std::size_t> outputs;

  // The most variables that are alive in one step, and so the fewest registers.
  [[nodiscard]] std::vector<std::size_t> widest_crossing() const;
  // The operators that a module has to offer, each once.
  [[nodiscard]] std::string operators_of(std::size_t module) const;
};

constexpr std::uint32_t largest_word(int width) {
  return UINT32_MAX >> (32 - width);
}

// Unsigned, modulo 2 to the width. A division by 0 gives all ones.
std::uint32_t calculate(char symbol, std::uint32_t a, std::uint32_t b, int width);

// Throws an InputError with file, line and cause.
FlowGraph read_flow_graph(const TextFile& file);

}  // namespace fabfault::datapath
