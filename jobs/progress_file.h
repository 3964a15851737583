// An unfinished campaign's state, kept in its result folder.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "sim/campaign_state.h"
#include "sim/engine.h"
#include "support/stopwatch.h"

namespace fabfault {

constexpr std::string_view kProgressFile = ".fabfault-progress";

// The file is replaced whole and has a checksum, so a kill at any moment leaves a state that is
// true, or none.
class ProgressFile final : public Checkpoints {
 public:
  // `identify` gives a digest of all that verdicts depend on. It is called only if needed, and
  // once. `counts` is saved and restored with the verdicts.
  ProgressFile(std::filesystem::path folder, std::function<std::string()> identify,
               CompiledRuns& counts, Warn notify);

  std::optional<CampaignState> restore() override;
  // Saves as often as takes about a fiftieth of the time.
  void offer(const CampaignState& state) override;
  void save(const CampaignState& state);
  void remove() const;

  // What earlier runs spent on the state that was restored.
  [[nodiscard]] double earlier_seconds() const { return earlier_seconds_; }

 private:
  const std::string& identity();

  std::filesystem::path folder_;
  std::function<std::string()> identify_;
  std::string identity_;
  CompiledRuns& counts_;
  Warn notify_;
  Stopwatch watch_;
  double earlier_seconds_ = 0;
  double next_save_;
};

}  // namespace fabfault
