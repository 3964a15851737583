#include "report/device_listing.h"

#include <fmt/format.h>

#include <vector>

#include "bist/schemes.h"
#include "fabric/catalog.h"
#include "fabric/fasm.h"
#include "fabric/names.h"
#include "faults/device_faults.h"
#include "faults/tally.h"
#include "faults/universe.h"
#include "report/format.h"

namespace fabfault {
namespace {

TableRow size_titles() {
  return {"Device", "family", "interior tiles", "wires", "switches", "sites", "faults"};
}

TableRow sizes(const Device& device, const FaultList& universe) {
  int rows = 0;
  int columns = 0;
  for (int row = 0; row < device.rows(); ++row) {
    rows += device[device.tile_at(row, device.columns() / 2)].periphery ? 0 : 1;
  }
  for (int column = 0; column < device.columns(); ++column) {
    columns += device[device.tile_at(device.rows() / 2, column)].periphery ? 0 : 1;
  }
  return {device.name(),
          device.family(),
          fmt::format("{} x {}", rows, columns),
          grouped(device.wires().size()),
          grouped(device.switches().size()),
          grouped(device.sites().size()),
          grouped(universe.size())};
}

std::string totals_table(const std::string& title, const std::vector<Group>& groups) {
  std::vector<TableRow> rows = {{title, "faults"}};
  for (const Group& group : groups) rows.push_back({group.name, grouped(group.counts.total)});
  return '\n' + format_table(rows);
}

}  // namespace

std::string list_devices() {
  std::vector<TableRow> rows = {size_titles()};
  for (const std::string& name : device_names()) {
    const Device device = make_device(name);
    rows.push_back(sizes(device, fault_universe(device)));
  }
  return format_table(rows);
}

std::string describe_device(const Device& device) {
  const FaultList universe = fault_universe(device);
  const Tally tally =
      tally_verdicts(DeviceFaults(device), universe, std::vector<Verdict>(universe.size()), 0);
  return format_table({size_titles(), sizes(device, universe)}) +
         fmt::format("\nTiles: {} to {}, the I/O ring included\nSchemes: {}\n",
                     device[device.tiles().front()].name, device[device.tiles().back()].name,
                     fmt::join(scheme_names(device), ", ")) +
         totals_table("Kind", tally.by_kind) + totals_table("Class", tally.by_class);
}

std::string describe_tile(const Device& device, TileId tile) {
  std::string text = fmt::format("# Wires in {} of {}\n", device[tile].name, device.name());
  for (const SegmentId id : device.segments_in(tile)) {
    append_segment_name(device, id, text);
    if (device[id].previous.valid()) text += " = " + wire_name(device, device.wire_of(id));
    text += '\n';
  }
  text += "\n# FASM features\n";
  for (const std::string& feature : tile_features(device, tile)) text += feature + '\n';
  text += "\n# Faults\n";
  const FaultList universe = fault_universe(device);
  for (std::size_t i = 0; i < universe.size(); ++i) {
    if (fault_tile(device, universe[i]) == tile) text += fault_name(device, universe[i]) + '\n';
  }
  return text;
}

}  // namespace fabfault
