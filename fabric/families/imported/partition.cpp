#include "fabric/families/imported/partition.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "support/graph/disjoint_sets.h"
#include "support/text/text.h"

namespace fabfault::imported {
namespace {

// It is the owner of a net that several sites read, or that a port does.
constexpr std::uint32_t kSeveral = kNone - 1;

bool is_port(const Gate& gate) {
  return gate.type == GateType::Input || gate.type == GateType::Output;
}

}  // namespace

Partition::Partition(FlatFabric& fabric, const Storage& storage, const Floorplan& floorplan)
    : fabric_(fabric),
      blocks_(storage.blocks),
      is_live_(fabric.gates.size()),
      site_of_(fabric.gates.size(), kNone),
      owners_(fabric.net_count(), kNone),
      insides_(fabric.net_count(), kNone),
      stems_(fabric.net_count()) {
  find_live_gates();
  readers_ = fabric.find_readers(is_live_);
  for (const Gate& gate : fabric.gates)
    tiles_.push_back(is_port(gate) && gate.scope == 0 ? kNone : floorplan.tile_of(gate.scope));
  find_static_gates();
  join_gates();

  // Each of these is the root of a tree of buffers.
  std::vector<Net> roots = {kZero, kOne, kUnknown};
  for (std::uint32_t number = 0; number < fabric.gates.size(); ++number) {
    const Gate& gate = fabric.gates[number];
    if (is_live_[number] && gate.type != GateType::Buffer && gate.type != GateType::Output)
      roots.push_back(gate.output);
  }
  std::iota(stems_.begin(), stems_.end(), 0U);
  for (const Net root : roots) {
    const std::uint32_t driver = fabric.driver_of(root);
    std::vector<std::uint32_t> entered;
    if (driver != kNone) split_returning_wires(root, tiles_[driver], entered);
    find_owner(root);
    place_buffers(root, root, fabric.is_driven_by(root, GateType::Pad) ? kNone : driver);
  }
  sites_ = {site_count_, [&](auto&& add) {
              for (std::uint32_t gate = 0; gate < site_of_.size(); ++gate) {
                if (site_of_[gate] != kNone) add(site_of_[gate], gate);
              }
            }};
}

void Partition::find_live_gates() {
  std::vector<std::uint32_t> waiting;
  for (std::uint32_t number = 0; number < fabric_.gates.size(); ++number) {
    const Gate& gate = fabric_.gates[number];
    if (gate.type != GateType::Output && gate.type != GateType::Pad) continue;
    const FlatPort& port = fabric_.ports[gate.detail];
    if (!port.is_for_loading && (port.pad == kNone || gate.type == GateType::Pad))
      waiting.push_back(number);
  }
  std::vector<bool> is_passed(fabric_.net_count());
  while (!waiting.empty()) {
    const std::uint32_t number = waiting.back();
    waiting.pop_back();
    if (is_live_[number]) continue;
    is_live_[number] = true;
    const Gate& gate = fabric_.gates[number];
    for (Net& pin : fabric_.pins_of(gate)) {
      if (gate.type != GateType::Buffer && fabric_.root_of(pin) == kUnknown) pin = kUnknown;
      while (fabric_.is_driven_by(pin, GateType::Buffer)) {
        const Gate& buffer = fabric_.gates[fabric_.driver_of(pin)];
        if (!buffer.is_transparent && fabric_.is_named(pin)) break;
        is_passed[pin] = true;
        pin = fabric_.pins_of(buffer)[0];
      }
      const std::uint32_t driver = fabric_.driver_of(pin);
      if (driver == kNone && pin >= kFirstNet) {
        if (!is_passed[pin] && fabric_.is_named(pin)) undriven_nets.push_back(pin);
        is_passed[std::exchange(pin, kUnknown)] = true;
      }
      if (driver == kNone) continue;
      const Gate& source = fabric_.gates[driver];
      if (source.type == GateType::Input && fabric_.ports[source.detail].is_for_loading) {
        throw InputError(fmt::format("{} reads {}, but is no cell of the configuration",
                                     fabric_.describe(gate.scope),
                                     quote(fabric_.ports[source.detail].name)));
      }
      waiting.push_back(driver);
    }
  }
  for (std::uint32_t number = 0; number < fabric_.gates.size(); ++number) {
    const Gate& gate = fabric_.gates[number];
    if (is_live_[number] || is_passed[gate.output] || !fabric_.is_named(gate.output)) continue;
    const std::uint32_t source = fabric_.driver_of(fabric_.root_of(gate.output));
    const bool is_load_line = source != kNone && fabric_.gates[source].type == GateType::Input &&
                              fabric_.ports[fabric_.gates[source].detail].is_for_loading;
    if (!is_load_line && fabric_.driver_of(gate.output) == number) ++dead_nets;
  }
}

bool Partition::is_member(std::uint32_t gate) const {
  return gate != kNone && is_live_[gate] && fabric_.gates[gate].type != GateType::Buffer &&
         !is_port(fabric_.gates[gate]);
}

// Such gates are shallow, so a few passes find them all.
void Partition::find_static_gates() {
  is_static_.resize(fabric_.gates.size());
  for (bool has_changed = true; std::exchange(has_changed, false);) {
    for (std::uint32_t number = 0; number < fabric_.gates.size(); ++number) {
      const Gate& gate = fabric_.gates[number];
      if (!is_member(number) || is_static_[number] ||
          (gate.type > GateType::Xor && gate.type != GateType::Guard && gate.type != GateType::Bit))
        continue;
      is_static_[number] = std::ranges::all_of(fabric_.pins_of(gate), [&](Net pin) {
        const std::uint32_t source = fabric_.driver_of(fabric_.root_of(pin));
        return source == kNone || is_static_[source];
      });
      has_changed = has_changed || is_static_[number];
    }
  }
}

// A bit joins all its readers, in whatever block they are.
void Partition::join_gates() {
  const std::vector<Gate>& gates = fabric_.gates;
  std::vector<bool> is_listed(blocks_.size());
  for (std::uint32_t gate = 0; gate < gates.size(); ++gate) {
    const std::uint32_t block = blocks_[gates[gate].scope];
    if (!is_member(gate) || is_static_[gate] || is_listed[block]) continue;
    is_listed[block] = true;
    for (const verilog::Signal& signal : fabric_.scopes[block].module->signals) {
      if (signal.direction != verilog::Signal::Direction::Input) continue;
      for (const verilog::Node net : signal.nets)
        block_inputs_.emplace(block, fabric_.net_in(block, net));
    }
  }
  DisjointSets sets(gates.size());
  for (std::uint32_t gate = 0; gate < gates.size(); ++gate) {
    if (!is_member(gate)) continue;
    for (const Net pin : fabric_.pins_of(gates[gate])) {
      const std::uint32_t source = fabric_.driver_of(fabric_.root_of(pin));
      if (is_member(source) && (is_static_[source] || stays_in_block(pin, gate)))
        sets.join(source, gate);
    }
  }
  for (std::uint32_t gate = 0; gate < gates.size(); ++gate) {
    if (!is_member(gate)) continue;
    const std::uint32_t first = sets.find(gate);
    site_of_[gate] = site_of_[first] == kNone ? add_site(first) : site_of_[first];
  }
}

bool Partition::enters_block(Net net, std::uint32_t gate) const {
  return block_inputs_.contains({blocks_[fabric_.gates[gate].scope], net});
}

// One mux of a switch matrix may feed another. The net between them leaves the block on its way,
// and so is a wire.
bool Partition::stays_in_block(Net net, std::uint32_t reader) const {
  while (!enters_block(net, reader)) {
    const Gate& driver = fabric_.gates[fabric_.driver_of(net)];
    if (driver.type != GateType::Buffer)
      return blocks_[driver.scope] == blocks_[fabric_.gates[reader].scope];
    net = fabric_.pins_of(driver)[0];
  }
  return false;
}

// An open is named by its wire and the tile that it enters. So where a signal turns back into a
// tile that it has entered before, a new wire begins.
void Partition::split_returning_wires(Net net, std::uint32_t tile,
                                      std::vector<std::uint32_t>& entered) {
  std::vector<std::uint32_t> next;
  for (const std::uint32_t reader : readers_[net]) {
    if (tiles_[reader] == kNone) tiles_[reader] = tile;
    if (tiles_[reader] != tile && std::ranges::count(next, tiles_[reader]) == 0)
      next.push_back(tiles_[reader]);
  }
  const bool returns = std::ranges::find_first_of(next, entered) != next.end();
  if (returns) add_site(fabric_.driver_of(net));
  std::vector<std::uint32_t> own;
  std::vector<std::uint32_t>& tiles = returns ? own : entered;
  tiles.insert(tiles.end(), next.begin(), next.end());
  for (const std::uint32_t reader : readers_[net]) {
    if (fabric_.gates[reader].type == GateType::Buffer)
      split_returning_wires(fabric_.gates[reader].output, tiles_[reader], tiles);
  }
}

std::uint32_t Partition::find_owner(Net net) {
  std::uint32_t& owner = owners_[net];
  for (const std::uint32_t reader : readers_[net]) {
    const Gate& gate = fabric_.gates[reader];
    std::uint32_t own = gate.type == GateType::Output ? kSeveral : site_of_[reader];
    if (gate.type == GateType::Buffer) {
      const std::uint32_t beyond = find_owner(gate.output);
      const bool branches = net < kFirstNet || readers_[net].size() > 1;
      if (own == kNone) own = beyond == kSeveral && branches ? add_site(reader) : beyond;
    }
    owner = owner == kNone || owner == own ? own : kSeveral;
  }
  return owner;
}

// `source` is the gate of a site that drives the net, or kNone once the net is a wire.
void Partition::place_buffers(Net net, Net stem, std::uint32_t source) {
  if (is_member(source) && !is_static_[source] && enters_block(net, source)) source = kNone;
  const std::uint32_t inside = insides_[net] = source == kNone ? kNone : site_of_[source];
  stems_[net] = stem;
  for (const std::uint32_t reader : readers_[net]) {
    const Net output = fabric_.gates[reader].output;
    if (fabric_.gates[reader].type != GateType::Buffer) continue;
    if (site_of_[reader] == kNone && net >= kFirstNet && readers_[net].size() == 1) {
      place_buffers(output, stem, source);
      continue;
    }
    const std::uint32_t owner = owners_[output];
    if (site_of_[reader] == kNone && (net < kFirstNet || owner == inside || owner == owners_[net]))
      site_of_[reader] = owner;
    place_buffers(output, output, site_of_[reader] == kNone ? kNone : reader);
  }
}

Net Partition::named_from(Net net) const {
  while (!fabric_.is_named(net)) {
    if (readers_[net].size() != 1) return kUnknown;
    const Gate& reader = fabric_.gates[readers_[net][0]];
    if (reader.type != GateType::Buffer) return kUnknown;
    net = reader.output;
  }
  return net;
}

}  // namespace fabfault::imported
