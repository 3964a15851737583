// How far a campaign has come, and where that is kept.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "faults/verdict.h"

namespace fabfault {

constexpr Verdict kUntriedVerdict{Status::Undetected, Reason::Unused};

// Every test before `test` is done, and that one for the faults before `next_fault`. The faults
// that it is working on are a slice.
struct CampaignState {
  std::uint32_t test = 0;
  std::uint32_t next_fault = 0;
  bool is_finished = false;
  std::vector<Verdict> verdicts;  // As they stand so far.
  std::uint64_t edition = 0;      // Grows whenever a verdict may have changed.
  // What the engine has done of the slice, in parts with names. See Savepoints.
  std::map<std::string, std::string> work;
};

class Checkpoints {
 public:
  virtual ~Checkpoints() = default;
  // What an earlier run of this same campaign kept, if anything.
  virtual std::optional<CampaignState> restore() = 0;
  // Whether it is time for a save. Any thread may ask, and often.
  [[nodiscard]] virtual bool is_due() const = 0;
  virtual void save(const CampaignState& state) = 0;
  // Every save holds the slice's work again, so this bounds what a save costs.
  [[nodiscard]] virtual std::size_t largest_slice() const { return std::size_t{1} << 22; }
};

// `checkpoints` may be null in these.
CampaignState starting_state(Checkpoints* checkpoints, std::size_t faults);
std::size_t largest_slice(const Checkpoints* checkpoints);
// Saves the state as finished, and gives up its verdicts.
std::vector<Verdict> finish_campaign(Checkpoints* checkpoints, CampaignState& state);

}  // namespace fabfault
