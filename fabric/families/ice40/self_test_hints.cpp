#include "fabric/families/ice40/self_test_hints.h"

#include <fmt/format.h>

#include "fabric/families/ice40/layout.h"
#include "fabric/families/ice40/sites.h"

namespace fabfault::ice40 {
namespace {

std::string in_all_cells(std::string_view setting) {
  std::string text;
  for (std::uint32_t cell = 0; cell < plb::kCells; ++cell)
    text += fmt::format("LC{}_{} ", cell, setting);
  return text;
}

// The memory is written in every cycle, and two TCs read it at different distances from the write.
self_test::MemoryRole ram_ports(std::size_t inverted_bit) {
  using namespace ram;
  using self_test::consecutive_pins;
  return {.kind = &kind(),
          .settings = self_test::settings_from(kind(), "POWER"),
          .address = consecutive_pins(Waddr, kRowBits),
          .data = consecutive_pins(Wdata, kColumns),
          .held = {{Re}, {We}},
          .clocks = {Rclk, Wclk},
          .outputs = consecutive_pins(Rdata, kColumns),
          .read_address = consecutive_pins(Raddr, kRowBits),
          .inverted_bit = inverted_bit};
}

// RE and WE are not to be trusted when low, and no cell may be read while it is written.
self_test::PinRule ram_pin_rule() {
  using namespace ram;
  self_test::PinRule rule{&kind(), {Re, We}, {{Rclke, Wclke}}};
  for (std::uint32_t bit = 0; bit < kRowBits; ++bit)
    rule.opposites.push_back({Raddr + bit, Waddr + bit});
  return rule;
}

}  // namespace

const self_test::Hints& self_test_hints() {
  static const std::string unstored = in_all_cells("DFF_ENABLE=0");
  static const std::string stored = in_all_cells("DFF_ENABLE");
  static const std::string carried = in_all_cells("CARRY_ENABLE");
  static const std::string synchronous = in_all_cells("ASYNC_SR=0");
  static const self_test::Hints hints = {
      .pad_clock_enable = io::Cen,
      .memories = {ram_ports(0), ram_ports(3)},
      .biases = {{&plb::kind(), {"", carried, carried, carried}},
                 {&plb::kind(), {"", "", stored, unstored}},
                 {&plb::kind(), {"", synchronous}},
                 {&plb::kind(), {"", "NEG_CLK=0", "NEG_CLK=0"}},
                 // What a board does to a pad that is let go is not known, and the two cells
                 // of a tile share an edge.
                 {&io::kind(), {"ENABLE=ALWAYS INPUT_ENABLE NEG_CLK=0"}},
                 // A latch, or an output on both edges, would change just as it is read.
                 // Accounts differ on how an inverted register starts.
                 {&io::kind(), {"INPUT=FF", "INPUT=DIRECT"}},
                 {&io::kind(), {"OUTPUT=FF", "OUTPUT=DIRECT"}},
                 {&ram::kind(), {"POWER NEG_WCLK=0 NEG_RCLK=0"}},
                 {&ram::kind(),
                  {"", "WRITE_MODE=X16 READ_MODE=X16", "WRITE_MODE=X16 READ_MODE=X2",
                   "WRITE_MODE=X2 READ_MODE=X16"}}},
      .pin_rule = ram_pin_rule(),
      // IceStorm's tools do not know this wire, and so could not check a TC that used it.
      .unused_wire = kCascadeIn,
      // run_on_board.py holds the reset to match.
      .warm_up = 15,
      .most_left_for = {100, 100, 30, 20},
      // Only logic cells drive the long wires, so the checkers must take detours over them.
      .untested_hop = 0,
      .most_sites_in_a_row = 6,
      .runs_on_boards = true};
  return hints;
}

}  // namespace fabfault::ice40
