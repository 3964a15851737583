// Finds the tile plans with a SAT model of one tile. docs/interconnect.md lists its constraints.
#include "bist/families/xc4000e/interconnect/tile_plan.h"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include "support/error.h"
#include "support/random.h"
#include "support/sat.h"

namespace fabfault::interconnect {
namespace {

namespace clb = xc4000e::clb;
using xc4000e::InputMux;
using xc4000e::Line;
using xc4000e::OutputSwitch;
using xc4000e::twin_track;
using Literal = Sat::Literal;
using Literals = Sat::Literals;

constexpr std::size_t kMostMatrixWires = 8;  // The thesis's Rule 1.
// Search times have a long tail, so short attempts with fresh orders beat one long one.
constexpr int kConflictsPerAttempt = 5000;
constexpr int kAttemptsPerCount = 100;
constexpr int kMostAtOnce = 8;

bool is_mux_bus(Track track) {
  return track == xc4000e::mux_bus(0).track || track == xc4000e::mux_bus(1).track;
}

bool passes_matrix(Track track) {
  return track.line == Line::Single || track.line == Line::Double;
}

Track turned(Track track) {
  track.horizontal = !track.horizontal;
  return track;
}

// For each thing that must be tested, the literals that say that some TC does it.
using Goals = std::map<std::string, Literals>;

// The variables and constraints of one TC.
class TcModel {
 public:
  TcModel(Sat& sat, Goals& goals, const Demand* demand)
      : sat_(sat), goals_(goals), demand_(demand) {
    for (Literal& mode : modes_) mode = sat_.variable();
    sat_.exactly_one({modes_.begin(), modes_.end()});
    choose_pin_tracks();
    choose_feedback();
    choose_buffers();
    choose_feeds();
    keep_doubles_apart();
    cover_matrix();
    if (demand != nullptr) meet_demand(*demand);
  }

  [[nodiscard]] Literal selects(std::uint32_t pin, Track track) const {
    return pins_[pin].at(track);
  }
  [[nodiscard]] Literal mode(MatrixMode mode) const {
    return modes_[static_cast<std::size_t>(mode)];
  }

  [[nodiscard]] TilePlan plan() const {
    TilePlan plan;
    for (std::size_t i = 0; i < modes_.size(); ++i) {
      if (sat_.is_true(modes_[i])) plan.mode = static_cast<MatrixMode>(i);
    }
    for (std::uint32_t pin = 0; pin < pins_.size(); ++pin)
      plan.pins[pin] = reading(chosen(pins_[pin]));
    plan.parity_c_pin = chosen(parity_c_pin_);
    plan.column_select = reading(chosen(column_select_));
    for (std::size_t buffer = 0; buffer < buffers_.size(); ++buffer) {
      for (const auto& [choice, literal] : buffers_[buffer]) {
        if (sat_.is_true(literal)) plan.buffers[buffer] = choice;
      }
    }
    return plan;
  }

 private:
  using TrackChoice = std::map<Track, Literal>;

  Literal goal(const std::string& name, Literal literal) {
    goals_[name].push_back(literal);
    return literal;
  }

  // Constraints 1 and 3: a pin reads exactly one track.
  TrackChoice choose_track(const InputMux& mux) {
    TrackChoice choice;
    Literals all;
    for (const Track track : mux.tracks) {
      if (is_mux_bus(track)) continue;
      all.push_back(choice[track] = goal(mux.pin + " from " + track.name(), sat_.variable()));
      users_[track].push_back(all.back());
    }
    sat_.exactly_one(all);
    return choice;
  }

  void choose_pin_tracks() {
    for (const InputMux& mux : xc4000e::clb_muxes()) pins_.push_back(choose_track(mux));
    column_select_ = choose_track(xc4000e::tbuf_muxes()[1]);
    Literals all;
    for (std::uint32_t pin = clb::C1; pin <= clb::C4; ++pin)
      all.push_back(parity_c_pin_[pin] = sat_.variable());
    sat_.exactly_one(all);
  }

  // Constraint 4: an output drives a track that a pin of the parity group reads on the same side.
  // X then carries F and Y carries G, so neither may feed its own table, and H needs one of them.
  void choose_feedback() {
    for (const OutputSwitch& pass : xc4000e::output_switches()) {
      const Literal on = goal(pass.pin + " to " + pass.track.name(), sat_.variable());
      output_switches_[pass.track] = {&pass, on};
      feedback_[pass.pin].push_back(sat_.variable());
      const Literal to_pin = feedback_[pass.pin].back();
      Literals readers;
      for (std::uint32_t pin = 0; pin < clb::K; ++pin) {
        const InputMux& mux = xc4000e::clb_muxes()[pin];
        const bool own_table =
            (pass.pin == "X" && mux.pin[0] == 'F') || (pass.pin == "Y" && mux.pin[0] == 'G');
        if (mux.side != pass.side || own_table) continue;
        readers.push_back(selects(pin, pass.track));
        if (pin >= clb::C1) sat_.any({-on, -readers.back(), parity_c_pin_[pin]});
      }
      sat_.implies(to_pin, readers);
      sat_.implies(to_pin, {on});
      switch_uses_[pass.track] = {to_pin};
    }
    for (const auto& [output, uses] : feedback_) sat_.at_most_one(uses);
  }

  // One buffer carries the parity checker's verdict, and the other the flip-flop.
  void choose_buffers() {
    Literals parity;
    Literals flip_flop;
    for (std::size_t buffer = 0; buffer < buffers_.size(); ++buffer) {
      const InputMux& mux = xc4000e::tbuf_muxes()[2 * buffer];
      Literals all;
      const auto offer = [&](const BufferPlan& choice, const std::string& source) {
        const Literal on = goal(mux.pin + " from " + source, sat_.variable());
        buffers_[buffer].emplace_back(choice, on);
        all.push_back(on);
        if (demand_ != nullptr) return on;
        (choice.carries_parity() ? parity : flip_flop).push_back(on);
        if (!choice.carries_parity()) return on;
        for (const Literal fed_back : feedback_[choice.output]) sat_.never_both(on, fed_back);
        return on;
      };
      for (const char* output : {"X", "Y", "XQ", "YQ"}) offer({output}, output);
      for (const Track track : mux.tracks) {
        const auto& [pass, driven] = output_switches_.at(track);
        const Literal on = offer({pass->pin, true, track}, track.name());
        sat_.implies(on, {driven});
        users_[track].push_back(on);
        switch_uses_[track].push_back(on);
      }
      sat_.exactly_one(all);
    }
    if (demand_ == nullptr) {
      sat_.exactly_one(parity);
      sat_.exactly_one(flip_flop);
    }
    for (const auto& [track, uses] : switch_uses_)
      sat_.implies(output_switches_.at(track).second, uses);
  }

  void choose_feeds() {
    for (const xc4000e::LongTap& tap : xc4000e::long_taps()) {
      if (is_mux_bus(tap.long_line)) continue;
      from_long_line_[tap.single] =
          goal(tap.long_line.name() + " to " + tap.single.name(), sat_.variable());
      users_[tap.long_line].push_back(from_long_line_[tap.single]);
    }
    Literals through_matrix;
    for (const auto& [track, users] : users_) {
      sat_.at_most_one(users);  // Constraint 2: no signal reaches two pins.
      if (!passes_matrix(track)) continue;
      through_matrix.push_back(from_matrix_[track] = sat_.variable());
      Literals feeds = {from_matrix_[track], output_switches_.at(track).second};
      if (from_long_line_.contains(track)) feeds.push_back(from_long_line_[track]);
      in_use_[track] = sat_.either(users);
      feeds.push_back(-in_use_[track]);
      sat_.exactly_one(feeds);
    }
    sat_.at_most(kMostMatrixWires, through_matrix);
    // The rest of Constraint 2.
    for (const auto& [track, used] : in_use_) {
      if (track.horizontal) sat_.never_both(used, in_use_.at(turned(track)));
    }
    // Each column has a select signal of its own, which must run straight down.
    for (const auto& [track, on] : column_select_) {
      if (!passes_matrix(track)) continue;
      sat_.implies(on, {from_matrix_[track]});
      sat_.implies(on, {mode(MatrixMode::Orthogonal)});
    }
  }

  // A double line changes track from tile to tile, so twin tracks hold the same wires.
  void keep_doubles_apart() {
    for (const auto& [track, used] : in_use_) {
      if (track.line != Line::Double) continue;
      sat_.never_both(output_switches_.at(track).second, in_use_.at(twin_track(track)));
      for (const Track other : {twin_track(track), turned(twin_track(track))}) {
        sat_.any({mode(MatrixMode::Orthogonal), -from_matrix_[track], -in_use_.at(other)});
      }
      // With both in use, their signals swap pins in every other tile; only a parity allows that.
      for (const auto& [pin, in_group] : parity_c_pin_) {
        if (pins_[pin].contains(track))
          sat_.any({-selects(pin, track), -in_use_.at(twin_track(track)), in_group});
      }
      // That is also the only way to show a bridge between the two.
      if (track < twin_track(track)) {
        goal(track.name() + " against its twin",
             sat_.witness({from_matrix_[track], from_matrix_[twin_track(track)]}));
      }
    }
  }

  // Rule 2, made exact: each switch of each cross-point carries a signal in some TC.
  void cover_matrix() {
    for (const auto& [track, fed] : from_matrix_) {
      const Track start = xc4000e::starting_track(track);
      const std::string point = Track{true, start.line, start.number}.name();
      goal(start.name() + " straight", sat_.witness({fed, mode(MatrixMode::Orthogonal)}));
      goal(point + " left", sat_.witness({fed, mode(MatrixMode::LeftDiagonal)}));
      goal(point + " right", sat_.witness({fed, mode(MatrixMode::RightDiagonal)}));
    }
  }

  // No output that is fed back may depend on a pin that is fed, so there is no loop.
  void meet_demand(const Demand& demand) {
    for (const std::string& output : demand.outputs) {
      Literals ways;
      for (const auto& choices : buffers_) {
        for (const auto& [choice, on] : choices) {
          if (choice.output == output) ways.push_back(on);
        }
      }
      sat_.any(ways);
    }
    for (std::uint32_t pin = 0; pin < pins_.size(); ++pin) {
      for (const auto& [track, selected] : pins_[pin]) {
        if (!passes_matrix(track)) continue;
        const Literal fed = output_switches_.at(track).second;
        if (!demand.may_feed_back_to[pin]) sat_.never_both(selected, fed);
        for (const auto& [output, uses] : feedback_) {
          for (const Literal use : demand.dependencies.at(output)[pin] ? uses : Literals())
            sat_.any({-selected, -fed, -use});
        }
        if (demand.needs_own_signals && track.line == Line::Double)
          sat_.never_both(selected, in_use_.at(twin_track(track)));
      }
    }
  }

  template <typename Key>
  [[nodiscard]] Key chosen(const std::map<Key, Literal>& choice) const {
    return std::find_if(choice.begin(), choice.end(),
                        [&](const auto& entry) { return sat_.is_true(entry.second); })
        ->first;
  }

  [[nodiscard]] Reading reading(Track track) const {
    if (!passes_matrix(track)) return {track, Feed::Direct};
    if (sat_.is_true(from_matrix_.at(track))) return {track, Feed::Matrix};
    const auto& [pass, on] = output_switches_.at(track);
    return sat_.is_true(on) ? Reading{track, Feed::Output, pass->pin}
                            : Reading{track, Feed::LongLine};
  }

  Sat& sat_;
  Goals& goals_;
  const Demand* demand_;
  std::array<Literal, 3> modes_{};
  std::vector<TrackChoice> pins_;
  TrackChoice column_select_;
  std::map<std::uint32_t, Literal> parity_c_pin_;
  std::array<std::vector<std::pair<BufferPlan, Literal>>, 2> buffers_;
  std::map<Track, std::pair<const OutputSwitch*, Literal>> output_switches_;  // One per track.
  std::map<Track, Literals> switch_uses_;     // What an output switch can be on for.
  std::map<std::string, Literals> feedback_;  // By output: the ways back to a pin of the CLB.
  std::map<Track, Literals> users_;
  TrackChoice in_use_;
  TrackChoice from_matrix_;
  TrackChoice from_long_line_;
};

std::optional<std::vector<TilePlan>> try_to_plan(std::size_t count, std::span<const Demand> demands,
                                                 const std::vector<Track>& order) {
  Sat sat;
  Goals goals;
  std::vector<TcModel> models;
  models.reserve(count);
  for (std::size_t i = 0; i < count; ++i)
    models.emplace_back(sat, goals, i < demands.size() ? &demands[i] : nullptr);
  for (const auto& [name, ways] : goals) sat.any(ways);

  // TCs can come in any order. Fixing the order of F1's inputs spares the solver those repeats.
  for (std::size_t i = 0; i < order.size(); ++i) sat.any({models[i].selects(clb::F1, order[i])});
  // A mux with as many inputs as there are TCs has none to repeat. The solver cannot count.
  for (std::uint32_t pin = 0; pin <= clb::K; ++pin) {
    const std::vector<Track>& tracks = xc4000e::clb_muxes()[pin].tracks;
    if (tracks.size() != count || std::any_of(tracks.begin(), tracks.end(), is_mux_bus)) continue;
    for (const Track track : tracks) {
      Literals uses;
      for (const TcModel& model : models) uses.push_back(model.selects(pin, track));
      sat.at_most_one(uses);
    }
  }

  if (!sat.solve(kConflictsPerAttempt)) return std::nullopt;
  std::vector<TilePlan> plans;
  plans.reserve(count);
  for (const TcModel& model : models) plans.push_back(model.plan());
  return plans;
}

}  // namespace

std::vector<TilePlan> plan_tiles(std::uint64_t seed, std::span<const Demand> demands) {
  // A mux shows one input per TC, so the widest sets the lower bound.
  std::size_t fewest = 0;
  for (const InputMux& mux : xc4000e::clb_muxes()) fewest = std::max(fewest, mux.tracks.size());
  Random random(seed);
  for (std::size_t count = fewest; count <= 2 * fewest; ++count) {
    std::vector<std::vector<Track>> orders(kAttemptsPerCount, xc4000e::clb_muxes()[clb::F1].tracks);
    for (std::vector<Track>& order : orders) random.shuffle(order);
    // The first attempt that succeeds counts, however many run at once.
    const std::size_t at_once = std::min(tbb::this_task_arena::max_concurrency(), kMostAtOnce);
    for (std::size_t first = 0; first < orders.size(); first += at_once) {
      std::vector<std::optional<std::vector<TilePlan>>> found(
          std::min(at_once, orders.size() - first));
      tbb::parallel_for(std::size_t{0}, found.size(), [&](std::size_t n) {
        found[n] = try_to_plan(count, demands, orders[first + n]);
      });
      for (auto& plans : found) {
        if (plans) return *std::move(plans);
      }
    }
  }
  throw InternalError("found no interconnect TCs for this switch pattern");
}

}  // namespace fabfault::interconnect
