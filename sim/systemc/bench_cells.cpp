#include "sim/systemc/bench_cells.h"

#include <algorithm>
#include <string>

namespace fabfault::systemc {

void TesterPin::apply(Logic value) {
  if (value != value_) wake();
  value_ = value;
}

void TesterPin::evaluate() {
  output(0).write(value_);
}

TesterBuffer::TesterBuffer(const sc_core::sc_module_name& name) : Cell(name, 2, 1) {
  for (const std::size_t input : {0, 1}) add_path(input, 0);
}

Probe::Probe(const sc_core::sc_module_name& name, Logic undriven) : Cell(name, 1, 1, undriven) {
  add_path(0, 0);
}

void Probe::evaluate() {
  output(0).write(pin(0));
}

CoverGate::CoverGate(const sc_core::sc_module_name& name, const Cover& cover, std::size_t pins)
    : Cell(name, pins, 1), value_on_match_(cover.value_on_match) {
  for (std::size_t input = 0; input < pins; ++input) add_path(input, 0);
  for (const std::string& text : cover.cubes) {
    Cube& cube = cubes_.emplace_back();
    for (std::size_t input = 0; input < text.size(); ++input) {
      if (text[input] != '-') cube.cared_for |= 1U << input;
      if (text[input] == '1') cube.ones |= 1U << input;
    }
  }
}

void CoverGate::evaluate() {
  std::uint32_t ones = 0;
  std::uint32_t unknown = 0;
  for (std::size_t input = 0; input < inputs().size(); ++input) {
    ones |= static_cast<std::uint32_t>(pin(input) == Logic::One) << input;
    unknown |= static_cast<std::uint32_t>(pin(input) == Logic::X) << input;
  }
  const Logic match = matches(ones, unknown);
  output(0).write(value_on_match_ ? match : invert(match));
}

Logic CoverGate::matches(std::uint32_t ones, std::uint32_t unknown) const {
  std::uint32_t deciding = 0;  // The unknown inputs on which a match still depends.
  for (const Cube& cube : cubes_) {
    if (((cube.ones ^ ones) & cube.cared_for & ~unknown) != 0) continue;
    if ((cube.cared_for & unknown) == 0) return Logic::One;
    deciding |= cube.cared_for & unknown;
  }
  if (deciding == 0) return Logic::Zero;

  // Some guess matches. Several cubes together may still cover every guess.
  for (std::uint32_t guess = deciding;; guess = (guess - 1) & deciding) {
    const auto covers = [&](const Cube& cube) {
      return ((ones | guess) & cube.cared_for) == cube.ones;
    };
    if (std::none_of(cubes_.begin(), cubes_.end(), covers)) return Logic::X;
    if (guess == 0) return Logic::One;
  }
}

}  // namespace fabfault::systemc
