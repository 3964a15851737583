#include "sim/systemc/circuit.h"

#include <utility>

#include "faults/site_parts.h"
#include "sim/systemc/design/design_cells.h"

namespace fabfault::systemc {

Circuit::Circuit(const Device& device, const Test& test, Logic undriven)
    : device_(device),
      test_(test),
      terminals_(find_terminals(device, test)),
      nets_(test.bench.nets().size()) {
  add_bench(undriven);
  add_fabric(undriven);
  board_.end_elaboration();
}

TesterPin& Circuit::add_tester_pin(NetId net) {
  auto& pin = board_.add<TesterPin>("tester");
  nets_[net.index()] = &pin.output(0);
  return pin;
}

void Circuit::add_bench(Logic undriven) {
  clock_ =
      test_.clock.valid() ? &add_tester_pin(test_.clock) : &board_.add<TesterPin>("unused_clock");
  for (const NetId net : test_.vectors.inputs) vector_pins_.push_back(&add_tester_pin(net));
  for (const Connection& read : test_.reads) {
    probes_.push_back(&board_.add<Probe>("probe", undriven));
    nets_[read.net.index()] = &probes_.back()->output(0);
  }

  const Design& bench = test_.bench;
  std::vector<std::pair<Cell*, std::span<const NetId>>> inputs;
  for (const NetId net : bench.nets()) {
    if (bench[net].kind == DriverKind::Input) continue;
    const bool is_register = bench[net].kind == DriverKind::Register;
    Cell& cell =
        add_logic_cell(board_, bench, net, is_register ? bench.register_of(net).start : Logic::X);
    nets_[net.index()] = &cell.output(0);
    inputs.emplace_back(&cell, bench.pins_of(net));
  }
  for (const auto& [cell, nets] : inputs) {
    for (std::size_t i = 0; i < nets.size(); ++i) cell->connect(i, *nets_[nets[i].index()]);
  }
}

Signal& Circuit::add_drive(NetId net) {
  const auto enable = test_.enables.find(net);
  if (enable == test_.enables.end()) return *nets_[net.index()];
  auto& buffer = board_.add<TesterBuffer>("tester_buffer");
  buffer.connect(0, *nets_.at(enable->second.index()));
  buffer.connect(1, *nets_[net.index()]);
  return buffer.output(0);
}

void Circuit::add_fabric(Logic undriven) {
  for (const auto& [site, settings] : test_.configuration.sites) {
    const SiteKind& kind = *device_[site].kind;
    sites_[site] = &board_.adopt(make_site_model(
        board_.next_name("site"),
        {kind, settings, test_.configuration.undriven_readings(device_, site, undriven), board_}));
  }

  std::vector<SwitchMatrix::Driver> drivers;
  for (const Terminal& driver : terminals_.drivers) {
    drivers.push_back({driver.site.valid() ? &sites_.at(driver.site)->output(driver.index)
                                           : &add_drive(test_.drives[driver.index].net)});
  }
  const Routes sound = trace_routes(device_, test_.configuration, terminals_, {});
  for (const std::vector<std::uint32_t>& members : sound.buses) {
    auto& bus = board_.add<MuxBus>("bus");
    for (const std::uint32_t member : members) drivers[member].bus = &bus;
  }
  std::vector<SwitchMatrix::Reader> readers;
  for (const Terminal& reader : terminals_.readers) {
    readers.push_back(reader.site.valid()
                          ? SwitchMatrix::Reader{sites_.at(reader.site), reader.index}
                          : SwitchMatrix::Reader{probes_[reader.index], 0});
  }
  matrix_ = &board_.add<SwitchMatrix>("matrix", std::move(drivers), std::move(readers));
}

void Circuit::inject(FaultSet faults) {
  matrix_->program(trace_routes(device_, test_.configuration, terminals_, faults));
  FaultsBySite inside = parts_by_site(faults);
  for (const auto& [site, model] : sites_) model->inject(inside[site]);
}

void Circuit::restart(FaultSet faults) {
  inject(faults);
  board_.restart();
  for (const auto& [site, model] : sites_) model->upset_registers();
  clock_->apply(Logic::Zero);
}

void Circuit::go_on_with(FaultSet faults) {
  inject(faults);
  board_.rewire();
  for (const auto& [site, model] : sites_) model->upset_registers();
}

void Circuit::apply_inputs(std::uint32_t cycle) {
  for (std::size_t i = 0; i < vector_pins_.size(); ++i) {
    vector_pins_[i]->apply(test_.vectors.at(cycle, i));
  }
  board_.settle();
}

void Circuit::pulse_clock() {
  clock_->apply(Logic::One);
  board_.settle();
  clock_->apply(Logic::Zero);
  board_.settle();
}

}  // namespace fabfault::systemc
