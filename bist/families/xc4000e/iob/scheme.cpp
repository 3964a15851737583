#include "bist/families/xc4000e/iob/scheme.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "bist/families/xc4000e/interconnect/broadcast.h"
#include "bist/harness/harness.h"
#include "bist/harness/reference.h"
#include "bist/minimum/site_graph.h"
#include "fabric/families/xc4000e/iob.h"

namespace fabfault::iob_test {
namespace {

namespace iob = xc4000e::iob;
using xc4000e::IobPin;
using xc4000e::Track;

// A latch that is open while the clock is high gets a second chance, in which no input moves.
constexpr std::size_t kStepsPerVector = 2;
constexpr std::size_t kVectors = 256;

enum class Attachment : std::uint8_t { Interior, BesideIob };

// The pad must never float, and a pull shows only while the output buffer comes and goes. With that
// buffer off for good, the tester drives the pad.
std::vector<minimum::Ban> untestable_pairs() {
  std::vector<minimum::Ban> bans;
  for (const std::uint32_t control :
       {iob::AlwaysOff, iob::AlwaysOn, iob::WhileLow, iob::WhileHigh}) {
    for (const std::uint32_t pull : {iob::NoPull, iob::Up, iob::Down}) {
      if ((control >= iob::WhileLow) == (pull == iob::NoPull))
        bans.push_back({{iob::Control, control}, {iob::PullTo, pull}});
    }
  }
  return bans;
}

// Ruan's configurations put each mux input on a path to an output. That does not yet make the other
// inputs differ from it, or show a start value.
std::vector<Settings> added_configurations() {
  std::vector<Settings> all;
  for (const char* text : {"T=PIN PULL=DOWN O=OUT_FF I1=LATCH I2=PAD IN_FF_USE_EC IN_FF_INVERT_K",
                           "T=ON O=OUT_FF OUT_FF_SET OUT_FF_D=O2 I1=PAD I2=LATCH IN_FF_USE_EC"})
    change_settings(iob::kind(), text, all.emplace_back());
  return all;
}

// For each pin of both IOBs of a tile, its place among its tracks. Outputs choose first, and the
// two IOBs share their inputs.
std::array<std::vector<std::size_t>, iob::kPerTile> choose_tracks(std::size_t turn) {
  std::array<std::vector<std::size_t>, iob::kPerTile> chosen;
  chosen.fill(std::vector<std::size_t>(iob::I2 + 1));
  std::set<Track> taken;
  const auto choose = [&](int number, std::uint32_t pin, std::size_t first) {
    const std::vector<Track> tracks = xc4000e::iob_pins(number, true)[pin].tracks;
    while (!taken.insert(tracks[first % tracks.size()]).second) ++first;
    return first % tracks.size();
  };
  for (int number = 1; number <= iob::kPerTile; ++number) {
    for (const std::uint32_t pin : {iob::I1, iob::I2})
      chosen[number - 1][pin] = choose(number, pin, turn);
  }
  for (std::uint32_t pin = iob::I1; pin-- > iob::O1;)
    chosen[0][pin] = chosen[1][pin] = choose(1, pin, turn + 3 * std::size_t{pin});
  return chosen;
}

class IobTest {
 public:
  IobTest(const Device& device, const Settings& settings, std::size_t turn, Attachment attachment,
          Test& test)
      : device_(device),
        grid_(device),
        settings_(settings),
        tracks_(choose_tracks(turn)),
        attachment_(attachment),
        test_(test),
        logic_(begin_harness(test, "iob_bist")) {}

  void build() {
    const NetId advance = logic_.ring(std::string(kStepPrefix), kStepsPerVector).back();
    const NetlistBuilder::Counter count = logic_.scrambled_counter("count", advance);
    const NetId done = add_phases(logic_, {{"running", count.wraps}}).done;
    const Nets& bits = count.bits;
    signals_ = {logic_.parity("o1", {bits[0], bits[3]}), logic_.parity("o2", {bits[2], bits[7]}),
                logic_.parity("t", {bits[1], bits[5], bits[6]}), test_.clock, test_.clock};
    // O2 also changes within a vector, which shows on which edge a register takes it.
    signals_[iob::O2] = logic_.differ("o2_stepped", signals_[iob::O2], advance);
    pad_ = logic_.parity("pad", {bits[0], bits[4], bits[6]});
    for (const TileId id : device_.tiles()) {
      for (int number = 1;
           grid_.is_edge(device_[id].row, device_[id].column) && number <= iob::kPerTile; ++number)
        add_iob(device_[id].row, device_[id].column, number);
    }
    const NetId wrong = compare_with_reference(device_, test_, logic_, responses_);
    finish_harness(test_, logic_, {wrong}, done, kVectors * kStepsPerVector);
  }

 private:
  // Continues a track of a ring tile into the CLB tile next to it, and returns its segment there.
  // On the south and east edges, the single and double lines that start in the ring tile get there
  // only through its switch matrix.
  SegmentId lead_to_harness(int row, int column, Track track) {
    SegmentId near = grid_.segment(row, column, track);
    if (attachment_ == Attachment::BesideIob) return near;
    const TileId inner =
        device_.tile_at(std::clamp(row, 1, grid_.size()), std::clamp(column, 1, grid_.size()));
    if (!segment_in(inner, near).valid()) {
      const xc4000e::CrossPoint point = grid_.cross_point(row, column, track);
      const SegmentId across = track.horizontal ? point.west : point.north;
      test_.configuration.switches.insert(interconnect::switch_between(device_, across, near));
      near = across;
    }
    return segment_in(inner, near);
  }

  // Not valid unless the wire of `other` crosses the tile.
  [[nodiscard]] SegmentId segment_in(TileId tile, SegmentId other) const {
    for (const SegmentId id : device_.segments_of(device_.wire_of(other))) {
      if (device_[id].tile == tile) return id;
    }
    return {};
  }

  void add_iob(int row, int column, int number) {
    const SiteId site = grid_.site(row, column, fmt::format("IOB{}", number));
    test_.configuration.sites[site] = settings_;
    const std::vector<IobPin> pins =
        xc4000e::iob_pins(number, column == 0 || column > grid_.size());
    for (std::size_t pin = 0; pin < pins.size(); ++pin) {
      const Track track = pins[pin].tracks[tracks_[number - 1][pin]];
      SegmentId from = grid_.segment(row, column, track);
      SegmentId to = device_.pins(site)[pin];
      if (pin >= iob::I1) {
        std::swap(from, to);
        responses_.push_back(lead_to_harness(row, column, track));
      } else if (number == 1) {
        test_.drives.push_back({signals_[pin], lead_to_harness(row, column, track)});
      }
      test_.configuration.switches.insert(interconnect::switch_between(device_, from, to));
    }
    if (settings_[iob::Control] == iob::AlwaysOff)
      test_.drives.push_back({pad_, device_.pins(site)[iob::PadIn]});
  }

  const Device& device_;
  xc4000e::Grid grid_;
  const Settings& settings_;
  std::array<std::vector<std::size_t>, iob::kPerTile> tracks_;
  Attachment attachment_;
  Test& test_;
  NetlistBuilder logic_;
  Nets signals_;  // By input pin.
  NetId pad_;
  std::vector<SegmentId> responses_;
};

std::vector<Test> generate_attached(const Device& device, Attachment attachment) {
  std::vector<Settings> configurations =
      minimum::fewest_configurations(iob::kind(), untestable_pairs()).fewest;
  for (const Settings& added : added_configurations()) configurations.push_back(added);
  std::vector<Test> tests(configurations.size());
  for (std::size_t turn = 0; turn < tests.size(); ++turn) {
    tests[turn].name = fmt::format("iob-{:02}", turn + 1);
    IobTest(device, configurations[turn], turn, attachment, tests[turn]).build();
  }
  return tests;
}

}  // namespace

std::vector<Test> generate(const Device& device) {
  return generate_attached(device, Attachment::Interior);
}

std::vector<Test> generate_with_inner_taps(const Device& device) {
  return generate_attached(device, Attachment::BesideIob);
}

}  // namespace fabfault::iob_test
