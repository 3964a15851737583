#include "bist/families/xc4000e/published/scheme.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "bist/families/xc4000e/interconnect/clb_settings.h"
#include "bist/families/xc4000e/interconnect/harness.h"
#include "bist/families/xc4000e/interconnect/tile_wiring.h"
#include "bist/families/xc4000e/published/printed_tcs.h"
#include "bist/harness/reference.h"

namespace fabfault::published {
namespace {

namespace clb = xc4000e::clb;
using interconnect::Feed;
using interconnect::MatrixMode;
using interconnect::TilePlan;
using xc4000e::InputMux;

// The switch of the output that drives a track.
const xc4000e::OutputSwitch& switch_onto(Track track) {
  const auto& all = xc4000e::output_switches();
  return *std::find_if(all.begin(), all.end(),
                       [&](const auto& each) { return each.track == track; });
}

// Whether the pin reads an output of its own CLB, rather than a neighbour's.
bool reads_own_output(const PrintedTc& tc, const InputMux& mux) {
  const Track track = tc.selections.at(mux.pin);
  return tc.drivers.contains(track) && switch_onto(track).side == mux.side;
}

// The thesis does not print which output a buffer takes directly, so the TCs take turns.
void choose_buffers(const PrintedTc& tc, std::size_t turn, TilePlan& plan) {
  const auto feeds_a_pin = [&](const std::string& output) {
    return std::any_of(plan.pins.begin(), plan.pins.end(),
                       [&](const auto& pin) { return pin.output == output; });
  };
  const bool takes_x = feeds_a_pin("Y") || (!feeds_a_pin("X") && turn / 2 % 2 == 0);
  const std::array<std::string, 2> direct = {takes_x ? "X" : "Y", turn / 4 % 2 == 0 ? "XQ" : "YQ"};
  plan.buffers = {{{direct[turn % 2]}, {direct[1 - turn % 2]}}};
  for (std::size_t buffer = 0; buffer < 2; ++buffer) {
    const auto printed = tc.selections.find(fmt::format("ITB{}", buffer + 1));
    if (printed == tc.selections.end()) continue;
    plan.buffers[buffer] = {tc.drivers.at(printed->second), true, printed->second};
    plan.buffers[1 - buffer] = {direct[plan.buffers[buffer].carries_parity() ? 1 : 0]};
  }
}

// A pin without a selection keeps a track of number 0.
TilePlan plan_of(const PrintedTc& tc, std::size_t turn) {
  TilePlan plan;
  for (std::uint32_t pin = 0; pin <= clb::K; ++pin) {
    const auto selected = tc.selections.find(xc4000e::clb_muxes()[pin].pin);
    if (selected == tc.selections.end()) continue;
    const std::string* const output = tc.driver_of(selected->second);
    plan.pins[pin] = output != nullptr
                         ? interconnect::Reading{selected->second, Feed::Output, *output}
                         : interconnect::broadcast_on(selected->second);
  }
  plan.column_select = interconnect::broadcast_on(tc.selections.at("CTB"));
  choose_buffers(tc, turn, plan);
  return plan;
}

// The printed selections do not keep the inputs independent, so a parity checker need not say
// "right" in a sound tile. The buses are compared with a reference instead.
class PrintedLayout {
 public:
  PrintedLayout(const Device& device, const PrintedTc& tc, const TilePlan& plan, const Turn& turn,
                const interconnect::GlobalBuffers& buffers, Test& test)
      : device_(device),
        grid_(device),
        tc_(tc),
        plan_(plan),
        region_(turn.region),
        set_mode_(turn.number / 2 % 2 == 1),
        test_(test),
        wiring_(device, region_, tc.modes, turn.number % 2 == 1, buffers, test),
        logic_(begin_harness(test, "published_bist")) {}

  void build() {
    order_control_pins();
    add_signals();
    for_each_tile([&](int row, int column) { connect_outputs(row, column); });
    for_each_tile([&](int row, int column) { add_tile(row, column); });
    const NetId wrong = compare_with_reference(device_, test_, logic_, wiring_.complete_buses());
    finish_harness(test_, logic_, {wrong, !generator_.holding}, generator_.done, generator_.cycles);
  }

 private:
  template <typename Visit>
  void for_each_tile(Visit&& visit) {
    for (int row = region_.top; row <= region_.bottom; ++row) {
      for (int column = 1; column <= grid_.size(); ++column) visit(row, column);
    }
  }
  [[nodiscard]] bool is_selected(std::uint32_t pin) const {
    return plan_.pins[pin].track.number != 0;
  }
  [[nodiscard]] bool is_fed_back(std::uint32_t pin) const {
    return plan_.pins[pin].feed == Feed::Output;
  }
  [[nodiscard]] bool reads_itself(std::uint32_t pin) const {
    return is_fed_back(pin) && reads_own_output(tc_, xc4000e::clb_muxes()[pin]);
  }

  // They become H1, DIN, EC and SR, as far as they go. An output that comes back goes to H1, or
  // else to DIN.
  void order_control_pins() {
    for (std::uint32_t pin = clb::C1; pin <= clb::C4; ++pin) {
      if (is_selected(pin)) controls_.push_back(pin);
    }
    const auto rank = [&](std::uint32_t pin) {
      return reads_itself(pin) ? 0 : is_fed_back(pin) ? 1 : 2;
    };
    std::stable_sort(controls_.begin(), controls_.end(),
                     [&](auto a, auto b) { return rank(a) < rank(b); });
  }

  // Tracks with one key carry one signal.
  [[nodiscard]] Track key_of(Track track) const {
    const Track point = interconnect::cross_point_of(track);
    const bool is_diagonal = track.line <= xc4000e::Line::Double &&
                             tc_.modes.usual != MatrixMode::Orthogonal &&
                             !tc_.modes.straight.contains(point);
    return is_diagonal ? point : track;
  }

  void add_signals() {
    std::map<Track, NetId> by_key = {{key_of(plan_.pins[clb::K].track), test_.clock},
                                     {plan_.column_select.track, {}}};
    std::vector<Track> in_parity;
    const auto claim = [&](std::uint32_t pin) {
      const Track key = key_of(plan_.pins[pin].track);
      return is_selected(pin) && !is_fed_back(pin) && by_key.emplace(key, NetId()).second;
    };
    std::vector<std::size_t> sequential;
    for (std::size_t n = 1; n < controls_.size(); ++n) {
      if (claim(controls_[n])) sequential.push_back(n);
    }
    for (std::uint32_t pin = 0; pin < clb::K; ++pin) {
      if (claim(pin)) in_parity.push_back(key_of(plan_.pins[pin].track));
    }
    generator_ = interconnect::add_generator(
        logic_, {static_cast<std::size_t>(grid_.size()), in_parity.size() - 1, false, set_mode_});
    const std::array roles = {generator_.d, generator_.ec, generator_.sr};
    for (const std::size_t n : sequential)
      by_key[key_of(plan_.pins[controls_[n]].track)] = roles[n - 1];
    for (std::size_t n = 0; n < in_parity.size(); ++n)
      by_key[in_parity[n]] = generator_.combinational_group[n];
    for (std::uint32_t pin = 0; pin <= clb::K; ++pin)
      signals_[pin] = is_fed_back(pin) ? generator_.d : by_key[key_of(plan_.pins[pin].track)];
  }

  void connect_outputs(int row, int column) {
    for (const auto& [track, output] : tc_.drivers) {
      const SegmentId driven = grid_.beside(row, column, switch_onto(track).side, track);
      wiring_.turn_on(grid_.segment(row, column, output), driven);
      driven_.insert(device_.wire_of(driven));
    }
  }

  // Where the neighbour that should drive the track is missing, the harness stands in if it can
  // reach the wire. Returns whether the pin has a signal.
  bool connect_to_neighbour(int row, int column, std::uint32_t pin) {
    const InputMux& mux = xc4000e::clb_muxes()[pin];
    const SegmentId track = grid_.beside(row, column, mux.side, plan_.pins[pin].track);
    for (const SegmentId segment : device_.segments_of(device_.wire_of(track))) {
      const Tile& tile = device_[device_[segment].tile];
      const bool is_outside = tile.periphery || tile.row < region_.top || tile.row > region_.bottom;
      if (is_outside && driven_.insert(device_.wire_of(track)).second)
        test_.drives.push_back({signals_[pin], segment});
    }
    wiring_.turn_on(track, grid_.segment(row, column, mux.pin));
    return driven_.contains(device_.wire_of(track));
  }

  void add_tile(int row, int column) {
    interconnect::PinSet connected;
    interconnect::PinSignals signals = signals_;
    for (std::uint32_t pin = 0; pin <= clb::K; ++pin) {
      if (plan_.pins[pin].track == plan_.column_select.track)
        signals[pin] = generator_.column_selects[column - 1];
      if (!is_selected(pin)) continue;
      connected[pin] = !is_fed_back(pin) || connect_to_neighbour(row, column, pin);
      if (!is_fed_back(pin)) wiring_.connect_pin(row, column, pin, plan_, signals);
    }
    wiring_.connect_buffers(row, column, plan_, generator_.column_selects);
    wiring_.use(row, column, "CLB") = settings_with(connected);
  }

  [[nodiscard]] Settings settings_with(interconnect::PinSet connected) const {
    interconnect::ClbRoles roles{
        .parity_pins = connected, .h1 = controls_[0], .set_mode = set_mode_};
    for (std::size_t n = 1; n < controls_.size(); ++n) {
      if (connected[controls_[n]]) roles.sequential_pins.push_back(controls_[n]);
    }
    for (std::uint32_t pin = 0; pin < clb::K; ++pin) {
      const std::string& output = plan_.pins[pin].output;
      if (output != "X" && output != "Y") continue;
      interconnect::TableRoute& route = output == "X" ? roles.f : roles.g;
      route = std::max(route, reads_itself(pin) ? interconnect::TableRoute::FedBack
                                                : interconnect::TableRoute::Shared);
    }
    return interconnect::clb_settings(roles);
  }

  const Device& device_;
  xc4000e::Grid grid_;
  const PrintedTc& tc_;
  const TilePlan& plan_;
  Region region_;
  bool set_mode_;
  Test& test_;
  interconnect::TileWiring wiring_;
  NetlistBuilder logic_;
  interconnect::Generator generator_;
  std::vector<std::uint32_t> controls_;
  interconnect::PinSignals signals_;
  std::set<WireId> driven_;
};

}  // namespace

std::vector<Test> generate(const Device& device) {
  const std::vector<PrintedTc> tcs = printed_tcs();
  std::vector<TilePlan> plans;
  plans.reserve(tcs.size());
  for (const PrintedTc& tc : tcs) plans.push_back(plan_of(tc, plans.size()));
  const auto buffers = interconnect::choose_global_buffers(plans);
  return for_both_halves(device, tcs.size(), [&](const Turn& turn, Test& test) {
    PrintedLayout(device, tcs[turn.number], plans[turn.number], turn, buffers[turn.overall], test)
        .build();
  });
}

std::vector<std::string> repairs() {
  std::vector<std::string> lines = {
      "All TCs: the buses are compared with a reference, in place of the parity and the edge "
      "decoders",
      "All TCs: which output a buffer takes directly, and the roles of the C pins, are not "
      "printed"};
  std::size_t number = 0;
  for (const PrintedTc& tc : printed_tcs()) {
    ++number;
    for (const std::string& repair : tc.repairs)
      lines.push_back(fmt::format("TC {}: {}", number, repair));
    for (const interconnect::BufferPlan& buffer : plan_of(tc, 0).buffers) {
      if (!buffer.over_track || buffer.output[0] != 'Y') continue;
      lines.push_back(
          fmt::format("TC {}: {} brings a buffer the {} of the CLB to the west, so column 1 takes "
                      "its own directly",
                      number, buffer.track.name(), buffer.output));
    }
    for (const InputMux& mux : xc4000e::clb_muxes()) {
      const auto selected = tc.selections.find(mux.pin);
      if (selected == tc.selections.end() || tc.driver_of(selected->second) == nullptr ||
          reads_own_output(tc, mux))
        continue;
      lines.push_back(
          fmt::format("TC {}: {} reads a neighbour's {}, so at the region's edge the harness "
                      "stands in, or else the pin is ignored",
                      number, mux.pin, *tc.driver_of(selected->second)));
    }
  }
  return lines;
}

}  // namespace fabfault::published
