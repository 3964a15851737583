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

  [[nodiscard]] const SiteKind& kind() const { return kind_; }
  // As the configuration has them, without any faults.
  [[nodiscard]] const Settings& settings() const { return settings_; }

  // These take the place of any earlier faults. They are in ascending order.
  void inject(const std::vector<SiteFault>& faults);
  [[nodiscard]] bool is_sound() const { return is_sound_; }

  // The setting's configuration bits, stuck ones included.
  [[nodiscard]] std::uint32_t setting(std::size_t index) const { return codes_[index]; }
  // One of those bits, of a setting of any width.
  [[nodiscard]] bool bit(std::size_t index, std::uint32_t n) const { return codes_.bit(index, n); }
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
  Settings codes_;
  std::vector<Logic> stuck_;  // By part; X for one that is not.
  std::vector<const MemoryDefect*> defects_;
};

}  // namespace fabfault::systemc
