#include "faults/collapse.h"

#include <algorithm>

#include "fabric/design/cover.h"
#include "support/disjoint_sets.h"

namespace fabfault {
namespace {

// The output of a gate with this value on one pin, or X if that depends on other pins.
Logic forced_by_pin(const Driver& gate, bool value) {
  const auto unless = [&](bool dominant, bool inverts) {
    return value == dominant || gate.pin_count == 1 ? static_cast<Logic>(value != inverts)
                                                    : Logic::X;
  };
  switch (gate.kind) {
    case DriverKind::And:
    case DriverKind::Buffer:
      return unless(false, false);
    case DriverKind::Nand:
    case DriverKind::Not:
      return unless(false, true);
    case DriverKind::Or:
      return unless(true, false);
    case DriverKind::Nor:
      return unless(true, true);
    case DriverKind::Xor:
      return unless(!value, false);
    case DriverKind::Xnor:
      return unless(!value, true);
    default:
      return Logic::X;
  }
}

// Numbers each stuck-at fault: those on stems, then those on branches.
class StuckLines {
 public:
  StuckLines(const Design& design, const Fanout& fanout) : design_(design), fanout_(fanout) {}

  [[nodiscard]] std::size_t size() const {
    return 2 * (design_.drivers.size() + design_.reads.size());
  }
  [[nodiscard]] std::uint32_t number(NetId net, ReaderId reader, bool value) const {
    const bool is_branch = reader.valid() && fanout_.readers_of(net).size() > 1;
    const std::size_t line = is_branch ? design_.drivers.size() + reader.index() : net.index();
    return static_cast<std::uint32_t>(2 * line + (value ? 1 : 0));
  }

 private:
  const Design& design_;
  const Fanout& fanout_;
};

DisjointSets join_equivalents(const Design& design, const StuckLines& lines) {
  DisjointSets classes(lines.size());
  for (const NetId net : design.nets()) {
    const Driver& gate = design[net];
    const bool is_cover = gate.kind == DriverKind::Cover;
    const ForcedOutputs of_cover =
        is_cover ? forced_outputs(design.cover_of(net), gate.pin_count) : ForcedOutputs();
    for (std::uint32_t pin = 0; pin < gate.pin_count; ++pin) {
      const ReaderId reader(gate.first_pin + pin);
      for (const bool value : {false, true}) {
        const Logic forced = is_cover ? of_cover[pin][value ? 1 : 0] : forced_by_pin(gate, value);
        if (forced == Logic::X) continue;
        classes.join(lines.number(net, {}, forced == Logic::One),
                     lines.number(design.net_of(reader), reader, value));
      }
    }
  }
  return classes;
}

}  // namespace

std::vector<std::uint32_t> first_equivalents(const Design& design, const Fanout& fanout,
                                             const FaultList& faults) {
  const StuckLines lines(design, fanout);
  DisjointSets classes = join_equivalents(design, lines);
  std::vector<std::uint32_t> first_of_class(lines.size(), UINT32_MAX);
  std::vector<std::uint32_t> firsts(faults.size());
  for (std::uint32_t i = 0; i < faults.size(); ++i) {
    firsts[i] = i;
    const Fault& fault = faults[i].front();
    if (faults[i].size() > 1 || !fault.is_stuck_at()) continue;
    std::uint32_t& first = first_of_class[classes.find(
        lines.number(fault.net(), fault.reader(), fault.kind() == FaultKind::Sa1))];
    firsts[i] = first = std::min(first, i);
  }
  return firsts;
}

}  // namespace fabfault
