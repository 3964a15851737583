#include "tests/sim/test_bench.h"

#include <algorithm>
#include <map>
#include <utility>

#include "fabric/catalog.h"
#include "fabric/configuration_check.h"
#include "fabric/families/virtex/parts.h"
#include "fabric/families/xc4000e/parts.h"
#include "fabric/names.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {

const Device& small_array(int size) {
  static std::map<int, Device> made;
  if (!made.contains(size)) made.emplace(size, xc4000e::make_array("array", size));
  return made.at(size);
}

const Device& small_virtex() {
  static const Device made = virtex::make_array("array", 4, 4);
  return made;
}

const Device& hx1k() {
  static const Device device = make_device("hx1k");
  return device;
}

std::string configuration_problem(const Device& device, const Test& test) {
  std::vector<OutsideDriver> outside;
  outside.reserve(test.drives.size());
  for (const Connection& drive : test.drives) {
    outside.push_back({test.bench.name_of(drive.net), drive.segment});
  }
  const auto problem = check_configuration(device, test.configuration, outside);
  return problem ? problem->cause : "";
}

TestBench::TestBench(const Device& device) : device_(device) {
  test_.name = "tc";
  test_.clock = test_.bench.add_input(std::string(kClockInput));
}

NetId TestBench::net_named(std::string_view name) {
  for (const NetId net : test_.bench.nets()) {
    if (test_.bench.name_of(net) == name) return net;
  }
  return test_.bench.add(std::string(name), DriverKind::Unknown);
}

void TestBench::define(NetId net, DriverKind kind, const std::vector<NetId>& pins,
                       std::size_t detail) {
  Design& bench = test_.bench;
  bench.drivers[net.index()] = {kind, static_cast<std::uint32_t>(bench.reads.size()),
                                static_cast<std::uint32_t>(pins.size()),
                                static_cast<std::uint32_t>(detail)};
  bench.reads.insert(bench.reads.end(), pins.begin(), pins.end());
  if (kind == DriverKind::Input) bench.inputs.push_back(net);
}

void TestBench::route(std::string_view wires) {
  const std::vector<std::string_view> names = split_words(wires);
  for (std::size_t i = 1; i < names.size(); ++i) {
    test_.configuration.switches.insert(parse_switch(device_, names[i - 1], names[i]));
  }
}

void TestBench::set(std::string_view site, std::string_view settings) {
  const SiteId id = parse_site(device_, site);
  change_settings(*device_[id].kind, settings, test_.configuration.use(device_, id));
}

void TestBench::input(const std::string& net, const std::string& values) {
  std::vector<NetId>& inputs = test_.vectors.inputs;
  const NetId id = net_named(net);
  const auto known = std::find(inputs.begin(), inputs.end(), id);
  if (known != inputs.end()) {
    columns_[known - inputs.begin()] = values;
    return;
  }
  inputs.push_back(id);
  define(id, DriverKind::Input, {}, test_.bench.inputs.size());
  columns_.push_back(values);
}

void TestBench::gate(const std::string& output, std::string_view inputs, std::string_view cubes,
                     bool value_on_match) {
  std::vector<NetId> pins;
  for (const std::string_view name : split_words(inputs)) pins.push_back(net_named(name));
  define(net_named(output), DriverKind::Cover, pins, test_.bench.covers.size());
  const std::vector<std::string_view> rows = split_words(cubes);
  test_.bench.covers.push_back({{rows.begin(), rows.end()}, value_on_match});
}

void TestBench::constant(const std::string& output, bool value) {
  gate(output, "", "");
  if (value) test_.bench.covers.back().cubes.emplace_back();
}

void TestBench::flip_flop(const std::string& output, const std::string& data,
                          const std::string& clock, Logic start, bool falling_edge) {
  const std::vector<NetId> pins = {net_named(data), net_named(clock)};
  define(net_named(output), DriverKind::Register, pins, test_.bench.registers.size());
  test_.bench.registers.push_back(
      {.falling_edge = falling_edge, .start = start, .has_clock_pin = true});
}

void TestBench::drive(std::string_view wire, const std::string& net) {
  test_.drives.push_back({net_named(net), parse_segment(device_, wire)});
}

void TestBench::read(std::string_view wire, const std::string& net) {
  test_.reads.push_back({net_named(net), parse_segment(device_, wire)});
  define(net_named(net), DriverKind::Input, {}, test_.bench.inputs.size());
}

void TestBench::observe(const std::string& net, std::vector<CycleRange> cycles) {
  test_.observed.push_back({net_named(net), std::move(cycles)});
  test_.bench.add_output(net_named(net));
}

void TestBench::apply(const std::string& wire, const std::string& values) {
  const std::size_t columns = columns_.size();
  input("to_" + wire, values);
  if (columns_.size() > columns) drive(wire, "to_" + wire);
}

void TestBench::watch(std::string_view wires) {
  for (const std::string_view wire : split_words(wires)) {
    const std::string net = "from_" + std::string(wire);
    read(wire, net);
    observe(net);
  }
}

Test TestBench::build() const {
  Test test = test_;
  std::size_t rows = 0;
  for (const std::string& column : columns_) rows = std::max(rows, column.size());
  for (std::size_t row = 0; row < rows; ++row) {
    for (const std::string& column : columns_) {
      const char value = column[std::min(row, column.size() - 1)];
      test.vectors.values.push_back(static_cast<Logic>(std::string_view("01x").find(value)));
    }
  }
  if (test.cycles == 0) test.cycles = static_cast<std::uint32_t>(std::max<std::size_t>(rows, 1));
  const std::string problem = configuration_problem(device_, test);
  if (!problem.empty()) throw InputError(problem);
  return test;
}

}  // namespace fabfault
