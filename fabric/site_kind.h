// What a kind of site looks like from outside. Its behaviour is modelled in sim/.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace fabfault {

enum class PinRole : std::uint8_t {
  Input,
  Output,
  BusOutput,  // A tri-state, open-drain or pull-up output, which may share a net with its like.
};

struct PinKind {
  std::string name;
  PinRole role = PinRole::Input;
  // An output with this set drives only while that setting is not 0.
  std::optional<std::uint32_t> enabled_by;
};

// Either one of `choices`, stored as its position, or a number of `bits` bits. The default is 0.
struct SettingKind {
  std::string name;
  std::vector<std::string> choices;
  std::uint32_t bits = 0;

  [[nodiscard]] bool allows(std::uint64_t value) const {
    return choices.empty() ? value >> bits == 0 : value < choices.size();
  }
};

struct SiteKind {
  std::string name;  // Unique across families; engines look their models up by it.
  std::vector<PinKind> pins;
  std::vector<SettingKind> settings;
};

}  // namespace fabfault
