// The faults of a user's design, and their names. docs/designs.md lists them.
#pragma once

#include <mutex>
#include <unordered_map>

#include "faults/fault_space.h"
#include "netlist/design/clock_gates.h"
#include "netlist/design/fanout.h"

namespace fabfault {

constexpr std::size_t kMostFlips = 100'000'000;

// Nets that the bridges of one fault join, directly or not.
struct BridgedNets {
  bool is_wired_and = false;
  std::vector<NetId> nets;
};
std::vector<BridgedNets> bridged_groups(FaultSet parts);

// The first writes a byte that a name may not have as %XX, and the second turns that back.
void append_escaped(std::string_view name, std::string& text);
std::string unescaped_name(std::string_view spelling);

class DesignFaults final : public FaultSpace {
 public:
  // A register can flip before each of `cycles` cycles. The universe has the flips at `flip_at`, or
  // all if that is empty.
  DesignFaults(const Design& design, std::uint32_t cycles, std::vector<std::uint32_t> flip_at = {});

  [[nodiscard]] const Design& design() const { return design_; }
  [[nodiscard]] const Fanout& fanout() const { return fanout_; }
  // For each of the design's instances, its path with the design's name in front.
  [[nodiscard]] std::span<const std::string> modules() const { return modules_; }
  // A fault on a branch belongs to the gate that reads it.
  [[nodiscard]] const Origin& origin_of(const Fault& fault) const;

  [[nodiscard]] std::string name() const override;
  [[nodiscard]] KindSet kinds() const override;
  [[nodiscard]] KindSet default_kinds() const override;
  // Net by net: the stem's faults, then each branch's. Then the defects of the memories, and
  // last the flips, register by register and cell by cell.
  [[nodiscard]] FaultList universe(KindSet kinds) const override;

  void append_site(const Fault& fault, std::string& text) const override;
  // The only reader of a net is no branch: a fault named there is the stem's.
  [[nodiscard]] Fault parse_site(FaultKind kind, std::string_view site) const override;
  // The names of Atalanta and HOPE, such as "N /0" and "N->G /1".
  [[nodiscard]] std::vector<Fault> parse_foreign(std::string_view name) const override;
  [[nodiscard]] Contradiction find_contradiction(FaultSet parts) const override;

  [[nodiscard]] std::span<const std::string> classes() const override;
  [[nodiscard]] std::size_t class_of(const Fault& fault) const override;
  [[nodiscard]] bool has_source() const override { return true; }
  [[nodiscard]] SourcePlace source_of(const Fault& fault) const override;

 private:
  [[nodiscard]] bool has_faults(NetId net) const;
  [[nodiscard]] bool has_faults(ReaderId reader) const;
  // Each returns its argument, or throws an InputError that says why there are no faults there.
  [[nodiscard]] NetId with_faults(NetId net) const;
  [[nodiscard]] ReaderId with_faults(ReaderId reader) const;
  void append_branch(StuckLine branch, std::string& text) const;
  void add_flips(FaultList& faults) const;
  [[nodiscard]] NetId find_net(std::string_view name) const;
  [[nodiscard]] NetId find_spelt_net(std::string_view spelling) const;
  [[nodiscard]] NetId named_net(std::string_view name) const;
  [[nodiscard]] NetId spelt_net(std::string_view spelling) const;
  [[nodiscard]] Fault on_reader(bool value, ReaderId reader) const;
  // Where the driver of `owner` reads `net`, or the output if `owner` is not valid. Never empty.
  [[nodiscard]] std::vector<ReaderId> readers_between(NetId net, NetId owner) const;
  [[nodiscard]] Fault parse_stuck_at(bool value, std::string_view site) const;
  [[nodiscard]] Fault parse_bridge(bool is_wired_and, std::string_view site) const;
  [[nodiscard]] Fault parse_flip(std::string_view site) const;

  const Design& design_;
  Fanout fanout_;
  ClockGates gates_{design_};
  std::vector<std::string> modules_;
  std::uint32_t cycles_;
  std::vector<std::uint32_t> flip_at_;
  // Made on first use, since only fault lists need it.
  mutable std::once_flag indexed_;
  mutable std::unordered_map<std::string_view, NetId> by_name_;
};

}  // namespace fabfault
