#include "faults/collapse.h"

#include <algorithm>

#include "netlist/design/cover.h"
#include "support/graph/disjoint_sets.h"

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

}  // namespace

Equivalences::Equivalences(const Design& design, const Fanout& fanout)
    : design_(design),
      fanout_(fanout),
      decides_(2 * (design.drivers.size() + design.reads.size())),
      classes_(decides_.size()) {
  DisjointSets sets(size());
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
        const std::uint32_t at_pin = number_of({design.net_of(reader), reader, value});
        decides_[at_pin] = true;
        // The first set gives its name to both, and a pin has been the last of its own so far.
        sets.join(number_of({net, {}, forced == Logic::One}), at_pin);
      }
    }
  }
  for (std::uint32_t number = 0; number < size(); ++number) classes_[number] = sets.find(number);
}

// The faults on stems come first, and then those on branches.
std::uint32_t Equivalences::number_of(StuckLine fault) const {
  const bool is_branch = fault.reader.valid() && fanout_.readers_of(fault.net).size() > 1;
  const std::size_t line =
      is_branch ? design_.drivers.size() + fault.reader.index() : fault.net.index();
  return static_cast<std::uint32_t>(2 * line + (fault.value ? 1 : 0));
}

StuckLine Equivalences::last_of(std::uint32_t fault_class) const {
  const bool value = fault_class % 2 == 1;
  const std::size_t line = fault_class / 2;
  if (line < design_.drivers.size()) return {NetId(line), {}, value};
  const ReaderId reader(line - design_.drivers.size());
  return {design_.net_of(reader), reader, value};
}

std::vector<std::uint32_t> first_equivalents(const Design& design, const Fanout& fanout,
                                             const FaultList& faults) {
  const Equivalences classes(design, fanout);
  std::vector<std::uint32_t> first_of_class(classes.size(), UINT32_MAX);
  std::vector<std::uint32_t> firsts(faults.size());
  for (std::uint32_t i = 0; i < faults.size(); ++i) {
    firsts[i] = i;
    const auto stuck = faults[i].front().get_if<StuckLine>();
    if (faults[i].size() > 1 || !stuck) continue;
    std::uint32_t& first = first_of_class[classes.class_of(*stuck)];
    firsts[i] = first = std::min(first, i);
  }
  return firsts;
}

}  // namespace fabfault
