#include "bist/board/tester_files.h"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>

#include "fabric/embedded_fabric.h"
#include "netlist/traversal.h"
#include "sim/engines.h"
#include "sim/lower/lowered_fabric.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr const char* kDigestFile = "sources.sha256";

// They have no paths, so that the folders can be moved.
std::string digests_of(const Device& device) {
  std::set<std::string> lines;
  for (const auto& [file, digest] : embedded_fabric_of(device)->hashes) lines.insert(digest + '\n');
  return fmt::format("{}", fmt::join(lines, ""));
}

[[noreturn]] void refuse_unsafe(const Test& test, const std::string& cause) {
  throw InternalError(fmt::format("TC {} is not safe to load: {}", quote(test.name), cause));
}

// It has a column for each of the fabric's ports, in which what the fabric leaves undriven is X.
LogicTable watch_ports(const Device& device, Test test) {
  const std::vector<FabricPort>& ports = embedded_fabric_of(device)->ports;
  test.reads.clear();
  test.observed.clear();
  for (const FabricPort& port : ports) {
    test.reads.push_back({test.bench.add_input("$" + port.name), port.segment});
    test.observed.push_back({test.reads.back().net});
  }
  return prepare(device, test, {.undriven = Logic::X})->responses();
}

void check_loops_and_pads(const Device& device, const Test& test) {
  const auto lowered = std::make_shared<LoweredFabric>(device, test, Logic::X);
  if (netlist::has_loop(lowered->ops)) refuse_unsafe(test, "it has a combinational loop");
  packed::PreparedTest prepared(lowered);
  prepared.visit_samples([&](const packed::SampledWindow& window) {
    const packed::Rail cycles = packed::Rail::below(window.cycles);
    for (const netlist::Driver& driver : lowered->routing.drivers()) {
      if (driver.kind != Drive::Buffer) continue;
      const auto port = std::ranges::find(embedded_fabric_of(device)->ports, driver.segment,
                                          &FabricPort::segment);
      const bool is_forbidden = !port->is_reached || std::ranges::count(test.drives, driver.segment,
                                                                        &Connection::segment) != 0;
      if (is_forbidden &&
          (window.value_of(driver.enable.signal()).can_be[1 - driver.enable.inverted()] & cycles)
              .any())
        refuse_unsafe(test, "it may drive " + quote(port->name));
    }
    return true;
  });
}

TesterProgram program_for(const Device& device, const Test& test) {
  TesterProgram program{test.name, encode(device, test.configuration)};
  if (decode(device, program.bitstream) != test.configuration)
    refuse_unsafe(test, "its bitstream is another configuration");
  check_loops_and_pads(device, test);
  const std::vector<FabricPort>& ports = embedded_fabric_of(device)->ports;
  const LogicTable values = watch_ports(device, test);
  program.rows.assign(test.cycles, std::string(ports.size(), 'X'));
  for (std::size_t n = 0; n < ports.size(); ++n) {
    const auto drive = std::ranges::find(test.drives, ports[n].segment, &Connection::segment);
    const bool is_driven =
        drive != test.drives.end() && ports[n].direction != FabricPort::Direction::Output;
    const bool is_read =
        !is_driven && std::ranges::count(test.reads, ports[n].segment, &Connection::segment) != 0;
    const bool is_idle = ports[n].direction == FabricPort::Direction::Output &&
                         ports[n].use == FabricPort::Use::Held;
    for (std::uint32_t cycle = 1; cycle <= test.cycles; ++cycle) {
      const Logic value = values.row(cycle)[n];
      if (is_idle && value != static_cast<Logic>(ports[n].level))
        refuse_unsafe(test, "it may move the idle port " + quote(ports[n].name));
      if (value == Logic::X || (!is_driven && !is_read)) continue;
      program.rows[cycle - 1][n] = !is_driven                 ? "LH"[static_cast<int>(value)]
                                   : drive->net == test.clock ? 'C'
                                                              : to_char(value);
    }
  }
  return program;
}

}  // namespace

void write_tester_files(const Device& device, std::span<const Test> tests,
                        const std::filesystem::path& tc_folder, Logic undriven) {
  std::vector<TesterProgram> programs(tests.size());
  tbb::parallel_for(std::size_t{0}, tests.size(),
                    [&](std::size_t n) { programs[n] = program_for(device, tests[n]); });
  OutputFolder folder(tc_folder / kTesterFolder, OutputFolder::Replace::AnyFile);
  FileSet files = embedded_fabric_of(device)->tester_files(programs, folder.path(), undriven);
  files[kDigestFile] = digests_of(device);
  for (const auto& [name, bytes] : files) folder.add_file(name, bytes);
  folder.commit();
  // A bitstream of an earlier run would otherwise be loaded with the rest.
  for (std::size_t number = 1;; ++number) {
    const std::string stem = fmt::format("fabric-{:02}", number);
    if (std::error_code missing; !std::filesystem::exists(folder.path() / (stem + ".bit"), missing))
      return;
    for (const std::string extension : {".bit", ".pat", ".fasm"}) {
      if (std::error_code ignored; !files.contains(stem + extension))
        std::filesystem::remove(folder.path() / (stem + extension), ignored);
    }
  }
}

bool has_stale_tester_files(const Device& device, const std::filesystem::path& tc_folder) {
  const std::filesystem::path file = tc_folder / kTesterFolder / kDigestFile;
  std::error_code missing;
  return embedded_fabric_of(device) != nullptr && std::filesystem::exists(file, missing) &&
         read_text_file(file.string()).text != digests_of(device);
}

}  // namespace fabfault
