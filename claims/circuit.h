// The small circuits on which claims are checked. They are written as BLIF and a vector file, so
// that `explain` and a user can run exactly what was checked.
#pragma once

#include "claims/claim.h"

namespace fabfault {

using Names = std::vector<std::string>;
// A row has a character for each input, in the order in which they were added.
using Rows = std::vector<std::string>;

// "a1", "a2" and so on.
Names numbered(std::string_view prefix, std::size_t count);
// The most significant bit comes first.
std::string binary(std::uint64_t value, std::size_t width);

enum class FlipFlopMode : std::uint8_t { Reset, Set };

class Circuit {
 public:
  // A wire is a chain of segments. Every other one can bridge, so that a stuck segment can lie
  // before, between and beyond the bridges. With no such points, a wire is one net that can do
  // both.
  explicit Circuit(std::size_t bridge_points = 0) : bridge_points_(bridge_points) {}

  // Each starts at an input of its name. Returns their far ends.
  Names add_wires(const Names& names);
  void add_gate(const std::string& name, const Names& inputs, const Rows& cubes);
  void add_xor(const std::string& name, const Names& inputs);
  void observe(const std::string& name) { outputs_.push_back(name); }
  // `pins` are D, CE and S/R. It starts at the value that S/R gives it, and its Q is observed after
  // the clock edge: each row then takes two cycles, and Q is read in the second.
  void add_flip_flop(FlipFlopMode mode, const Names& pins);

  // Q is read only for the rows from `first_read` to `last_read`.
  [[nodiscard]] Exhibit files(const Rows& rows, std::size_t first_read = 0,
                              std::size_t last_read = SIZE_MAX) const;
  [[nodiscard]] std::size_t column_of(const std::string& wire) const;
  [[nodiscard]] Names segments_of(const std::string& wire) const;
  [[nodiscard]] Names bridge_points_of(const std::string& wire) const;

 private:
  std::size_t bridge_points_;
  Names inputs_;
  Names outputs_;
  std::string logic_;
  bool has_flip_flop_ = false;
};

}  // namespace fabfault
