#include "report/import_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "fabric/embedded_fabric.h"
#include "faults/universe.h"
#include "report/format.h"
#include "support/process/shell.h"

namespace fabfault {
namespace {

std::string list_of(std::string_view title, const std::vector<std::string>& items) {
  std::string text = items.empty() ? "" : fmt::format("\n{}:\n", title);
  for (const std::string& item : items) text += fmt::format("  - {}\n", printable(item));
  return text;
}

std::string describe_ports(const std::vector<FabricPort>& ports) {
  const auto reached = [&](FabricPort::Direction direction) {
    return std::ranges::count_if(ports, [&](const FabricPort& port) {
      return port.is_reached && port.direction == direction;
    });
  };
  return fmt::format("the tester reaches {}, {} and {}; {} out of its reach",
                     counted(reached(FabricPort::Direction::Pad), "pad"),
                     counted(reached(FabricPort::Direction::Input), "input"),
                     counted(reached(FabricPort::Direction::Output), "output"),
                     counted(std::ranges::count(ports, false, &FabricPort::is_reached), "port"));
}

}  // namespace

std::string format_import(const FabricImport& found, const std::string& out) {
  const Device& device = found.device;
  const EmbeddedFabric& fabric = *embedded_fabric_of(device);
  std::size_t muxes = 0;
  std::size_t mux_inputs = 0;
  std::map<std::string, std::size_t> others;
  for (const SiteId site : device.sites()) {
    const SiteKind& kind = *device[site].kind;
    if (kind.parts.empty()) continue;
    if (kind.parts.front().resource_class != kMuxClass) {
      ++others[kind.name];
      continue;
    }
    ++muxes;
    mux_inputs += kind.pins.size() - 1;
  }
  std::vector<std::string> sites;
  sites.reserve(others.size());
  for (const auto& [name, count] : others)
    sites.push_back(fmt::format("{} in {}", grouped(count), printable(name)));

  std::string text =
      field("Fabric", fmt::format("module {}, from {}", found.top, counted(found.files, "file")));
  text += field("Tiles", fmt::format("{} x {}", device.columns(), device.rows()));
  text += field("Configuration",
                fmt::format("{}, in {}", counted(fabric.bit_count(), "bit"), found.storage));
  text += field(
      "Routing",
      fmt::format("{} muxes with {} from wires; {}", grouped(muxes), counted(mux_inputs, "input"),
                  counted(device.wires().size() - fabric.load_lines.size(), "wire")));
  text += field("Other sites", fmt::format("{}", fmt::join(sites, ", ")));
  text += field("Ports", describe_ports(fabric.ports));
  text +=
      field("Faults", fmt::format("{}, and none on {} from which no port can be reached",
                                  grouped(count_faults(device)), counted(found.dead_nets, "net")));
  if (found.table_lines > 0) {
    text += field("Tables", fmt::format("{} pips and features checked against the Verilog: {}",
                                        grouped(found.table_lines),
                                        found.disagreements.empty()
                                            ? "all agree"
                                            : counted(found.disagreements.size(), "disagreement")));
  }
  return text + list_of("Assumed", found.assumptions) + list_of("Without faults", found.omissions) +
         list_of("Disagreements, in which the Verilog was followed", found.disagreements) +
         fmt::format(
             "\nWrote {0}. Check it, and then run\n  fabfault generate --device {0} --out tests\n",
             printable(shell_word(out)));
}

}  // namespace fabfault
