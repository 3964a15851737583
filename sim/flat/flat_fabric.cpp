#include <algorithm>

#include "fabric/names.h"
#include "sim/circuit/patch.h"
#include "sim/flat/flat_test.h"

namespace fabfault::flat {
namespace {

class FlatFabric final : public Flattened {
 public:
  FlatFabric(const Device& device, const Test& test, Logic undriven)
      : device_(device), circuit_(circuit::lower(device, test, undriven)) {
    test_.name = test.name;
    test_.ops = circuit_.ops;
    test_.clock_name = kClockInput;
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
    circuit::Patch patch;
    circuit::make_patch(device_, circuit_, faults, patch);
    Injection injection{std::move(patch.ops), std::move(patch.order)};
    for (const circuit::Patch::Effect& effect : patch.effects) {
      for (const Signal pin : circuit_.routing.pins(effect.pins)) {
        injection.pins.push_back({pin, effect.faulty});
      }
    }
    return injection;
  }

 private:
  void label(SegmentId segment, Signal signal) {
    test_.labels.push_back({wire_name(device_, device_.wire_of(segment)), signal});
  }

  void describe_routing() {
    const circuit::Routing& routing = circuit_.routing;
    for (const circuit::Sink& sink : circuit_.sinks) label(sink.segment, sink.pin);
    std::vector<bool> is_labelled(device_.wires().size());
    for (const circuit::Driver& driver : routing.drivers()) {
      const WireId wire = device_.wire_of(driver.segment);
      if (!is_labelled[wire.index()]) label(driver.segment, routing[wire].value);
      is_labelled[wire.index()] = true;
      test_.readable.insert(test_.readable.end(),
                            {routing[wire].value, driver.value, driver.enable.signal()});
    }
    std::vector<Signal>& readable = test_.readable;
    std::sort(readable.begin(), readable.end());
    readable.erase(std::unique(readable.begin(), readable.end()), readable.end());
    std::erase_if(readable, [](Signal signal) { return signal < circuit::kClock; });
  }

  const Device& device_;
  circuit::Circuit circuit_;
};

}  // namespace

std::unique_ptr<Flattened> flatten(const Device& device, const Test& test, Logic undriven) {
  return std::make_unique<FlatFabric>(device, test, undriven);
}

}  // namespace fabfault::flat
