#include "sim/design/bitstream_input.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <filesystem>
#include <set>

#include "fabric/bitstream/embedded_design.h"
#include "fabric/bitstream/format.h"
#include "fabric/bitstream/port_names.h"
#include "fabric/catalog.h"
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

// Gives the words at the start of a file of vectors, among which are the names of its header. A
// pipe can be read only once and a dump in FST is no text, so nothing is known of those.
std::optional<std::set<std::string>> peek_at_words(const std::string& vectors) {
  std::error_code missing;
  if (!std::filesystem::is_regular_file(vectors, missing) || to_lower(vectors).ends_with(".fst"))
    return std::nullopt;
  std::string start(TextStream(vectors, false).start());
  std::replace_if(
      start.begin(), start.end(),
      [](char c) { return c == ',' || c == ';' || c == '"' || c == '\n'; }, ' ');
  const std::vector<std::string_view> words = split_words(start);
  return std::set<std::string>(words.begin(), words.end());
}

// Gives the names by which the user may have referred to ports.
std::set<std::string> names_in_use(const DesignOptions& options, std::set<std::string> names) {
  const std::string clock = options.clock.value_or("");
  names.insert(clock.substr(clock.rfind('.') + 1));
  names.insert(options.observe.begin(), options.observe.end());
  return names;
}

// A pin file names each bit, but does not say from which end the Verilog declared the bus.
void warn_of_bus_order(const Design& ports, const std::optional<std::set<std::string>>& words,
                       const Warn& warn) {
  std::map<std::string, std::size_t> widths;
  for (const NetId input : ports.inputs) ++widths[bus_of(ports.name_of(input))];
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

void warn_of_limits(const PlacedDesign& placed, const Warn& warn) {
  for (const Port& port : placed.ports()) {
    if (port.is_two_way)
      warn(fmt::format("{} is a two-way port, and counts as an output: the vectors cannot drive it",
                       quote(port.name)));
  }
  for (const std::string& hazard : placed.hazards()) warn(hazard);
}

// Null if nothing is clocked.
const Port* find_clock_port(const PlacedDesign& placed, const DesignOptions& options) {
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

Design describe_ports(const PlacedDesign& placed, const Port* clock, const std::string& file) {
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

Test make_design_test(const PlacedDesign& placed, const Port* clock, const DesignTest& ports) {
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
  const std::optional<std::set<std::string>> words = peek_at_words(options.vectors);
  InputHashes hashes = options.fabric ? place_on_own_fabric(options, words, warn)
                                      : place_on_part(options, words, warn);
  if (warn) warn_of_limits(*placed, warn);

  const Port* const clock = at_place({name}, [&] { return find_clock_port(*placed, options); });
  ports = read_vectors_for(describe_ports(*placed, clock, name), options, warn, with_hashes);
  if (warn && !ports.recorded && options.pcf) warn_of_bus_order(ports.test.design, words, warn);
  ports.hashes.merge(hashes);
  if (ports.test.vectors.cycles > kMostCycles)
    throw InputError({options.vectors},
                     fmt::format("a bitstream runs for at most {} cycles", kMostCycles));
  test = make_design_test(*placed, clock, ports.test);
}

InputHashes BitstreamInput::place_on_part(const DesignOptions& options, const Words& words,
                                          const Warn& warn) {
  const std::string& name = options.files.front();
  const BitstreamFormat* const format = bitstream_format_for(name);
  if (format == nullptr) throw InputError({name}, "does not have the extension of a bitstream");
  const TextFile file = format->read_text(name);
  const TextFile pins = read_text_file(options.pcf.value_or(""));
  InputHashes hashes = {{name, file.sha256}, {pins.name, pins.sha256}};
  device = make_device(format->part_of(file), options.database, &hashes);
  package = package_of(device, options.package);
  Bitstream bits = format->parse(device, file);
  at_place({name}, [&] { placed = format->place(device, std::move(bits)); });
  const std::set<std::string> in_use =
      names_in_use(options, words.value_or(std::set<std::string>()));
  const auto is_wanted = [&](const std::string& port) {
    return in_use.contains(port) || in_use.contains(bus_of(port));
  };
  placed->name_ports(choose_port_names(*placed, package, pins, is_wanted, warn));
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
  const std::set<std::string> observed(options.observe.begin(), options.observe.end());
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

Test BitstreamInput::with_all_outputs() const {
  Test all = test;
  all.observed.clear();
  for (const Connection& read : all.reads) all.observed.push_back({read.net});
  return all;
}

}  // namespace fabfault
