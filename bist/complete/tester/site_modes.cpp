#include "bist/complete/tester/site_modes.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <set>

#include "bist/complete/roles/logic_role.h"
#include "bist/complete/roles/site_probe.h"
#include "fabric/sites/paths.h"
#include "netlist/traversal.h"

namespace fabfault::complete::tester {
namespace {

// With more flags than this, their values are drawn and not enumerated.
constexpr std::size_t kMostEnumeratedFlags = 5;
// So many pins at most are held in every combination.
constexpr std::size_t kMostVariedPins = 3;
constexpr std::size_t kSettingsTriedForControls = 4;

// What a pin is wired to. The router feeds an open pin, and the others have their port's value.
enum class Wiring : std::uint8_t { Open, Data, Low, High, Unknown, Pad, IdleOutput };

std::vector<Wiring> wiring_of(const MuxGraph& graph, const std::set<Node>& idle, SiteId site) {
  std::vector<Wiring> wiring;
  for (const SegmentId pin : graph.device.pins(site)) {
    const Tap tap = graph.tap_at(pin);
    const FabricPort* const port = graph.port_at(tap.node);
    const auto at = [&](bool level) { return level != tap.inverted ? Wiring::High : Wiring::Low; };
    if (tap.node == graph.constant()) {
      wiring.push_back(at(false));
    } else if (port == nullptr) {
      wiring.push_back(idle.contains(tap.node) && graph[tap.node].site == site ? Wiring::IdleOutput
                                                                               : Wiring::Open);
    } else if (port->direction == FabricPort::Direction::Pad) {
      wiring.push_back(Wiring::Pad);
    } else if (port->use == FabricPort::Use::Control || port->use == FabricPort::Use::Held) {
      wiring.push_back(at(port->level));
    } else {
      wiring.push_back(port->is_reached ? Wiring::Data : Wiring::Unknown);
    }
  }
  return wiring;
}

class ModeFinder {
 public:
  ModeFinder(const LoneSite& site, std::vector<Wiring> wiring, std::uint64_t seed)
      : site_(site),
        kind_(*site.device()[LoneSite::kSite].kind),
        wiring_(std::move(wiring)),
        random_(seed) {
    for (std::uint32_t pin = 0; pin < wiring_.size(); ++pin) {
      const Wiring wired = wiring_[pin];
      if (wired == Wiring::Low || wired == Wiring::High)
        wired_.pins.push_back({pin, wired == Wiring::High});
      stimulus_.push_back(wired == Wiring::Unknown ? Waveform() : Waveform::random(random_));
    }
  }

  std::vector<SiteMode> find() && {
    const std::vector<Settings> settings = list_settings();
    find_controls(settings);
    for (const Settings& each : settings) add_modes(each);
    tbb::parallel_for(std::size_t{0}, modes_.size(),
                      [&](std::size_t n) { characterise(modes_[n]); });
    return std::move(modes_);
  }

 private:
  [[nodiscard]] bool is_routed(std::uint32_t pin) const {
    return wiring_[pin] == Wiring::Open && !kind_.pins[pin].is_clock;
  }
  [[nodiscard]] SiteProbe probe_of(const Settings& settings) const {
    return {site_.device(), LoneSite::kSite, settings};
  }

  // Parity shows every change of every input, and with its inverse it tests every entry. A constant
  // table can hold other pins.
  std::vector<Settings> list_settings() {
    const std::vector<TableRole> tables = derive_tables(site_.device(), LoneSite::kSite);
    std::vector<Field> flags = fields_of(kind_);
    for (const TableRole& table : tables) {
      for (const FieldValue& entry : table.entries) std::erase(flags, entry.field);
    }
    std::vector<Settings> all;
    const bool is_drawn = flags.size() > kMostEnumeratedFlags;
    for (std::uint32_t code = 0; code >> std::min(flags.size(), kMostEnumeratedFlags) == 0;
         ++code) {
      Settings settings(kind_.settings.size());
      for (std::size_t n = 0; n < flags.size(); ++n)
        flags[n].write(static_cast<std::uint32_t>(is_drawn && code > 0 ? random_.below(2)
                                                                       : code >> n % 32 & 1),
                       settings);
      for (int contents = 0; contents < (tables.empty() ? 1 : 5); ++contents) {
        for (const TableRole& table : tables) {
          TruthTable function = parity_table(static_cast<std::uint32_t>(table.entries.size()));
          for (std::size_t n = 0; contents == 2 && n < function.size(); ++n)
            function[n] = random_.one_in(2);
          if (contents > 2) function.assign(function.size(), false);
          if (contents == 1 || contents == 4) function.flip();
          table.write(function, settings);
        }
        all.push_back(settings);
      }
    }
    return all;
  }

  [[nodiscard]] std::vector<Waveform> stimulus_with(const PinLevels& held) const {
    std::vector<Waveform> pins = stimulus_;
    for (const PinLevels* levels : {&wired_.pins, &held}) {
      for (const auto [pin, level] : *levels) pins[pin] = Waveform::constant(level);
    }
    return pins;
  }

  [[nodiscard]] bool is_alive(const Settings& settings, const PinLevels& held) const {
    const std::vector<Waveform> pins = site_.respond(settings, stimulus_with(held));
    for (std::size_t pin = 0; pin < pins.size(); ++pin) {
      if (kind_.pins[pin].role != PinRole::Input && pins[pin].is_known() && pins[pin].balance() > 0)
        return true;
    }
    return false;
  }

  // A control, such as an enable or a reset, stills the outputs at just one of its levels.
  void find_controls(const std::vector<Settings>& all) {
    std::set<Pins> seen;
    for (const Settings& settings : all) {
      const SiteProbe probe = probe_of(settings);
      const Pins pins = pins_behind(probe, probe.circuit().outputs);
      const bool is_clocked =
          std::ranges::any_of(pins, [&](std::uint32_t pin) { return kind_.pins[pin].is_clock; });
      if (!is_clocked || seen.size() == kSettingsTriedForControls || !seen.insert(pins).second)
        continue;
      for (const std::uint32_t pin : pins) {
        if (!is_routed(pin) || std::ranges::count(controls_, pin, &PinLevel::pin) != 0) continue;
        const bool lives_high = is_alive(settings, {{pin, true}});
        if (lives_high != is_alive(settings, {{pin, false}}))
          controls_.push_back({pin, lives_high});
      }
    }
  }

  [[nodiscard]] Pins pins_behind(const SiteProbe& probe,
                                 std::span<const netlist::SiteOutput> outputs) const {
    std::vector<netlist::Signal> ends;
    for (const netlist::SiteOutput& output : outputs)
      ends.insert(ends.end(), {output.value.signal(), output.enable.signal()});
    const std::vector<bool> cone = netlist::cone_of(probe.circuit().ops, ends);
    Pins pins;
    for (std::uint32_t pin = 0; pin < kind_.pins.size(); ++pin) {
      if (cone[netlist::SiteRequest::pin_source(pin)]) pins.push_back(pin);
    }
    return pins;
  }

  // A glitch on an asynchronous set or reset would make a chip fail, so routed ones are always
  // held.
  [[nodiscard]] PinLevels hold_asynchronous_pins(const SiteProbe& probe) const {
    Assumptions given = wired_;
    const netlist::OpList& ops = probe.circuit().ops;
    for (netlist::Signal signal = 0; signal < ops.end(); ++signal) {
      if (!ops[signal].is_register()) continue;
      const netlist::Operand force = ops[signal].in[netlist::SetReset];
      Pins pins = probe.support(force, given).pins;
      std::erase_if(pins, [&](std::uint32_t pin) { return !is_routed(pin); });
      // A latch is held open instead, since it would otherwise stay X.
      const Logic wanted =
          ops[signal].in[netlist::Enable] == netlist::kZero ? Logic::One : Logic::Zero;
      probe.hold(
          pins, [&](const Assumptions& tried) { return probe.value(force, tried) == wanted; },
          given);
    }
    return {given.pins.begin() + std::ssize(wired_.pins), given.pins.end()};
  }

  void add_modes(const Settings& settings) {
    const SiteProbe probe = probe_of(settings);
    const Pins needed = pins_behind(probe, probe.circuit().outputs);
    const PinLevels always = hold_asynchronous_pins(probe);
    const auto is_free = [&](std::uint32_t pin) {
      return is_routed(pin) && std::ranges::count(needed, pin) != 0 &&
             std::ranges::count(always, pin, &PinLevel::pin) == 0;
    };
    // A pad's enable is held at either level. A control is held, or else it changes like data.
    Pins enables;
    for (const netlist::SiteOutput& output : probe.circuit().outputs) {
      for (const std::uint32_t pin : probe.support(output.enable).pins) {
        if (is_free(pin) && enables.size() < kMostVariedPins) enables.push_back(pin);
      }
    }
    PinLevels controls;
    for (const PinLevel control : controls_) {
      if (is_free(control.pin) && controls.size() < kMostVariedPins) controls.push_back(control);
    }
    for (std::uint32_t code = 0; code >> (enables.size() + controls.size()) == 0; ++code) {
      PinLevels held = always;
      for (std::size_t n = 0; n < enables.size(); ++n)
        held.push_back({enables[n], (code >> n & 1) != 0});
      for (std::size_t n = 0; n < controls.size(); ++n) {
        if ((code >> (enables.size() + n) & 1) == 0) held.push_back(controls[n]);
      }
      add_mode(settings, probe, held);
    }
    for (const bool level : {false, true}) {
      PinLevels held = always;
      for (const std::uint32_t pin : needed) {
        if (is_free(pin)) held.push_back({pin, level});
      }
      if (std::ranges::count(wiring_, Wiring::IdleOutput) != 0) add_mode(settings, probe, held);
    }
  }

  void add_mode(const Settings& settings, const SiteProbe& probe, const PinLevels& held) {
    SiteMode mode{settings, std::vector(kind_.pins.size(), Demand::None)};
    Assumptions given = wired_;
    given.pins.insert(given.pins.end(), held.begin(), held.end());
    for (const netlist::SiteOutput& output : probe.circuit().outputs) {
      if (kind_.pins[output.pin].role != PinRole::PadOutput) continue;
      const Logic enable = probe.value(output.enable, given);
      const PadUse use = enable == Logic::One ? PadUse::Out : PadUse::In;
      if (enable == Logic::X || (mode.pad != PadUse::NoPad && mode.pad != use)) return;
      mode.pad = use;
    }
    for (const auto [pin, level] : held) mode.demands[pin] = level ? Demand::High : Demand::Low;
    modes_.push_back(std::move(mode));
  }

  void characterise(SiteMode& mode) const {
    Assumptions given = wired_;
    for (std::uint32_t pin = 0; pin < mode.demands.size(); ++pin) {
      if (mode.demands[pin] != Demand::None)
        given.pins.push_back({pin, mode.demands[pin] == Demand::High});
    }
    std::vector<Waveform> pins = stimulus_with(given.pins);
    for (std::size_t pin = 0; pin < pins.size(); ++pin) {
      if (wiring_[pin] == Wiring::Pad && mode.pad == PadUse::Out) pins[pin] = {};
    }
    const std::vector<Waveform> responses = site_.respond(mode.settings, pins);
    const SiteProbe probe = probe_of(mode.settings);
    std::vector<netlist::SiteOutput> known = probe.circuit().outputs;
    std::erase_if(known, [&](const netlist::SiteOutput& output) {
      return !responses[output.pin].is_known();
    });
    Pins data = pins_behind(probe, known);
    for (const std::uint32_t pin : data) {
      Demand& demand = mode.demands[pin];
      if (kind_.pins[pin].is_clock) demand = Demand::Clock;
      if (wiring_[pin] == Wiring::Pad && mode.pad == PadUse::In) demand = Demand::Pad;
      if (demand == Demand::None && (is_routed(pin) || wiring_[pin] == Wiring::Data))
        demand = Demand::Data;
    }
    std::erase_if(data, [&](std::uint32_t pin) { return mode.demands[pin] != Demand::Data; });
    const std::vector<std::vector<float>> shares =
        site_.find_transparency(mode.settings, pins, data);
    release_idle_pins(mode, data, shares, pins, responses);
    for (const netlist::SiteOutput& output : known) {
      const Waveform& response = responses[output.pin];
      const Logic level = probe.value(output.value, given);
      const auto is_pad = static_cast<std::uint32_t>(std::ranges::find(mode.demands, Demand::Pad) -
                                                     mode.demands.begin());
      mode.outputs.push_back(
          {output.pin, level == Logic::X ? std::nullopt : std::optional(level == Logic::One),
           is_pad < pins.size() && probe.follows(output.value, is_pad, given), shares[output.pin]});
      mode.start = std::max(mode.start, response.start());
    }
    mode.paths.resize(pins.size());
    for (const auto [input, output] : combinational_paths(kind_, mode.settings))
      mode.paths[output].push_back(input);
    mode.is_registered = std::ranges::all_of(mode.paths, &std::vector<std::uint32_t>::empty);
    mode.detects =
        kind_.has_contents() ? boost::dynamic_bitset<>() : site_.detect(mode.settings, pins);
  }

  // A pin may be cut off by one that is held, as a scan input is. It then needs no route.
  void release_idle_pins(SiteMode& mode, const Pins& data,
                         const std::vector<std::vector<float>>& shares, std::vector<Waveform>& pins,
                         const std::vector<Waveform>& responses) const {
    for (const std::uint32_t pin : data) {
      if (std::ranges::any_of(shares, [&](const std::vector<float>& row) { return row[pin] > 0; }))
        continue;
      const Waveform kept = std::exchange(pins[pin], {});
      const std::vector<Waveform> without = site_.respond(mode.settings, pins);
      bool is_same = true;
      for (std::size_t n = 0; n < pins.size(); ++n)
        is_same = is_same && (kind_.pins[n].role == PinRole::Input ||
                              without[n].values == responses[n].values);
      if (is_same) mode.demands[pin] = Demand::None;
      if (!is_same) pins[pin] = kept;
    }
  }

  const LoneSite& site_;
  const SiteKind& kind_;
  std::vector<Wiring> wiring_;
  Random random_;
  Assumptions wired_;
  std::vector<Waveform> stimulus_;
  PinLevels controls_;  // Each has the level at which it lets the site work.
  std::vector<SiteMode> modes_;
};

}  // namespace

const SiteMode::Output* SiteMode::output_at(std::uint32_t pin) const {
  const auto found = std::ranges::find(outputs, pin, &Output::pin);
  return found == outputs.end() ? nullptr : &*found;
}

bool SiteMode::can_replace(const SiteMode& other) const {
  const auto is_alike = [](const Output& a, const Output& b) {
    return a.pin == b.pin && a.level == b.level;
  };
  return demands == other.demands && pad == other.pad && paths == other.paths &&
         std::ranges::equal(outputs, other.outputs, is_alike);
}

ModeLibrary::ModeLibrary(const MuxGraph& graph, std::uint64_t seed)
    : groups_of_(graph.device.sites().size()) {
  std::set<Node> idle;
  for (const FabricPort& port : graph.fabric.ports) {
    if (port.direction == FabricPort::Direction::Output && port.use == FabricPort::Use::Held)
      idle.insert(graph.tap_at(port.segment).node);
  }
  std::map<std::pair<const SiteKind*, std::vector<Wiring>>, const Group*> known;
  for (const SiteId site : graph.logic_sites()) {
    const auto [entry, is_new] =
        known.try_emplace({graph.device[site].kind, wiring_of(graph, idle, site)});
    if (is_new) {
      Group& group = groups_.emplace_back(Group{LoneSite(*entry->first.first)});
      group.modes = ModeFinder(group.site, entry->first.second, seed + groups_.size()).find();
      entry->second = &group;
    }
    groups_of_[site.index()] = entry->second;
  }
}

}  // namespace fabfault::complete::tester
