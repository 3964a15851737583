#include "bist/diagnosis/probe_test.h"

#include <algorithm>
#include <set>
#include <utility>

#include "bist/wire_search.h"
#include "fabric/common_sites.h"
#include "faults/routing_faults.h"
#include "sim/test_check.h"

namespace fabfault::diagnosis {

class ProbeMaker::Draw {
 public:
  Draw(const ProbeMaker& maker, Random& random)
      : maker_(maker), device_(maker.device_), random_(random) {
    test_.clock = test_.bench.add_input(std::string(kClockInput));
    test_.cycles = kCycles;
  }

  std::optional<Test> around(FaultSet targets) && {
    most_sites_ += targets.size();
    for (const Fault& target : targets) {
      if (const auto defect = target.get_if<SiteDefect>()) {
        use(defect->site);
      } else {
        cross(target);
      }
    }
    // Connecting a site may bring further ones into use.
    for (std::size_t done = 0; done < sites_.size();) connect(sites_[done++]);
    for (std::size_t n = 0; n < kCycles * test_.vectors.inputs.size(); ++n)
      test_.vectors.values.push_back(random_.one_in(2) ? Logic::One : Logic::Zero);
    if (check_test(device_, test_)) return std::nullopt;
    return std::move(test_);
  }

 private:
  static constexpr std::uint32_t kCycles = 256;

  // Sends a signal through the wire or the switch, or different ones along both sides of a short.
  void cross(const Fault& target) {
    const auto [first, second] = ends_of(device_, target);
    WireId from = device_.wire_of(first);
    WireId to = device_.wire_of(second);
    if (!is_one_way(device_, target) && random_.one_in(2)) std::swap(from, to);
    if (taken_.contains(from) || taken_.contains(to)) return;
    taken_.insert({from, to});
    const bool is_clock = observe(to);
    if (const auto off = target.get_if<StuckOffSwitch>())
      test_.configuration.switches.insert(off->id);
    if (find_short(device_, target)) {
      if (!random_.one_in(4)) drive(to, is_clock);
      drive(from, false);
    } else {
      drive(from, is_clock);
    }
  }

  template <typename Fits>
  [[nodiscard]] std::vector<SitePin> pins_on(WireId wire, Fits&& fits) const {
    std::vector<SitePin> found;
    for (const SitePin& at : maker_.pins_[wire.index()]) {
      if (fits(device_[at.site].kind->pins[at.pin].role)) found.push_back(at);
    }
    return found;
  }

  // Takes a way from `start` to the tester or, failing that, to a site. Returns its end.
  std::optional<WireId> reach(WireId start, Direction direction,
                              const std::function<bool(WireId)>& is_goal, bool heads_for_ring) {
    WayRequest request{start, direction, is_goal, [&](WireId wire) -> std::optional<int> {
                         if (taken_.contains(wire)) return std::nullopt;
                         return 1 + static_cast<int>(random_.below(4));
                       }};
    if (heads_for_ring)
      request.estimate = [&](WireId wire) { return 3 * maker_.distances_[wire.index()]; };
    const std::optional<std::vector<WayStep>> way = find_way(device_, request);
    if (!way) return std::nullopt;
    for (const auto [over, to] : *way) {
      test_.configuration.switches.insert(over);
      taken_.insert(to);
    }
    return way->empty() ? start : way->back().to;
  }

  // A wire that the tester can touch is sometimes left by a switch all the same.
  std::optional<SegmentId> reach_tester(WireId start, Direction direction) {
    const auto is_port = [&](WireId wire) { return maker_.ports_[wire.index()].valid(); };
    std::optional<WireId> end;
    if (!is_port(start) || ported_.contains(start) || random_.one_in(2))
      end = reach(
          start, direction, [&](WireId wire) { return wire != start && is_port(wire); }, true);
    if (!end && is_port(start)) end = start;
    if (!end) return std::nullopt;
    ported_.insert(*end);
    return maker_.ports_[end->index()];
  }

  std::optional<SitePin> reach_site(WireId start, Direction direction) {
    const auto fits = [&](PinRole role) {
      return (role == PinRole::Input) == (direction == Direction::Downstream);
    };
    if (sites_.size() >= most_sites_) return std::nullopt;
    const std::optional<WireId> end = reach(
        start, direction, [&](WireId wire) { return !pins_on(wire, fits).empty(); }, false);
    if (!end) return std::nullopt;
    const SitePin found = random_.pick(pins_on(*end, fits));
    use(found.site);
    return found;
  }

  void drive(WireId wire, bool with_clock) {
    const std::optional<SegmentId> port = reach_tester(wire, Direction::Upstream);
    if (!port) {
      reach_site(wire, Direction::Upstream);
      return;
    }
    if (!with_clock)
      test_.vectors.inputs.push_back(
          test_.bench.add_input("in" + std::to_string(test_.drives.size())));
    test_.drives.push_back({with_clock ? test_.clock : test_.vectors.inputs.back(), *port});
  }

  // Returns whether the wire has become a site's clock.
  bool observe(WireId wire) {
    const std::optional<SegmentId> port = reach_tester(wire, Direction::Downstream);
    if (!port) {
      const std::optional<SitePin> at = reach_site(wire, Direction::Downstream);
      return at && device_[at->site].kind->pins[at->pin].is_clock;
    }
    test_.reads.push_back(
        {test_.bench.add_input("out" + std::to_string(test_.reads.size())), *port});
    test_.observed.push_back({test_.reads.back().net});
    return false;
  }

  void use(SiteId site) {
    if (test_.configuration.sites.contains(site)) return;
    sites_.push_back(site);
    const SiteKind& kind = *device_[site].kind;
    Settings& settings = test_.configuration.use(device_, site);
    const auto is_met = [&](const SettingConflict& conflict) {
      return settings[conflict.first.setting] == conflict.first.value &&
             settings[conflict.second.setting] == conflict.second.value;
    };
    do {
      for (std::size_t n = 0; n < settings.size(); ++n) {
        const SettingKind& setting = kind.settings[n];
        settings[n] = static_cast<std::uint32_t>(random_.below(
            setting.choices.empty() ? std::uint64_t{1} << setting.bits : setting.choices.size()));
      }
    } while (std::any_of(kind.conflicts.begin(), kind.conflicts.end(), is_met));
  }

  void connect(SiteId site) {
    const std::vector<PinKind>& pins = device_[site].kind->pins;
    std::vector<std::size_t> open;
    // Outputs come first, so that a pad is read and not driven.
    for (std::size_t n = pins.size(); n-- > 0;) {
      const bool matters =
          pins[n].role == PinRole::Input || pin_drives(pins[n], test_.configuration.sites.at(site));
      if (matters && taken_.insert(device_.wire_of(device_.pins(site)[n])).second)
        open.push_back(n);
    }
    random_.shuffle(open);
    for (const std::size_t n : open) {
      const WireId wire = device_.wire_of(device_.pins(site)[n]);
      if (pins[n].role == PinRole::Input) {
        drive(wire, pins[n].is_clock);
        continue;
      }
      observe(wire);
      for (const SitePin& other : maker_.pins_[wire.index()]) {
        if (device_[other.site].kind == &pullup::kind() && !random_.one_in(4))
          test_.configuration.use(device_, other.site)[pullup::Enable] = 1;
      }
    }
  }

  const ProbeMaker& maker_;
  const Device& device_;
  Random& random_;
  Test test_;
  std::set<WireId> taken_;
  std::set<WireId> ported_;
  std::vector<SiteId> sites_;
  std::size_t most_sites_ = 3;
};

ProbeMaker::ProbeMaker(const Device& device)
    : device_(device),
      pins_(device.wires().size(),
            [&](auto&& add) {
              for (const SiteId site : device.sites()) {
                for (std::uint32_t pin = 0; pin < device.pins(site).size(); ++pin)
                  add(device.wire_of(device.pins(site)[pin]).index(), SitePin{site, pin});
              }
            }),
      ports_(device.wires().size()),
      distances_(device.wires().size(), device.rows()) {
  for (const SegmentId id : device.segments()) {
    const Tile& tile = device[device[id].tile];
    const std::uint32_t wire = device.wire_of(id).index();
    distances_[wire] = std::min({distances_[wire], tile.row, tile.column,
                                 device.rows() - 1 - tile.row, device.columns() - 1 - tile.column});
    // A pin's own wire is out of reach, unless it is a pad or a bus.
    const auto is_shared = [&](const SitePin& at) {
      return device[at.site].kind->pins[at.pin].role >= PinRole::BusOutput;
    };
    const std::span<const SitePin> pins = pins_[wire];
    if (tile.periphery && (pins.empty() || std::any_of(pins.begin(), pins.end(), is_shared)))
      ports_[wire] = id;
  }
}

std::optional<Test> ProbeMaker::make(FaultSet targets, Random& random) const {
  return Draw(*this, random).around(targets);
}

}  // namespace fabfault::diagnosis
