#include "claims/circuit.h"

#include <fmt/format.h>

#include <algorithm>

namespace fabfault {

Names numbered(std::string_view prefix, std::size_t count) {
  Names names;
  for (std::size_t n = 1; n <= count; ++n) names.push_back(fmt::format("{}{}", prefix, n));
  return names;
}

std::string binary(std::uint64_t value, std::size_t width) {
  return fmt::format("{:0{}b}", value, width);
}

std::size_t Circuit::column_of(const std::string& wire) const {
  return std::find(inputs_.begin(), inputs_.end(), wire) - inputs_.begin();
}

Names Circuit::segments_of(const std::string& wire) const {
  return bridge_points_ == 0 ? Names{wire} : numbered(wire + '.', 2 * bridge_points_ + 1);
}

Names Circuit::bridge_points_of(const std::string& wire) const {
  const Names segments = segments_of(wire);
  Names points;
  for (std::size_t n = bridge_points_ == 0 ? 0 : 1; n < segments.size(); n += 2)
    points.push_back(segments[n]);
  return points;
}

Names Circuit::add_wires(const Names& names) {
  Names ends;
  for (const std::string& name : names) {
    inputs_.push_back(name);
    std::string& end = ends.emplace_back(name);
    for (const std::string& segment : segments_of(name)) {
      if (segment != name) add_gate(segment, {end}, {"1"});
      end = segment;
    }
  }
  return ends;
}

void Circuit::add_gate(const std::string& name, const Names& inputs, const Rows& cubes) {
  logic_ += fmt::format(".names {} {}\n", fmt::join(inputs, " "), name);
  for (const std::string& cube : cubes) logic_ += cube + " 1\n";
}

void Circuit::add_xor(const std::string& name, const Names& inputs) {
  std::string sum = inputs[0];
  for (std::size_t n = 1; n < inputs.size(); ++n) {
    const std::string next = n + 1 == inputs.size() ? name : fmt::format("{}.{}", name, n);
    add_gate(next, {sum, inputs[n]}, {"01", "10"});
    sum = next;
  }
}

// One in set mode holds the inverse of Q, so that all start at 0.
void Circuit::add_flip_flop(FlipFlopMode mode, const Names& pins) {
  const std::string name = mode == FlipFlopMode::Set ? "set" : "reset";
  const std::string polarity = mode == FlipFlopMode::Set ? "0" : "1";
  add_gate(name + ".d", {pins[0]}, {polarity});
  logic_ += fmt::format(".subckt $_DFFE_PP0P_ C=clock D={0}.d E={1} R={2} Q={0}.state\n", name,
                        pins[1], pins[2]);
  add_gate(name + ".q", {name + ".state", "read"}, {polarity + '1'});
  observe(name + ".q");
  has_flip_flop_ = true;
}

Exhibit Circuit::files(const Rows& rows, std::size_t first_read, std::size_t last_read) const {
  Exhibit exhibit;
  exhibit.design =
      fmt::format(".model claim\n.inputs {}{}\n.outputs {}\n{}.end\n", fmt::join(inputs_, " "),
                  has_flip_flop_ ? " read clock" : "", fmt::join(outputs_, " "), logic_);
  exhibit.vectors = fmt::format("# {}{}\n", fmt::join(inputs_, " "), has_flip_flop_ ? " read" : "");
  for (std::size_t n = 0; n < rows.size(); ++n) {
    exhibit.vectors += has_flip_flop_ ? fmt::format("{0} 0\n{0} {1:d}\n", rows[n],
                                                    first_read <= n && n <= last_read)
                                      : rows[n] + '\n';
  }
  return exhibit;
}

}  // namespace fabfault
