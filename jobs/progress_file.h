// An unfinished campaign's state, kept in its result folder.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "sim/campaign_state.h"
#include "sim/engine.h"
#include "support/stopwatch.h"

namespace fabfault {

constexpr std::string_view kProgressFile = ".fabfault-progress";

// The file is replaced whole and has a checksum, so a kill at any moment leaves a state that is
// true, or none. It holds a state for each pass, which is one call of run_campaign().
class ProgressFile {
 public:
  // Reads the file, if there is one. `identify` gives a digest of all that verdicts depend on. It
  // is called only if needed, and once, so it must give the same throughout the passes. `counts` is
  // saved and restored with the verdicts.
  ProgressFile(std::filesystem::path folder, std::function<std::string()> identify,
               EngineCounts& counts, const Warn& notify);
  ProgressFile(const ProgressFile&) = delete;
  ProgressFile& operator=(const ProgressFile&) = delete;
  ~ProgressFile();

  // They count from 0. A pass's faults must follow from the campaign and the passes before it.
  Checkpoints& pass(std::size_t number);
  // For when the results are in place.
  void remove() const;

  // What earlier runs spent on the states that were restored.
  [[nodiscard]] double earlier_seconds() const { return earlier_seconds_; }

 private:
  class Pass;

  const std::string& identity();
  bool read();
  void write();
  void save(Pass& pass, const CampaignState& state);

  std::filesystem::path folder_;
  std::function<std::string()> identify_;
  std::string identity_;
  EngineCounts& counts_;
  std::vector<std::unique_ptr<Pass>> passes_;
  Stopwatch watch_;
  double earlier_seconds_ = 0;
  double next_save_ = 0;
};

// What this process has saved of its campaign so far, in words for a user who interrupts it. Any
// thread may call this.
std::string describe_saved_progress(const std::string& folder);

}  // namespace fabfault
