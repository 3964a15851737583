#include "report/device_listing.h"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <atomic>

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

TableRow sizes(const Device& device) {
  // A column of block RAM has no site in its first row.
  int columns = 0;
  for (int column = 1; column + 1 < device.columns(); ++column)
    columns += device.sites_in(device.tile_at(1, column)).empty() ? 0 : 1;
  return {device.name(),
          device.family(),
          fmt::format("{} x {}", device.rows() - 2, columns),
          grouped(device.wires().size()),
          grouped(device.switches().size()),
          grouped(device.sites().size()),
          grouped(count_faults(device))};
}

std::string totals_table(const std::string& title, const std::vector<Group>& groups) {
  std::vector<TableRow> rows = {{title, "faults"}};
  for (const Group& group : groups) rows.push_back({group.name, grouped(group.counts.total)});
  return '\n' + format_table(rows);
}

}  // namespace

std::string list_devices() {
  std::vector<std::string> names = device_names();
  std::erase_if(names, [](const std::string& name) { return !is_available(name); });
  std::vector<TableRow> rows(names.size() + 1, size_titles());
  // The largest come last, and are started first.
  std::atomic<std::size_t> left = names.size();
  tbb::parallel_for(std::size_t{0}, names.size(), [&](std::size_t) {
    const std::size_t n = --left;
    rows[n + 1] = sizes(make_device(names[n]));
  });
  return format_table(rows);
}

std::string describe_device(const Device& device) {
  const FaultList universe = fault_universe(device);
  const Tally tally =
      tally_verdicts(DeviceFaults(device), universe, std::vector<Verdict>(universe.size()), 0);
  return format_table({size_titles(), sizes(device)}) +
         (device.pattern().empty() ? "" : "\nPattern: " + device.pattern()) +
         fmt::format("\nTiles: {} to {}, the I/O ring included\nSchemes: {}\n",
                     device[device.tiles().front()].name, device[device.tiles().back()].name,
                     fmt::join(scheme_names(device), ", ")) +
         totals_table("Kind", tally.by_kind) + totals_table("Class", tally.by_class);
}

std::string describe_tile(const Device& device, TileId tile) {
  std::string text = fmt::format("# Wires in {} of {}\n", device[tile].name, device.name());
  if (!device.pattern().empty()) text += fmt::format("# Pattern: {}\n", device.pattern());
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
