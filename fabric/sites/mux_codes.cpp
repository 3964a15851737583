#include "fabric/sites/mux_codes.h"

#include <algorithm>

#include "netlist/traversal.h"

namespace fabfault {
namespace {

// A mux with more bits than this has a bit for each pass gate, in at most so many levels.
constexpr std::size_t kMostEncodedBits = 10;
constexpr std::size_t kMostPassLevels = 3;
constexpr std::size_t kMostMuxBits = 64;

std::vector<Settings> candidate_codes(const SiteKind& kind, std::size_t bits) {
  std::vector<std::pair<Settings, std::size_t>> codes = {{Settings(kind.settings.size()), 0}};
  for (std::size_t setting = 0; setting < kind.settings.size(); ++setting) {
    for (std::uint32_t bit = 0; bit < kind.settings[setting].bits; ++bit) {
      for (std::size_t n = 0, end = codes.size(); n < end; ++n) {
        if (bits > kMostEncodedBits && codes[n].second == kMostPassLevels) continue;
        codes.emplace_back(codes[n].first, codes[n].second + 1);
        codes.back().first.set_bit(setting, bit);
      }
    }
  }
  std::vector<Settings> settings;
  settings.reserve(codes.size());
  for (auto& [code, ones] : codes) settings.push_back(std::move(code));
  return settings;
}

}  // namespace

std::optional<Passage> passage_of(const netlist::SiteCircuit& circuit) {
  const netlist::Operand value = circuit.outputs.front().value;
  const netlist::Signal signal = value.signal();
  if (signal <= netlist::kOne) return Passage{{}, (signal ^ value.inverted()) != 0};
  if (signal < netlist::kFirstInput || circuit.ops[signal].kind != netlist::OpKind::Source)
    return std::nullopt;
  return Passage{signal - netlist::kFirstInput, value.inverted() != 0};
}

std::vector<MuxCode> find_mux_codes(const SiteKind& kind) {
  std::size_t bits = 0;
  for (const SettingKind& setting : kind.settings) bits += setting.bits;
  const auto count = [&](PinRole role) {
    return std::ranges::count(kind.pins, role, &PinKind::role);
  };
  if (count(PinRole::Output) != 1 || count(PinRole::Input) + 1 != std::ssize(kind.pins) ||
      !kind.registers.empty() || bits > kMostMuxBits)
    return {};
  std::vector<MuxCode> codes;
  for (Settings& settings : candidate_codes(kind, bits)) {
    const netlist::SiteCircuit circuit = netlist::lower_site({kind, &settings});
    if (const std::optional<Passage> passage = passage_of(circuit)) {
      codes.push_back({std::move(settings), *passage});
    } else if (!netlist::cone_of(circuit.ops,
                                 {circuit.outputs.front().value.signal()})[netlist::kUnknown]) {
      return {};
    }
  }
  // A table of pass gates has X in its netlist too, but only its constant contents get this far.
  const auto passes = [&](std::uint32_t pin) {
    return kind.pins[pin].role != PinRole::Input ||
           std::ranges::any_of(codes, [&](const MuxCode& code) { return code.passage.pin == pin; });
  };
  for (std::uint32_t pin = 0; pin < kind.pins.size(); ++pin) {
    if (!passes(pin)) return {};
  }
  return codes;
}

}  // namespace fabfault
