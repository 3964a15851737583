// The sites of an iCE40 on their wires, with the bits of their settings.
#include <fmt/format.h>

#include "fabric/families/ice40/assembly.h"
#include "fabric/families/ice40/sites.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault::ice40 {
namespace {

// Among the 20 bits of a logic cell, as IceStorm documents them.
constexpr std::array<std::size_t, 16> kTableBits = {4, 14, 15, 5, 6, 16, 17, 7,
                                                    3, 13, 12, 2, 1, 11, 10, 0};
constexpr std::array<std::size_t, 4> kFlagBits = {8, 9, 18, 19};
constexpr TileBit kCarryChainBit = {1, 49};

class SitePlacer {
 public:
  explicit SitePlacer(Assembly& assembly)
      : assembly_(assembly),
        layout_(assembly.layout),
        // On the 1k, these bits are active low.
        inverts_enables_(assembly.db.die == "1k") {}

  void add_plb(TileId tile) {
    using namespace plb;
    std::vector<SegmentId> pins;
    const auto add_pin = [&](const std::string& name) {
      pins.push_back(assembly_.segment_named(tile, name));
    };
    for (std::uint32_t pin = 0; pin < Clk; ++pin)
      add_pin(fmt::format("lutff_{}/in_{}", pin / kInputs, pin % kInputs));
    for (const char* name : {"clk", "cen", "s_r"}) add_pin(fmt::format("lutff_global/{}", name));
    add_pin("carry_in");
    constexpr std::array kOutputs = {"out", "cout", "lout"};
    for (std::uint32_t n = 0; Out + n < CarryIn; ++n)
      add_pin(fmt::format("lutff_{}/{}", n % kCells, kOutputs[n / kCells]));
    add_pin("carry_in_mux");
    start(kind(), tile, "PLB", pins);

    for (std::uint32_t cell = 0; cell < kCells; ++cell) {
      const std::string function = fmt::format("LC_{}", cell);
      for (std::uint32_t n = 0; n < kTableBits.size(); ++n)
        assign(assembly_.bit_of(tile, function, kTableBits[n]), setting_of(cell, Init), n);
      for (std::uint32_t n = 0; n < kFlagBits.size(); ++n)
        assign(assembly_.bit_of(tile, function, kFlagBits[n]), setting_of(cell, CarryEnable) + n);
    }
    assign(assembly_.bit_of(tile, "NegClk"), NegClk);
    assign(assembly_.bit_of(tile, "CarryInSet"), CarrySet);
    if (layout_.tiles[tile.index()].columns <= kCarryChainBit.column)
      throw InputError("its logic tiles have too few bits");
    assign(layout_.bit_at(tile, kCarryChainBit), CarryChain);
  }

  void add_io(const ChipDb::Spot& cell, const ChipDb::Spot& control) {
    const TileId tile = assembly_.tile_of(cell);
    const auto own = [&](const char* name) {
      return assembly_.segment_named(tile, fmt::format("io_{}/{}", cell.z, name));
    };
    const auto shared = [&](const char* name) {
      return assembly_.segment_named(tile, fmt::format("io_global/{}", name));
    };
    // In one tile of each side, the latch signal has the name of its source.
    const bool has_latch = assembly_.device().find_segment(tile, "IO_GLOBAL_LATCH").valid();
    // Where a PLL drives the way into the fabric, the input buffer has a wire of its own.
    const SegmentId diverted =
        assembly_.device().find_segment(tile, fmt::format("IO_{}_PAD_BUF", cell.z));
    start(io::kind(), tile, fmt::format("IO{}", cell.z),
          std::array{own("D_OUT_0"), own("D_OUT_1"), own("OUT_ENB"), shared("cen"), shared("inclk"),
                     shared("outclk"),
                     has_latch ? shared("latch") : assembly_.segment_named(tile, "fabout"),
                     own("IBUF"), own("PAD"), own("D_IN_0"), own("D_IN_1"),
                     diverted.valid() ? diverted : own("IBUF"), own("PAD"), own("PAD")});
    for (std::uint32_t n = 0; n < 6; ++n)
      assign(assembly_.bit_of(tile, fmt::format("IOB_{}.PINTYPE_{}", cell.z, n)), n / 2, n % 2);
    for (const std::uint32_t n : {0U, 1U})
      assign(assembly_.bit_of(tile, "NegClk", n), io::NegClk, n);
    const TileId far = assembly_.tile_of(control);
    layout_.site_bits.emplace(assembly_.bit_of(far, fmt::format("IoCtrl.IE_{}", control.z)),
                              Layout::SiteBit{site_, io::InputEnable, 0, inverts_enables_});
    assign(assembly_.bit_of(far, fmt::format("IoCtrl.REN_{}", control.z)), io::NoPullUp);
    hand_over(assembly_.bits_of(far, "IoCtrl.LVDS"), site_, io::InputEnable, "LVDS input");
    // Only the UP5K has this bit. By Project Combine, it keeps the output buffer off.
    for (const BitId bit : assembly_.bits_of(tile, fmt::format("IoCtrl.padeb_test_{}", cell.z))) {
      for (const std::uint32_t n : {0U, 1U}) {
        layout_.site_bits.emplace(
            bit, Layout::SiteBit{site_, io::Enable, n, false, "test gate of an output",
                                 wire_at(site_, io::DOut0)});
      }
    }
  }

  void add_ram(TileId bottom) {
    const Tile& lower = assembly_.device()[bottom];
    const TileId top = assembly_.device().tile_at(lower.row + 1, lower.column);
    if (!top.valid()) throw InputError("a block RAM lacks its upper tile");
    std::vector<SegmentId> pins;
    for (const PinKind& pin : ram::kind().pins) {
      const SegmentId below = assembly_.device().find_segment(bottom, "RAM_" + pin.name);
      pins.push_back(below.valid() ? below : assembly_.segment_named(top, "RAM_" + pin.name));
    }
    start(ram::kind(), bottom, "RAM", pins);
    layout_.site_bits.emplace(assembly_.bit_of(bottom, "RamConfig.PowerUp"),
                              Layout::SiteBit{site_, ram::Power, 0, inverts_enables_});
    for (std::uint32_t n = 0; n < 4; ++n) {
      assign(assembly_.bit_of(top, fmt::format("RamConfig.CBIT_{}", n)), ram::WriteMode + n / 2,
             n % 2);
      hand_over(assembly_.bits_of(top, fmt::format("RamCascade.CBIT_{}", 4 + n)), site_, ram::Power,
                "RAM address cascade");
    }
    // Each clock is inverted in the tile in which it enters.
    assign(assembly_.bit_of(assembly_.device()[pins[ram::Wclk]].tile, "NegClk"), ram::NegWclk);
    assign(assembly_.bit_of(assembly_.device()[pins[ram::Rclk]].tile, "NegClk"), ram::NegRclk);
  }

  void add_hard_block(const ChipDb::HardBlock& block) {
    Layout::BlockTraces& traces = layout_.block_traces.emplace_back();
    std::vector<BitId> type_bits;
    for (const auto& [key, port] : block.ports) {
      const TileId tile = assembly_.tile_of(port);
      const SegmentId segment = assembly_.device().find_segment(tile, own_name(port.name));
      if (segment.valid() && !port.name.starts_with("glb_"))
        traces.wires.push_back(assembly_.device().wire_of(segment));
      const char* const group = block.type == "PLL" ? "PLL" : "IpConfig";
      for (const BitId bit : assembly_.bits_of(tile, fmt::format("{}.{}", group, port.name))) {
        traces.bits[to_upper(key)] = bit;
        if (key.starts_with("PLLTYPE")) type_bits.push_back(bit);
      }
    }
    if (assembly_.has(block)) return;
    layout_.hard_blocks.push_back({std::string(block.type), traces.wires});
    for (const auto& [key, port] : block.ports) {
      const SiteId cell = io_named_by(port);
      if (key.starts_with("PLLOUT_") && key.size() == 8 && cell.valid())
        hand_over(type_bits, cell, io::InputEnable, "PLL");
    }
  }

  // A bit lets the latch signal hold what a pad gives to its global net. For the two pads of a PLL,
  // that bit is among the PLL's.
  void add_global_latches() {
    for (const auto& [pad, global] : assembly_.db.pad_to_global) {
      const TileId tile = assembly_.tile_of(pad);
      add_global_latch(assembly_.bits_of(tile, "Icegate"), io_at(tile, pad.z));
    }
    for (const ChipDb::HardBlock& block : assembly_.db.hard_blocks) {
      for (const auto& [bit_key, pad_key] : {std::pair("ENABLE_ICEGATE_PORTA", "PLLOUT_A"),
                                             std::pair("ENABLE_ICEGATE_PORTB", "PLLOUT_B")}) {
        if (!block.ports.contains(bit_key) || !block.ports.contains(pad_key)) continue;
        const ChipDb::Named& bit = block.ports.at(bit_key);
        add_global_latch(assembly_.bits_of(assembly_.tile_of(bit), fmt::format("PLL.{}", bit.name)),
                         io_named_by(block.ports.at(pad_key)));
      }
    }
  }

  void add_spi_pads(int column) {
    for (const int x : {column, column + 1}) {
      for (const int number : {0, 1})
        layout_.spi_pads.insert(io_at(assembly_.device().tile_at(0, x), number));
    }
  }

  void add_packages() {
    for (const auto& [package, pins] : assembly_.db.packages) {
      for (const auto& [pin, cell] : pins) {
        if (const SiteId site = io_at(assembly_.tile_of(cell), cell.z); site.valid())
          layout_.packages[to_lower(package)][to_upper(pin)] = site;
      }
    }
  }

 private:
  void start(const SiteKind& kind, TileId tile, const std::string& name,
             std::span<const SegmentId> pins) {
    assembly_.builder.add_site(kind, tile, name, pins);
    site_ = assembly_.sites[{tile, name}] = assembly_.device().sites().back();
  }
  void assign(BitId bit, std::uint32_t setting, std::uint32_t position = 0) {
    layout_.site_bits.emplace(bit, Layout::SiteBit{site_, setting, position});
  }
  void hand_over(std::span<const BitId> bits, SiteId site, std::uint32_t setting,
                 std::string_view to) {
    for (const BitId bit : bits)
      layout_.site_bits.emplace(bit, Layout::SiteBit{site, setting, 0, false, to});
  }
  void add_global_latch(std::span<const BitId> bits, SiteId cell) {
    if (!cell.valid()) return;
    for (const BitId bit : bits) {
      layout_.site_bits.emplace(
          bit, Layout::SiteBit{cell, io::InputEnable, 0, false, "latch of a global input",
                               wire_at(cell, io::Latch)});
    }
  }
  [[nodiscard]] WireId wire_at(SiteId site, std::uint32_t pin) const {
    return assembly_.device().wire_of(assembly_.device().pins(site)[pin]);
  }
  SiteId io_named_by(const ChipDb::Named& port) {
    return io_at(assembly_.tile_of(port), port.name == "1" ? 1 : 0);
  }
  SiteId io_at(TileId tile, int number) {
    return assembly_.sites[{tile, fmt::format("IO{}", number)}];
  }

  Assembly& assembly_;
  Layout& layout_;
  bool inverts_enables_;
  SiteId site_;
};

}  // namespace

void Assembly::add_sites(int spi_column) {
  SitePlacer placer(*this);
  for (const TileId tile : device().tiles()) {
    if (layout.tiles[tile.index()].type == "logic_tile") placer.add_plb(tile);
    if (layout.tiles[tile.index()].type == "ramb_tile") placer.add_ram(tile);
  }
  for (const auto& [cell, control] : db.input_controls) placer.add_io(cell, control);
  for (const ChipDb::HardBlock& block : db.hard_blocks) placer.add_hard_block(block);
  placer.add_global_latches();
  placer.add_spi_pads(spi_column);
  placer.add_packages();
}

}  // namespace fabfault::ice40
