#include "sim/systemc/design/design_simulation.h"

#include <algorithm>
#include <array>
#include <map>

#include "faults/memory_faults.h"
#include "netlist/design/clock_gates.h"
#include "netlist/design/two_way.h"
#include "sim/systemc/bench_cells.h"
#include "sim/systemc/board.h"
#include "sim/systemc/design/design_cells.h"
#include "sim/systemc/design/design_ram.h"
#include "support/graph/disjoint_sets.h"

namespace fabfault::systemc {

// One module for each net's driver. A fault connects some pins to other signals.
class DesignSimulation::Modules {
 public:
  explicit Modules(const DesignTest& test)
      : test_(test),
        design_(test.design),
        clock_(board_.add<TesterPin>("clock")),
        constants_{&board_.add<TesterPin>("zero"), &board_.add<TesterPin>("one")},
        bridges_(board_.add<Bridges>("bridges")) {
    std::map<NetId, Cell*> read_bits;
    for (const DesignMemory& memory : design_.memories) add_ram(memory, read_bits);
    for (const NetId net : design_.nets())
      drivers_.push_back(read_bits.contains(net) ? read_bits.at(net) : &add_driver(net));
    board_.end_elaboration();
    constants_[0]->apply(Logic::Zero);
    constants_[1]->apply(Logic::One);
  }

  void restart(FaultSet faults) {
    std::vector<Signal*> nets;
    nets.reserve(drivers_.size());
    for (Cell* driver : drivers_) nets.push_back(&driver->output(0));
    sort_faults(faults);
    for (const StuckLine stem : stuck_stems_) nets[stem.net.index()] = &stuck_value(stem);
    bridge(nets);
    read_.clear();
    for (const NetId net : design_.reads) read_.push_back(nets[net.index()]);
    for (const StuckLine branch : stuck_branches_)
      read_[branch.reader.index()] = &stuck_value(branch);
    for (const NetId net : design_.nets()) {
      for (std::size_t pin = 0; pin < design_[net].pin_count; ++pin) {
        drivers_[net.index()]->connect(pin, *read_[design_[net].first_pin + pin]);
      }
    }
    for (std::size_t n = 0; n < rams_.size(); ++n) connect_ram(n, nets);
    board_.restart();
  }

  void apply_inputs(std::uint32_t cycle) {
    for (const RegisterFlip flip : flips_) {
      if (flip.cycle == cycle) static_cast<DesignFlipFlop*>(drivers_[flip.net.index()])->flip();
    }
    for (DesignRam* const ram : rams_) ram->flip_before(cycle);
    for (std::size_t i = 0; i < design_.inputs.size(); ++i) {
      if (cycle == 1 || !design_.is_clock(design_.inputs[i])) apply_column(i, cycle);
    }
    clock_.apply(Logic::Zero);
    board_.settle();
  }

  void pulse_clock(std::uint32_t cycle) {
    for (const std::size_t column : clock_columns_) apply_column(column, cycle);
    for (const Logic level : {Logic::One, Logic::Zero}) {
      clock_.apply(level);
      board_.settle();
    }
  }

  [[nodiscard]] Logic output(std::size_t n) const {
    const auto value_at = [&](std::size_t reader) {
      return static_cast<Logic>(read_[reader]->read());
    };
    const Logic seen = value_at(design_.outputs[n].index());
    const NetId net = design_.net_of(design_.outputs[n]);
    if (!is_two_way(design_, net)) return seen;
    // While the tester drives the pad, it can only tell whether that has its own level.
    const std::size_t enable = design_[net].first_pin;
    return choose(value_at(enable), seen, either(seen, value_at(enable + 1)));
  }

 private:
  void apply_column(std::size_t column, std::uint32_t cycle) {
    static_cast<TesterPin*>(drivers_[design_.inputs[column].index()])
        ->apply(test_.vectors.row(cycle)[column]);
  }

  void sort_faults(FaultSet faults) {
    stuck_stems_.clear();
    stuck_branches_.clear();
    bridged_.clear();
    flips_.clear();
    std::vector<std::vector<MemoryFault>> in_memories(rams_.size());
    for (const Fault& fault : faults) {
      fault.visit_design(
          [&](StuckLine stuck) {
            (stuck.reader.valid() ? stuck_branches_ : stuck_stems_).push_back(stuck);
          },
          [&](NetBridge pair) { bridged_.push_back(pair); },
          [&](RegisterFlip flip) { flips_.push_back(flip); },
          [&](MemoryFault inner) {
            const auto [memory, own] = place_in_memory(design_, inner);
            in_memories[memory].push_back(own);
          });
    }
    for (std::size_t n = 0; n < rams_.size(); ++n) rams_[n]->inject(std::move(in_memories[n]));
  }

  void add_ram(const DesignMemory& memory, std::map<NetId, Cell*>& read_bits) {
    auto& ram = board_.add<DesignRam>(
        "ram", memory, test_.init,
        memory.link.valid() && design_.register_of(memory.link).falling_edge,
        memory.link.valid() && gates_.clocks(memory.link) ? gated_edge : rising_edge);
    board_.registers().add(ram);
    rams_.push_back(&ram);
    for (const auto& [address, data] : memory.readers) {
      for (std::uint32_t column = 0; column < memory.columns; ++column) {
        if (!data[column].valid()) continue;
        read_bits[data[column]] = &board_.add<RamOutput>(
            "ram_output", design_[data[column]].pin_count, address.size(), ram, column);
      }
    }
  }

  void connect_ram(std::size_t number, std::span<Signal* const> nets) {
    const DesignMemory& memory = design_.memories[number];
    std::size_t input = 0;
    for (const NetId net : DesignRam::input_nets(memory))
      rams_[number]->connect(input++, *nets[net.index()]);
    rams_[number]->connect(input, memory.link.valid()
                                      ? *drivers_[memory.link.index()]->inputs().back()
                                      : clock_.output(0));
  }

  Signal& stuck_value(StuckLine stuck) { return constants_[stuck.value ? 1 : 0]->output(0); }

  Cell& add_driver(NetId net) {
    const Driver& driver = design_[net];
    if (net == design_.clock) return clock_;
    if (driver.kind == DriverKind::Input || driver.kind == DriverKind::Clock)
      return board_.add<TesterPin>("input");
    if (driver.kind != DriverKind::Register) return add_logic_cell(board_, design_, net, Logic::X);
    Cell& cell = add_logic_cell(board_, design_, net, test_.start_of(net));
    if (!design_.register_of(net).has_clock_pin) cell.connect(driver.pin_count, clock_.output(0));
    if (gates_.clocks(net)) static_cast<DesignFlipFlop&>(cell).take_edges_by(gated_edge);
    return cell;
  }

  // Gives the readers of each bridged net the output of its group, unless the net is stuck.
  void bridge(std::vector<Signal*>& nets) {
    DisjointSets joined(nets.size());
    std::map<NetId, Logic> dominants;
    for (const auto [first, second, is_wired_and] : bridged_) {
      joined.join(first.index(), second.index());
      dominants[first] = dominants[second] = to_logic(!is_wired_and);
    }
    std::map<std::uint32_t, std::size_t> numbers;
    std::vector<Bridges::Group> groups;
    for (const auto& [net, dominant] : dominants) {
      const auto [entry, is_new] = numbers.emplace(joined.find(net.index()), groups.size());
      if (is_new) groups.push_back({dominant, {}});
      groups[entry->second].arriving.push_back(nets[net.index()]);
    }
    bridges_.join(std::move(groups));
    for (const auto& [net, dominant] : dominants) {
      Signal*& carried = nets[net.index()];
      if (carried != &drivers_[net.index()]->output(0)) continue;
      carried = &bridges_.output(numbers[joined.find(net.index())]);
    }
  }

  const DesignTest& test_;
  const Design& design_;
  std::vector<std::size_t> clock_columns_ = design_.clock_columns();
  ClockGates gates_{design_};
  Board board_;
  TesterPin& clock_;
  std::array<TesterPin*, 2> constants_;
  Bridges& bridges_;
  std::vector<DesignRam*> rams_;
  std::vector<Cell*> drivers_;  // By net.
  std::vector<Signal*> read_;   // By reader.
  std::vector<StuckLine> stuck_stems_;
  std::vector<StuckLine> stuck_branches_;
  std::vector<NetBridge> bridged_;
  std::vector<RegisterFlip> flips_;
};

DesignSimulation::DesignSimulation(const DesignTest& test)
    : test_(test), modules_(std::make_unique<Modules>(test)) {}

DesignSimulation::~DesignSimulation() = default;

LogicTable DesignSimulation::run_fault_free() {
  LogicTable responses{test_.roles.size(), test_.vectors.cycles};
  modules_->restart({});
  for (std::uint32_t done = 0; done < responses.cycles; ++done) {
    modules_->apply_inputs(done + 1);
    for (std::size_t n = 0; n < responses.columns; ++n) {
      responses.values.push_back(modules_->output(n));
    }
    modules_->pulse_clock(done + 1);
  }
  return responses;
}

Outcome DesignSimulation::run(FaultSet faults, const LogicTable& good) {
  Outcome outcome;
  modules_->restart(faults);
  for (std::uint32_t done = 0; done < good.cycles; ++done) {
    const std::uint32_t cycle = done + 1;
    modules_->apply_inputs(cycle);
    for (std::size_t n = 0; n < good.columns; ++n) {
      const Logic expected = good.row(cycle)[n];
      const Logic seen = modules_->output(n);
      if (seen == expected || expected == Logic::X) continue;
      if (!test_.cycles_read.empty() && !includes_cycle(test_.cycles_read[n], cycle)) continue;
      if (test_.roles[n] == OutputRole::Observed && outcome.detected_in == 0) {
        outcome.unknown = seen == Logic::X;
        if (seen != Logic::X) outcome.detected_in = cycle;
      } else if (outcome.alarm_in == 0 && seen != Logic::X) {
        const OutputRole firing = seen == Logic::One ? OutputRole::AlarmHigh : OutputRole::AlarmLow;
        if (test_.roles[n] == firing || test_.roles[n] == OutputRole::Probe)
          outcome.alarm_in = cycle;
      }
    }
    if (is_final(outcome, test_.has_alarms())) break;
    modules_->pulse_clock(cycle);
  }
  return outcome;
}

}  // namespace fabfault::systemc
