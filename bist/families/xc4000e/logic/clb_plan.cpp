#include "bist/families/xc4000e/logic/clb_plan.h"

#include <algorithm>
#include <set>

#include "bist/march.h"
#include "fabric/families/xc4000e/carry_logic.h"
#include "fabric/families/xc4000e/sites.h"
#include "support/text/text.h"

namespace fabfault::logic {
namespace {

namespace clb = xc4000e::clb;

struct PlanRow {
  std::string_view outputs;
  std::string_view carry_mode;
  std::string_view carried_pins;
  std::string_view settings;
};

// The thesis's flip-flops always obey EC and SR.
constexpr std::string_view kObedient = "FFX_USE_EC FFX_USE_SR FFY_USE_EC FFY_USE_SR";

ClbPlan make_plan(const PlanRow& row, std::string_view common) {
  ClbPlan plan;
  change_settings(clb::kind(), common, plan.settings);
  change_settings(clb::kind(), row.settings, plan.settings);
  const std::vector<std::string_view> outputs = split_words(row.outputs);
  plan.outputs = {std::string(outputs[0]), std::string(outputs[1])};
  if (!row.carry_mode.empty()) plan.carry_mode = xc4000e::clm::mode_named(row.carry_mode);
  for (const std::string_view pin : split_words(row.carried_pins))
    plan.carried_pins.emplace_back(pin);
  return plan;
}

// docs/logic.md says how the printed mux numbers are read.
std::vector<ClbPlan> thesis_plans(const std::vector<PlanRow>& rows) {
  std::vector<ClbPlan> plans;
  for (const PlanRow& row : rows) {
    ClbPlan& plan = plans.emplace_back(make_plan(row, kObedient));
    const auto is_set = [&](clb::Setting flag) { return plan.settings[flag] != 0; };
    // All modes use the same cells, so only the plainest needs the test that finds couplings.
    const bool is_plain =
        is_set(clb::RamEdge) && !is_set(clb::Ram32x1) && !is_set(clb::RamDualPort);
    if (is_set(clb::RamF)) plan.march = is_plain ? kSMarch : kMatsPlusPlus;
  }
  return plans;
}

}  // namespace

bool ClbPlan::takes_carry(const std::string& pin) const {
  return std::find(carried_pins.begin(), carried_pins.end(), pin) != carried_pins.end();
}

bool ClbPlan::uses_only_falling_edges() const {
  std::set<std::uint32_t> inversions;
  if (settings[clb::RamF] != 0 && settings[clb::RamEdge] != 0)
    inversions.insert(settings[clb::RamInvertK]);
  for (const std::string& output : outputs) {
    const bool is_x = output[0] == 'X';
    if (output.size() == 2 && settings[is_x ? clb::SelectXq : clb::SelectYq] == 0)
      inversions.insert(settings[std::uint32_t{is_x ? clb::Ffx : clb::Ffy} + clb::InvertK]);
  }
  return inversions == std::set<std::uint32_t>{1};
}

std::vector<ClbPlan> printed_plans() {
  return thesis_plans({
      {"XQ YQ", "FORCE-CI", "F4",
       "RAM_F RAM_G RAM_32X1 RAM_EDGE H=0xE2 H1=C1 DIN=C2 SR=C3 EC=C4 FFX_D=DIN FFY_D=H"},
      {"XQ YQ", "", "",
       "RAM_F RAM_G RAM_EDGE RAM_INVERT_K H1=C2 DIN=C3 SR=C4 EC=C1 FFX_D=F FFX_INVERT_K FFX_SET "
       "FFY_D=G FFY_INVERT_K FFY_SET"},
      {"XQ YQ", "FORCE-1", "G3",
       "RAM_F RAM_G RAM_DUAL_PORT RAM_EDGE H1=C3 DIN=C4 SR=C1 EC=C2 FFX_D=G FFY_D=F"},
      {"X YQ", "ADD-G-F3", "F4 G2",
       "F=0x9669 G=0x9966 H=0x69 H0=SR H2=DIN H1=C4 DIN=C1 SR=C2 EC=C3 FFX_D=DIN FFY_D=H "
       "FFY_INVERT_K"},
      {"XQ YQ", "INC-G-1", "F4",
       "F=0x6996 G=0x00FF H=0x96 H1=C3 DIN=C2 SR=C4 EC=C1 FFX_D=H FFX_INVERT_K FFX_SET FFY_D=DIN "
       "FFY_INVERT_K FFY_SET"},
      {"Y YQ", "ADDSUB-FG-CI", "F4 G2",
       "F=0x9669 G=0x9669 H=0x69 H1=C4 DIN=C1 SR=C3 EC=C2 Y=H FFX_D=DIN FFY_D=DIN YQ=EC"},
      {"X XQ", "DEC-F-CI", "F4",
       "F=0xAA55 G=0x6996 H=0x96 H1=C2 DIN=C3 SR=C1 EC=C4 X=H FFX_D=DIN XQ=DIN FFY_D=DIN"},
      {"XQ YQ", "", "", "F=0x6996 G=0x9669 H=0x69 H1=C1 DIN=C4 SR=C2 EC=C3 FFX_D=H FFY_D=DIN"},
  });
}

std::vector<std::string> printed_repairs() {
  return {"TCs 3 and 5: the CLB has no latches, so they use flip-flops",
          "TC 4: three outputs are set and there are two buses, so Y is not read"};
}

std::vector<std::string> merged_repairs() {
  return {
      "TCs 1 to 5 are plain interconnect TCs, and TC 5 + n has row n of Appendix 4",
      "Where a row sets more outputs than the two buses can show, two are read",
      "Row 8: its RAM and its flip-flops take opposite edges, so X and Y are read in their place"};
}

std::vector<ClbPlan> merged_plans() {
  return thesis_plans({
      {"X XQ", "", "",
       "F=0x6996 G=0x6996 H=0x96 H1=C1 DIN=C2 SR=C3 EC=C4 X=H FFX_D=DIN FFX_INVERT_K FFX_SET "
       "FFY_D=DIN FFY_INVERT_K"},
      {"X XQ", "ADDSUB-FG-CI", "F4 G2",
       "F=0x9669 G=0x9669 H=0x69 H1=C2 DIN=C3 SR=C4 EC=C1 X=H FFX_D=DIN FFY_D=DIN"},
      {"Y YQ", "", "",
       "F=0x6996 G=0x6996 H=0x96 H1=C3 DIN=C4 SR=C1 EC=C2 Y=H FFX_D=DIN FFX_INVERT_K FFY_D=DIN "
       "FFY_INVERT_K"},
      {"Y YQ", "FORCE-CI", "F4",
       "RAM_F RAM_G RAM_32X1 RAM_EDGE H=0xE2 H1=C4 DIN=C1 SR=C2 EC=C3 Y=H FFX_D=DIN FFY_D=DIN "
       "FFY_SET"},
      {"X XQ", "", "",
       "RAM_F RAM_G RAM_EDGE RAM_INVERT_K H1=C1 DIN=C2 SR=C3 EC=C4 FFX_D=G FFX_INVERT_K FFY_D=DIN "
       "FFY_INVERT_K"},
      {"XQ YQ", "", "",
       "RAM_F RAM_G RAM_32X1 H=0xE2 H1=C3 DIN=C4 SR=C1 EC=C2 FFX_D=F XQ=DIN FFY_D=H FFY_INVERT_K "
       "FFY_SET"},
      {"X YQ", "", "",
       "RAM_F RAM_G H=0xE2 H1=C1 DIN=C2 SR=C3 EC=C4 X=H FFX_D=DIN FFX_SET FFY_D=DIN YQ=EC"},
      {"X Y", "", "",
       "RAM_F RAM_G RAM_DUAL_PORT RAM_EDGE H=0xE2 H1=C3 DIN=C4 SR=C1 EC=C2 FFX_D=H FFX_INVERT_K "
       "FFY_D=G FFY_INVERT_K"},
      {"Y YQ", "ADD-G-F3", "F4 G2",
       "F=0x6996 G=0x9966 H=0x69 H1=C3 DIN=C4 SR=C1 EC=C2 X=H Y=H FFX_D=DIN FFY_D=DIN FFY_SET"},
      {"X Y", "FORCE-1", "G3",
       "F=0x6996 G=0x6996 H=0x69 H0=SR H2=DIN H1=C4 DIN=C1 SR=C2 EC=C3 X=H FFX_D=DIN FFY_D=DIN"},
      {"Y XQ", "DEC-F-CI", "F4",
       "F=0xAA55 G=0x6996 H=0x96 H1=C1 DIN=C2 SR=C3 EC=C4 Y=H FFX_D=F FFX_INVERT_K FFX_SET "
       "FFY_D=DIN FFY_INVERT_K FFY_SET"},
      {"Y YQ", "INC-G-1", "F4",
       "F=0x6996 G=0x00FF H=0x96 H1=C1 DIN=C2 SR=C3 EC=C4 Y=H FFX_D=DIN FFY_D=F"},
  });
}

// The printed TCs never let a flip-flop ignore EC and SR, and a march test cannot tell when within
// a cycle RAM is written. These write it with data that changes in every cycle: on the rising edge,
// on the falling edge, and by level.
std::vector<ClbPlan> added_plans() {
  const std::vector<PlanRow> rows = {
      {"XQ YQ", "FORCE-F1", "G3", "RAM_EDGE FFY_D=H"},
      {"X XQ", "FORCE-F3", "F4", "RAM_EDGE RAM_INVERT_K FFX_INVERT_K"},
      {"X Y", "ADD-G-F1", "F4 G2", ""},
  };
  std::vector<ClbPlan> plans;
  for (const PlanRow& row : rows) {
    plans.push_back(make_plan(row, "RAM_F RAM_G H=0x96 H1=C1 DIN=C2 SR=C3 EC=C4 FFX_D=DIN"));
    plans.back().reversed = plans.size() < rows.size();
  }
  return plans;
}

}  // namespace fabfault::logic
