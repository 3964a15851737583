#include "fabric/families/ice40/parts.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "fabric/families/ice40/asc.h"
#include "fabric/families/ice40/assembly.h"
#include "fabric/families/ice40/sites.h"
#include "support/error.h"
#include "support/text/text.h"
#include "support/text/text_stream.h"

namespace fabfault::ice40 {
namespace {

struct PartFacts {
  std::string_view name;
  std::string_view die;
  std::string_view package;  // The one that nextpnr assumes.
  int spi_column = 0;        // Of the first SPI pad, by Project Combine.
};
// A bitstream names only its die, and is taken to be for the first part that has it.
constexpr std::array<PartFacts, 7> kPartFacts = {{{"lp384", "384", "qn32", 5},
                                                  {"hx1k", "1k", "tq144", 11},
                                                  {"u4k", "u4k", "sg48", 23},
                                                  {"up5k", "5k", "sg48", 23},
                                                  {"hx8k", "8k", "ct256", 30},
                                                  {"hx4k", "8k", "tq144", 30},
                                                  {"lp8k", "8k", "ct256", 30}}};

// That of iceprog.
constexpr double kSpiBitsPerSecond = 6e6;

const PartFacts& facts_of(std::string_view part) {
  return *std::find_if(kPartFacts.begin(), kPartFacts.end(),
                       [&](const PartFacts& each) { return each.name == part; });
}

void lay_out_bits(const ChipDb& db, Layout& layout) {
  std::size_t count = 0;
  for (const std::string_view type : db.type_names) {
    const int columns = db.types.contains(type) ? db.types.at(type).columns : 0;
    layout.tiles.push_back({std::string(type), columns, BitId(count)});
    count += std::size_t{kTileRows} * columns;
  }
  layout.first_extra = BitId(count);
  layout.mux_of_bit.resize(count);
}

Device assemble(const PartFacts& part, const ChipDb& db, std::span<const BlockUse> blocks = {}) {
  if (db.die != part.die) {
    throw InputError(fmt::format("describes the die {}, but {} has the die {}", quote(db.die),
                                 part.name, part.die));
  }
  const auto layout = std::make_shared<Layout>();
  layout->die = part.die;
  layout->usual_package = part.package;
  // The database marks the packages of the HX4K and LP4K, which have the die of the 8K parts.
  layout->package_suffix = ":4k";
  lay_out_bits(db, *layout);
  const auto make_tile = [&](int y, int x) {
    return Tile{fmt::format("X{}Y{}", x, y), y, x,
                x == 0 || y == 0 || x + 1 == db.width || y + 1 == db.height};
  };
  Assembly assembly{db,
                    {std::string(part.name), std::string(kFamily), db.height, db.width, make_tile},
                    *layout,
                    blocks};
  assembly.add_wires();
  assembly.add_switches();
  assembly.add_sites(part.spi_column);
  assembly.add_blocks();
  assembly.builder.attach(layout);
  return std::move(assembly.builder).finish();
}

TextFile read_installed_database(std::string_view part) {
  const std::optional<std::string> file = find_database(part);
  if (!file) {
    throw ResourceError(fmt::format(
        "{} needs chipdb-{}.txt; install the package fpga-icestorm-chipdb, or name it with --db",
        part, facts_of(part).die));
  }
  return TextStream(*file, false).read_all();
}

}  // namespace

std::vector<std::string> part_names() {
  std::vector<std::string> names;
  names.reserve(kPartFacts.size());
  for (const PartFacts& part : kPartFacts) names.emplace_back(part.name);
  return names;
}

std::string part_on_die(std::string_view die) {
  for (const PartFacts& part : kPartFacts) {
    if (equal_ignoring_case(part.die, die)) return std::string(part.name);
  }
  throw InputError("the die " + quote(die) + " is not supported; 384, 1k, u4k, 5k and 8k are");
}

std::optional<std::string> find_database(std::string_view part) {
  std::vector<std::filesystem::path> folders = {"/usr/share/fpga-icestorm/chipdb",
                                                "/usr/local/share/icebox", "/usr/share/icebox"};
  if (const char* const chosen = std::getenv("FABFAULT_CHIPDB")) folders = {chosen};
  for (const std::filesystem::path& folder : folders) {
    const std::filesystem::path file = folder / fmt::format("chipdb-{}.txt", facts_of(part).die);
    if (std::error_code missing; std::filesystem::exists(file, missing)) return file;
  }
  return std::nullopt;
}

Device make_part(std::string_view part) {
  return read_part(part, read_installed_database(part));
}

Device read_part(std::string_view part, const TextFile& database) {
  const ChipDb db = read_chipdb(database);
  return at_place({database.name}, [&] { return assemble(facts_of(part), db); });
}

Device make_part_for(const TextFile& bitstream, const std::optional<TextFile>& own_database) {
  const PartFacts& part = facts_of(part_of_asc(bitstream));
  const TextFile database = own_database ? *own_database : read_installed_database(part.name);
  const ChipDb db = read_chipdb(database);
  Device bare = at_place({database.name}, [&] { return assemble(part, db); });
  const Bitstream bits = parse_asc(bare, bitstream);
  const std::vector<BlockUse> blocks =
      at_place({bitstream.name}, [&] { return find_blocks_in_use(db, bare, bits); });
  if (blocks.empty()) return bare;
  bare = {};
  return at_place({database.name}, [&] { return assemble(part, db, blocks); });
}

ConfigurationMemory configuration_memory(const Device& device) {
  ConfigurationMemory memory{std::vector<std::uint64_t>(device.columns()), kSpiBitsPerSecond};
  for (const TileId tile : device.tiles()) {
    const Layout::TileArea& area = layout_of(device)->tiles[tile.index()];
    memory.bits_by_column[device[tile].column] +=
        kTileRows * area.columns + (area.type == "ramb_tile" ? ram::kCells : 0);
  }
  return memory;
}

}  // namespace fabfault::ice40
