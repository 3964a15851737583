#include "netlist/formats/cell_library.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "netlist/design/two_way.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// Those that are no models of the netlists themselves.
std::set<std::string> outside_types(std::span<const TextFile> netlists) {
  std::set<std::string> types;
  std::set<std::string> models;
  for (const TextFile& file : netlists) {
    for (const std::string_view line : split(file.text, '\n')) {
      const std::vector<std::string_view> words = split_words(line);
      if (words.size() < 2) continue;
      if (words[0] == ".gate" || words[0] == ".subckt") types.emplace(words[1]);
      if (words[0] == ".model") models.emplace(words[1]);
    }
  }
  std::erase_if(types, [&](const std::string& type) { return models.contains(type); });
  return types;
}

}  // namespace

std::map<std::string, Design> read_cells(std::span<const TextFile> netlists,
                                         std::span<const TextFile> models,
                                         const VerilogOptions& options, InputHashes& hashes) {
  std::map<std::string, Design> cells;
  if (models.empty() && options.liberty.empty()) return cells;
  for (const std::string& type : outside_types(netlists)) {
    // The BLIF reader has these built in.
    if (type.starts_with('$') || type.starts_with("SB_")) continue;
    VerilogDesign cell = read_verilog(models, type, {}, options, nullptr);
    if (!two_way_ports(cell.design).empty())
      throw InputError(fmt::format("cell {} has a two-way pin, which BLIF cannot connect", type));
    hashes.merge(cell.hashes);
    cells.emplace(type, std::move(cell.design));
  }
  return cells;
}

}  // namespace fabfault
