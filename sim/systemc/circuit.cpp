#include "sim/systemc/circuit.h"

#include <map>
#include <utility>

#include "sim/systemc/site_models.h"

namespace fabfault::systemc {
namespace {

// Nothing has a delay, so one step of time runs delta cycles until no cell is awake.
void run_delta_cycles() {
  static const sc_core::sc_time step = sc_core::sc_get_time_resolution();
  sc_core::sc_start(step);
}

}  // namespace

Circuit::Circuit(const Device& device, const Test& test, Logic undriven)
    : device_(device),
      test_(test),
      terminals_(find_terminals(device, test)),
      nets_(test.bench.nets.size()) {
  add_bench(undriven);
  add_fabric(undriven);
  run_delta_cycles();  // Ends the elaboration.
}

std::string Circuit::next_name(const std::string& kind) const {
  return kind + '_' + std::to_string(cells_.size());
}

template <typename Module, typename... Arguments>
Module& Circuit::add(const char* kind, Arguments&&... arguments) {
  auto made =
      std::make_unique<Module>(next_name(kind).c_str(), std::forward<Arguments>(arguments)...);
  Module& added = *made;
  cells_.push_back(std::move(made));
  return added;
}

TesterPin& Circuit::add_tester_pin(NetId net) {
  auto& pin = add<TesterPin>("tester");
  nets_[net.index()] = &pin.output(0);
  return pin;
}

void Circuit::add_bench(Logic undriven) {
  clock_ = test_.clock.valid() ? &add_tester_pin(test_.clock) : &add<TesterPin>("unused_clock");
  for (const NetId net : test_.vectors.inputs) vector_pins_.push_back(&add_tester_pin(net));
  for (const Connection& read : test_.reads) {
    probes_.push_back(&add<Probe>("probe", undriven));
    nets_[read.net.index()] = &probes_.back()->output(0);
  }

  std::vector<std::pair<Cell*, std::vector<NetId>>> inputs;
  for (const Gate& gate : test_.bench.gates) {
    Cell& cell = add<CoverGate>("gate", gate);
    nets_[gate.output.index()] = &cell.output(0);
    inputs.emplace_back(&cell, gate.inputs);
  }
  for (const FlipFlop& flip_flop : test_.bench.flip_flops) {
    Cell& cell = add<BenchFlipFlop>("flip_flop", flip_flop, registers_);
    nets_[flip_flop.output.index()] = &cell.output(0);
    inputs.emplace_back(&cell, std::vector{flip_flop.data, flip_flop.clock});
  }
  for (const auto& [cell, nets] : inputs) {
    for (std::size_t i = 0; i < nets.size(); ++i) cell->connect(i, *nets_[nets[i].index()]);
  }
}

void Circuit::add_fabric(Logic undriven) {
  std::map<SiteId, Cell*> sites;
  for (const auto& [site, settings] : test_.configuration.sites) {
    const SiteKind& kind = *device_[site].kind;
    cells_.push_back(
        find_site_model(kind)(next_name("site"), {kind, settings, undriven, registers_}));
    sites[site] = cells_.back().get();
  }

  std::vector<SwitchMatrix::Driver> drivers;
  for (const Terminal& driver : terminals_.drivers) {
    drivers.push_back({driver.site.valid() ? &sites.at(driver.site)->output(driver.index)
                                           : nets_[test_.drives[driver.index].net.index()]});
  }
  const Routes sound = trace_routes(device_, test_.configuration, terminals_, {});
  for (const std::vector<std::uint32_t>& members : sound.buses) {
    auto& bus = add<MuxBus>("bus");
    for (const std::uint32_t member : members) drivers[member].bus = &bus;
  }
  std::vector<SwitchMatrix::Reader> readers;
  for (const Terminal& reader : terminals_.readers) {
    readers.push_back(reader.site.valid()
                          ? SwitchMatrix::Reader{sites.at(reader.site), reader.index}
                          : SwitchMatrix::Reader{probes_[reader.index], 0});
  }
  matrix_ = &add<SwitchMatrix>("matrix", std::move(drivers), std::move(readers));
}

void Circuit::restart(FaultSet faults) {
  matrix_->program(trace_routes(device_, test_.configuration, terminals_, faults));
  for (const std::unique_ptr<Cell>& cell : cells_) {
    for (Signal& output : cell->outputs()) output.forget_readers();
  }
  for (const std::unique_ptr<Cell>& cell : cells_) {
    for (Signal* input : cell->inputs()) {
      if (input != nullptr) input->add_reader(*cell);
    }
    cell->wake();
  }
  loop_cuts_ = find_loop_cuts(cells_);
  registers_.reset();
  clock_->apply(Logic::Zero);
}

void Circuit::apply_inputs(std::uint32_t cycle) {
  for (std::size_t i = 0; i < vector_pins_.size(); ++i) {
    vector_pins_[i]->apply(test_.vectors.at(cycle, i));
  }
  settle();
}

void Circuit::pulse_clock() {
  clock_->apply(Logic::One);
  settle();
  clock_->apply(Logic::Zero);
  settle();
}

void Circuit::settle() {
  registers_.begin_settle();
  do {
    evaluate_logic();
  } while (registers_.end_round());
}

// Logic without loops has one fixed point, which events reach from any earlier values. A loop
// could remember, so it is held at X until all else has settled. From there values only become
// known, and stop at the least fixed point.
void Circuit::evaluate_logic() {
  if (!loop_cuts_.empty()) {
    for (const LoopCut& cut : loop_cuts_) cut.signal->hold_unknown();
    run_delta_cycles();
    for (const LoopCut& cut : loop_cuts_) {
      cut.signal->release();
      cut.writer->wake();
    }
  }
  run_delta_cycles();
}

}  // namespace fabfault::systemc
