#include "sim/packed/compile/graph.h"

#include <numeric>
#include <utility>

#include "netlist/traversal.h"
#include "sim/packed/compile/gate_builder.h"

namespace fabfault::packed {
namespace {

using netlist::Op;
using netlist::Operand;
using netlist::Signal;

// Whether a pin's node may vanish into the result that it reads, or into the operand that reads it.
enum Merge : std::uint8_t { Never = 0, IntoDriver = 1, IntoReader = 2 };

class GraphCompiler {
 public:
  // Without an analysis, it compiles for proofs.
  GraphCompiler(const netlist::Netlist& netlist, const netlist::ClockAnalysis* clocks)
      : netlist_(netlist), ops_(netlist.ops), clocks_(clocks), gates_(graph_.nodes, no_slots_) {
    graph_.values.assign(ops_.size(), Graph::kAbsent);
    graph_.nodes.reserve(ops_.size() + netlist.outputs.size());
  }

  // `merge_of` gives the Merge flags of a pin.
  template <typename MergeOf>
  Graph compile(std::span<const Signal> order, MergeOf&& merge_of) && {
    add_sources();
    for (const Signal signal : order) {
      if (signal >= netlist_.source_count && is_included(signal)) add_signal(signal);
    }
    add_sinks();
    for (const auto& [node, signal] : cuts_) graph_.nodes[node].in[0] = graph_.values[signal];
    graph_.needs_two_rails = gates_.needs_two_rails();

    aliases_.resize(graph_.nodes.size());
    for (std::uint32_t node = 0; node < aliases_.size(); ++node) aliases_[node] = literal_of(node);
    graph_.places.resize(ops_.size());
    merge_pins(merge_of);
    renumber(numbers_in_depth());
    return std::move(graph_);
  }

 private:
  [[nodiscard]] bool is_included(Signal signal) const {
    return clocks_ == nullptr || (*clocks_)[signal].synchronous;
  }
  Literal buffer(Literal value) { return gates_.add(Operation::And, value); }

  Literal read(Operand operand) {
    Literal value = graph_.values[operand.signal()];
    if (value == Graph::kAbsent) {
      value = buffer(kTrue);
      cuts_.emplace_back(slot_of(value), operand.signal());
    }
    return invert_if(value, operand.inverted() != 0);
  }
  std::span<const Literal> read(std::span<const Operand> operands) {
    for (std::size_t n = 0; n < operands.size(); ++n) operands_[n] = read(operands[n]);
    return std::span(operands_).first(operands.size());
  }

  void add_sources() {
    for (std::uint32_t node = 0; node < kFirstInputNode; ++node) {
      graph_.nodes.push_back(make_instruction(Operation::And, node, kTrue));
      gates_.add_slot(node == slot_of(kZ));
    }
    const std::array constants = {kFalse, kTrue, kX, kZ, literal_of(kClockNode)};
    std::copy(constants.begin(), constants.end(), graph_.values.begin());
    for (Signal input = netlist::kFirstInput; input < netlist_.source_count; ++input)
      graph_.values[input] = buffer(kTrue);
    graph_.first_register = gates_.slots();
    for (Signal signal = 0; signal < ops_.end(); ++signal) {
      if (!ops_[signal].is_register() || !is_included(signal)) continue;
      graph_.values[signal] = buffer(kTrue);
      graph_.registers.push_back(signal);
      graph_.starts.push_back(ops_[signal].start);
      note_memory(signal);
    }
    graph_.first_gate = gates_.slots();
  }

  // The nodes that were made since the last call are the signal's.
  void note_memory(Signal signal) {
    if (netlist_.memories.empty()) return;
    graph_.memory_of.resize(std::max<std::size_t>(graph_.memory_of.size(), graph_.first_register));
    graph_.memory_of.resize(graph_.nodes.size(), netlist_.memory_of[signal]);
  }

  void add_signal(Signal signal) {
    const Op& op = ops_[signal];
    Literal& value = graph_.values[signal];
    if (!op.is_register()) {
      const std::size_t first_new = graph_.nodes.size();
      value = gates_.logic(op.kind, read(op.operands()));
      if (op.kind == netlist::OpKind::Pin) {
        if (slot_of(value) < first_new || clocks_ == nullptr) value = buffer(value);
        pins_.push_back(signal);
      }
    } else if (clocks_ != nullptr) {
      value = gates_.controlled(read(op.controls()), value);
    }
    note_memory(signal);
  }

  std::uint32_t add_sink(Literal value, Sink role) {
    const std::uint32_t node = slot_of(buffer(value));
    graph_.sinks.resize(graph_.nodes.size());
    graph_.sinks[node] = role;
    return node;
  }

  void connect_register(std::uint32_t node, Signal signal) {
    const Op& op = ops_[signal];
    const auto connect = [&](std::size_t pin, Literal value) {
      const Literal sink = literal_of(add_sink(value, Sink::Data));
      graph_.nodes[node].in[pin] = sink;
    };
    if (clocks_ == nullptr) {
      connect(0, read(op.in[netlist::Data]));
      for (const std::size_t pin : {1, 2}) {
        const Operand control = op.in[pin == 1 ? netlist::SetReset : netlist::Set];
        graph_.nodes[node].in[pin] = kFalse;
        if (control != netlist::kZero) connect(pin, read(control));
      }
      return;
    }
    const Literal enable =
        clocks_->is_tester_clock(op.in[netlist::Clock]) ? read(op.in[netlist::Enable]) : kFalse;
    const Literal clocked = gates_.mux(enable, graph_.values[signal], read(op.in[netlist::Data]));
    connect(0, gates_.controlled(read(op.controls()), clocked));
  }

  void add_sinks() {
    for (std::uint32_t n = 0; n < graph_.registers.size(); ++n) {
      connect_register(graph_.first_register + n, graph_.registers[n]);
      note_memory(graph_.registers[n]);
    }
    for (const netlist::OutputPort& output : netlist_.outputs) {
      const bool is_always_read = output.role == OutputRole::Observed && output.cycles.empty();
      graph_.outputs.push_back(add_sink(is_included(output.signal) ? read(output.signal) : kFalse,
                                        output.role == OutputRole::Ignored ? Sink::Ignored
                                        : is_always_read                   ? Sink::Observed
                                                                           : Sink::Watched));
    }
    graph_.sinks.resize(graph_.nodes.size());
    if (!netlist_.memories.empty()) graph_.memory_of.resize(graph_.nodes.size());
  }

  // A pin that is the only reader of a result has the stuck-at faults of that result, and a pin
  // with one reader has those of that operand.
  template <typename MergeOf>
  void merge_pins(MergeOf&& merge_of) {
    struct Use {
      std::uint32_t count = 0;
      NodePin last;
      bool is_pin = false;
      bool is_in_reader = false;
    };
    std::vector<Use> uses(graph_.nodes.size());
    for (const Instruction& node : graph_.nodes) {
      for (std::uint8_t pin = 0; pin < 3; ++pin) {
        Use& use = uses[slot_of(node.in[pin])];
        use = {use.count + 1, {node.out, pin, is_inverted(node.in[pin])}};
      }
    }
    // Neither a cut nor what it reads can vanish.
    for (const auto& [node, signal] : cuts_) {
      ++uses[node].count;
      ++uses[slot_of(graph_.values[signal])].count;
    }

    for (const Signal pin : pins_) {
      const std::uint32_t node = slot_of(graph_.values[pin]);
      const Literal from = graph_.nodes[node].in[0];
      const Use& source = uses[slot_of(from)];
      const unsigned merge = merge_of(pin);
      const bool joins_driver = (merge & IntoDriver) != 0 && slot_of(from) >= kFirstInputNode &&
                                source.count == 1 && !source.is_in_reader &&
                                (clocks_ != nullptr || !source.is_pin);
      uses[node].is_pin = true;
      uses[node].is_in_reader = !joins_driver && (merge & IntoReader) != 0 && uses[node].count == 1;
      if (joins_driver || uses[node].is_in_reader) aliases_[node] = alias_of(from);
      graph_.places[pin] = {slot_of(aliases_[node]), NodePin::kResult, is_inverted(aliases_[node])};
    }
    for (auto pin = pins_.rbegin(); pin != pins_.rend(); ++pin) {
      Use& use = uses[slot_of(graph_.values[*pin])];
      if (!use.is_in_reader) continue;
      if (const Use& reader = uses[use.last.node]; reader.is_in_reader)
        use.last = {reader.last.node, reader.last.pin, reader.last.inverted != use.last.inverted};
      graph_.places[*pin] = use.last;
    }
  }

  [[nodiscard]] Literal alias_of(Literal literal) const {
    return invert_if(aliases_[slot_of(literal)], is_inverted(literal));
  }
  [[nodiscard]] bool is_kept(std::uint32_t node) const {
    return aliases_[node] == literal_of(node);
  }

  // Each gate comes soon after those that it reads, so that compiled code finds them in registers.
  [[nodiscard]] std::vector<std::uint32_t> numbers_in_depth() const {
    constexpr std::uint32_t kUnmet = UINT32_MAX;
    const auto size = static_cast<std::uint32_t>(graph_.nodes.size());
    std::vector<std::uint32_t> numbers(size, kUnmet);
    std::iota(numbers.begin(), numbers.begin() + graph_.first_gate, 0U);
    std::uint32_t next = graph_.first_gate;
    std::vector<std::uint32_t> path;
    const auto search = [&](std::uint32_t root) {
      if (numbers[root] == kUnmet && is_kept(root)) path.push_back(root);
      while (!path.empty()) {
        const std::uint32_t node = path.back();
        for (const Literal operand : graph_.nodes[node].in) {
          const std::uint32_t read = slot_of(alias_of(operand));
          if (read >= node || numbers[read] != kUnmet) continue;
          path.push_back(read);
          break;
        }
        if (path.back() != node) continue;
        numbers[node] = next++;
        path.pop_back();
      }
    };
    for (std::uint32_t node = graph_.first_gate; node < size; ++node) {
      if (graph_.sinks[node] != Sink::None || !cuts_.empty()) search(node);
    }
    for (std::uint32_t node = graph_.first_gate; node < size; ++node) search(node);
    return numbers;
  }

  void renumber(const std::vector<std::uint32_t>& numbers) {
    const auto moved = [&](Literal literal) {
      literal = alias_of(literal);
      return literal_of(numbers[slot_of(literal)], is_inverted(literal));
    };
    std::size_t kept = 0;
    for (std::uint32_t node = 0; node < numbers.size(); ++node) kept += is_kept(node) ? 1 : 0;
    std::vector<Instruction> nodes(kept);
    std::vector<Sink> sinks(kept);
    std::vector<std::uint32_t> memory_of(graph_.memory_of.empty() ? 0 : kept);
    graph_.floats.resize(kept);
    for (const Instruction& node : graph_.nodes) {
      if (!is_kept(node.out)) continue;
      const std::uint32_t number = numbers[node.out];
      nodes[number] = make_instruction(node.operation, number, moved(node.in[0]), moved(node.in[1]),
                                       moved(node.in[2]));
      sinks[number] = graph_.sinks[node.out];
      graph_.floats[number] = gates_.may_float(literal_of(node.out));
      if (!memory_of.empty()) memory_of[number] = graph_.memory_of[node.out];
    }
    graph_.nodes = std::move(nodes);
    graph_.sinks = std::move(sinks);
    graph_.memory_of = std::move(memory_of);
    for (const auto& [node, signal] : cuts_) graph_.cuts.push_back(numbers[node]);
    for (std::uint32_t& output : graph_.outputs) output = numbers[output];
    for (const Signal pin : pins_) graph_.places[pin].node = numbers[graph_.places[pin].node];
    for (Literal& value : graph_.values) {
      if (value != Graph::kAbsent) value = moved(value);
    }
  }

  const netlist::Netlist& netlist_;
  const netlist::OpList& ops_;
  const netlist::ClockAnalysis* clocks_;
  Graph graph_;
  const std::vector<bool> no_slots_;
  GateBuilder gates_;
  std::array<Literal, Op::kMostOperands> operands_{};
  std::vector<Signal> pins_;  // In the order of their nodes.
  std::vector<std::pair<std::uint32_t, Signal>> cuts_;
  std::vector<Literal> aliases_;  // By node: what stands for it once pins have vanished.
};

// A memory stays ordinary registers unless it is synchronous, and the tester's clock writes it.
void add_memories(const netlist::Netlist& netlist, const netlist::ClockAnalysis& clocks,
                  Graph& graph) {
  std::vector<std::uint32_t> kept_as = {0};
  for (netlist::Memory memory : netlist.memories) {
    bool is_regular = clocks.is_tester_clock(memory.clock);
    netlist::Memory::for_each_port(memory, [&](Operand& port) {
      const Literal value = invert_if(graph.values[port.signal()], port.inverted() != 0);
      is_regular = is_regular && clocks[port.signal()].synchronous;
      port = Operand(slot_of(value)).invert_if(is_inverted(value));
    });
    for (Signal& cell : memory.cells) cell = graph.register_node(cell);
    if (is_regular) graph.memories.push_back(std::move(memory));
    kept_as.push_back(is_regular ? static_cast<std::uint32_t>(graph.memories.size()) : 0);
  }
  for (std::uint32_t& number : graph.memory_of) number = kept_as[number];
}

}  // namespace

Graph compile(const netlist::Netlist& netlist, const netlist::ClockAnalysis& clocks,
              GraphForm form) {
  Graph graph = GraphCompiler(netlist, &clocks).compile(clocks.order(), [&](Signal) -> unsigned {
    return form == GraphForm::LineFaults ? IntoDriver | IntoReader : Never;
  });
  graph.form = form;
  add_memories(netlist, clocks, graph);
  graph.needs_two_rails = graph.needs_two_rails || netlist.lacks_cells();
  return graph;
}

Graph compile_for_proofs(const netlist::Netlist& netlist, Signal first_stem, std::size_t stems) {
  return GraphCompiler(netlist, nullptr)
      .compile(netlist::sort_combinational(netlist.ops).order,
               [&](Signal pin) { return pin - first_stem < stems ? IntoDriver : IntoReader; });
}

}  // namespace fabfault::packed
