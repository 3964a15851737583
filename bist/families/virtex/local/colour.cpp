#include "bist/families/virtex/local/colour.h"

#include <algorithm>
#include <numeric>

namespace fabfault::local {
namespace {

namespace slice = virtex::slice;
using Kind = TileGraph::Sort;

// Scores are in these units, so that the small terms only break ties.
constexpr int kPerWorth = 1000;
constexpr int kPerLine = 60;
constexpr int kNoise = 300;
// An output mux and up to four singles.
constexpr std::size_t kMostLinesPerWay = 5;

constexpr int kTablePins = 4;

// Tables are numbered F and G of slice 0, and then those of slice 1.
int table_of_pin(int pin) {
  return 2 * (pin / kSlicePins) + pin % kSlicePins / kTablePins;
}

std::optional<int> table_of_output(int output) {
  const int within = output % kSliceOutputs;
  return within < 2 ? std::optional(2 * (output / kSliceOutputs) + within) : std::nullopt;
}

bool is_stored(int output) {
  const std::uint32_t pin = slice::X + output % kSliceOutputs;
  return pin == slice::Xq || pin == slice::Yq;
}

bool is_table_pin(int pin) {
  return pin < 2 * kSlicePins && pin % kSlicePins < 2 * kTablePins;
}

std::uint32_t pins_of_table(int which, bool is_f) {
  return 0xFU << slice_pin(which, is_f ? slice::F1 : slice::G1);
}

}  // namespace

ColourMaker::ColourMaker(const TileGraph& graph, std::span<const int> worth, Random& random)
    : graph_(graph), worth_(worth), random_(random), choices_(graph.nodes.size()) {
  for (int hop = 0; hop < std::ssize(worth); ++hop) {
    if (worth[hop] == 0) continue;
    wanted_.push_back(hop);
    ++choices_[graph.target(hop).sort == Kind::Pin ? graph.hops[hop].to : graph.hops[hop].from];
  }
}

// The output matrix and its feedback come first, and then the rest of the input matrix.
std::optional<Colour> ColourMaker::attempt() {
  made_ = {.ends_in_f = {random_.one_in(2), random_.one_in(2)}, .is_crossed = random_.one_in(2)};
  read_ = {};
  upstream_ = {1, 2, 4, 8};
  std::array order = {0, 1, 2, 3};
  random_.shuffle(order);
  for (const int n : order) {
    const int which = n % 2;
    const bool is_routed =
        n < 2
            ? route(made_.parity_output(which) ^ 1, pins_of_table(which, made_.ends_in_f[which]),
                    false)
            : route(made_.stored_output(which),
                    1U << buffer_pin(made_.is_crossed ? 1 - which : which, virtex::tbuf::I), false);
    if (!is_routed) return std::nullopt;
  }
  random_.shuffle(order);
  for (const int n : order) pass_through(n % 2, n < 2);

  for (int n = 0; n < 2; ++n) {
    if (!feed(buffer_pin(n, virtex::tbuf::T), Select) || !feed(slice_pin(n, slice::Ce), Enable) ||
        !feed(slice_pin(n, slice::Sr), Reset) || !feed(slice_pin(n, slice::Clk), Clock))
      return std::nullopt;
  }
  std::array<int, kPins> pins{};
  std::iota(pins.begin(), pins.end(), 0);
  random_.shuffle(pins);
  for (const int pin : pins) {
    if (is_table_pin(pin) && !made_.sources[pin] && !feed_table(pin)) return std::nullopt;
  }
  return made_;
}

// A signal that a slice reads twice would cancel in its parity.
bool ColourMaker::may_read(int pin, int output) const {
  if (!is_table_pin(pin)) return true;
  if (is_stored(output) || (read_[pin / kSlicePins] >> output & 1) != 0) return false;
  const std::optional<int> table = table_of_output(output);
  return !table || (upstream_[*table] >> table_of_pin(pin) & 1) == 0;
}

int ColourMaker::gain(int hop) const {
  return worth_[hop] * kPerWorth;
}

// What the hop adds to the pressure on its line.
int ColourMaker::share(int hop) const {
  if (worth_[hop] == 0) return 0;
  const TileGraph::Hop& ends = graph_.hops[hop];
  return graph_.target(hop).sort == Kind::Pin ? gain(hop) / choices_[ends.to]
                                              : gain(hop) / 2 / choices_[ends.from];
}

void ColourMaker::weigh_lines(int for_output) {
  pressure_.fill(kPerLine);
  for (const int hop : wanted_) {
    const Node& from = graph_.source(hop);
    const Node& to = graph_.target(hop);
    if (to.sort == Kind::OutputMux) {
      // Only one of them could have had the mux.
      if (from.number != for_output)
        pressure_[to.number] = std::max(pressure_[to.number], share(hop));
    } else if (from.sort != Kind::Output && !made_.sources[to.number]) {
      pressure_[from.number] += share(hop);
    }
  }
}

void ColourMaker::consider(int score) {
  if (score + kNoise <= best_.score) return;
  score += static_cast<int>(random_.below(kNoise));
  if (score > best_.score) best_ = {way_, score};
}

void ColourMaker::connect(int hop, int carried) {
  const Node& from = graph_.source(hop);
  const Node& to = graph_.target(hop);
  made_.hops.push_back(hop);
  if (from.sort != Kind::Output && is_free(from)) made_.lines[from.number] = {carried, true};
  if (to.sort != Kind::Pin) {
    made_.lines[to.number].carried = carried;
    return;
  }
  made_.sources[to.number] = graph_.hops[hop].from;
  if (carried >= kOutputs || !is_table_pin(to.number)) return;
  read_[to.number / kSlicePins] |= 1U << carried;
  const std::optional<int> table = table_of_output(carried);
  for (unsigned& tables : upstream_) {
    if (table && (tables >> table_of_pin(to.number) & 1) != 0) tables |= upstream_[*table];
  }
}

void ColourMaker::take_best(int carried) {
  for (const int hop : best_.hops) {
    connect(hop, carried);
    if (graph_.is_under_test(hop)) made_.tested.push_back(hop);
  }
}

// A way stays inside the tile, so that it is whole in the tiles at the edge too.
bool ColourMaker::route(int output, std::uint32_t to_pins, bool is_optional) {
  weigh_lines(output);
  best_ = {};
  extend(graph_.outputs[output], 0, output, to_pins);
  const auto is_wanted = [&](int hop) {
    return graph_.target(hop).sort == Kind::OutputMux && worth_[hop] != 0;
  };
  if (best_.hops.empty() ||
      (is_optional && std::none_of(best_.hops.begin(), best_.hops.end(), is_wanted)))
    return false;
  take_best(output);
  return true;
}

void ColourMaker::extend(int node, int score, int output, std::uint32_t to_pins) {
  for (const int hop : graph_.nodes[node].out) {
    const Node& to = graph_.target(hop);
    way_.push_back(hop);
    if (to.sort == Kind::Pin) {
      if ((to_pins >> to.number & 1) != 0 && !made_.sources[to.number] &&
          may_read(to.number, output)) {
        // The pin would have found something that it wants without this.
        const int lost = worth_[hop] == 0 && choices_[graph_.hops[hop].to] > 0 ? kPerWorth : 0;
        consider(score + gain(hop) + share(hop) - lost);
      }
    } else if (way_.size() <= kMostLinesPerWay && is_free(to)) {
      made_.lines[to.number].carried = output;
      extend(graph_.hops[hop].to, score + gain(hop) - pressure_[to.number], output, to_pins);
      made_.lines[to.number].carried = Nothing;
    }
    way_.pop_back();
  }
}

// BX and BY are seen only if they leave again, as XB and YB, and come back to a table.
void ColourMaker::pass_through(int slice, bool is_x) {
  const int pin = slice_pin(slice, is_x ? slice::Bx : slice::By);
  const Colour before = made_;
  const bool has_wanted_input = feed(pin, Data) && worth_[made_.hops.back()] != 0;
  const std::uint32_t tables = 0xFFU << slice_pin(0, slice::F1) | 0xFFU << slice_pin(1, slice::F1);
  if (!made_.sources[pin] ||
      !route(slice_output(slice, is_x ? slice::Xb : slice::Yb), tables, !has_wanted_input))
    made_ = before;
}

bool ColourMaker::feed(int pin, int carried) {
  weigh_lines(Nothing);
  best_ = {};
  for (const int hop : graph_.nodes[graph_.pins[pin]].in) offer(hop, carried);
  take_best(carried);
  return !best_.hops.empty();
}

// A column's select comes along the column, and turns onto a horizontal single in each tile.
void ColourMaker::offer(int hop, int carried) {
  const auto cost_of = [&](const Node& node) -> std::optional<int> {
    if (node.sort > Kind::Global) return std::nullopt;
    if (is_free(node)) return carried == Data ? 0 : pressure_[node.number];
    const Colour::Line& line = made_.lines[node.number];
    return line.carried == carried && line.is_broadcast ? std::optional(0) : std::nullopt;
  };
  const Node& from = graph_.source(hop);
  const std::optional<int> cost = cost_of(from);
  if (!cost || (from.sort == Kind::Global && carried != Clock)) return;
  const int score = gain(hop) + (*cost > 0 ? share(hop) : 0) - *cost;
  if (carried != Select || from.sort != Kind::Horizontal) {
    way_ = {hop};
    consider(score);
  } else {
    for (const int turn : from.in) {
      const std::optional<int> more = cost_of(graph_.source(turn));
      if (!more || graph_.source(turn).sort != Kind::Vertical) continue;
      way_ = {turn, hop};
      consider(score - *more);
    }
  }
  way_.clear();
}

bool ColourMaker::feed_table(int pin) {
  int best_score = -1;
  int chosen = 0;
  int chosen_signal = Nothing;
  std::optional<int> chosen_supply;
  const auto offer_signal = [&](int hop, int carried, std::optional<int> supply = {}) {
    if (carried != Data && (carried >= kOutputs || !may_read(pin, carried))) return;
    // What depends on the tile's own logic is the harder to place, so it is taken when it can be.
    const bool is_rare = graph_.source(hop).sort > Kind::Global;
    const bool is_new_data = carried == Data && is_free(graph_.source(hop));
    const int score = gain(hop) * (is_rare ? 2 : 1) + (is_new_data ? kNoise : 0) +
                      static_cast<int>(random_.below(kNoise));
    if (score <= best_score) return;
    best_score = score;
    chosen = hop;
    chosen_signal = carried;
    chosen_supply = supply;
  };
  for (const int hop : graph_.nodes[graph_.pins[pin]].in) {
    const Node& from = graph_.source(hop);
    if (from.sort == Kind::Output || !is_free(from)) {
      offer_signal(hop, from.sort == Kind::Output ? from.number : made_.lines[from.number].carried);
    } else if (from.sort <= Kind::Vertical) {
      offer_signal(hop, Data);
    } else if (from.sort == Kind::NeighboursMux && worth_[hop] != 0) {
      for (int output = 0; output < kOutputs; ++output) {
        for (const int supply : graph_.nodes[graph_.outputs[output]].out) {
          const Node& mux = graph_.target(supply);
          if (table_of_output(output) && mux.sort == Kind::OutputMux && mux.number == from.number)
            offer_signal(hop, output, supply);
        }
      }
    }
  }
  if (chosen_signal == Nothing) return false;
  if (chosen_supply) connect(*chosen_supply, chosen_signal);
  connect(chosen, chosen_signal);
  made_.tested.push_back(chosen);
  return true;
}

}  // namespace fabfault::local
