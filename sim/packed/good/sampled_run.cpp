#include "sim/packed/good/sampled_run.h"
#include "sim/packed/vector/transpose.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace fabfault::packed {
namespace {

bool has_unknown(std::span<const Logic> values) {
  return !values.empty() &&
         std::memchr(values.data(), static_cast<int>(Logic::X), values.size()) != nullptr;
}

}  // namespace

SampledRun::SampledRun(const Stimulus& stimulus, Graph graph, const GateOps& gate_ops,
                       std::size_t cache_bytes, std::uint32_t patience)
    : stimulus_(stimulus),
      graph_(std::move(graph)),
      gate_ops_(gate_ops),
      cache_bytes_left_(cache_bytes),
      patience_(patience),
      values_(1) {
  state_ = graph_.starts;
  state_after_cache_ = state_;
  for (const netlist::Memory& memory : graph_.memories) {
    if (memory.contents) histories_.emplace_back(*memory.contents);
  }
}

SampledRun::Sources SampledRun::Sources::of(const Values& values, std::size_t slots) {
  Sources made{values.is_ternary()};
  const Rail* const rails = values.rails();
  made.forms.reserve(values.rails_of(slots));
  for (std::size_t n = 0; n < values.rails_of(slots); ++n) {
    made.forms.push_back(!rails[n].any()                      ? Form::Low
                         : !(~rails[n]).any()                 ? Form::High
                         : n > 0 && rails[n] == ~rails[n - 1] ? Form::Inverse
                                                              : Form::Kept);
    if (made.forms.back() == Form::Kept) made.kept.push_back(rails[n]);
  }
  made.kept.shrink_to_fit();
  return made;
}

void SampledRun::Sources::put_into(Values& values) const {
  Rail* const rails = values.rails();
  auto next = kept.begin();
  for (std::size_t n = 0; n < forms.size(); ++n) {
    rails[n] = forms[n] == Form::Kept      ? *next++
               : forms[n] == Form::Inverse ? ~rails[n - 1]
                                           : Rail::all(forms[n] == Form::High);
  }
}

void SampledRun::load_inputs(std::size_t index, Values& values) const {
  const std::size_t columns = stimulus_.inputs;
  const auto before = static_cast<std::uint32_t>(index * kLanes);
  std::vector<Logic> held;  // The rows of a window in which the last one is repeated.
  for (std::uint32_t lane = 1; lane <= cycles_in(index) && stimulus_.rows < stimulus_.cycles;
       ++lane) {
    const std::span<const Logic> row = stimulus_.inputs_in(before + lane);
    held.insert(held.end(), row.begin(), row.end());
  }
  const std::span<const Logic> rows =
      held.empty() ? stimulus_.values.subspan(before * columns, cycles_in(index) * columns) : held;
  const bool ternary = graph_.needs_two_rails || has_unknown(state_) || has_unknown(rows);
  values.reset(graph_.nodes.size(), ternary);
  for (std::uint32_t node = kClockNode; node < graph_.first_gate; ++node) {
    values.fill(node, Logic::Zero);
  }
  if (columns == 0) return;
  Rail* const inputs = values.rails() + values.rails_of(kFirstInputNode);
  rows_to_rails(rows, columns, true, inputs, values.rails_of(1));
  if (ternary) rows_to_rails(rows, columns, false, inputs + 1, 2);
}

// Puts the inputs and registers of the next window into `values`.
void SampledRun::advance(Values& values) {
  const std::size_t index = next_window_++;
  load_inputs(index, values);
  if (!relaxation_) relaxation_.emplace(graph_, gate_ops_, patience_, histories_);
  relaxation_->run(values, static_cast<std::uint32_t>(index * kLanes), cycles_in(index), state_);
  if (index != cache_.size() || cache_bytes_left_ == 0) return;
  Sources sources = Sources::of(values, graph_.first_gate);
  cache_bytes_left_ -= std::min(cache_bytes_left_, sources.bytes());
  cache_.push_back(std::move(sources));
  state_after_cache_ = state_;
}

bool SampledRun::extend_cache() {
  if (next_window_ != cache_.size() || next_window_ == windows()) return false;
  in_values_ = {};
  latest_window_ = next_window_;
  latest_start_ = state_;
  advance(values_.front());
  return next_window_ == cache_.size();
}

void SampledRun::transfer(Archive& archive) {
  // A campaign goes on in the latest span, so that one will be asked for again.
  std::size_t window = std::max(latest_window_, cache_.size());
  std::vector<Logic> state = window > cache_.size() ? latest_start_ : state_after_cache_;
  archive(cache_, cache_bytes_left_, state_after_cache_, window, state);
  for (MemoryHistory& history : histories_) archive(history);
  if (!archive.is_reading()) return;
  next_window_ = latest_window_ = window;
  state_ = latest_start_ = state;
  in_values_ = {};
}

void SampledRun::fill(std::size_t index, Values& values) {
  if (index < cache_.size()) {
    values.reset(graph_.nodes.size(), cache_[index].ternary);
    cache_[index].put_into(values);
  } else {
    advance(values);
  }
  gate_ops_.run(graph_.gates(), values);
}

GoodSpan SampledRun::span(std::size_t first, std::size_t count) {
  values_.resize(std::max(values_.size(), count));
  if (std::exchange(in_values_, {first, count}) != std::pair(first, count)) {
    const std::size_t first_to_run = std::max(first, cache_.size());
    if (first_to_run < next_window_ && first + count > cache_.size()) {
      next_window_ = cache_.size();
      state_ = state_after_cache_;
    }
    while (next_window_ < first) advance(values_.front());
    if (next_window_ == first) {
      latest_window_ = first;
      latest_start_ = state_;
    } else if (first + count > cache_.size()) {
      latest_window_ = 0;
    }
    for (std::size_t n = 0; n < count; ++n) fill(first + n, values_[n]);
  }
  return {std::span(values_).first(count)};
}

}  // namespace fabfault::packed
