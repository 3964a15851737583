#include "sim/packed/design/good_trace.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace fabfault::packed::design {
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

GoodTrace::GoodTrace(const DesignTest& test, const Graph& graph, const LaneKernels& kernels,
                     std::size_t cache_bytes)
    : test_(test), graph_(graph), kernels_(kernels), cache_bytes_left_(cache_bytes) {
  for (const RegisterNodes& nodes : graph.registers) state_.push_back(nodes.start);
  state_after_cache_ = state_;
}

void GoodTrace::load_inputs(std::size_t index) {
  const std::size_t columns = test_.vectors.columns;
  const std::span<const Logic> rows =
      std::span(test_.vectors.values).subspan(index * kLanes * columns, cycles_in(index) * columns);
  const bool ternary = graph_.shape == Shape::Rounds || graph_.has_unknown || has_unknown(state_) ||
                       has_unknown(rows);
  values_.reset(graph_.nodes.size(), ternary);
  for (std::uint32_t node = kClockNode; node < graph_.first_gate; ++node) {
    values_.fill(node, Logic::Zero);
  }
  if (columns == 0) return;
  Rail* const inputs = values_.rails() + values_.rails_of(kFirstInputNode);
  transpose(rows, columns, true, inputs, values_.rails_of(1));
  if (ternary) transpose(rows, columns, false, inputs + 1, 2);
}

void GoodTrace::run_rounds(std::size_t index) {
  if (!machine_) machine_.emplace(test_, graph_, kernels_).restart({});
  machine_->load_state(state_);
  for (std::uint32_t lane = 0; lane < cycles_in(index); ++lane) {
    machine_->apply_inputs(static_cast<std::uint32_t>(index * kLanes) + lane + 1);
    for (std::uint32_t node = graph_.first_register; node < graph_.first_gate; ++node) {
      values_.set(node, lane, machine_->values().at(literal_of(node), 0));
    }
    machine_->pulse_clock();
  }
  machine_->save_state(state_);
}

// Puts the inputs and registers of the next window into `values_`.
void GoodTrace::advance() {
  const std::size_t index = next_window_++;
  latest_window_ = index;
  latest_start_ = state_;
  load_inputs(index);
  if (graph_.shape == Shape::Rounds) {
    run_rounds(index);
  } else {
    if (!relaxation_) relaxation_.emplace(graph_);
    relaxation_->run(values_, cycles_in(index), state_);
  }
  const std::size_t rails = values_.rails_of(graph_.first_gate);
  if (index != cache_.size() || rails * sizeof(Rail) > cache_bytes_left_) return;
  cache_bytes_left_ -= rails * sizeof(Rail);
  cache_.push_back({values_.is_ternary(), {values_.rails(), values_.rails() + rails}});
  state_after_cache_ = state_;
}

bool GoodTrace::extend_cache() {
  if (next_window_ != cache_.size() || next_window_ == windows()) return false;
  window_in_values_ = SIZE_MAX;
  advance();
  return next_window_ == cache_.size();
}

void GoodTrace::transfer(Archive& archive) {
  // A campaign goes on in the latest window, so that one will be asked for again.
  std::size_t window = next_window_ > cache_.size() ? latest_window_ : cache_.size();
  std::vector<Logic> state = next_window_ > cache_.size() ? latest_start_ : state_after_cache_;
  archive(cache_, cache_bytes_left_, state_after_cache_, window, state);
  if (!archive.is_reading()) return;
  next_window_ = latest_window_ = window;
  state_ = latest_start_ = state;
  window_in_values_ = SIZE_MAX;
}

const Values& GoodTrace::window(std::size_t index) {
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
  open_cuts(graph_, values_);
  do {
    kernels_.run(graph_.gates(), values_);
  } while (close_cuts(graph_, values_));
  window_in_values_ = index;
  return values_;
}

LogicTable GoodTrace::responses() {
  LogicTable table{graph_.outputs.size(), test_.vectors.cycles};
  table.values.resize(table.columns * table.cycles);
  Logic* next = table.values.data();
  for (std::size_t index = 0; index < windows(); ++index) {
    const Values& values = window(index);
    for (std::uint32_t lane = 0; lane < cycles_in(index); ++lane) {
      for (const std::uint32_t output : graph_.outputs)
        *next++ = values.at(literal_of(output), lane);
    }
  }
  return table;
}

}  // namespace fabfault::packed::design
