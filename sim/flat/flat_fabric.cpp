#include <algorithm>
#include <optional>

#include "fabric/names.h"
#include "sim/flat/flat_test.h"
#include "sim/lower/patch.h"
#include "sim/lower/site_injection.h"

namespace fabfault::flat {
namespace {

class FlatFabric : public Flattened {
 public:
  FlatFabric(const Device& device, const Test& test, netlist::Circuit lowered)
      : device_(device), circuit_(std::move(lowered)) {
    test_.name = test.name;
    test_.ops = circuit_.ops;
    test_.clock_name = test.clock.valid() ? test.bench.name_of(test.clock) : kClockInput;
    for (const NetId input : test.vectors.inputs) test_.inputs.push_back(test.bench.name_of(input));
    for (std::size_t n = 0; n < test.observed.size(); ++n) {
      test_.outputs.push_back({test.bench.name_of(test.observed[n].net), circuit_.observed[n],
                               OutputRole::Observed, test.observed[n].cycles});
    }
    test_.vectors = {test.vectors.inputs.size(), static_cast<std::uint32_t>(test.vectors.rows()),
                     test.vectors.values};
    test_.cycles = test.cycles;
    test_.is_self_test = test.has_harness();
    for (std::size_t net = 0; net < test.bench.nets.size(); ++net) {
      test_.labels.push_back({test.bench.nets[net].name, circuit_.bench_nets[net]});
    }
    describe_routing();
  }

  [[nodiscard]] Injection inject(FaultSet faults) const override {
    netlist::Patch patch;
    return inject_with(faults, patch);
  }

 protected:
  [[nodiscard]] Injection inject_with(FaultSet faults, netlist::Patch& patch) const {
    netlist::make_patch(device_, circuit_, faults, patch);
    Injection injection{std::move(patch.ops), std::move(patch.order)};
    for (const netlist::Patch::Effect& effect : patch.effects) {
      for (const Signal pin : circuit_.routing.pins(effect.pins)) {
        injection.pins.push_back({pin, effect.faulty});
      }
    }
    return injection;
  }

  [[nodiscard]] const netlist::PlacedSites& sites() const { return circuit_.sites; }

 private:
  void label(SegmentId segment, Signal signal) {
    test_.labels.push_back({wire_name(device_, device_.wire_of(segment)), signal});
  }

  void describe_routing() {
    const netlist::Routing& routing = circuit_.routing;
    for (const netlist::Sink& sink : circuit_.sinks) {
      if (!sink.idle) label(sink.segment, sink.pin);
    }
    std::vector<bool> is_labelled(device_.wires().size());
    for (const netlist::Driver& driver : routing.drivers()) {
      const WireId wire = device_.wire_of(driver.segment);
      if (!is_labelled[wire.index()]) label(driver.segment, routing[wire].value);
      is_labelled[wire.index()] = true;
      test_.readable.insert(test_.readable.end(),
                            {routing[wire].value, driver.value, driver.enable.signal()});
    }
    std::vector<Signal>& readable = test_.readable;
    for (Signal bit = 1; bit <= circuit_.cycle_bits; ++bit)
      readable.push_back(circuit_.source_count - bit);
    std::sort(readable.begin(), readable.end());
    readable.erase(std::unique(readable.begin(), readable.end()), readable.end());
    std::erase_if(readable, [](Signal signal) { return signal < netlist::kClock; });
  }

  const Device& device_;
  netlist::Circuit circuit_;
};

class SwitchableFabric final : public FlatFabric {
 public:
  using FlatFabric::FlatFabric;

  [[nodiscard]] bool can_inject(FaultSet faults) const override {
    return std::all_of(faults.begin(), faults.end(), [&](const Fault& part) {
      return !part.is_in_site() || sites()[part.site()].of == nullptr || switch_of(part);
    });
  }

  [[nodiscard]] Injection inject(FaultSet faults) const override {
    netlist::Patch patch;
    Injection injection = inject_with(routing_parts(faults), patch);
    for (const Fault& part : faults) {
      if (!part.is_in_site()) continue;
      if (const std::optional<Signal> pin = switch_of(part))
        injection.pins.push_back({*pin, patch.present});
    }
    return injection;
  }

 private:
  [[nodiscard]] std::optional<Signal> switch_of(const Fault& part) const {
    const netlist::PlacedSite& site = sites()[part.site()];
    if (site.of == nullptr) return std::nullopt;
    const netlist::SiteRequest request = site.of->request();
    const auto at = std::find(request.faults.begin(), request.faults.end(),
                              netlist::injection_of(part.inside()));
    if (at == request.faults.end()) return std::nullopt;
    return site.signals[request.switch_source(at - request.faults.begin())];
  }
};

// Counts the outputs of a site that depend on a constant X, or on a register that starts as one.
std::size_t count_unknowns(const SiteKind& kind, const Settings& settings,
                           std::span<const SiteFault> faults) {
  const netlist::SiteCircuit site =
      netlist::lower_site({kind, &settings, netlist::injections_of(faults), true});
  return std::count_if(site.outputs.begin(), site.outputs.end(), [&](const auto& output) {
    const std::vector<bool> cone =
        netlist::cone_of(site.ops, {output.value.signal(), output.enable.signal()});
    for (Signal signal = 0; signal < site.ops.end(); ++signal) {
      if (cone[signal] && site.ops[signal].is_register() && site.ops[signal].start == Logic::X)
        return true;
    }
    return bool{cone[netlist::kUnknown]};
  });
}

// One such fault would make X of the whole test.
void leave_out_sources_of_unknown(const Device& device, const Configuration& configuration,
                                  FaultsBySite& built_in) {
  for (auto& [site, faults] : built_in) {
    const auto settings = configuration.sites.find(site);
    if (settings == configuration.sites.end()) continue;
    const SiteKind& kind = *device[site].kind;
    const std::size_t sound = count_unknowns(kind, settings->second, {});
    if (count_unknowns(kind, settings->second, faults) == sound) continue;
    std::erase_if(faults, [&](const SiteFault& fault) {
      return !fault.is_in_ram() && count_unknowns(kind, settings->second, {&fault, 1}) > sound;
    });
  }
}

}  // namespace

std::unique_ptr<Flattened> flatten(const Device& device, const Test& test, Logic undriven) {
  return std::make_unique<FlatFabric>(device, test, netlist::lower(device, test, undriven));
}

std::unique_ptr<Flattened> flatten(const Device& device, const Test& test, Logic undriven,
                                   FaultsBySite built_in) {
  leave_out_sources_of_unknown(device, test.configuration, built_in);
  netlist::Circuit lowered = netlist::lower(device, test, undriven, &built_in);
  const std::vector<bool> on_loop = find_loops(lowered.ops);
  const auto lies_on_loop = [&](const auto& entry) {
    const netlist::PlacedSite& site = lowered.sites[entry.first];
    const auto end = on_loop.begin() + site.end;
    return std::find(on_loop.begin() + site.first, end, true) != end;
  };
  if (std::erase_if(built_in, lies_on_loop) > 0)
    lowered = netlist::lower(device, test, undriven, &built_in);
  return std::make_unique<SwitchableFabric>(device, test, std::move(lowered));
}

}  // namespace fabfault::flat
