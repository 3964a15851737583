// How one site is set, and what is broken in it.
#pragma once

#include <vector>

#include "fabric/configuration.h"
#include "faults/fault.h"
#include "sim/systemc/level.h"

namespace fabfault::systemc {

class SiteCondition {
 public:
  SiteCondition(const SiteKind& kind, Settings settings);

  // These take the place of any earlier faults. They are in ascending order.
  void inject(const std::vector<SiteFault>& faults);
  [[nodiscard]] bool is_sound() const { return is_sound_; }

  // The setting's configuration bits, stuck ones included.
  [[nodiscard]] std::uint32_t setting(std::size_t index) const { return codes_[index]; }
  // What a pin or net carries, if it would otherwise carry `sound`.
  [[nodiscard]] Logic net(std::uint32_t part, Logic sound) const {
    return is_sound_ || stuck_[part] == Logic::X ? sound : stuck_[part];
  }
  [[nodiscard]] bool is_stuck(std::uint32_t part) const { return net(part, Logic::X) != Logic::X; }
  [[nodiscard]] std::vector<const MemoryDefect*> defects(std::uint32_t memory,
                                                         MemoryDefect::Type type) const;

 private:
  const SiteKind& kind_;
  Settings settings_;
  bool is_sound_ = true;
  std::vector<std::uint32_t> codes_;
  std::vector<Logic> stuck_;  // By part; X for one that is not.
  std::vector<const MemoryDefect*> defects_;
};

}  // namespace fabfault::systemc
