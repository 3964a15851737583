#include "fabric/families/xc4000e/carry_logic.h"

#include <algorithm>
#include <array>
#include <string>

#include "fabric/families/xc4000e/behaviour.h"
#include "support/error.h"

namespace fabfault::xc4000e::clm {
namespace {

struct NamedMode {
  std::string_view name;
  std::string_view bits;  // C0 first.
};

constexpr std::array<NamedMode, 43> kModes = {
    {{"FORCE_0", "00000000"},     {"ADD_F_CI", "01011101"},     {"ADD_FG_CI", "01011111"},
     {"ADD_G_F1", "01001111"},    {"ADD_G_CI", "01100011"},     {"ADD_G_F3", "01000111"},
     {"SUB_F_CI", "00011101"},    {"SUB_FG_CI", "00011111"},    {"SUB_G_1", "00000011"},
     {"SUB_G_CI", "00100011"},    {"SUB_G_F1", "00001111"},     {"SUB_G_F3", "00000111"},
     {"ADDSUB_F_CI", "10011101"}, {"ADDSUB_FG_CI", "10011111"}, {"ADDSUB_G_F1", "10001111"},
     {"ADDSUB_G_CI", "10100011"}, {"ADDSUB_G_F3", "10000111"},  {"INC_F_CI", "01011100"},
     {"INC_FG_CI", "01011110"},   {"INC_FG_1", "01001110"},     {"INC_G_1", "00000010"},
     {"INC_G_F1", "01001110"},    {"INC_G_CI", "01100010"},     {"INC_G_F3", "01000110"},
     {"DEC_F_CI", "00011100"},    {"DEC_FG_CI", "00011110"},    {"DEC_FG_0", "00001110"},
     {"DEC_G_0", "00000010"},     {"DEC_G_F1", "00001110"},     {"DEC_G_CI", "00100010"},
     {"DEC_G_F3", "00000110"},    {"INCDEC_F_CI", "10011100"},  {"INCDEC_FG_CI", "10011110"},
     {"INCDEC_FG_1", "10001110"}, {"INCDEC_G_0", "00000010"},   {"INCDEC_G_F1", "10001110"},
     {"INCDEC_G_CI", "10100010"}, {"FORCE_1", "00000001"},      {"FORCE_F1", "00001100"},
     {"FORCE_CI", "00100000"},    {"FORCE_F3", "00000100"},     {"EXAMINE_CI", "00100000"},
     {"FORCE_G4", "00000010"}}};

SettingKind mode_setting() {
  SettingKind setting{"MODE"};
  for (const NamedMode& mode : kModes) {
    setting.choices.emplace_back(mode.name);
    std::uint32_t& code = setting.codes.emplace_back(0);
    for (std::size_t n = 0; n < mode.bits.size(); ++n) code |= mode.bits[n] == '1' ? 1U << n : 0;
  }
  return setting;
}

SiteKind make_clm() {
  SiteKind made{"xc4000e-clm",
                netlist::lower_clm,
                {{"F1"},
                 {"F2"},
                 {"F3"},
                 {"G1"},
                 {"G4"},
                 {"CIN"},
                 {"COUT0", PinRole::Output},
                 {"COUT", PinRole::Output}},
                {mode_setting()}};
  made.list_parts("clm", {{"CM1"},
                          {"CM2"},
                          {"ANDF"},
                          {"XORF1"},
                          {"XORF2"},
                          {"FM1"},
                          {"FM2"},
                          {"ANDG"},
                          {"XORG1"},
                          {"XORG2"},
                          {"GM1"},
                          {"GM2"}});
  return made;
}

}  // namespace

const SiteKind& kind() {
  return shared_kind<make_clm>();
}

std::uint32_t mode_named(std::string_view name) {
  std::string spelled(name);
  std::replace(spelled.begin(), spelled.end(), '-', '_');
  for (std::uint32_t choice = 0; choice < kModes.size(); ++choice) {
    if (kModes[choice].name == spelled) return choice;
  }
  throw InternalError("no carry mode is called " + spelled);
}

}  // namespace fabfault::xc4000e::clm
