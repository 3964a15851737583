#include "sim/packed/good/sampled_run.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

namespace fabfault::packed {
namespace {

bool has_unknown(std::span<const Logic> values) {
  return !values.empty() &&
         std::memchr(values.data(), static_cast<int>(Logic::X), values.size()) != nullptr;
}

// Gives rail `stride * column` the rows in which that column can be at `level`. A value is a byte,
// so one 64-bit word gathers eight rows of eight columns.
void transpose(std::span<const Logic> rows, std::size_t columns, bool level, Rail* rails,
               std::size_t stride) {
  static_assert(std::endian::native == std::endian::little);
  constexpr std::uint64_t kLowBits = 0x0101010101010101;
  const std::size_t count = rows.size() / columns;
  for (std::size_t first = 0; first < count; first += 8) {
    for (std::size_t column = 0; column < columns; column += 8) {
      const std::size_t width = std::min<std::size_t>(8, columns - column);
      // Lanes beyond the last row are 0. With no value at all, a loop through an XOR never settles.
      const std::uint64_t padding = 0xffU << std::min<std::size_t>(count - first, 8) & 0xffU;
      std::uint64_t gathered = level ? 0 : padding * kLowBits;
      for (std::size_t row = first; row < std::min(first + 8, count); ++row) {
        std::uint64_t values = 0;
        const Logic* const from = &rows[row * columns + column];
        width == 8 ? std::memcpy(&values, from, 8) : std::memcpy(&values, from, width);
        gathered |= ((level ? values | values >> 1 : ~values) & kLowBits) << (row - first);
      }
      for (std::size_t n = 0; n < width; ++n, gathered >>= 8) {
        reinterpret_cast<std::uint8_t*>(&rails[stride * (column + n)])[first / 8] =
            static_cast<std::uint8_t>(gathered);
      }
    }
  }
}

}  // namespace

SampledRun::SampledRun(const Stimulus& stimulus, Graph graph, const GateOps& gate_ops,
                       std::size_t cache_bytes)
    : stimulus_(stimulus),
      graph_(std::move(graph)),
      gate_ops_(gate_ops),
      cache_bytes_left_(cache_bytes) {
  state_ = graph_.starts;
  state_after_cache_ = state_;
  for (const netlist::Memory& memory : graph_.memories) {
    if (memory.contents) histories_.emplace_back(*memory.contents);
  }
}

void SampledRun::load_inputs(std::size_t index) {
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
  values_.reset(graph_.nodes.size(), ternary);
  for (std::uint32_t node = kClockNode; node < graph_.first_gate; ++node) {
    values_.fill(node, Logic::Zero);
  }
  if (columns == 0) return;
  Rail* const inputs = values_.rails() + values_.rails_of(kFirstInputNode);
  transpose(rows, columns, true, inputs, values_.rails_of(1));
  if (ternary) transpose(rows, columns, false, inputs + 1, 2);
}

// Puts the inputs and registers of the next window into `values_`.
void SampledRun::advance() {
  const std::size_t index = next_window_++;
  latest_window_ = index;
  latest_start_ = state_;
  load_inputs(index);
  if (!relaxation_) relaxation_.emplace(graph_, histories_);
  relaxation_->run(values_, static_cast<std::uint32_t>(index * kLanes), cycles_in(index), state_);
  const std::size_t rails = values_.rails_of(graph_.first_gate);
  if (index != cache_.size() || rails * sizeof(Rail) > cache_bytes_left_) return;
  cache_bytes_left_ -= rails * sizeof(Rail);
  cache_.push_back({values_.is_ternary(), {values_.rails(), values_.rails() + rails}});
  state_after_cache_ = state_;
}

bool SampledRun::extend_cache() {
  if (next_window_ != cache_.size() || next_window_ == windows()) return false;
  window_in_values_ = SIZE_MAX;
  advance();
  return next_window_ == cache_.size();
}

void SampledRun::transfer(Archive& archive) {
  // A campaign goes on in the latest window, so that one will be asked for again.
  std::size_t window = next_window_ > cache_.size() ? latest_window_ : cache_.size();
  std::vector<Logic> state = next_window_ > cache_.size() ? latest_start_ : state_after_cache_;
  archive(cache_, cache_bytes_left_, state_after_cache_, window, state);
  for (MemoryHistory& history : histories_) archive(history);
  if (!archive.is_reading()) return;
  next_window_ = latest_window_ = window;
  state_ = latest_start_ = state;
  window_in_values_ = SIZE_MAX;
}

const Values& SampledRun::window(std::size_t index) {
  if (index == window_in_values_) return values_;
  if (index < cache_.size()) {
    values_.reset(graph_.nodes.size(), cache_[index].ternary);
    std::copy(cache_[index].rails.begin(), cache_[index].rails.end(), values_.rails());
  } else {
    if (index < next_window_) {
      next_window_ = cache_.size();
      state_ = state_after_cache_;
    }
    while (next_window_ <= index) advance();
  }
  gate_ops_.run(graph_.gates(), values_);
  window_in_values_ = index;
  return values_;
}

}  // namespace fabfault::packed
