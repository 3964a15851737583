#include "fabric/families/imported/storage.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "fabric/families/imported/static_values.h"
#include "support/text/text.h"

namespace fabfault::imported {
namespace {

// The ports of the top module with this name, from the lowest index up.
std::vector<std::uint32_t> claim_ports(FlatFabric& fabric, const std::string& name,
                                       const Protocol& protocol) {
  std::vector<std::uint32_t> found;
  std::vector<std::string> others;
  for (std::uint32_t n = 0; n < fabric.ports.size(); ++n) {
    FlatPort& port = fabric.ports[n];
    if (port.origin.scope != 0) continue;
    others.push_back(fabric.signal_of(port.origin).name);
    if (others.back() != name) continue;
    port.is_for_loading = true;
    found.push_back(n);
  }
  if (!found.empty()) return found;
  others.erase(std::unique(others.begin(), others.end()), others.end());
  throw InputError(protocol.place, unknown_name("port", name, others));
}

class StorageFinder {
 public:
  StorageFinder(FlatFabric& fabric, const Protocol& protocol)
      : fabric_(fabric),
        readers_(fabric.find_readers()),
        data_(claim_ports(fabric, protocol.data, protocol)),
        strobes_(claim_ports(fabric, protocol.strobe, protocol)),
        storage_{protocol, static_cast<std::uint32_t>(data_.size()),
                 static_cast<std::uint32_t>(strobes_.size())} {}

  Storage find() && {
    storage_.protocol.type == Protocol::Type::Frames ? find_frames() : find_chains();
    if (storage_.bits.empty()) {
      for (std::uint32_t scope = 0; scope < fabric_.scopes.size(); ++scope) {
        const verilog::Module& module = *fabric_.scopes[scope].module;
        if (!module.unmodelled.empty())
          refuse(fmt::format(
              "no cell of the configuration was found; {} has {}, which is not modelled",
              fabric_.describe(scope), module.unmodelled.front()));
      }
      refuse(fmt::format("no cell is loaded through {} and {}", quote(storage_.protocol.data),
                         quote(storage_.protocol.strobe)));
    }
    find_blocks();
    return std::move(storage_);
  }

 private:
  struct Line {
    bool is_strobe = false;
    std::uint32_t index = kNone;
  };

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(storage_.protocol.place, cause);
  }
  [[noreturn]] void refuse_at(const Gate& gate, std::string_view cause) const {
    const verilog::Module& module = *fabric_.scopes[gate.scope].module;
    refuse(module.has_body
               ? fmt::format("{} {}", fabric_.describe(gate.scope), cause)
               : fmt::format("{} stores the configuration, but has no body; add a model of it",
                             fabric_.describe(gate.scope)));
  }

  // Visits the net, and all that buffers lead to from it.
  template <typename Visit>
  void for_each_copy(Net net, Visit&& visit) const {
    for (std::vector<Net> waiting = {net}; !waiting.empty();) {
      const Net copy = waiting.back();
      waiting.pop_back();
      visit(copy);
      for (const std::uint32_t reader : readers_[copy]) {
        if (fabric_.gates[reader].type == GateType::Buffer)
          waiting.push_back(fabric_.gates[reader].output);
      }
    }
  }

  // A line may leave the fabric again, for the next one in a row.
  bool claims_exit(const Gate& gate) {
    const bool leaves = gate.type == GateType::Output && gate.scope == 0;
    if (leaves) fabric_.ports[gate.detail].is_for_loading = true;
    return leaves;
  }

  // A cell is known by its behaviour: it is whatever a strobe leads to within one instance, be that
  // a latch or a pair of cross-coupled gates.
  void find_frames() {
    if (data_.size() % kBitsPerRow != 0 ||
        strobes_.size() % storage_.protocol.frames_per_column != 0)
      refuse(fmt::format("the frames need {} data lines a row, and {} strobes a column",
                         kBitsPerRow, storage_.protocol.frames_per_column));
    lines_.resize(fabric_.net_count());
    std::vector<std::uint32_t> in_cells;
    for (const bool is_strobe : {false, true}) {
      const std::vector<std::uint32_t>& ports = is_strobe ? strobes_ : data_;
      for (std::uint32_t index = 0; index < ports.size(); ++index) {
        for_each_copy(fabric_.ports[ports[index]].net, [&](Net copy) {
          lines_[copy] = {is_strobe, index};
          for (const std::uint32_t reader : readers_[copy]) {
            const Gate& gate = fabric_.gates[reader];
            if (gate.type != GateType::Buffer && !claims_exit(gate) && is_strobe)
              in_cells.push_back(reader);
          }
        });
      }
    }
    for (const Net output : outputs_of_cells(in_cells)) add_frame_bit(output);
    for (const auto& [output, value] : cell_outputs_) {
      const std::uint32_t scope = fabric_.gates[fabric_.driver_of(output)].scope;
      fabric_.add_gate({.type = value.second ? GateType::Not : GateType::Buffer,
                        .scope = scope,
                        .output = output},
                       std::array{value.first});
    }
    for (const std::uint32_t port : data_) list_stretches(fabric_.ports[port].net, true);
    for (const std::uint32_t port : strobes_) list_stretches(fabric_.ports[port].net, true);
  }

  std::vector<Net> outputs_of_cells(std::vector<std::uint32_t> waiting) const {
    std::vector<bool> is_seen(fabric_.gates.size());
    std::vector<Net> outputs;
    while (!waiting.empty()) {
      const std::uint32_t number = waiting.back();
      waiting.pop_back();
      if (is_seen[number]) continue;
      is_seen[number] = true;
      const Gate& gate = fabric_.gates[number];
      if (gate.type == GateType::Output) refuse_at(gate, "");
      bool leaves = false;
      for (const std::uint32_t reader : readers_[gate.output]) {
        const bool is_within = fabric_.gates[reader].scope == gate.scope;
        if (is_within) waiting.push_back(reader);
        leaves = leaves || !is_within;
      }
      if (leaves) outputs.push_back(gate.output);
    }
    std::ranges::sort(outputs);
    return outputs;
  }

  void add_frame_bit(Net output) {
    const Gate gate = fabric_.gates[fabric_.driver_of(output)];
    std::array<Net, 2> taps = {kNone, kNone};  // They are its nets of the data and the strobe.
    const auto value_with = [&](Logic data, Logic strobe) {
      return evaluate_cone(fabric_, output, [&](Net net) -> std::optional<Logic> {
        const Line line = lines_[net];
        const std::uint32_t driver = fabric_.driver_of(net);
        if (line.index == kNone) {
          if (driver != kNone && fabric_.gates[driver].scope == gate.scope) return std::nullopt;
          return Logic::X;
        }
        Net& tap = taps.at(line.is_strobe ? 1 : 0);
        if (tap != kNone && lines_[tap].index != line.index)
          refuse_at(gate, "has a net that depends on several frames or data lines");
        tap = net;
        return line.is_strobe ? strobe : data;
      });
    };
    const Logic at_one = value_with(Logic::One, Logic::One);
    const Logic at_zero = value_with(Logic::Zero, Logic::One);
    if (at_one == Logic::X || at_zero == Logic::X || at_one == at_zero ||
        value_with(Logic::One, Logic::Zero) != Logic::X)
      refuse_at(gate, "reads a strobe, but is no latch that is open while that is high");
    const StoredBit bit{gate.scope, lines_[taps[0]].index, lines_[taps[1]].index};
    const auto [entry, is_new] = frame_bits_.try_emplace({bit.line, bit.frame});
    if (is_new) {
      for (const Net tap : taps) bits_at_[tap].emplace_back(storage_.bits.size());
      entry->second = add_bit(bit, fabric_.add_net());
    }
    cell_outputs_[output] = {entry->second, at_one == Logic::Zero};
  }

  Net add_bit(const StoredBit& bit, Net net) {
    storage_.bits.push_back(bit);
    return fabric_.add_gate({.type = GateType::Bit,
                             .scope = bit.scope,
                             .output = net,
                             .detail = static_cast<std::uint32_t>(storage_.bits.size() - 1)});
  }

  // Lists the bits beyond the net in one run, so that each stretch has a range of them.
  void list_stretches(Net net, bool is_port) {
    std::vector<BitId>& listed = storage_.loaded_bits;
    const std::size_t earlier = storage_.nets.size();
    const auto first = static_cast<std::uint32_t>(listed.size());
    if (const auto own = bits_at_.find(net); own != bits_at_.end())
      listed.insert(listed.end(), own->second.begin(), own->second.end());
    for (const std::uint32_t reader : readers_[net]) {
      if (fabric_.gates[reader].type == GateType::Buffer)
        list_stretches(fabric_.gates[reader].output, false);
    }
    const auto end = static_cast<std::uint32_t>(listed.size());
    const bool is_strobe = lines_[net].is_strobe;
    if (end - first < (is_strobe || is_port ? 1U : 2U)) return;
    if (storage_.nets.size() > earlier && storage_.nets.back().line.first == first &&
        storage_.nets.back().line.end == end)
      storage_.nets.pop_back();
    storage_.nets.push_back(
        {net,
         {is_strobe ? LoadLine::Role::Strobe : LoadLine::Role::Data, first, end},
         listed[first].index()});
  }

  void note_resets(const Gate& cell) {
    for (const Net pin : fabric_.pins_of(cell).subspan(2)) {
      if (fabric_.root_of(pin) == kZero) continue;
      const auto [port, level] = fabric_.input_behind(pin);
      if (port == kNone || storage_.resets.try_emplace(port, level).first->second != level)
        refuse_at(cell,
                  "is a cell of the chain, with a set or a reset that no input of the top module "
                  "holds inactive");
    }
  }

  void find_chains() {
    const std::vector<std::uint32_t> tails =
        claim_ports(fabric_, storage_.protocol.tail, storage_.protocol);
    std::vector<bool> is_cell(fabric_.gates.size());
    for (const std::uint32_t port : strobes_) {
      for_each_copy(fabric_.ports[port].net, [&](Net copy) {
        for (const std::uint32_t reader : readers_[copy]) {
          const Gate& gate = fabric_.gates[reader];
          if (gate.type == GateType::Buffer || claims_exit(gate)) continue;
          if (gate.type != GateType::FlipFlop || fabric_.pins_of(gate)[0] != copy)
            refuse_at(gate, "reads the chain's clock, but is no flip-flop on its rising edge");
          is_cell[reader] = true;
          note_resets(gate);
        }
      });
    }
    for (const std::uint32_t head : data_) follow_chain(fabric_.ports[head].net, tails, is_cell);
    const auto stray = std::find(is_cell.begin(), is_cell.end(), true);
    if (stray != is_cell.end()) {
      refuse_at(fabric_.gates[stray - is_cell.begin()],
                "has the chain's clock, but no path of buffers leads to it from the head");
    }
  }

  // Returns the next cell or the tail, and notes the buffers and inverters on the way.
  std::uint32_t next_link(Net net, const std::vector<bool>& is_cell,
                          std::vector<std::uint32_t>& way) const {
    for (const std::uint32_t reader : readers_[net]) {
      const Gate& gate = fabric_.gates[reader];
      if ((is_cell[reader] && fabric_.pins_of(gate)[1] == net) ||
          (gate.type == GateType::Output && fabric_.ports[gate.detail].is_for_loading))
        return reader;
      if (gate.type != GateType::Buffer && gate.type != GateType::Not) continue;
      way.push_back(reader);
      if (const std::uint32_t found = next_link(gate.output, is_cell, way); found != kNone)
        return found;
      way.pop_back();
    }
    return kNone;
  }

  void follow_chain(Net net, const std::vector<std::uint32_t>& tails, std::vector<bool>& is_cell) {
    const auto line = static_cast<std::uint32_t>(storage_.chains.size());
    Chain& chain = storage_.chains.emplace_back();
    for (Net link = net;; ++chain.length) {
      std::vector<std::uint32_t> way;
      const std::uint32_t next = next_link(link, is_cell, way);
      if (next == kNone) {
        refuse(fmt::format("the chain ends at {}, after {} cells, and does not reach {}",
                           quote(fabric_.name_of(link)), chain.length,
                           quote(storage_.protocol.tail)));
      }
      for (const std::uint32_t step : way) {
        Gate& gate = fabric_.gates[step];
        gate.is_transparent = gate.type == GateType::Buffer;
        chain.inverts = chain.inverts != (gate.type == GateType::Not);
      }
      const Gate cell = fabric_.gates[next];
      const auto count = static_cast<std::uint32_t>(storage_.bits.size());
      const bool is_last = cell.type == GateType::Output;
      if (count > 0 || !is_last) {
        // The cell's own net is its bit, so the link is named by a net after that.
        storage_.nets.push_back({way.empty() ? link : fabric_.gates[way.back()].output,
                                 {LoadLine::Role::Chain},
                                 is_last ? count - 1 : count});
      }
      if (is_last) {
        chain.tail = cell.detail;
        if (std::ranges::count(tails, chain.tail) == 0)
          refuse_at(cell, "has a stray end of the chain");
        return;
      }
      is_cell[next] = false;
      link = cell.output;
      const Net bit =
          add_bit({cell.scope, line, chain.length}, chain.inverts ? fabric_.add_net() : link);
      if (chain.inverts)
        fabric_.add_gate({.type = GateType::Not, .scope = cell.scope, .output = link},
                         std::array{bit});
    }
  }

  void find_blocks() {
    std::vector<bool> holds_storage(fabric_.scopes.size());
    for (const StoredBit& bit : storage_.bits) {
      for (std::uint32_t scope = bit.scope; scope != kNone && !holds_storage[scope];
           scope = fabric_.scopes[scope].parent)
        holds_storage[scope] = true;
    }
    for (std::uint32_t scope = 0; scope < fabric_.scopes.size(); ++scope) {
      const std::uint32_t parent = fabric_.scopes[scope].parent;
      storage_.blocks.push_back(
          holds_storage[scope] || holds_storage[parent] ? scope : storage_.blocks[parent]);
    }
  }

  FlatFabric& fabric_;
  Adjacency<std::uint32_t> readers_;
  std::vector<std::uint32_t> data_;
  std::vector<std::uint32_t> strobes_;
  Storage storage_;
  std::vector<Line> lines_;  // It has an entry for each net.
  std::map<std::pair<std::uint32_t, std::uint32_t>, Net> frame_bits_;
  std::map<Net, std::pair<Net, bool>>
      cell_outputs_;  // It gives the Bit, and whether it is inverted.
  std::map<Net, std::vector<BitId>> bits_at_;
};

}  // namespace

Storage find_storage(FlatFabric& fabric, const Protocol& protocol) {
  return StorageFinder(fabric, protocol).find();
}

}  // namespace fabfault::imported
