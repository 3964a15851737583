#include "fabric/families/ice40/block_kinds.h"

#include <fmt/format.h>

#include <algorithm>

#include "fabric/bitstream/bit_layout.h"
#include "fabric/sites/sketch.h"

namespace fabfault::ice40 {
namespace {

using site::Bus;
using site::Net;
using site::Sketch;

// It is high while every bit is as designed.
Net add_intact(Sketch& block, const BlockBits& designed) {
  Bus matches = {"1"};
  for (const auto& [name, value] : designed)
    matches.push_back(value ? block.flag(name) : Sketch::inverse(block.flag(name)));
  return block.all_of(matches);
}

// A mux would do the same, but the clock analysis sees through gates whose inputs are constant.
Net unknown_unless(Sketch& block, const Net& is_sound, const Net& value) {
  return block.any_of(
      {block.all_of({is_sound, value}), block.all_of({Sketch::inverse(is_sound), "x"})});
}

OwnedKind make_spram() {
  constexpr std::uint32_t kAddressBits = 14;
  constexpr std::uint32_t kWidth = 16;
  constexpr std::uint32_t kBitsPerMask = 4;
  Sketch block("ice40-spram", "spram");
  const Net clock = block.clock("CLOCK");
  const Net selected = block.input("CHIPSELECT");
  const Net writing = block.input("WREN");
  const Net standby = block.input("STANDBY");
  // In spite of its name, this pin is high while the memory has power.
  const Net unpowered = Sketch::inverse(block.input("POWEROFF"));
  const Net off = block.any_of({block.input("SLEEP"), unpowered});
  const Net writes =
      block.all_of({selected, writing, Sketch::inverse(standby), Sketch::inverse(off)});
  const Bus address = block.inputs("ADDRESS", kAddressBits);
  const Bus masks = block.inputs("MASKWREN", kWidth / kBitsPerMask);
  Bus enables;
  Bus read;
  for (std::uint32_t bit = 0; bit < kWidth; ++bit) {
    enables.push_back(masks[bit / kBitsPerMask]);
    read.push_back(fmt::format("$read{}", bit));
  }
  block.made.memories.push_back(
      {.name = "MEM",
       .depth = 1U << kAddressBits,
       .width = kWidth,
       .writers = {{clock, writes, address, block.inputs("DATAIN", kWidth), enables}},
       .readers = {{address, read}},
       .has_defects = false});

  // The cells cannot all be cleared at once, so one flag makes X of all that is read after a loss.
  block.made.flip_flops.push_back({"$written", clock, "1", writes, "0", "0", "0"});
  block.made.flip_flops.push_back(
      {"$lost", clock, "0", "0", block.all_of({unpowered, "$written"}), "1", "0"});
  const Net has_no_data = block.any_of({standby, writing, "$lost"});
  const Bus held =
      block.store("OUT_FF", block.choose({has_no_data}, {read, Bus(kWidth, "x")}),
                  {.clock = clock, .enable = block.any_of({selected, standby}), .force = off});
  block.outputs("DATAOUT", block.choose({block.flag("SPRAM_EN")}, {Bus(kWidth, "x"), held}));
  return site::make_kind(block.made);
}

}  // namespace

OwnedKind make_pll(const BlockBits& designed, bool has_a, bool has_b) {
  Sketch block("ice40-pll", kClockSourceClass);
  const Net intact = add_intact(block, designed);
  const Net runs = block.input("RESETB");
  const Net strays = block.differ(block.input("REFERENCECLK"), block.input("EXPECTED"));
  const Net is_sound =
      block.all_of({intact, Sketch::inverse(strays), Sketch::inverse(block.input("BYPASS"))});
  for (const auto& [port, is_there] : {std::pair("A", has_a), std::pair("B", has_b)}) {
    if (!is_there) continue;
    const Net wave = block.all_of({runs, block.input(fmt::format("VCO_{}", port))});
    block.output(fmt::format("OUT_{}", port), unknown_unless(block, is_sound, wave));
  }
  block.output("LOCK", unknown_unless(block, intact, block.all_of({runs, block.input("LOCKED")})));
  return site::make_kind(block.made);
}

OwnedKind make_oscillator(const BlockBits& designed, const std::string& stem) {
  Sketch block("ice40-oscillator", kClockSourceClass);
  const Net wave =
      block.all_of({block.input(stem + "PU"), block.input(stem + "EN"), block.input("WAVE")});
  const Net shown = unknown_unless(block, add_intact(block, designed), wave);
  block.output("FABRIC", shown);
  block.output("GLOBAL", shown);
  return site::make_kind(block.made);
}

OwnedKind make_led_driver(const BlockBits& designed) {
  Sketch block("ice40-led-driver", "led-driver");
  const Net is_on =
      block.all_of({block.flag("RGBA_DRV_EN"), block.input("CURREN"), block.input("RGBLEDEN")});
  for (const int channel : {0, 1, 2}) {
    const std::string pad = fmt::format("RGB{}", channel);
    const auto gives_current = [&](const auto& bit) {
      return bit.second && bit.first.starts_with(pad + "_CURRENT");
    };
    if (std::ranges::none_of(designed, gives_current)) continue;
    const Net sinks = block.all_of({is_on, block.input(pad + "PWM")});
    const std::string led = fmt::format("LED{}", channel);
    block.made.pins.insert(block.made.pins.end(),
                           {{pad, PinRole::PadOutput}, {led, PinRole::PadOutput}});
    block.made.drivers.insert(block.made.drivers.end(), {{pad, sinks, "0"}, {led, "1", "1", true}});
  }
  return site::make_kind(block.made);
}

OwnedKind spram_kind() {
  static const OwnedKind kind = make_spram();
  return kind;
}

}  // namespace fabfault::ice40
