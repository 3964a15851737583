// The roles that `complete` derives from the netlists of site kinds. What is expected of the
// built-in families is worked out by hand from their documented sites.
#include "bist/complete/roles/site_roles.h"

#include <gmock/gmock.h>

#include "fabric/catalog.h"
#include "tests/bist/toy_fabric.h"
#include "tests/files.h"
#include "tests/sim/test_bench.h"

namespace fabfault::complete {
namespace {

std::string pin_names(const SiteKind& kind, const Pins& pins) {
  std::string text;
  for (const std::uint32_t pin : pins) text += (text.empty() ? "" : " ") + kind.pins[pin].name;
  return text;
}

std::string held_pins(const SiteKind& kind, const PinLevels& held) {
  std::string text;
  for (const auto [pin, level] : held) text += " " + kind.pins[pin].name + (level ? "=1" : "=0");
  return text;
}

std::string table_text(const LogicRole& logic, std::size_t n) {
  const TableRole& table = logic.tables.at(n);
  const auto name = [&](std::uint32_t pin) { return logic.kind->pins[pin].name; };
  return pin_names(*logic.kind, table.inputs) + " -> " + name(table.output) + ", on " +
         name(table.stored.clock) + " -> " + name(table.stored.output) +
         held_pins(*logic.kind, table.stored.held);
}

std::string pad_text(const PadRole& pad) {
  const SiteKind& kind = *pad.kind;
  return pin_names(kind, {pad.from_tester}) + " -> " + pin_names(kind, pad.received) +
         held_pins(kind, pad.held_as_input) + ", " + pin_names(kind, {pad.sent}) + " -> " +
         pin_names(kind, {pad.to_tester}) + held_pins(kind, pad.held_as_output);
}

std::vector<std::string> setting_names(const SiteKind& kind, const Overlay& overlay) {
  std::vector<std::string> names;
  for (const FieldValue& each : overlay) names.push_back(kind.settings[each.field.setting].name);
  return names;
}

SiteRoles roles_of_toy(ToyShape shape, Device& device) {
  shape.side = 5;
  device = make_toy_fabric(shape);
  return derive_roles(device, hints_for(device));
}

TEST(SiteRoles, OfAnXc4000eAreItsTwoWideTablesAndItsIob) {
  const SiteRoles roles = derive_roles(smallest_device(), {});
  const SiteKind& clb = *roles.logic.kind;
  ASSERT_EQ(roles.logic.tables.size(), 2U);
  EXPECT_EQ(table_text(roles.logic, 0), "F1 F2 F3 F4 -> X, on K -> XQ");
  EXPECT_EQ(table_text(roles.logic, 1), "G1 G2 G3 G4 -> Y, on K -> YQ");
  EXPECT_THAT(setting_names(clb, roles.logic.as_checker),
              testing::ElementsAre("X", "Y", "RAM_F", "RAM_G"));
  EXPECT_TRUE(roles.logic.as_controller == self_test::settings_from(clb, "FFY_D=G"));
  EXPECT_EQ(pad_text(roles.pad), "PAD_IN -> I1 I2, O1 -> PAD_OUT");
  EXPECT_TRUE(roles.pad.as_output == self_test::settings_from(*roles.pad.kind, "T=ON"));
  EXPECT_THAT(roles.memories, testing::IsEmpty());
}

void expect_same_ports(const MemoryRole& derived, const MemoryRole& hinted) {
  EXPECT_EQ(derived.kind, hinted.kind);
  EXPECT_EQ(derived.address, hinted.address);
  EXPECT_EQ(derived.read_address, hinted.read_address);
  EXPECT_EQ(derived.data, hinted.data);
  EXPECT_EQ(derived.outputs, hinted.outputs);
  EXPECT_EQ(derived.clocks, hinted.clocks);
}

// The hints differ only in inverting the resets, so that every pin is held high.
TEST(SiteRoles, OfAVirtexAgreeWithItsHints) {
  const Device device = make_device("xcv50");
  const SiteRoles derived = derive_roles(device, {});
  const SiteRoles hinted = derive_roles(device, hints_for(device));
  EXPECT_EQ(table_text(derived.logic, 1), "G1 G2 G3 G4 -> Y, on CLK -> YQ CE=1 SR=0");
  EXPECT_EQ(table_text(hinted.logic, 1), "G1 G2 G3 G4 -> Y, on CLK -> YQ CE=1 SR=1");
  EXPECT_EQ(pad_text(derived.pad), "PAD_IN -> I, O -> PAD_OUT");
  const MemoryRole& memory = derived.memories.at(0);
  expect_same_ports(memory, hinted.memories.at(0));
  EXPECT_EQ(memory.write_enable, hinted.memories[0].write_enable);
  EXPECT_EQ(held_pins(*memory.kind, memory.held), " ENA=1 RSTA=0");
  EXPECT_TRUE(memory.settings == self_test::settings_from(*memory.kind, "A_WIDTH=X16 A_WE=PIN"));
}

// The hints differ only in writing in every cycle.
TEST(SiteRoles, OfAnIce40AgreeWithItsHints) {
  Hints hints = hints_for(hx1k());
  const MemoryRole hinted = std::exchange(hints.memories, {}).at(0);
  const SiteRoles roles = derive_roles(hx1k(), hints);
  ASSERT_EQ(roles.logic.tables.size(), 8U);
  EXPECT_EQ(table_text(roles.logic, 5),
            "LC5_I0 LC5_I1 LC5_I2 LC5_I3 -> LC5_OUT, on CLK -> LC5_OUT");
  EXPECT_THAT(setting_names(*roles.logic.kind, roles.logic.tables[5].stored.select),
              testing::ElementsAre("LC5_DFF_ENABLE"));
  EXPECT_EQ(pad_text(roles.pad), "PAD_IN -> D_IN_0, D_OUT_0 -> PAD_OUT");
  const MemoryRole& memory = roles.memories.at(0);
  expect_same_ports(memory, hinted);
  EXPECT_THAT(memory.held, testing::UnorderedElementsAreArray(hinted.held));
  EXPECT_TRUE(memory.settings == hinted.settings);
}

TEST(SiteRoles, OfADataKindIncludeThePinsThatMustBeHeld) {
  Device device;
  const SiteRoles roles =
      roles_of_toy({.logic = toy_logic(3), .memory = toy_memory(6, 5, true)}, device);
  EXPECT_EQ(table_text(roles.logic, 0), "A_I0 A_I1 A_I2 -> A_O, on CLK -> A_O EN=1 RST=0");
  EXPECT_EQ(pad_text(roles.pad), "PAD_IO_IN -> O OE=0, I -> PAD_IO_OUT OE=1");
  ASSERT_EQ(roles.memories.size(), 1U);
  const MemoryRole& memory = roles.memories[0];
  const SiteKind& kind = *memory.kind;
  EXPECT_EQ(pin_names(kind, memory.address), "A0 A1 A2 A3 A4 A5");
  EXPECT_EQ(pin_names(kind, memory.read_address), "RA0 RA1 RA2 RA3 RA4 RA5");
  EXPECT_EQ(pin_names(kind, memory.data), "D0 D1 D2 D3 D4");
  EXPECT_EQ(pin_names(kind, memory.outputs), "Q0 Q1 Q2 Q3 Q4");
  EXPECT_EQ(pin_names(kind, {memory.write_enable.value()}) + held_pins(kind, memory.held),
            "WE EN=1");
}

// A synthesised cell has no table that is marked as one. Here it is gates, its entries are inverted
// and out of order, and they share one setting with the flags.
TEST(SiteRoles, FindATableByItsBehaviourAlone) {
  using Type = site::Gate::Type;
  Device device;
  const SiteRoles roles = roles_of_toy(
      {.logic = {.name = "gates",
                 .pins = {{"A"},
                          {"B"},
                          {"CIN"},
                          {.name = "CLK", .is_clock = true},
                          {"O", PinRole::Output}},
                 .settings = {{"BITS", {}, 6}},
                 .gates = {{"M0", Type::And, {"!X0", "!B", "BITS:4"}},
                           {"M1", Type::And, {"X0", "!B", "BITS:1"}},
                           {"M2", Type::And, {"!X0", "B", "BITS:5"}},
                           {"M3", Type::And, {"X0", "B", "BITS:2"}},
                           {"LUT", Type::Nor, {"M0", "M1", "M2", "M3"}}},
                 .muxes = {{"X0", {"BITS:3"}, {"A", "CIN"}}, {"O", {"BITS:0"}, {"FF", "LUT"}}},
                 .flip_flops = {{.output = "FF", .clock = "CLK", .data = "LUT", .start = "0"}}}},
      device);
  EXPECT_EQ(table_text(roles.logic, 0), "A B -> O, on CLK -> O");
  Settings settings = roles.logic.as_controller;
  roles.logic.tables[0].write({false, false, false, true}, settings);
  EXPECT_EQ(settings[0], 0b110011U);
  lay_over(roles.logic.tables[0].stored.select, settings);
  EXPECT_EQ(settings[0], 0b110010U);
}

TEST(SiteRoles, AllowAPadThatDoesNotLoopBack) {
  Device device;
  const SiteRoles roles = roles_of_toy(
      {.pad = {.name = "ports",
               .pins = {{"I"}, {"O", PinRole::Output}, {"PAD_IN"}, {"PAD_OUT", PinRole::PadOutput}},
               .gates = {{"O", site::Gate::Type::And, {"PAD_IN"}}},
               .drivers = {{"PAD_OUT", "1", "I"}}}},
      device);
  EXPECT_EQ(pad_text(roles.pad), "PAD_IN -> O, I -> PAD_OUT");
}

TEST(SiteRoles, AreRefusedWhereATcCouldNotPass) {
  Device device;
  ToyShape shape;
  shape.memory.memories[0].start = "x";
  shape.memory.settings.clear();
  EXPECT_THAT(roles_of_toy(shape, device).memories, testing::IsEmpty());
  shape.pad.gates[0].type = site::Gate::Type::Nand;
  EXPECT_THAT(input_error([&] { roles_of_toy(shape, device); }),
              testing::HasSubstr("no pad in toy"));
  shape.logic.flip_flops[0].start = "x";
  EXPECT_THAT(input_error([&] { roles_of_toy(shape, device); }),
              testing::HasSubstr("which starts at 0"));
}

}  // namespace
}  // namespace fabfault::complete
