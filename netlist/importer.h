// Copies what some signals depend on from one list of operations to another, and makes nothing
// twice.
#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "netlist/op.h"

namespace fabfault::netlist {

struct OpHash {
  std::size_t operator()(const Op& op) const;
};
using KnownOps = std::unordered_map<Op, Signal, OpHash>;

// Sources keep their numbers. Equal registers with equal inputs are one register.
class Importer {
 public:
  // `earlier` has the operations that precede those of `to`. All arguments must outlive this.
  Importer(const OpList& from, OpList& to, const KnownOps* earlier = nullptr)
      : from_(from), to_(to), earlier_(earlier), copies_(from.size()), open_(from.size()) {}

  Operand copy(Operand operand);
  // Says that a signal of `from` is there already.
  void equate(Signal signal, Signal copied) { copies_[signal] = copied; }
  // Whether a signal of `from` has been needed so far.
  [[nodiscard]] bool has_copied(Signal signal) const { return copies_[signal].has_value(); }
  KnownOps known() && { return std::move(known_); }

 private:
  Signal copy_signal(Signal signal);

  const OpList& from_;
  OpList& to_;
  const KnownOps* earlier_;
  KnownOps known_;
  std::vector<std::optional<Signal>> copies_;
  std::vector<bool> open_;  // Its operands are being copied.
};

}  // namespace fabfault::netlist
