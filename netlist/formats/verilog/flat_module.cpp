#include "netlist/formats/verilog/flat_module.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <tuple>
#include <unordered_map>

#include "netlist/design/design_builder.h"
#include "support/text/text.h"

namespace fabfault::verilog {
namespace {

using Sort = GateGraph::Sort;
using Rank = NamedBit::Rank;
using NetsByName = std::unordered_map<std::string_view, NetId>;

// A port's name wins, then that nearest to the top, then the shortest.
auto cost_of(const NamedBit& bit) {
  return std::tuple(bit.rank, std::ranges::count(bit.name, '.'), bit.name.size(),
                    std::string_view(bit.name));
}

class DesignMaker {
 public:
  DesignMaker(FlatModule& module, const LineMap& map)
      : module_(module), graph_(module.graph), map_(map), uses_(graph_.size()) {}

  Design make(const std::string& name, const ClockChoice& clocks) && {
    make_floating_nets_unknown();
    for (NamedBit& bit : module_.names) bit.node = graph_.resolve(bit.node);
    separate_equal_names();
    for (const NamedBit& bit : module_.names) {
      const NamedBit*& best = uses_[bit.node].name;
      if (!is_constant(bit.node) && (best == nullptr || cost_of(bit) < cost_of(*best))) best = &bit;
    }
    count_readers();
    fuse_gates();
    for (const std::size_t input : module_.inputs) {
      const NamedBit& bit = module_.names[input];
      move_to({0, bit.line}, graph_[bit.node].provenance);
      builder_.add_input(net(bit.node));
    }
    for (const std::size_t output : module_.outputs) add_output(module_.names[output]);
    for (Node node = kUnselected + 1; node < graph_.size(); ++node) {
      if (uses_[node].readers > 0 && !uses_[node].is_absorbed) add_gate(node);
    }
    if (!module_.probes.empty()) builder_.allow_no_outputs();
    Design design = std::move(builder_).finish(map_.files.front(), name, clocks);
    NetsByName nets;
    for (const NetId each : design.nets()) nets.emplace(design.name_of(each), each);
    keep_other_names(nets, design);
    for (const NodeMemory& memory : module_.memories) keep_memory(memory, nets, design);
    return design;
  }

 private:
  struct Use {
    const NamedBit* name = nullptr;
    std::uint32_t readers = 0;
    bool is_absorbed = false;
    NetId symbol;
  };

  // A z that no bus has taken in is a constant X.
  void make_floating_nets_unknown() {
    for (Node node = kUnselected + 1; node < graph_.size(); ++node) {
      GateGraph::Entry& entry = graph_[node];
      if (entry.kind == DriverKind::Bus && entry.pins.empty() && entry.state.start == Logic::X)
        entry = {.sort = Sort::Wire, .pins = {kUnknown}};
    }
  }

  // The escaped identifier \y[0] is not bit 0 of y. The ports come first, and so keep their names.
  void separate_equal_names() {
    std::unordered_map<std::string_view, Node> owners;
    owners.reserve(module_.names.size());
    for (NamedBit& bit : module_.names) {
      const auto is_taken = [&] {
        const auto owner = owners.find(bit.name);
        return owner != owners.end() && owner->second != bit.node;
      };
      while (is_taken()) bit.name.insert(0, 1, '\\');
      owners.emplace(bit.name, bit.node);
    }
  }

  void count_readers() {
    std::vector<std::pair<Node, std::uint32_t>> waiting;  // Each with the line of its reader.
    for (const std::size_t root : module_.roots())
      waiting.emplace_back(module_.names[root].node, module_.names[root].line);
    while (!waiting.empty()) {
      const auto [node, line] = waiting.back();
      waiting.pop_back();
      if (uses_[node].readers++ > 0) continue;
      GateGraph::Entry& entry = graph_[node];
      if (entry.sort == Sort::Refusal || entry.sort == Sort::Wire) refuse(node, line);
      for (Node& pin : entry.pins) {
        pin = graph_.resolve(pin);
        // Yosys leaves some of its own wires without a driver where their value does not matter.
        if (graph_[pin].sort == Sort::Wire && uses_[pin].name == nullptr) pin = kUnknown;
        waiting.emplace_back(pin, entry.site.line);
      }
    }
  }

  [[noreturn]] void refuse(Node node, std::uint32_t reading_line) const {
    const NamedBit* const name = uses_[node].name;
    const std::string quoted = name == nullptr ? "this" : quote(name->name);
    if (graph_[node].sort == Sort::Wire) {
      throw InputError(
          map_.place_of(name != nullptr && name->line != 0 ? name->line : reading_line),
          "nothing drives net " + quoted);
    }
    // A cause that starts with a blank is said of the net.
    const std::string& cause = graph_.cause_of(node);
    throw InputError(map_.place_of(graph_[node].site.line),
                     cause.starts_with(' ') ? quoted + cause : cause);
  }

  // Yosys makes two ANDs and a NOT of `~(a & b & c)`. This joins them into one gate.
  void fuse_gates() {
    for (Node node = kUnselected + 1; node < graph_.size(); ++node) {
      GateGraph::Entry& outer = graph_[node];
      if (uses_[node].readers == 0 || !outer.is_fusable) continue;
      for (std::size_t n = outer.pins.size(); n-- > 0;) {
        const Node pin = outer.pins[n];
        GateGraph::Entry& inner = graph_[pin];
        if (pin >= node || !inner.is_fusable || uses_[pin].readers != 1 || has_name(pin) ||
            inner.site.instance != outer.site.instance || !can_absorb(outer.kind, inner.kind))
          continue;
        // Each inverting kind follows its plain one.
        if (outer.kind == DriverKind::Not)
          outer.kind = static_cast<DriverKind>(static_cast<int>(inner.kind) + 1);
        Word pins = std::move(inner.pins);
        pins.insert(pins.begin(), outer.pins.begin(),
                    outer.pins.begin() + static_cast<std::ptrdiff_t>(n));
        pins.insert(pins.end(), outer.pins.begin() + static_cast<std::ptrdiff_t>(n) + 1,
                    outer.pins.end());
        outer.pins = std::move(pins);
        uses_[pin].is_absorbed = true;
      }
    }
  }

  static bool can_absorb(DriverKind outer, DriverKind inner) {
    const bool is_plain =
        inner == DriverKind::And || inner == DriverKind::Or || inner == DriverKind::Xor;
    return is_plain && (outer == inner || outer == DriverKind::Not ||
                        (outer == DriverKind::Xnor && inner == DriverKind::Xor));
  }

  [[nodiscard]] bool has_name(Node node) const {
    return uses_[node].name != nullptr && uses_[node].name->rank != Rank::InCell;
  }

  void move_to(const GateGraph::Site& site, Provenance provenance) {
    const LineMap::Line line = map_.at(site.line);
    builder_.move_to(map_.files[line.file], line.number);
    builder_.enter(module_.instances[site.instance]);
    builder_.set_provenance(provenance);
  }

  NetId net(Node node) {
    if (node == kUnselected) node = kUnknown;
    Use& use = uses_[node];
    if (use.symbol.valid()) return use.symbol;
    if (use.name != nullptr) return use.symbol = builder_.net(use.name->name);
    if (!is_constant(node))
      return use.symbol = builder_.net_with_copied_name(fmt::format("net:{}", ++nameless_));
    const auto value = static_cast<Logic>(node);
    use.symbol = builder_.net_with_copied_name(fmt::format("const:{}", to_char(value)));
    move_to({}, Provenance::Hidden);
    builder_.add_constant(use.symbol, value);
    return use.symbol;
  }

  void add_output(const NamedBit& bit) {
    const NetId carried = net(bit.node);
    const NetId own = builder_.net(bit.name);
    move_to({0, bit.line}, Provenance::Written);
    if (own != carried) builder_.add_gate(own, DriverKind::Buffer, std::array{carried});
    builder_.add_output(own);
  }

  void add_gate(Node node) {
    const GateGraph::Entry& entry = graph_[node];
    if (entry.kind == DriverKind::Input) return;
    std::vector<NetId> pins;
    pins.reserve(entry.pins.size());
    for (const Node pin : entry.pins) pins.push_back(net(pin));
    const NetId own = net(node);
    const bool is_named = entry.provenance == Provenance::Elaborated && has_name(node);
    move_to(entry.site, is_named ? Provenance::Written : entry.provenance);
    if (entry.kind == DriverKind::Register) {
      builder_.add_register(own, entry.state, std::span(pins).subspan(1), pins[0]);
    } else if (entry.kind == DriverKind::Bus) {
      builder_.add_gate(own, entry.kind, pins, static_cast<std::size_t>(entry.state.start));
    } else {
      builder_.add_gate(own, entry.kind, pins);
    }
  }

  // The wires of an assignment or a port are one net, which has one of their names.
  void keep_other_names(const NetsByName& nets, Design& design) const {
    for (const NamedBit& bit : module_.names) {
      if (bit.rank == Rank::InCell || nets.contains(bit.name)) continue;
      const NamedBit* const best = uses_[bit.node].name;
      const auto own = best == nullptr ? nets.end() : nets.find(best->name);
      design.other_names.push_back({bit.name, own == nets.end() ? NetId() : own->second});
    }
  }

  // Leaves out the readers that no output needs, and the memory itself if that is all of them.
  void keep_memory(const NodeMemory& memory, const NetsByName& nets, Design& design) const {
    const auto nets_of = [&](const Word& nodes) {
      std::vector<NetId> found;
      for (const Node node : nodes) {
        const bool is_kept = !is_constant(node) && uses_[node].readers > 0;
        found.push_back(is_kept ? nets.at(uses_[node].name->name) : NetId());
      }
      return found;
    };
    DesignMemory kept{memory.name, memory.rows, memory.columns, memory.contents};
    for (const auto& [address, data] : memory.readers) {
      if (uses_[address.front()].readers > 0)
        kept.readers.push_back({nets_of(address), nets_of(data)});
    }
    if (kept.readers.empty()) return;
    for (const auto& [address, data, enables] : memory.writers)
      kept.writers.push_back({nets_of(address), nets_of(data), nets_of(enables)});
    kept.link = nets_of({memory.link}).front();
    design.other_names.push_back({memory.name, NetId()});
    design.memories.push_back(std::move(kept));
  }

  FlatModule& module_;
  GateGraph& graph_;
  const LineMap& map_;
  std::vector<Use> uses_;  // By node.
  std::size_t nameless_ = 0;
  DesignBuilder builder_;
};

}  // namespace

Design make_design(FlatModule& module, const LineMap& map, const std::string& name,
                   const ClockChoice& clocks) {
  return DesignMaker(module, map).make(name, clocks);
}

}  // namespace fabfault::verilog
