#include "fabric/families/imported/site_shapes.h"

#include <algorithm>
#include <tuple>

namespace fabfault::imported {
namespace {

using Ref = SiteShape::Ref;

class SiteShaper {
 public:
  SiteShaper(const FlatFabric& fabric, const Partition& partition, std::uint32_t site)
      : fabric_(fabric), partition_(partition), site_(site) {}

  ShapedSite shape(const Storage& storage, BlockPorts& ports) && {
    for (const std::uint32_t gate : partition_.sites()[site_]) {
      if (is_output(gate)) made_.shape.outputs.push_back(element_of(gate));
    }
    // A walk with a list of its own, since a multiplier is deep. It numbers the pins of a mux in
    // the order of their codes.
    while (!waiting_.empty()) {
      const auto [element, input] = waiting_.back();
      waiting_.pop_back();
      const Ref ref = ref_to(input);
      made_.shape.elements[element].inputs.push_back(ref);
    }
    made_.block = find_block(storage);
    order_bits(ports);
    return std::move(made_);
  }

 private:
  // What a pin of a gate reads. An enable may be inverted.
  struct Input {
    Net net = kOne;
    bool inverted = false;
  };

  // A bit that only leaves the fabric belongs to the block that passes it on.
  [[nodiscard]] std::uint32_t find_block(const Storage& storage) const {
    for (const std::uint32_t gate : made_.gates) {
      if (fabric_.gates[gate].type != GateType::Bit)
        return storage.blocks[fabric_.gates[gate].scope];
    }
    const Gate* gate = &fabric_.gates[made_.gates.front()];
    for (const Gate* next = gate; next->type != GateType::Output;) {
      gate = next;
      next = &fabric_.gates[partition_.readers_of(gate->output).front()];
      if (gate->type != GateType::Bit &&
          storage.blocks[gate->scope] != storage.blocks[fabric_.gates[made_.gates.front()].scope])
        break;
    }
    return storage.blocks[gate->scope];
  }

  [[nodiscard]] bool is_output(std::uint32_t number) const {
    const Gate& gate = fabric_.gates[number];
    return gate.type == GateType::Pad || !partition_.is_read_only_in(gate.output, site_);
  }

  // A result that only its guard reads is the same net in the source, which has its faults once.
  [[nodiscard]] bool has_faults(const Gate& gate) const {
    const std::span<const std::uint32_t> readers = partition_.readers_of(gate.output);
    if (gate.type == GateType::Bit || readers.size() != 1 || fabric_.is_named(gate.output))
      return !gate.is_outside;
    const Gate& reader = fabric_.gates[readers[0]];
    return !gate.is_outside &&
           (reader.type != GateType::Guard || fabric_.pins_of(reader)[0] != gate.output);
  }

  [[nodiscard]] std::uint32_t gate_behind(Net net) const {
    return partition_.is_inside(net, site_) ? fabric_.driver_of(partition_.stem_of(net)) : kNone;
  }

  // A flip-flop that a nameless mux feeds with its own value has an enable. Seen so, it is on no
  // loop, which is far quicker to simulate.
  [[nodiscard]] std::vector<Input> inputs_of(const Gate& gate) const {
    std::vector<Input> inputs;
    for (const Net pin : fabric_.pins_of(gate)) inputs.push_back({pin});
    if (gate.type != GateType::FlipFlop) return inputs;
    inputs.emplace_back();
    const Net data = inputs[1].net;
    if (!fabric_.is_driven_by(data, GateType::Mux) || fabric_.is_named(data) ||
        partition_.readers_of(data).size() != 1)
      return inputs;
    const std::span<const Net> mux = fabric_.pins_of(fabric_.gates[fabric_.driver_of(data)]);
    if (mux[1] != gate.output && mux[2] != gate.output) return inputs;
    inputs[1] = {mux[mux[1] == gate.output ? 2 : 1]};
    inputs.back() = {mux[0], mux[1] != gate.output};
    return inputs;
  }

  std::uint32_t element_of(std::uint32_t number) {
    const auto [entry, is_new] =
        elements_.try_emplace(number, static_cast<std::uint32_t>(made_.gates.size()));
    if (!is_new) return entry->second;
    const Gate& gate = fabric_.gates[number];
    const bool has_detail = gate.type == GateType::Read || gate.type == GateType::Memory;
    made_.gates.push_back(number);
    made_.shape.elements.push_back(
        {gate.type, gate.inverts, has_faults(gate), has_detail ? gate.detail : 0});
    if (gate.type == GateType::Bit) made_.bits.push_back(entry->second);
    const std::vector<Input> inputs = inputs_of(gate);
    for (std::size_t n = inputs.size(); n-- > 0;) waiting_.emplace_back(entry->second, inputs[n]);
    return entry->second;
  }

  // An inverter that is the only reader of its input has no faults but those of that input.
  Ref ref_to(Input input) {
    if (input.net < kFirstNet) return {Ref::To::Constant, input.inverted, input.net};
    const std::uint32_t number = gate_behind(input.net);
    if (number == kNone) return {Ref::To::Pin, input.inverted, pin_for(input.net)};
    const Gate& gate = fabric_.gates[number];
    if (gate.type == GateType::Not && !is_output(number)) {
      const Net source = fabric_.pins_of(gate)[0];
      if (source >= kFirstNet && partition_.readers_of(source).size() == 1)
        return ref_to({source, !input.inverted});
    }
    return {Ref::To::Element, input.inverted, element_of(number)};
  }

  std::uint32_t pin_for(Net net) {
    const Net stem = partition_.stem_of(net);
    const auto pin =
        static_cast<std::uint32_t>(std::ranges::find(made_.inputs, stem) - made_.inputs.begin());
    if (pin < made_.inputs.size()) return pin;
    made_.inputs.push_back(stem);
    Net wire = stem;
    while (fabric_.is_driven_by(wire, GateType::Buffer) &&
           partition_.site_of(fabric_.driver_of(wire)) == kNone)
      wire = fabric_.pins_of(fabric_.gates[fabric_.driver_of(wire)])[0];
    made_.shape.reads_port.push_back(fabric_.is_driven_by(wire, GateType::Input) ||
                                     fabric_.is_driven_by(wire, GateType::Pad));
    return pin;
  }

  void order_bits(BlockPorts& ports) {
    std::ranges::sort(made_.bits, {}, [&](std::uint32_t element) {
      const Gate& bit = fabric_.gates[made_.gates[element]];
      const NetName* const port = ports.find(made_.block, bit.output);
      if (port == nullptr) return std::tuple(kNone, std::int64_t{0}, bit.detail);
      return std::tuple(port->signal, fabric_.signal_of(*port).index_of(port->bit), bit.detail);
    });
    for (std::uint32_t n = 0; n < made_.bits.size(); ++n)
      made_.shape.elements[made_.bits[n]].detail = n;
  }

  const FlatFabric& fabric_;
  const Partition& partition_;
  std::uint32_t site_;
  ShapedSite made_;
  std::map<std::uint32_t, std::uint32_t> elements_;  // It gives the element of a gate.
  std::vector<std::pair<std::uint32_t, Input>> waiting_;
};

}  // namespace

const NetName* BlockPorts::find(std::uint32_t block, Net net) {
  const auto [ports, is_new] = by_block_.try_emplace(block);
  const std::vector<verilog::Signal>& signals = fabric_.scopes[block].module->signals;
  for (std::uint32_t signal = 0; is_new && signal < signals.size(); ++signal) {
    if (signals[signal].direction == verilog::Signal::Direction::Inner) continue;
    for (std::uint32_t bit = 0; bit < signals[signal].nets.size(); ++bit) {
      Net root = fabric_.root_of(fabric_.net_in(block, signals[signal].nets[bit]));
      if (fabric_.is_driven_by(root, GateType::Not)) {
        const Net source =
            fabric_.root_of(fabric_.pins_of(fabric_.gates[fabric_.driver_of(root)])[0]);
        if (fabric_.is_driven_by(source, GateType::Bit)) root = source;
      }
      ports->second.try_emplace(root, NetName{block, signal, bit});
    }
  }
  const auto found = ports->second.find(fabric_.root_of(net));
  return found == ports->second.end() ? nullptr : &found->second;
}

ShapedSite shape_site(const FlatFabric& fabric, const Storage& storage, const Partition& partition,
                      BlockPorts& ports, std::uint32_t site) {
  return SiteShaper(fabric, partition, site).shape(storage, ports);
}

}  // namespace fabfault::imported
