#include "bist/interconnect/scheme.h"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>

#include "bist/interconnect/broadcast.h"
#include "bist/interconnect/clb_settings.h"
#include "bist/interconnect/harness.h"

namespace fabfault::interconnect {
namespace {

namespace clb = xc4000e::clb;
namespace decoder = xc4000e::decoder;
namespace pullup = xc4000e::pullup;
namespace tbuf = xc4000e::tbuf;
using xc4000e::InputMux;

// Repeats one tile plan over a region. `turn` counts the TCs of the region, and varies what the
// plan leaves open, so that both flip-flop modes and all of the read-out get their use.
class Layout {
 public:
  Layout(const Device& device, const TilePlan& plan, Region region, std::size_t turn,
         const GlobalBuffers& buffers, Test& test)
      : device_(device),
        grid_(device),
        plan_(plan),
        region_(region),
        turn_(turn),
        test_(test),
        broadcast_(device, region, plan.mode, on_east(), buffers, test) {}

  void build() {
    const bool set_mode = turn_ / 2 % 2 == 1;
    add_harness_and_signals(set_mode);
    const Settings settings = clb_settings(plan_, set_mode);
    for (int row = region_.top; row <= region_.bottom; ++row) {
      for (int column = 1; column <= grid_.size(); ++column) {
        test_.configuration.sites[grid_.site(row, column, "CLB")] = settings;
        for (std::uint32_t pin = 0; pin < plan_.pins.size(); ++pin) connect_pin(row, column, pin);
        for (const int buffer : {0, 1}) connect_buffer(row, column, buffer);
      }
      for (const int buffer : {0, 1}) connect_bus(row, buffer);
    }
    connect_decoder_lines();
    // By signal, as a TC folder lists them.
    std::stable_sort(test_.drives.begin(), test_.drives.end(),
                     [](const Connection& a, const Connection& b) { return a.net < b.net; });
  }

 private:
  [[nodiscard]] bool on_east() const { return turn_ % 2 == 1; }
  [[nodiscard]] int decoder_column() const { return on_east() ? grid_.size() + 1 : 0; }
  // The lines for the parity verdicts, for "all Q high" and for "all Q low".
  [[nodiscard]] std::uint32_t decoder_line(std::uint32_t n) const {
    return static_cast<std::uint32_t>(turn_ / 2 + n) % decoder::kLines;
  }

  void turn_on(SegmentId from, SegmentId to) {
    test_.configuration.switches.insert(switch_between(device_, from, to));
  }
  Settings& use(int row, int column, const std::string& site) {
    return test_.configuration.use(device_, grid_.site(row, column, site));
  }

  void add_harness_and_signals(bool set_mode) {
    std::vector<std::uint32_t> from_harness;
    for (std::uint32_t pin = 0; pin < clb::K; ++pin) {
      if (plan_.in_parity_group(pin) && plan_.pins[pin].feed != Feed::Output)
        from_harness.push_back(pin);
    }
    // XQ and YQ are equal, so together they leave the parity as it is.
    const bool includes_q = plan_.feeds_back("XQ") != plan_.feeds_back("YQ");
    ports_ = add_harness(
        {static_cast<std::size_t>(grid_.size()), from_harness.size() - 1, includes_q, set_mode},
        test_);
    for (std::size_t n = 0; n < from_harness.size(); ++n) {
      signals_[from_harness[(n + turn_) % from_harness.size()]] = ports_.combinational_group[n];
    }
    const auto [d, ec, sr] = sequential_pins(plan_);
    signals_[d] = ports_.d;
    signals_[ec] = ports_.ec;
    signals_[sr] = ports_.sr;
    signals_[clb::K] = test_.clock;
  }

  // Where two pins read twin tracks, each wire keeps its signal, so they swap in every other tile.
  [[nodiscard]] NetId signal_for(int row, int column, std::uint32_t pin) const {
    const Track track = plan_.pins[pin].track;
    if (track.line != xc4000e::Line::Double || (track.horizontal ? column : row) % 2 == 0)
      return signals_[pin];
    for (std::uint32_t other = 0; other < plan_.pins.size(); ++other) {
      if (plan_.pins[other].track == xc4000e::twin_track(track)) return signals_[other];
    }
    return signals_[pin];
  }

  void connect_pin(int row, int column, std::uint32_t pin) {
    const InputMux& mux = xc4000e::clb_muxes()[pin];
    const Reading& reading = plan_.pins[pin];
    const SegmentId track = grid_.beside(row, column, mux.side, reading.track);
    if (reading.feed == Feed::Output) {
      turn_on(grid_.segment(row, column, reading.output), track);
    } else {
      broadcast_.supply(row + row_offset(mux.side), column + column_offset(mux.side), reading,
                        signal_for(row, column, pin));
    }
    turn_on(track, grid_.segment(row, column, mux.pin));
  }

  void connect_buffer(int row, int column, int buffer) {
    const BufferPlan& plan = plan_.buffers[buffer];
    const std::string number = std::to_string(buffer + 1);
    use(row, column, "TBUF" + number)[tbuf::Control] = tbuf::ByPin;
    broadcast_.supply(row, column, plan_.column_select, ports_.column_selects[column - 1]);
    turn_on(grid_.segment(row, column, plan_.column_select.track),
            grid_.segment(row, column, "CTB" + number));

    // Y and YQ reach the channel east of their CLB, so over a track a buffer shows the CLB to its
    // west. The first column has none there, and shows its own.
    const int source_column = plan.output[0] == 'Y' ? column - 1 : column;
    SegmentId source = grid_.segment(row, column, plan.output);
    if (plan.over_track && source_column >= 1) {
      source = grid_.segment(row, column, plan.track);
      turn_on(grid_.segment(row, source_column, plan.output), source);
    }
    turn_on(source, grid_.segment(row, column, "ITB" + number));
  }

  // The pull-up is at the far end, so that a break anywhere leaves the decoder without it.
  void connect_bus(int row, int buffer) {
    const auto [track, side] = xc4000e::mux_bus(buffer);
    broadcast_.join_halves(row + row_offset(side), 0, true, track.name());
    use(row, grid_.size() + 1 - decoder_column(),
        fmt::format("PULLUP_TBUF{}", buffer + 1))[pullup::Enable] = 1;

    const std::size_t input = (turn_ / 2 + buffer) % xc4000e::kDecoderInputs + 1;
    turn_on(grid_.beside(row, decoder_column(), side, track),
            grid_.segment(row, decoder_column(), fmt::format("DI{}", input)));
    Settings& settings = use(row, decoder_column(), fmt::format("DEC{}", input));
    if (plan_.buffers[buffer].carries_parity()) {
      settings[decoder_line(0)] = decoder::True;
    } else {
      settings[decoder_line(1)] = decoder::True;
      settings[decoder_line(2)] = decoder::Inverted;
    }
  }

  // Pulled up in the region's own corner, and read in the corner of the other half.
  void connect_decoder_lines() {
    const int own_corner = region_.top == 1 ? 0 : grid_.size() + 1;
    const std::array inputs = {ports_.all_parities_right, ports_.all_q_high, ports_.all_q_low};
    for (std::uint32_t n = 0; n < inputs.size(); ++n) {
      const std::string line = xc4000e::decoder_line_name(false, decoder_line(n));
      use(own_corner, decoder_column(), "PULLUP_" + line)[pullup::Enable] = 1;
      broadcast_.join_halves(0, decoder_column(), false, line);
      test_.reads.push_back(
          {inputs[n], grid_.segment(grid_.size() + 1 - own_corner, decoder_column(), line)});
    }
  }

  const Device& device_;
  xc4000e::Grid grid_;
  const TilePlan& plan_;
  Region region_;
  std::size_t turn_;
  Test& test_;
  Broadcast broadcast_;
  HarnessPorts ports_;
  std::array<NetId, clb::K + 1> signals_;  // By pin, for those that the harness feeds.
};

// Each global line takes its buffers in turn, and skips one that the TC has given to another line.
GlobalBuffers choose_global_buffers(const TilePlan& plan, std::map<Track, std::size_t>& uses) {
  GlobalBuffers chosen;
  for (const Reading& pin : plan.pins) {
    if (pin.track.line != xc4000e::Line::Global) continue;
    const std::vector<int> choices = xc4000e::global_buffers(pin.track);
    const auto is_taken = [&](int buffer) {
      return std::any_of(chosen.begin(), chosen.end(),
                         [&](const auto& other) { return other.second == buffer; });
    };
    std::size_t turn = uses[pin.track]++;
    while (is_taken(choices[turn % choices.size()])) ++turn;
    chosen[pin.track] = choices[turn % choices.size()];
  }
  return chosen;
}

}  // namespace

std::vector<Test> lay_out(const Device& device, std::span<const TilePlan> plans) {
  std::vector<Test> tests(2 * plans.size());
  std::vector<GlobalBuffers> buffers;
  std::map<Track, std::size_t> uses;
  for (std::size_t i = 0; i < tests.size(); ++i)
    buffers.push_back(choose_global_buffers(plans[i % plans.size()], uses));

  const xc4000e::Grid grid(device);
  tbb::parallel_for(std::size_t{0}, tests.size(), [&](std::size_t i) {
    const bool upper = i < plans.size();
    const std::size_t turn = i % plans.size();
    const Region region = upper ? Region{1, grid.middle()} : Region{grid.middle() + 1, grid.size()};
    tests[i].name = fmt::format("{}-{:02}", upper ? "upper" : "lower", turn + 1);
    Layout(device, plans[turn], region, turn, buffers[i], tests[i]).build();
  });
  return tests;
}

}  // namespace fabfault::interconnect
