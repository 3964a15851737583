#include "bist/families/xc4000e/interconnect/scheme.h"

#include <fmt/format.h>

#include "bist/families/xc4000e/interconnect/clb_settings.h"
#include "bist/families/xc4000e/interconnect/harness.h"
#include "bist/families/xc4000e/interconnect/tile_wiring.h"
#include "fabric/families/xc4000e/iob.h"

namespace fabfault::interconnect {
namespace {

namespace clb = xc4000e::clb;
namespace decoder = xc4000e::decoder;

// The turn varies what the plan leaves open, so that both flip-flop modes and all of the read-out
// get their use.
class Layout {
 public:
  Layout(const Device& device, const TilePlan& plan, const Turn& turn, const GlobalBuffers& buffers,
         Test& test)
      : device_(device),
        grid_(device),
        plan_(plan),
        region_(turn.region),
        turn_(turn.number),
        test_(test),
        wiring_(device, region_, {plan.mode}, turn_ % 2 == 1, buffers, test),
        logic_(begin_harness(test, "interconnect_bist")) {}

  void build() {
    const bool set_mode = turn_ / 2 % 2 == 1;
    add_generator_and_signals(set_mode);
    const Settings settings = clb_settings(plan_, set_mode);
    for (int row = region_.top; row <= region_.bottom; ++row) {
      for (int column = 1; column <= grid_.size(); ++column) {
        wiring_.use(row, column, "CLB") = settings;
        for (std::uint32_t pin = 0; pin < plan_.pins.size(); ++pin)
          wiring_.connect_pin(row, column, pin, plan_, signals_);
        wiring_.connect_buffers(row, column, plan_, generator_.column_selects);
      }
      for (const int buffer : {0, 1}) connect_bus(row, buffer);
    }
    const NetId wrong = add_response_analyser(logic_, generator_, connect_decoder_lines());
    finish_harness(test_, logic_, {wrong, !generator_.holding}, generator_.done, generator_.cycles);
  }

 private:
  // The lines for the parity verdicts, for "all Q high" and for "all Q low".
  [[nodiscard]] std::uint32_t decoder_line(std::uint32_t n) const {
    return static_cast<std::uint32_t>(turn_ / 2 + n) % decoder::kLines;
  }

  void add_generator_and_signals(bool set_mode) {
    std::vector<std::uint32_t> from_harness;
    for (std::uint32_t pin = 0; pin < clb::K; ++pin) {
      if (plan_.in_parity_group(pin) && plan_.pins[pin].feed != Feed::Output)
        from_harness.push_back(pin);
    }
    // XQ and YQ are equal, so together they leave the parity as it is.
    const bool includes_q = plan_.feeds_back("XQ") != plan_.feeds_back("YQ");
    generator_ = add_generator(logic_, {static_cast<std::size_t>(grid_.size()),
                                        from_harness.size() - 1, includes_q, set_mode});
    for (std::size_t n = 0; n < from_harness.size(); ++n) {
      signals_[from_harness[(n + turn_) % from_harness.size()]] = generator_.combinational_group[n];
    }
    const auto [d, ec, sr] = sequential_pins(plan_);
    signals_[d] = generator_.d;
    signals_[ec] = generator_.ec;
    signals_[sr] = generator_.sr;
    signals_[clb::K] = test_.clock;
  }

  // These two lead a bus to an input of the edge decoder, and return its number.
  std::size_t through_mux(int row, int buffer, SegmentId bus) {
    const std::size_t input = (turn_ / 2 + buffer) % xc4000e::kDecoderInputs + 1;
    wiring_.turn_on(bus, grid_.segment(row, wiring_.near_column(), fmt::format("DI{}", input)));
    return input;
  }

  // In the real ring, the first and last inputs are I1 of the two IOBs.
  std::size_t through_iob(int row, int buffer, SegmentId bus) {
    const SiteId iob = grid_.site(row, wiring_.near_column(), fmt::format("IOB{}", buffer + 1));
    wiring_.turn_on(bus, device_.pins(iob)[xc4000e::iob::O1]);
    change_settings(*device_[iob].kind, "T=ON", test_.configuration.use(device_, iob));
    return buffer == 0 ? 1 : xc4000e::kDecoderInputs;
  }

  void connect_bus(int row, int buffer) {
    const SegmentId bus = wiring_.complete_bus(row, buffer);
    const std::size_t input =
        device_.is_from_database() ? through_iob(row, buffer, bus) : through_mux(row, buffer, bus);
    Settings& settings = wiring_.use(row, wiring_.near_column(), fmt::format("DEC{}", input));
    if (plan_.buffers[buffer].carries_parity()) {
      settings[decoder_line(0)] = decoder::True;
    } else {
      settings[decoder_line(1)] = decoder::True;
      settings[decoder_line(2)] = decoder::Inverted;
    }
  }

  // Pulled up in the region's own corner, and read in the corner of the other half.
  DecoderLines connect_decoder_lines() {
    const int own_corner = region_.is_upper() ? 0 : grid_.size() + 1;
    const int column = wiring_.near_column();
    const auto read = [&](std::uint32_t n, const char* name) {
      const std::string line = xc4000e::decoder_line_name(false, decoder_line(n));
      wiring_.use(own_corner, column, "PULLUP_" + line)[pullup::Enable] = 1;
      wiring_.broadcast().join_halves(0, column, false, line);
      test_.reads.push_back({test_.bench.add_input(name),
                             grid_.segment(grid_.size() + 1 - own_corner, column, line)});
      return test_.reads.back().net;
    };
    return {read(0, "all_parities_right"), read(1, "all_q_high"), read(2, "all_q_low")};
  }

  const Device& device_;
  xc4000e::Grid grid_;
  const TilePlan& plan_;
  Region region_;
  std::size_t turn_;
  Test& test_;
  TileWiring wiring_;
  NetlistBuilder logic_;
  Generator generator_;
  PinSignals signals_;
};

}  // namespace

void lay_out(const Device& device, const TilePlan& plan, const Turn& turn,
             const GlobalBuffers& buffers, Test& test) {
  Layout(device, plan, turn, buffers, test).build();
}

std::vector<Test> lay_out(const Device& device, std::span<const TilePlan> plans) {
  const std::vector<GlobalBuffers> buffers = choose_global_buffers(plans);
  return for_both_halves(device, plans.size(), [&](const Turn& turn, Test& test) {
    lay_out(device, plans[turn.number], turn, buffers[turn.overall], test);
  });
}

}  // namespace fabfault::interconnect
