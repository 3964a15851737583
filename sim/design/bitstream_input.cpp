#include "sim/design/bitstream_input.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <filesystem>
#include <set>

#include "fabric/bitstream/embedded_design.h"
#include "fabric/bitstream/format.h"
#include "fabric/bitstream/port_names.h"
#include "fabric/catalog.h"
#include "netlist/design/two_way.h"
#include "sim/engines.h"
#include "sim/test_check.h"
#include "support/error.h"
#include "support/files/file_bytes.h"
#include "support/text/text.h"
#include "support/text/text_stream.h"

namespace fabfault {
namespace {

using Port = PlacedDesign::Port;

std::string bus_of(const std::string& port) {
  return port.substr(0, port.find('['));
}

// Gives the words at the start of the files of vectors, among which are the names of their headers.
// A pipe can be read only once and a dump in FST is no text, so nothing is known of those.
std::optional<std::set<std::string>> peek_at_words(std::span<const std::string> files) {
  std::set<std::string> all;
  for (const std::string& file : files) {
    std::error_code missing;
    if (!std::filesystem::is_regular_file(file, missing) || to_lower(file).ends_with(".fst"))
      return std::nullopt;
    std::string start(TextStream(file, false).start());
    std::replace_if(
        start.begin(), start.end(),
        [](char c) { return c == ',' || c == ';' || c == '"' || c == '\n'; }, ' ');
    for (const std::string_view word : split_words(start)) all.emplace(word);
  }
  return all;
}

// Gives the names by which the user may have referred to ports.
std::set<std::string> names_in_use(const DesignOptions& options, std::set<std::string> names) {
  for (const std::vector<std::string>& some :
       {options.clock_choice().names, watched_names(options)})
    names.insert(some.begin(), some.end());
  return names;
}

// A pin file names each bit, but does not say from which end the Verilog declared the bus.
void warn_of_bus_order(const Design& ports, const std::optional<std::set<std::string>>& words,
                       const Warn& warn) {
  std::map<std::string, std::size_t> widths;
  for (const NetId input : ports.inputs) {
    if (!ports.name_of(input).ends_with(kTesterEnable))
      ++widths[bus_of(port_name_of(ports, input))];
  }
  std::vector<std::string> buses;
  for (const auto& [bus, width] : widths) {
    if (width > 1 && (!words || words->contains(bus))) buses.push_back(bus);
  }
  if (buses.empty()) return;
  warn(fmt::format(
      "a pin file does not show the direction of a bus, so a column for all of {} is "
      "applied highest index first; for a bus that is declared as [0:N], give each bit a column",
      fmt::join(buses, " or ")));
}

// A clock with a column takes its new level as the tester's own clock rises.
NetId add_column_clock(Test& test, NetId column, const std::string& name, Logic start) {
  const NetId before = test.bench.add_flip_flop(name + ":last", column, test.clock, start);
  return test.bench.add(name, DriverKind::Mux, std::array{test.clock, before, column});
}

// While the tester drives the pad, any other level on it reads X.
NetId add_pad_reader(const Design& ports, NetId pad, Design& bench) {
  const std::string& name = ports.name_of(pad);
  const std::span<const NetId> tester = ports.pins_of(pad);
  const NetId differs = bench.add(name + ":differs", DriverKind::Xor, std::array{pad, tester[1]});
  const NetId fights = bench.add(name + ":fights", DriverKind::And, std::array{differs, tester[0]});
  return bench.add(name, DriverKind::Mux,
                   std::array{fights, pad, bench.add(name + ":unknown", DriverKind::Unknown)});
}

// Gives the clocks if they would need columns, the vectors have none for them, and their
// frequencies decide the order of their edges.
std::vector<const Port*> find_timed_clocks(std::vector<const Port*> clocks, bool has_columns,
                                           const std::optional<std::set<std::string>>& words) {
  if (!has_columns || !words || words->contains("$var")) return {};
  for (const Port* clock : clocks) {
    if (words->contains(clock->name) || !clock->rate || !clocks.front()->rate ||
        clock->rate->input != clocks.front()->rate->input)
      return {};
  }
  return clocks;
}

void add_vectors(const LogicTable& vectors, const LogicTable& timed, Test& test) {
  test.cycles = vectors.cycles;
  test.cycle_columns = static_cast<std::uint32_t>(std::bit_width(test.cycles));
  for (std::uint32_t bit = 0; bit < test.cycle_columns; ++bit)
    test.vectors.inputs.push_back(test.bench.add_input(fmt::format("$cycle{}", bit)));
  std::vector<Logic>& values = test.vectors.values;
  for (std::uint32_t cycle = 1; cycle <= test.cycles; ++cycle) {
    for (const std::span<const Logic> row : {vectors.row(cycle), timed.row(cycle)})
      values.insert(values.end(), row.begin(), row.end());
    for (std::uint32_t bit = 0; bit < test.cycle_columns; ++bit)
      values.push_back((cycle >> bit & 1) != 0 ? Logic::One : Logic::Zero);
  }
}

}  // namespace

BitstreamInput::BitstreamInput(const DesignOptions& options, Logic undriven, const Warn& warn,
                               bool with_hashes)
    : lock_after_(options.lock_after) {
  const Words words = peek_at_words(options.vectors);
  InputHashes hashes = options.fabric ? place_on_own_fabric(options, words, warn)
                                      : place_on_part(options, words, warn);
  for (const std::string& hazard : placed->hazards()) {
    if (warn) warn(hazard);
  }
  const auto find_released = [&](const DesignTest& given) {
    Test trial = connect(given, Outputs::All);
    trial.observed.clear();
    return prepare(device, trial, {.undriven = undriven})->responses();
  };
  ports = read_vectors_for(describe_ports(options, words, warn), options, warn, with_hashes,
                           find_released);
  if (warn && options.pcf && !std::ranges::all_of(ports, [](const DesignInput& each) {
        return each.recorded.has_value();
      }))
    warn_of_bus_order(ports.front().test.design, words, warn);
  ports.front().hashes.merge(hashes);
  for (DesignInput& each : ports) {
    // A warm boot takes down every output, so --observe cannot leave it out.
    if (placed->ports().back().role == Port::Role::Reboot &&
        each.test.roles.back() == OutputRole::Ignored)
      each.test.roles.back() = OutputRole::Observed;
    if (each.test.vectors.cycles > kMostCycles)
      throw InputError({each.file.empty() ? "--cycles" : each.file},
                       fmt::format("a bitstream runs for at most {} cycles", kMostCycles));
  }
}

// A two-way port is an output unless the vectors name it. A list without a header names none.
Design BitstreamInput::describe_ports(const DesignOptions& options, const Words& words,
                                      const Warn& warn) {
  const std::string& file = options.files.front();
  const ClockChoice choice = options.clock_choice();
  const auto is_clock = [&](const Port& port) {
    return !port.is_output && (port.is_clock || std::ranges::count(choice.names, port.name) > 0);
  };
  std::vector<const Port*> all_clocks;
  for (const Port& port : placed->ports()) {
    if (is_clock(port) && port.role != Port::Role::Reference) all_clocks.push_back(&port);
  }
  const std::size_t clocks = all_clocks.size();
  timed_clocks = find_timed_clocks(all_clocks, clocks > 1 || choice.has_columns, words);
  if (clocks == 0 && placed->has_clocked_sites())
    throw InputError(
        {file},
        "no input leads straight to the registers' clock pins; name the clock with --clock");
  const bool has_fst = std::ranges::any_of(
      options.vectors, [](const std::string& name) { return to_lower(name).ends_with(".fst"); });

  Design design{std::filesystem::path(file).stem()};
  for (const Port& port : placed->ports()) {
    if (port.role == Port::Role::Reference || port.role == Port::Role::Lock ||
        std::ranges::count(timed_clocks, &port) > 0)
      continue;
    const bool is_named =
        words ? words->contains(port.name) || words->contains(bus_of(port.name)) : has_fst;
    if (port.is_two_way && is_named) {
      const std::array tester = {
          design.add(port.name + std::string(kTesterEnable), DriverKind::And),
          design.add_input(port.name + std::string(kTesterValue))};
      for (const NetId net : tester) design.origins[net.index()].provenance = Provenance::Tester;
      pads_.insert(pads_.end(), {SegmentId(), port.pad});
      design.add_output(design.add(port.name, DriverKind::Bus, tester));
    } else if (port.is_output) {
      design.add_output(design.add(port.name, DriverKind::Unknown));
    } else if (is_clock(port) && clocks == 1 && !choice.has_columns) {
      design.clock = design.add(port.name, DriverKind::Clock);
    } else {
      design.inputs.push_back(design.add(port.name,
                                         is_clock(port) ? DriverKind::Clock : DriverKind::Input, {},
                                         design.inputs.size()));
    }
    pads_.push_back(port.pad);
    if (port.is_two_way && !is_named && warn)
      warn(fmt::format(
          "{} is a two-way port, and counts as an output: the vectors have no column of that name",
          quote(port.name)));
  }
  if (design.outputs.empty()) throw InputError({file}, "the design has no output");
  return design;
}

// Adds the columns that come from no file: the levels of the timed clocks, and then the lock.
LogicTable BitstreamInput::add_timed_columns(std::uint32_t cycles, Test& test) const {
  std::vector<ClockRate> rates;
  for (const Port* clock : timed_clocks) {
    rates.push_back(clock->rate.value_or(ClockRate()));
    const NetId column =
        test.vectors.inputs.emplace_back(test.bench.add_input(clock->name + ":next"));
    test.drives.push_back({add_column_clock(test, column, clock->name, Logic::Zero), clock->pad});
  }
  NetId lock;
  for (const Port& port : placed->ports()) {
    if (port.role != Port::Role::Lock) continue;
    if (!lock.valid()) lock = test.vectors.inputs.emplace_back(test.bench.add_input(port.name));
    test.drives.push_back({lock, port.pad});
  }
  const std::vector<Logic> levels = order_edges(rates, cycles);
  LogicTable table{rates.size() + (lock.valid() ? 1 : 0), cycles};
  for (std::size_t row = 0; row < cycles; ++row) {
    for (std::size_t n = 0; n < rates.size(); ++n)
      table.values.push_back(levels[row * rates.size() + n]);
    if (lock.valid()) table.values.push_back(row < lock_after_ ? Logic::Zero : Logic::One);
  }
  return table;
}

// A reference only has to keep moving, so the tester's own clock stands in for it.
void BitstreamInput::connect_clock_sources(Test& test) const {
  for (const Port& port : placed->ports()) {
    if (port.role == Port::Role::Reference) test.drives.push_back({test.clock, port.pad});
    for (const SegmentId copy : port.copies) {
      const NetId net = std::ranges::find(test.drives, port.pad, &Connection::segment)->net;
      test.drives.push_back({net, copy});
    }
  }
}

// The first nets of the bench are those of the ports' design.
Test BitstreamInput::connect(const DesignTest& given, Outputs outputs) const {
  const Design& design = given.design;
  Test test{"", placed->configuration()};
  for (const NetId net : design.nets()) {
    const bool has_column = design.is_clock(net) && net != design.clock;
    test.bench.add_input(design.name_of(net) + (has_column                ? ":next"
                                                : is_two_way(design, net) ? ":pad"
                                                                          : ""));
  }
  test.clock = design.clock.valid() ? design.clock : test.bench.add_input("$clock");
  test.vectors.inputs = design.inputs;
  add_vectors(given.vectors, add_timed_columns(given.vectors.cycles, test), test);
  for (const NetId net : design.nets()) {
    const SegmentId pad = pads_[net.index()];
    if (net == design.clock || (design[net].kind == DriverKind::Input && pad.valid())) {
      test.drives.push_back({net, pad});
    } else if (design.is_clock(net)) {
      const Logic start = given.vectors.row(1)[design[net].detail];
      test.drives.push_back({add_column_clock(test, net, design.name_of(net), start), pad});
    }
  }
  connect_clock_sources(test);
  for (const TwoWayPort& port : two_way_ports(design)) {
    test.enables[design.inputs[port.column]] =
        design[port.enable].kind == DriverKind::Input ? port.enable : NetId();
  }
  for (std::size_t n = 0; n < design.outputs.size(); ++n) {
    const NetId net = design.net_of(design.outputs[n]);
    test.reads.push_back({net, pads_[net.index()]});
    if (outputs == Outputs::All || given.roles[n] != OutputRole::Ignored)
      test.observed.push_back(
          {is_two_way(design, net) ? add_pad_reader(design, net, test.bench) : net,
           given.port(n).cycles, outputs == Outputs::All ? OutputRole::Observed : given.roles[n]});
  }
  return test;
}

Test BitstreamInput::make_test(std::size_t n, Outputs outputs) const {
  Test test = connect(ports[n].test, outputs);
  test.name = ports[n].name;
  return test;
}

InputHashes BitstreamInput::place_on_part(const DesignOptions& options, const Words& words,
                                          const Warn& warn) {
  const std::string& name = options.files.front();
  const BitstreamFormat* const format = bitstream_format_for(name);
  if (format == nullptr) throw InputError({name}, "does not have the extension of a bitstream");
  const TextFile file = format->read_text(name, options.image, warn);
  const TextFile pins = read_text_file(options.pcf.value_or(""));
  InputHashes hashes = {{name, file.sha256}, {pins.name, pins.sha256}};
  std::optional<TextFile> database;
  if (options.database) {
    database = read_text_file(*options.database);
    hashes[database->name] = database->sha256;
  }
  device = format->make_device_for(file, database);
  package = package_of(device, options.package);
  Bitstream bits = format->parse(device, file);
  at_place({name}, [&] { placed = format->place(device, std::move(bits)); });
  const std::set<std::string> in_use =
      names_in_use(options, words.value_or(std::set<std::string>()));
  const auto is_wanted = [&](const std::string& port) {
    return in_use.contains(port) || in_use.contains(bus_of(port));
  };
  const std::vector<NamedPin> named = choose_port_names(*placed, package, pins, is_wanted, warn);
  at_place({name}, [&] { placed->name_ports(named); });
  CellOrigins origins;
  if (options.netlist) {
    const TextFile netlist = read_text_file(*options.netlist);
    hashes[netlist.name] = netlist.sha256;
    origins = format->read_netlist(*placed, netlist);
  }
  modules = std::make_unique<DesignModules>(*placed, std::filesystem::path(name).stem(),
                                            std::move(origins));
  return hashes;
}

InputHashes BitstreamInput::place_on_own_fabric(const DesignOptions& options, const Words& words,
                                                const Warn& warn) {
  const std::string& name = options.files.front();
  device = read_fabric(options.fabric.value_or(""), false);
  const EmbeddedFabric& fabric = *embedded_fabric_of(device);
  const auto is_among = [](const std::set<std::string>& names, const std::string& port) {
    return names.contains(port) || names.contains(bus_of(port));
  };
  // A table may name only the inputs that its design has. A dump and a plain list have all that
  // matter.
  const bool has_header =
      words && !words->contains("$var") &&
      std::ranges::any_of(fabric.ports, [&](const FabricPort& port) {
        return port.direction != FabricPort::Direction::Output && is_among(*words, port.name);
      });
  const std::vector<std::string> watched = watched_names(options);
  const std::set<std::string> observed(watched.begin(), watched.end());
  placed = std::make_unique<EmbeddedDesign>(
      device, fabric.read_bitstream(name),
      EmbeddedDesign::Choice{[&](const std::string& port) { return is_among(observed, port); },
                             [&](const std::string& port, bool is_used) {
                               return has_header ? is_among(*words, port) : is_used;
                             },
                             warn});
  InputHashes hashes = fabric.hashes;
  hashes[name] = hash_file_bytes(name);
  return hashes;
}

}  // namespace fabfault
