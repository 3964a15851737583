// Lets an engine be saved in the middle of its work, and go on from there in another process.
//
// Each function with work in progress tracks the variables that hold it. Its parallel loops leave
// off when a save is due, skip what is done when they are run again, and are run until they are
// complete. All is saved between two such runs, while no thread works, so a saved state is always
// one that the engine was really in. The faults are grouped just as they are without saves.
#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "sim/campaign_state.h"
#include "sim/engine.h"
#include "support/bytes/archive.h"

namespace fabfault {

class Savepoints {
 public:
  using Transfer = std::function<void(Archive&)>;

  // While it lasts, each save includes what `transfer` lists. If the restored state has a part of
  // this name, the constructor reads those variables from it.
  class Tracked {
   public:
    Tracked(Savepoints& savepoints, std::string name, Transfer transfer);
    Tracked(const Tracked&) = delete;
    Tracked& operator=(const Tracked&) = delete;
    ~Tracked();

   private:
    Savepoints& savepoints_;
    std::string name_;
  };

  // Without checkpoints, nothing is ever due. Keeps the reference.
  Savepoints(Checkpoints* checkpoints, CampaignState& state)
      : checkpoints_(checkpoints), state_(state) {}
  // One without checkpoints, which any number of threads may share.
  static Savepoints& none();

  // Any thread may ask these two. A loop asks the first after a step of work, so that each run gets
  // further, and the second before it takes up anything new.
  bool should_pause() {
    if (checkpoints_ != nullptr && !is_pausing() && checkpoints_->is_due()) is_pausing_ = true;
    return is_pausing();
  }
  [[nodiscard]] bool is_pausing() const { return is_pausing_.load(std::memory_order_relaxed); }

  // Runs `loop` until it ends without a pause, and saves at each pause.
  template <typename Loop>
  void complete(Loop&& loop) {
    for (loop(); is_pausing(); loop()) save();
  }
  // Completes the loop `side` on another thread, if there is one, while this one does `work`. The
  // loop leaves off for each save of the work, and must make none itself. If the work fails, the
  // loop is cancelled, as TBB's loops in it then are.
  void complete_beside(const std::function<void()>& side, const std::function<void()>& work);
  // Saves if that is due. No other thread may change a tracked variable meanwhile.
  void offer() {
    if (should_pause()) save();
  }

 private:
  class SideLoop;

  void save();

  Checkpoints* checkpoints_;
  CampaignState& state_;
  std::map<std::string, Transfer> tracked_;
  std::atomic<bool> is_pausing_ = false;
  SideLoop* side_ = nullptr;
};

// Leaves out the outcomes in which nothing was seen, which are most.
void transfer_outcomes(Archive& archive, std::vector<Outcome>& outcomes);

// For engines that take one fault at a time: the outcomes so far, which are saved as they come.
class FinishedOutcomes {
 public:
  FinishedOutcomes(Savepoints& savepoints, std::string name, std::size_t faults);

  [[nodiscard]] bool has(std::size_t position) const { return is_finished_[position] != 0; }
  // Any thread may call this.
  void add(std::size_t position, const Outcome& outcome);
  // Nothing was seen of a fault that was never added.
  [[nodiscard]] const std::vector<Outcome>& all() const { return outcomes_; }

 private:
  Savepoints& savepoints_;
  std::mutex mutex_;
  std::vector<Outcome> outcomes_;
  std::vector<std::uint8_t> is_finished_;
  Savepoints::Tracked tracked_;
};

// A run of up to a word of faults through many cycles, which may itself have to pause.
struct PausedRun {
  bool is_done = false;
  std::string state;  // Compressed. Empty unless the run has paused.

  void transfer(Archive& archive) { archive(is_done, state); }
  void keep(const Savepoints::Transfer& variables);
  // Does nothing unless the run has paused.
  void take_up(const Savepoints::Transfer& variables);
};

}  // namespace fabfault
