#include "sim/test_check.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <unordered_set>
#include <utility>
#include <vector>

#include "fabric/configuration_check.h"
#include "fabric/embedded_fabric.h"
#include "fabric/names.h"
#include "netlist/formats/blif.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

using Finding = std::optional<TestProblem>;
using TestPart = TestProblem::Part;

std::string signal(const Test& test, NetId net) {
  return quote(test.bench.name_of(net));
}

Finding check_cycles(const Test& test) {
  if (test.cycles == 0 || test.cycles > kMostCycles) {
    return {{fmt::format("a TC runs for 1 to {} cycles, not {}", kMostCycles, test.cycles),
             TestPart::Cycles}};
  }
  const Vectors& vectors = test.vectors;
  if (vectors.values.size() != vectors.rows() * vectors.inputs.size() ||
      (!vectors.inputs.empty() && vectors.rows() == 0)) {
    return {{"the vectors need at least one row, with a value for each input", TestPart::Vectors}};
  }
  if (vectors.rows() > test.cycles) {
    return {{fmt::format("the TC ends in cycle {}, before its {} vector rows are applied",
                         test.cycles, vectors.rows()),
             TestPart::Cycles}};
  }
  return std::nullopt;
}

// Files refer to nets by name.
Finding check_names(const Test& test) {
  std::unordered_set<std::string_view> names;
  for (const std::string& name : test.bench.net_names) {
    if (!names.insert(name).second) return {{"two signals are called " + quote(name)}};
    if (test.has_harness() && !is_blif_name(name)) {
      return {{quote(name) + " cannot be the name of a net in BLIF"}};
    }
  }
  if (!test.clock.valid() || test.bench.name_of(test.clock) != kClockInput) {
    return {{"the tester's clock must be an input called " + quote(kClockInput)}};
  }
  return std::nullopt;
}

Finding check_input_sources(const Test& test) {
  std::vector<const char*> sources(test.bench.nets().size(), nullptr);
  const auto feed = [&](NetId net, const char* source, TestPart part,
                        std::size_t index) -> Finding {
    if (test.bench[net].kind != DriverKind::Input) {
      return {{fmt::format("{} is not an input of the harness, so it cannot come from {}",
                           signal(test, net), source),
               part, index}};
    }
    if (const char* const earlier = std::exchange(sources[net.index()], source)) {
      return {
          {fmt::format("signal {} has two sources: {} and {}", signal(test, net), earlier, source),
           part, index}};
    }
    return std::nullopt;
  };
  if (Finding problem = feed(test.clock, "the tester's clock", TestPart::Bench, 0)) return problem;
  for (const NetId net : test.vectors.inputs) {
    if (Finding problem = feed(net, "a column of the vectors", TestPart::Vectors, 0))
      return problem;
  }
  for (std::size_t i = 0; i < test.reads.size(); ++i) {
    if (Finding problem = feed(test.reads[i].net, "a wire", TestPart::Read, i)) return problem;
  }
  for (const NetId net : test.bench.inputs) {
    if (sources[net.index()] != nullptr) continue;
    return {
        {fmt::format("harness input {} is not connected: it reads no wire, is no column of the "
                     "vectors, and is not {}",
                     signal(test, net), quote(kClockInput))}};
  }
  return std::nullopt;
}

Finding check_observed(const Test& test) {
  if (test.observed.empty()) return {{"the TC observes nothing", TestPart::Observed}};
  std::set<NetId> read;
  for (const Connection& connection : test.reads) read.insert(connection.net);
  std::set<NetId> seen;
  for (std::size_t i = 0; i < test.observed.size(); ++i) {
    const auto& [net, ranges, role] = test.observed[i];
    const std::string& name = test.bench.name_of(net);
    const auto problem = [&](const std::string& cause) {
      return TestProblem{cause, TestPart::Observation, i};
    };
    if (!seen.insert(net).second) return problem(quote(name) + " is observed twice");
    if (test.has_harness() && name != kFailOutput && name != kDoneOutput) {
      return problem("a self-test is observed only at 'fail' and 'done', not at " + quote(name));
    }
    if (!test.has_harness() && !read.contains(net)) {
      return problem(quote(name) + " reads no wire, so observing it shows nothing of the fabric");
    }
    for (const auto [first, last] : ranges) {
      if (first >= 1 && first <= last && last <= test.cycles) continue;
      return problem(fmt::format("cycles {} to {} are not a range within the TC's 1 to {}", first,
                                 last, test.cycles));
    }
  }
  if (test.has_harness() && seen.size() != 2) {
    return {{"a self-test must be observed at both 'fail' and 'done'", TestPart::Observed}};
  }
  return std::nullopt;
}

// The tester reaches an embedded fabric only at the ports that its description names.
Finding check_ports(const Device& device, const EmbeddedFabric& fabric, const Test& test) {
  for (const TestPart part : {TestPart::Drive, TestPart::Read}) {
    const std::vector<Connection>& all = part == TestPart::Drive ? test.drives : test.reads;
    const auto barred =
        part == TestPart::Drive ? FabricPort::Direction::Output : FabricPort::Direction::Input;
    for (std::size_t n = 0; n < all.size(); ++n) {
      const auto is_there = [&](const FabricPort& port) {
        return port.segment == all[n].segment && port.is_reached && port.direction != barred;
      };
      if (std::ranges::any_of(fabric.ports, is_there)) continue;
      return {{fmt::format("signal {} touches {}, which is no port that the tester can {}",
                           signal(test, all[n].net), segment_name(device, all[n].segment),
                           part == TestPart::Drive ? "drive" : "read"),
               part, n}};
    }
  }
  return std::nullopt;
}

Finding check_reach(const Device& device, const Test& test) {
  if (const EmbeddedFabric* const fabric = embedded_fabric_of(device))
    return check_ports(device, *fabric, test);
  std::vector<bool> within_reach(device.tiles().size(), test.has_harness());
  for (const auto& [site, settings] : test.configuration.sites) {
    within_reach[device[site].tile.index()] = false;
  }
  for (const TileId tile : device.tiles()) {
    if (device[tile].periphery) within_reach[tile.index()] = true;
  }
  const auto reachable = [&](const Connection& connection) {
    for (const SegmentId id : device.segments_of(device.wire_of(connection.segment))) {
      if (within_reach[device[id].tile.index()]) return true;
    }
    return false;
  };
  for (const TestPart part : {TestPart::Drive, TestPart::Read}) {
    const std::vector<Connection>& all = part == TestPart::Drive ? test.drives : test.reads;
    const auto found = std::find_if_not(all.begin(), all.end(), reachable);
    if (found == all.end()) continue;
    return {{fmt::format("signal {} touches {}, which {}", signal(test, found->net),
                         segment_name(device, found->segment),
                         test.has_harness()
                             ? "lies wholly inside the region under test, where no harness reaches"
                             : "does not reach the I/O ring, as it must in a TC without a harness"),
             part, static_cast<std::size_t>(found - all.begin())}};
  }
  return std::nullopt;
}

Finding check_fabric(const Device& device, const Test& test) {
  std::vector<OutsideDriver> drivers;
  drivers.reserve(test.drives.size());
  for (const Connection& drive : test.drives) {
    drivers.push_back({signal(test, drive.net), drive.segment});
  }
  const auto problem = check_configuration(device, test.configuration, drivers);
  if (!problem) return std::nullopt;
  if (const auto* id = std::get_if<SwitchId>(&problem->culprit)) {
    return {{problem->cause, TestPart::Switch, id->index()}};
  }
  if (const auto* id = std::get_if<SiteId>(&problem->culprit)) {
    return {{problem->cause, TestPart::Site, id->index()}};
  }
  return {{problem->cause, TestPart::Drive, std::get<std::size_t>(problem->culprit)}};
}

// Tells where a harness or a tester can attach on a chip. See inner_taps().
class RegionBorder {
 public:
  RegionBorder(const Device& device, const Test& test)
      : device_(device), test_(test), is_under_test_(device.tiles().size()) {
    for (const auto& [site, settings] : test.configuration.sites) {
      const TileId tile = device[site].tile;
      if (!device[tile].periphery) is_under_test_[tile.index()] = true;
      const std::vector<PinKind>& pins = device[site].kind->pins;
      const auto pad = std::find_if(pins.begin(), pins.end(), [](const PinKind& pin) {
        return pin.role == PinRole::PadOutput;
      });
      if (pad == pins.end()) continue;
      is_under_test_[tile.index()] = true;
      const WireId pad_wire = device.wire_of(device.pins(site)[pad - pins.begin()]);
      for (const SegmentId pin : device.pins(site)) {
        if (device.wire_of(pin) != pad_wire) add_iob_wire(tile, device.wire_of(pin));
      }
    }
  }

  [[nodiscard]] bool admits(SegmentId segment) const {
    const WireId wire = device_.wire_of(segment);
    const TileId tile = device_[segment].tile;
    if (!device_[tile].periphery)
      return test_.has_harness() && !is_under_test_[tile.index()] && leads_into_region(wire);
    // In the ring, a global line stands for the chip's dedicated input.
    return !iob_wires_.contains({tile, wire}) ||
           device_.resource_classes()[device_[wire].resource_class] == "global";
  }

 private:
  // Also adds the wires that the tile's own switches join to it.
  void add_iob_wire(TileId tile, WireId wire) {
    if (!iob_wires_.emplace(tile, wire).second) return;
    for (const SwitchId id : device_.switches_at(wire)) {
      if (device_[id].tile != tile || !test_.configuration.switches.contains(id)) continue;
      add_iob_wire(tile, device_.wire_of(device_[id].from));
      add_iob_wire(tile, device_.wire_of(device_[id].to));
    }
  }

  [[nodiscard]] bool crosses_region(WireId wire) const {
    for (const SegmentId id : device_.segments_of(wire)) {
      if (is_under_test_[device_[id].tile.index()]) return true;
    }
    return false;
  }

  [[nodiscard]] bool leads_into_region(WireId wire) const {
    const std::span<const SwitchId> near = device_.switches_at(wire);
    return crosses_region(wire) || std::any_of(near.begin(), near.end(), [&](SwitchId id) {
             return test_.configuration.switches.contains(id) &&
                    (crosses_region(device_.wire_of(device_[id].from)) ||
                     crosses_region(device_.wire_of(device_[id].to)));
           });
  }

  const Device& device_;
  const Test& test_;
  std::vector<bool> is_under_test_;  // By tile.
  // For each tile with an IOB in use, the wires that carry that IOB's signals on the fabric's side.
  std::set<std::pair<TileId, WireId>> iob_wires_;
};

}  // namespace

std::optional<TestProblem> check_test(const Device& device, const Test& test) {
  for (const auto check : {check_cycles, check_names, check_input_sources, check_observed}) {
    if (Finding problem = check(test)) return problem;
  }
  if (Finding problem = check_fabric(device, test)) return problem;
  return check_reach(device, test);
}

std::vector<Connection> inner_taps(const Device& device, const Test& test) {
  if (embedded_fabric_of(device) != nullptr) return {};
  const RegionBorder border(device, test);
  std::vector<Connection> taps = test.drives;
  taps.insert(taps.end(), test.reads.begin(), test.reads.end());
  std::erase_if(taps, [&](const Connection& each) { return border.admits(each.segment); });
  return taps;
}

}  // namespace fabfault
