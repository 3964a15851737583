#include "sim/design/bitstream_input.h"

#include <fmt/format.h>

#include <bit>
#include <filesystem>

#include "fabric/catalog.h"
#include "fabric/ice40/asc.h"
#include "sim/design/design_campaign.h"
#include "sim/test_check.h"
#include "support/error.h"
#include "support/text.h"

namespace fabfault {
namespace {

using Port = ice40::PlacedDesign::Port;

// Null if nothing is clocked.
const Port* find_clock_port(const ice40::PlacedDesign& placed, const DesignOptions& options) {
  // The clock may be named by its path in a dump.
  const std::string path = options.clock.value_or("");
  const std::string named = path.substr(path.rfind('.') + 1);
  const Port* clock = nullptr;
  for (const Port& port : placed.ports()) {
    if (port.is_output || (!port.is_clock && port.name != named)) continue;
    if (clock != nullptr) {
      throw InputError(fmt::format("a design has one clock, but this one has {} and {}",
                                   quote(clock->name), quote(port.name)));
    }
    clock = &port;
  }
  if (clock == nullptr && placed.has_clocked_sites())
    throw InputError(
        "no input leads straight to the registers' clock pins; name the clock with --clock");
  return clock;
}

Design describe_ports(const ice40::PlacedDesign& placed, const Port* clock,
                      const std::string& file) {
  Design design{std::filesystem::path(file).stem()};
  for (const Port& port : placed.ports()) {
    if (port.is_output) {
      design.add_output(design.add(port.name, DriverKind::Unknown));
    } else if (&port == clock) {
      design.clock = design.add(port.name, DriverKind::Clock);
    } else {
      design.inputs.push_back(design.add(port.name, DriverKind::Input, {}, design.inputs.size()));
    }
  }
  if (design.outputs.empty()) throw InputError({file}, "the design has no output");
  return design;
}

Test make_design_test(const ice40::PlacedDesign& placed, const Port* clock,
                      const DesignTest& ports) {
  Test test{std::string(kVectorsTest), placed.configuration()};
  std::size_t outputs = 0;
  for (const Port& port : placed.ports()) {
    const NetId net = test.bench.add_input(port.name);
    (port.is_output ? test.reads : test.drives).push_back({net, port.pad});
    if (&port == clock) {
      test.clock = net;
    } else if (!port.is_output) {
      test.vectors.inputs.push_back(net);
    } else if (ports.roles[outputs++] == OutputRole::Observed) {
      test.observed.push_back({net});
    }
  }
  if (clock == nullptr) test.clock = test.bench.add_input("$clock");
  test.cycles = ports.vectors.cycles;
  test.cycle_columns = static_cast<std::uint32_t>(std::bit_width(test.cycles));
  for (std::uint32_t bit = 0; bit < test.cycle_columns; ++bit)
    test.vectors.inputs.push_back(test.bench.add_input(fmt::format("$cycle{}", bit)));
  std::vector<Logic>& values = test.vectors.values;
  for (std::uint32_t cycle = 1; cycle <= test.cycles; ++cycle) {
    const std::span<const Logic> row = ports.vectors.row(cycle);
    values.insert(values.end(), row.begin(), row.end());
    for (std::uint32_t bit = 0; bit < test.cycle_columns; ++bit)
      values.push_back((cycle >> bit & 1) != 0 ? Logic::One : Logic::Zero);
  }
  return test;
}

}  // namespace

BitstreamInput::BitstreamInput(const DesignOptions& options, const Warn& warn, bool with_hashes) {
  const std::string& name = options.files.front();
  const TextFile file = ice40::read_bitstream_text(name);
  const TextFile pins = read_text_file(options.pcf.value_or(""));
  InputHashes hashes = {{name, file.sha256}, {pins.name, pins.sha256}};
  device = make_device(ice40::part_of_asc(file), options.database, &hashes);
  package = ice40::package_of(device, options.package);
  ice40::Bitstream bits = ice40::parse_asc(device, file);
  at_place({name},
           [&] { placed = std::make_unique<ice40::PlacedDesign>(device, std::move(bits)); });
  const std::vector<ice40::NamedPin> named = ice40::read_pin_file(device, package, pins);
  at_place({pins.name}, [&] { placed->name_ports(named, package); });
  for (const Port& port : placed->ports()) {
    if (port.is_two_way && warn)
      warn(fmt::format("{} is a two-way port, and counts as an output: the vectors cannot drive it",
                       quote(port.name)));
  }

  const Port* const clock = at_place({name}, [&] { return find_clock_port(*placed, options); });
  ports = read_vectors_for(describe_ports(*placed, clock, name), options, warn, with_hashes);
  ports.hashes.merge(hashes);
  if (ports.test.vectors.cycles > kMostCycles)
    throw InputError({options.vectors},
                     fmt::format("a bitstream runs for at most {} cycles", kMostCycles));
  test = make_design_test(*placed, clock, ports.test);
}

Test BitstreamInput::with_all_outputs() const {
  Test all = test;
  all.observed.clear();
  for (const Connection& read : all.reads) all.observed.push_back({read.net});
  return all;
}

}  // namespace fabfault
