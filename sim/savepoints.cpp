#include "sim/savepoints.h"

#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <exception>
#include <utility>

#include "support/bytes/compression.h"

namespace fabfault {

Savepoints::Tracked::Tracked(Savepoints& savepoints, std::string name, Transfer transfer)
    : savepoints_(savepoints), name_(std::move(name)) {
  if (savepoints_.checkpoints_ == nullptr) return;
  if (const auto part = savepoints_.state_.work.extract(name_)) {
    Archive archive(part.mapped());
    transfer(archive);
  }
  if (!savepoints_.tracked_.emplace(name_, std::move(transfer)).second)
    throw InternalError("two parts of a saved state are named " + name_);
}

Savepoints::Tracked::~Tracked() {
  if (savepoints_.checkpoints_ != nullptr) savepoints_.tracked_.erase(name_);
}

Savepoints& Savepoints::none() {
  static CampaignState unused;
  static Savepoints savepoints(nullptr, unused);
  return savepoints;
}

// While it lasts, the loop is running, unless a save is under way.
class Savepoints::SideLoop {
 public:
  SideLoop(Savepoints& savepoints, const std::function<void()>& loop)
      : savepoints_(savepoints), loop_(loop) {
    if (savepoints_.checkpoints_ != nullptr) savepoints_.side_ = this;
    start();
  }
  SideLoop(const SideLoop&) = delete;
  SideLoop& operator=(const SideLoop&) = delete;
  ~SideLoop() {
    if (savepoints_.checkpoints_ != nullptr) savepoints_.side_ = nullptr;
    tasks_.cancel();
    tasks_.wait();
  }

  // An exception is kept from TBB, which would cancel the loops of the other thread too.
  void start() {
    tasks_.run([this] {
      try {
        loop_();
      } catch (...) {
        failure_ = std::current_exception();
      }
    });
  }
  void wait() {
    tasks_.wait();
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  Savepoints& savepoints_;
  const std::function<void()>& loop_;
  tbb::task_group tasks_;
  std::exception_ptr failure_;
};

void Savepoints::complete_beside(const std::function<void()>& side,
                                 const std::function<void()>& work) {
  if (tbb::this_task_arena::max_concurrency() == 1) {
    work();
    return complete(side);
  }
  SideLoop running(*this, side);
  work();
  complete([&] { running.wait(); });
}

void Savepoints::save() {
  if (side_ != nullptr) side_->wait();
  // Restored parts that nothing has taken up yet stay in the state, and are saved again.
  for (const auto& [name, transfer] : tracked_) {
    Archive archive;
    transfer(archive);
    state_.work[name] = std::move(archive).bytes();
  }
  checkpoints_->save(state_);
  for (const auto& [name, transfer] : tracked_) state_.work.erase(name);
  is_pausing_ = false;
  if (side_ != nullptr) side_->start();
}

void transfer_outcomes(Archive& archive, std::vector<Outcome>& outcomes) {
  std::size_t size = outcomes.size();
  std::vector<std::uint32_t> gaps;
  std::vector<Outcome> seen;
  for (std::size_t n = 0, last = 0; n < size && !archive.is_reading(); ++n) {
    if (outcomes[n] == Outcome()) continue;
    gaps.push_back(static_cast<std::uint32_t>(n - std::exchange(last, n)));
    seen.push_back(outcomes[n]);
  }
  archive(size, gaps, seen);
  if (!archive.is_reading()) return;
  outcomes.resize(size);
  for (std::size_t i = 0, n = 0; i < gaps.size(); ++i) outcomes[n += gaps[i]] = seen[i];
}

FinishedOutcomes::FinishedOutcomes(Savepoints& savepoints, std::string name, std::size_t faults)
    : savepoints_(savepoints),
      outcomes_(faults),
      is_finished_(faults),
      tracked_(savepoints, std::move(name), [this](Archive& archive) {
        transfer_outcomes(archive, outcomes_);
        archive(is_finished_);
      }) {}

void FinishedOutcomes::add(std::size_t position, const Outcome& outcome) {
  const std::lock_guard lock(mutex_);
  outcomes_[position] = outcome;
  is_finished_[position] = 1;
  savepoints_.offer();
}

void PausedRun::keep(const Savepoints::Transfer& variables) {
  Archive archive;
  variables(archive);
  state = compress(std::move(archive).bytes(), 1);
}

void PausedRun::take_up(const Savepoints::Transfer& variables) {
  if (state.empty()) return;
  const std::string bytes = decompress(std::exchange(state, {})).value_or("");
  Archive archive(bytes);
  variables(archive);
}

}  // namespace fabfault
