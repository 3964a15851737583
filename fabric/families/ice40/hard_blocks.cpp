#include "fabric/families/ice40/hard_blocks.h"

#include <fmt/format.h>

#include <algorithm>

#include "fabric/families/ice40/assembly.h"
#include "fabric/families/ice40/sites.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault::ice40 {
namespace {

// The LED driver of the Ultra is not among them, since the sources disagree on its pads.
constexpr std::array<std::string_view, 7> kModelledBlocks = {
    "PLL", "HFOSC", "LFOSC", "MAC16", "SPRAM", "RGBA_DRV", "WARMBOOT"};

// The codes of a PLL's fields, by IceStorm.
enum PllType : std::uint8_t { OnePad = 2, OneCore = 3, PadPassedOn = 4, TwoPad = 6, TwoCore = 7 };
enum Feedback : std::uint8_t { ThroughDelay, Simple, ThroughShifter };
enum OutputChoice : std::uint8_t { Whole, Halved, ShiftedLate, Shifted };

const ChipDb::Named& port_of(const ChipDb::HardBlock& block, std::string_view key) {
  const auto found = block.ports.find(key);
  if (found == block.ports.end())
    throw InputError(fmt::format("its {} lacks the port {}", block.type, key));
  return found->second;
}

// The PLL brings the point from which it feeds back to (DIVF + 1) / (DIVR + 1) of its reference.
ClockRate ratio_of_pll(const BlockUse& pll, char port) {
  const std::uint32_t feedback = pll.field("FEEDBACK_PATH");
  constexpr std::array<std::uint64_t, 4> kShifterDivisions = {4, 7, 4, 5};
  const std::uint64_t shifter = kShifterDivisions.at(pll.field("SHIFTREG_DIV_MODE"));
  ClockRate ratio{"", pll.field("DIVF") + 1, pll.field("DIVR") + 1};
  if (feedback == Simple) ratio.over <<= pll.field("DIVQ");
  if (feedback == ThroughShifter) ratio.times *= shifter;
  const std::uint32_t choice = pll.field(fmt::format("PLLOUT_SELECT_{}", port));
  ratio.over *= choice == Whole ? 1 : choice == Halved ? 2 : shifter;
  ratio.lags = choice == ShiftedLate;
  return ratio;
}

void check_pll(const BlockUse& pll) {
  const std::uint32_t type = pll.field("PLLTYPE");
  const char* const cause =
      type != OnePad && type != OneCore && type != PadPassedOn && type < TwoPad
          ? "a type that IceStorm does not list"
      : pll.field("FEEDBACK_PATH") > ThroughShifter ? "feedback through the fabric"
      : pll.field("TEST_MODE") != 0                 ? "its test mode"
                                                    : nullptr;
  if (cause != nullptr)
    throw InputError(fmt::format("the design uses the PLL with {}, which is not modelled", cause));
}

class BlockPlacer {
 public:
  BlockPlacer(Assembly& assembly, const BlockUse& use)
      : assembly_(assembly),
        layout_(assembly.layout),
        use_(use),
        block_(*use.block),
        tile_(assembly.tile_of(block_.place)),
        bits_(layout_.block_traces[use.block - assembly.db.hard_blocks.data()].bits) {}

  void place() {
    if (use_.is_pll()) return place_pll();
    if (use_.is_oscillator()) return place_oscillator();
    if (block_.type == "RGBA_DRV") return place_led_driver();
    if (block_.type == "MAC16") add_site(dsp_kind(), "DSP");
    if (block_.type == "SPRAM") add_site(spram_kind(), fmt::format("SPRAM{}", block_.place.z));
    if (block_.type == "WARMBOOT") layout_.warm_boot = segment_at(port_of(block_, "BOOT"));
  }

 private:
  [[nodiscard]] SegmentId segment_at(const ChipDb::Named& port) const {
    return assembly_.segment_named(assembly_.tile_of(port), port.name);
  }
  [[nodiscard]] WireId wire_at(SiteId cell, io::Pin pin) const {
    return assembly_.device().wire_of(assembly_.device().pins(cell)[pin]);
  }
  SegmentId take_tester_wire(const std::string& pin) {
    const SegmentId segment =
        assembly_.segment_named(tile_, fmt::format("{}/{}", block_.type, pin));
    layout_.tester_wires.insert(assembly_.device().wire_of(segment));
    return pins_[pin] = segment;
  }

  // A pin that `pins_` lacks is the database's port of that name.
  SiteId add_site(const OwnedKind& kind, const std::string& name) {
    std::vector<SegmentId> pins;
    for (const PinKind& pin : kind->pins)
      pins.push_back(pins_.contains(pin.name) ? pins_.at(pin.name)
                                              : segment_at(port_of(block_, pin.name)));
    assembly_.builder.add_site(*kind, tile_, name, pins);
    const SiteId site = assembly_.device().sites().back();
    for (std::uint32_t n = 0; n < kind->settings.size(); ++n) {
      const auto bit = bits_.find(kind->settings[n].name);
      if (bit == bits_.end())
        throw InputError(fmt::format("its {} lacks {}", block_.type, kind->settings[n].name));
      layout_.site_bits.emplace(bit->second, Layout::SiteBit{site, n});
    }
    if (kind->settings.empty()) layout_.sites_without_bits.push_back(site);
    return site;
  }

  // A PLL's clock enters the fabric as if it came from the input buffer of a certain I/O cell.
  void place_pll() {
    const Device& device = assembly_.device();
    const std::size_t first_source = layout_.clock_sources.size();
    for (const char port : {'A', 'B'}) {
      const SiteId cell = assembly_.cell_at(port_of(block_, fmt::format("PLLOUT_{}", port)));
      if (port == 'A' && use_.has_pad_as_reference()) {
        pins_["REFERENCECLK"] = device.pins(cell)[io::BufferOut];
        layout_.cells_of_references.insert(cell);
      }
      if (!use_.makes_clock_at(port)) continue;
      pins_[fmt::format("OUT_{}", port)] = device.pins(cell)[io::BufferIn];
      layout_.cells_of_plls.insert(cell);
      layout_.clock_sources.push_back({fmt::format("pll_{}", port == 'A' ? 'a' : 'b'),
                                       take_tester_wire(fmt::format("VCO_{}", port)),
                                       {wire_at(cell, io::DIn0), wire_at(cell, io::BufferIn)},
                                       ratio_of_pll(use_, port)});
    }
    take_tester_wire("EXPECTED");
    take_tester_wire("LOCKED");
    const SiteId site =
        add_site(make_pll(use_.bits, use_.makes_clock_at('A'), use_.makes_clock_at('B')), "PLL");
    for (Layout::ClockSource& source : std::span(layout_.clock_sources).subspan(first_source))
      source.pll = site;
    layout_.hard_blocks.push_back(
        {"serial port of the PLL", {device.wire_of(segment_at(port_of(block_, "SDO")))}});
  }

  void place_oscillator() {
    const Device& device = assembly_.device();
    const bool is_fast = block_.type == "HFOSC";
    for (const auto& [key, port] : block_.ports) {
      if (key.ends_with("_FABRIC")) pins_["FABRIC"] = segment_at(port);
    }
    pins_["GLOBAL"] = assembly_.global_output_of(block_);
    const SegmentId wave = take_tester_wire("WAVE");
    add_site(make_oscillator(use_.bits, is_fast ? "CLKHF" : "CLKLF"), std::string(block_.type));
    constexpr std::uint64_t kFastKilohertz = 48'000;
    constexpr std::uint64_t kSlowKilohertz = 10;
    std::optional<ClockRate> rate =
        ClockRate{"", is_fast ? kFastKilohertz >> use_.field("CLKHF_DIV") : kSlowKilohertz};
    // Trimming moves the frequency by an amount that no source gives.
    if (use_.field("TRIM_EN") != 0) rate.reset();
    layout_.clock_sources.push_back(
        {to_lower(block_.type),
         wave,
         {device.wire_of(pins_.at("FABRIC")), device.wire_of(pins_.at("GLOBAL"))},
         rate});
  }

  void place_led_driver() {
    const OwnedKind kind = make_led_driver(use_.bits);
    for (const PinKind& pin : kind->pins) {
      if (pin.role != PinRole::PadOutput) continue;
      const SiteId cell = assembly_.cell_at(port_of(block_, fmt::format("RGB{}", pin.name.back())));
      pins_[pin.name] = assembly_.device().pins(cell)[io::PadIn];
      layout_.cells_of_leds.insert(cell);
    }
    add_site(kind, "LED_DRIVER");
  }

  Assembly& assembly_;
  Layout& layout_;
  const BlockUse& use_;
  const ChipDb::HardBlock& block_;
  TileId tile_;
  const std::map<std::string, BitId>& bits_;
  std::map<std::string, SegmentId> pins_;
};

}  // namespace

std::uint32_t BlockUse::field(const std::string& name) const {
  if (bits.contains(name)) return bits.at(name) ? 1 : 0;
  std::uint32_t value = 0;
  for (int n = 0; bits.contains(fmt::format("{}_{}", name, n)); ++n)
    value |= (bits.at(fmt::format("{}_{}", name, n)) ? 1U : 0U) << n;
  return value;
}

bool BlockUse::makes_clock_at(char port) const {
  const std::uint32_t type = field("PLLTYPE");
  return port == 'A' ? type != PadPassedOn : type >= PadPassedOn;
}

std::vector<BlockUse> find_blocks_in_use(const ChipDb& db, const Device& device,
                                         const Bitstream& bitstream) {
  const Configuration routing = decode_routing(device, bitstream);
  std::vector<BlockUse> found;
  for (std::size_t n = 0; n < db.hard_blocks.size(); ++n) {
    if (std::ranges::count(kModelledBlocks, db.hard_blocks[n].type) == 0) continue;
    const Layout::BlockTraces& traces = layout_of(device)->block_traces[n];
    BlockUse use{&db.hard_blocks[n]};
    for (const auto& [name, bit] : traces.bits) use.bits[name] = bitstream.bits[bit.index()];
    const auto is_connected = [&](WireId wire) { return routing.connects(device, wire); };
    if (use.is_pll() ? use.field("PLLTYPE") == 0 : std::ranges::none_of(traces.wires, is_connected))
      continue;
    if (use.is_pll()) check_pll(use);
    found.push_back(std::move(use));
  }
  return found;
}

std::vector<std::vector<ChipDb::Named>> Assembly::wires_of_blocks() const {
  std::vector<std::vector<ChipDb::Named>> wires;
  for (const BlockUse& use : blocks) {
    const auto [x, y, number] = use.block->place;
    if (use.is_pll()) {
      for (const char* name : {"PLL/EXPECTED", "PLL/LOCKED"}) wires.push_back({{x, y, name}});
      for (const char port : {'A', 'B'}) {
        if (!use.makes_clock_at(port)) continue;
        const ChipDb::Named& cell = port_of(*use.block, fmt::format("PLLOUT_{}", port));
        wires.push_back({{x, y, port == 'A' ? "PLL/VCO_A" : "PLL/VCO_B"}});
        wires.push_back({{cell.x, cell.y, cell.name == "1" ? "io_1/PAD_BUF" : "io_0/PAD_BUF"}});
      }
    } else if (use.is_oscillator()) {
      const bool is_fast = use.block->type == "HFOSC";
      const ChipDb::Spot entry = entry_of_global(*use.block);
      wires.push_back({{x, y, is_fast ? "HFOSC/WAVE" : "LFOSC/WAVE"}});
      wires.push_back({{entry.x, entry.y, is_fast ? "HFOSC/glb_out" : "LFOSC/glb_out"}});
    }
  }
  return wires;
}

ChipDb::Spot Assembly::entry_of_global(const ChipDb::HardBlock& oscillator) const {
  const std::string_view global =
      port_of(oscillator, oscillator.type == "HFOSC" ? "CLKHF" : "CLKLF").name;
  const auto entry = std::ranges::find(db.fabric_to_global, global.back() - '0', &ChipDb::Spot::z);
  if (entry == db.fabric_to_global.end())
    throw InputError(fmt::format("its {} leads to no global net", oscillator.type));
  return *entry;
}

SegmentId Assembly::global_output_of(const ChipDb::HardBlock& oscillator) const {
  return segment_named(tile_of(entry_of_global(oscillator)),
                       fmt::format("{}/glb_out", oscillator.type));
}

SiteId Assembly::cell_at(const ChipDb::Named& pad) const {
  const auto found = sites.find({tile_of(pad), pad.name == "1" ? "IO1" : "IO0"});
  if (found == sites.end() || !found->second.valid())
    throw InputError(fmt::format("tile {} lacks an I/O cell", device()[tile_of(pad)].name));
  return found->second;
}

void Assembly::add_blocks() {
  for (const BlockUse& use : blocks) BlockPlacer(*this, use).place();
}

}  // namespace fabfault::ice40
