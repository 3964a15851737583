#include "bist/complete/roles/site_probe.h"

#include <algorithm>

namespace fabfault::complete {
namespace {

using netlist::Levels;
using netlist::Operand;
using netlist::Signal;
using netlist::SiteOutput;

// hold() tries all values of its candidates.
constexpr std::size_t kMostHeldPins = 12;

}  // namespace

Assumptions Assumptions::with(PinLevel level) const {
  Assumptions changed = *this;
  std::erase_if(changed.pins, [&](PinLevel each) { return each.pin == level.pin; });
  changed.pins.push_back(level);
  return changed;
}

SiteProbe::SiteProbe(const Device& device, SiteId site, const Settings& settings)
    : device_(device),
      site_(site),
      kind_(*device[site].kind),
      circuit_(netlist::lower_site({kind_, &settings})) {
  const std::span<const SegmentId> pins = device.pins(site);
  for (const SiteOutput& output : circuit_.outputs) {
    if (kind_.pins[output.pin].role != PinRole::Output) continue;
    for (std::uint32_t pin = 0; pin < pins.size(); ++pin) {
      if (pin != output.pin && device.wire_of(pins[pin]) == device.wire_of(pins[output.pin]))
        looped_.emplace(pin, output);
    }
  }
}

const SiteOutput* SiteProbe::output(std::uint32_t pin) const {
  const auto found = std::find_if(circuit_.outputs.begin(), circuit_.outputs.end(),
                                  [&](const SiteOutput& each) { return each.pin == pin; });
  return found == circuit_.outputs.end() ? nullptr : &*found;
}

std::vector<SiteOutput> SiteProbe::routable_outputs() const {
  std::vector<SiteOutput> outputs = circuit_.outputs;
  std::erase_if(outputs, [&](const SiteOutput& output) {
    return kind_.pins[output.pin].role != PinRole::Output ||
           (device_.switches().size() > 0 &&
            device_.switches_at(device_.wire_of(device_.pins(site_)[output.pin])).empty()) ||
           std::any_of(looped_.begin(), looped_.end(),
                       [&](const auto& loop) { return loop.second.pin == output.pin; });
  });
  std::sort(outputs.begin(), outputs.end(),
            [](const SiteOutput& a, const SiteOutput& b) { return a.pin < b.pin; });
  return outputs;
}

std::optional<std::uint32_t> SiteProbe::pin_at(Signal signal) const {
  const Signal first = netlist::SiteRequest::pin_source(0);
  if (signal < first || signal - first >= kind_.pins.size()) return std::nullopt;
  return signal - first;
}

Levels SiteProbe::evaluate(Operand operand, const Assumptions& given, Known& known) const {
  const Signal signal = operand.signal();
  // A signal is X while it is being evaluated, which ends the recursion on a loop.
  const auto [entry, is_new] = known.emplace(signal, Levels::Both);
  if (is_new) {
    const netlist::Op& op = circuit_.ops[signal];
    const auto input = [&](Operand from) { return evaluate(from, given, known); };
    if (signal < netlist::kConstantLevels.size()) {
      entry->second = netlist::kConstantLevels[signal];
    } else if (const std::optional<std::uint32_t> pin = pin_at(signal)) {
      if (looped_.contains(*pin)) entry->second = input(looped_.at(*pin).value);
    } else if (op.is_register()) {
      if (given.clocked.contains(signal) && input(op.in[netlist::Enable]) == Levels::One &&
          input(op.in[netlist::SetReset]) == Levels::Zero)
        entry->second = input(op.in[netlist::Data]);
    } else if (op.kind != netlist::OpKind::Source) {
      netlist::OperandLevels in{};
      for (std::size_t n = 0; n < op.count; ++n) in[n] = input(op.in[n]);
      entry->second = netlist::evaluate(op, in);
    }
  }
  return invert_if(entry->second, operand.inverted() != 0);
}

Logic SiteProbe::value(Operand operand, const Assumptions& given) const {
  Known known;
  for (const auto [pin, level] : given.pins)
    known.emplace(netlist::SiteRequest::pin_source(pin), netlist::make_levels(!level, level));
  for (const auto& [signal, level] : given.signals)
    known.emplace(signal, netlist::levels_of(level));
  return netlist::logic_of(evaluate(operand, given, known));
}

Support SiteProbe::support(Operand operand, const Assumptions& given) const {
  Support found;
  std::set<Signal> seen;
  for (const PinLevel level : given.pins) seen.insert(netlist::SiteRequest::pin_source(level.pin));
  for (std::vector<Operand> open = {operand}; !open.empty();) {
    const Signal signal = open.back().signal();
    open.pop_back();
    if (!seen.insert(signal).second) continue;
    const netlist::Op& op = circuit_.ops[signal];
    const std::optional<std::uint32_t> pin = pin_at(signal);
    if (given.signals.contains(signal)) {
      found.cuts.insert(signal);
    } else if (pin && looped_.contains(*pin)) {
      open.push_back(looped_.at(*pin).value);
    } else if (pin) {
      found.pins.push_back(*pin);
    } else if (!op.is_register()) {
      open.insert(open.end(), op.operands().begin(), op.operands().end());
    } else if (given.clocked.contains(signal)) {
      found.clocked.insert(signal);
      open.insert(open.end(),
                  {op.in[netlist::Data], op.in[netlist::Enable], op.in[netlist::SetReset]});
    } else {
      found.registers.insert(signal);
    }
  }
  std::sort(found.pins.begin(), found.pins.end());
  return found;
}

bool SiteProbe::follows(Operand operand, std::uint32_t pin, const Assumptions& given) const {
  return value(operand, given.with({pin, false})) == Logic::Zero &&
         value(operand, given.with({pin, true})) == Logic::One;
}

std::optional<std::uint32_t> SiteProbe::pin_of(Operand operand) const {
  for (const std::uint32_t pin : support(operand).pins) {
    if (follows(operand, pin)) return pin;
  }
  return std::nullopt;
}

bool SiteProbe::hold(const Pins& candidates,
                     const std::function<bool(const Assumptions&)>& condition,
                     Assumptions& given) const {
  if (condition(given)) return true;
  if (candidates.size() > kMostHeldPins) return false;
  for (std::uint32_t flips = 0; flips >> candidates.size() == 0; ++flips) {
    Assumptions tried = given;
    // The first try gives each pin the level that the chip ties it to, which needs no route.
    for (std::size_t n = 0; n < candidates.size(); ++n) {
      const bool is_tied_low = kind_.pins[candidates[n]].tied_to == Logic::Zero;
      tried.pins.push_back({candidates[n], is_tied_low == ((flips >> n & 1) != 0)});
    }
    if (!condition(tried)) continue;
    for (const std::uint32_t pin : candidates) {
      Assumptions fewer = tried;
      std::erase_if(fewer.pins, [&](PinLevel each) { return each.pin == pin; });
      if (condition(fewer)) tried = std::move(fewer);
    }
    given = std::move(tried);
    return true;
  }
  return false;
}

bool SiteProbe::justify(Operand operand, Assumptions& given) const {
  // Pins with a controlling value are implied first, which leaves no search for a wide AND.
  Assumptions implied = given;
  Pins undecided;
  for (const std::uint32_t pin : support(operand, given).pins) {
    if (value(operand, given.with({pin, false})) == Logic::Zero) {
      implied.pins.push_back({pin, true});
    } else if (value(operand, given.with({pin, true})) == Logic::Zero) {
      implied.pins.push_back({pin, false});
    } else {
      undecided.push_back(pin);
    }
  }
  const auto is_high = [&](const Assumptions& tried) {
    return value(operand, tried) == Logic::One;
  };
  if (!hold(undecided, is_high, implied)) return false;
  given = std::move(implied);
  return true;
}

std::optional<std::uint32_t> SiteProbe::sensitise(Operand operand, Assumptions& given) const {
  const Pins pins = support(operand, given).pins;
  for (const std::uint32_t pin : pins) {
    Pins others = pins;
    std::erase(others, pin);
    if (hold(
            others, [&](const Assumptions& tried) { return follows(operand, pin, tried); }, given))
      return pin;
  }
  return std::nullopt;
}

PinLevels SiteProbe::without_tied(PinLevels levels) const {
  std::erase_if(levels, [&](PinLevel each) {
    return kind_.pins[each.pin].tied_to == (each.level ? Logic::One : Logic::Zero);
  });
  return levels;
}

}  // namespace fabfault::complete
