#include "bist/families/virtex/local/scheme.h"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <map>

#include "bist/families/virtex/local/colouring.h"
#include "bist/families/virtex/local/generator.h"
#include "fabric/catalog.h"
#include "fabric/names.h"
#include "support/error.h"

namespace fabfault::local {
namespace {

// The columns that one BIST tests, inclusive.
struct Band {
  int first = 0;
  int last = 0;
  bool is_read_from_east = false;

  [[nodiscard]] int bist_column() const { return is_read_from_east ? last + 1 : first - 1; }
  // Two columns share a select.
  [[nodiscard]] std::size_t select_of(int column) const { return (column - first) / 2; }
};

// With two BISTs, each half of the device is halved again.
std::vector<Band> bands_of(const Device& device, bool is_left, int bists) {
  const int width = virtex::clb_columns(device) / bists;
  std::vector<Band> bands;
  for (int n = 0; n < bists; ++n) {
    const int first = virtex::kFirstClbColumn + n * width;
    bands.push_back(is_left ? Band{first, first + width / 2 - 1, true}
                            : Band{first + width / 2, first + width - 1, false});
  }
  return bands;
}

// Repeats one colour over the bands. The turn varies what the colour leaves open.
class BandLayout {
 public:
  BandLayout(const Device& device, const TileGraph& graph, const Colour& colour, std::size_t turn,
             std::vector<Band> bands, Test& test)
      : device_(device),
        graph_(graph),
        colour_(colour),
        turn_(turn),
        bands_(std::move(bands)),
        test_(test),
        logic_(begin_harness(test, "local_bist")),
        is_fed_(device.wires().size()) {}

  void build() {
    Random random(turn_);
    const bool inverts = turn_ / 2 % 2 == 1;
    parities_ = choose_parities(graph_, colour_, inverts, random);
    std::size_t selects = 0;
    for (const Band& band : bands_) selects = std::max(selects, band.select_of(band.last) + 1);
    player_ = add_vector_player(logic_, selects, parities_.slices);

    Settings settings(virtex::slice::kind().settings.size());
    change_settings(virtex::slice::kind(),
                    fmt::format("F={0} G={0} CYINIT=BX CYSELF=ONE CYSELG=ONE YBMUX=BY FF_SR_SYNC",
                                inverts ? "0x9669" : "0x6996"),
                    settings);
    for (const Band& band : bands_) {
      wire_tiles(band, settings);
      connect_buses(band);
    }
    std::sort(on_.begin(), on_.end());
    test_.configuration.switches.insert(on_.begin(), on_.end());
    finish_harness(test_, logic_, {logic_.any("wrong", mismatches_)}, player_.done, player_.cycles);
  }

 private:
  template <typename Act>
  void for_each_tile(const Band& band, Act&& act) const {
    for (int row = 1; row <= virtex::clb_rows(device_); ++row) {
      for (int column = band.first; column <= band.last; ++column)
        act(device_.tile_at(row, column));
    }
  }

  // With the switches that carry each broadcast on to the next tile.
  [[nodiscard]] std::vector<int> hops_of(const Band& band) const {
    std::vector<int> hops = colour_.hops;
    for (int hop = 0; hop < std::ssize(graph_.hops); ++hop) {
      const TileGraph::Node& from = graph_.source(hop);
      const TileGraph::Node& to = graph_.target(hop);
      if (to.sort > TileGraph::Sort::Hex || to.sort != from.sort || to.number != from.number)
        continue;
      const bool comes_from_far_side =
          to.sort == TileGraph::Sort::Horizontal ? band.is_read_from_east : turn_ % 2 == 0;
      if (colour_.lines[to.number].is_broadcast && from.is_far_side == comes_from_far_side)
        hops.push_back(hop);
    }
    return hops;
  }

  [[nodiscard]] SwitchId switch_at(TileId tile, int hop) const {
    return SwitchId(graph_.first_switches[tile.index()].index() + graph_.hops[hop].position);
  }
  [[nodiscard]] WireId end_of(TileId tile, int hop, bool is_source) const {
    const Switch& on = device_[switch_at(tile, hop)];
    return device_.wire_of(is_source == graph_.hops[hop].is_reversed ? on.to : on.from);
  }

  // The harness drives each wire that no tile under test does.
  void wire_tiles(const Band& band, const Settings& settings) {
    const std::vector<int> hops = hops_of(band);
    for_each_tile(band, [&](TileId tile) {
      for (const int hop : hops) {
        on_.push_back(switch_at(tile, hop));
        is_fed_[end_of(tile, hop, false).index()] = true;
      }
      for (const char* name : {"SLICE0", "SLICE1"})
        test_.configuration.sites[device_.find_site(tile, name)] = settings;
    });
    for_each_tile(band, [&](TileId tile) {
      for (const int hop : hops) {
        const WireId wire = end_of(tile, hop, true);
        if (graph_.source(hop).sort == TileGraph::Sort::Output || is_fed_[wire.index()]) continue;
        is_fed_[wire.index()] = true;
        test_.drives.push_back(
            {signal_on(graph_.source(hop).number, band.select_of(device_[tile].column)),
             outside_of(band, wire)});
      }
    });
  }

  [[nodiscard]] SegmentId outside_of(const Band& band, WireId wire) const {
    for (const SegmentId id : device_.segments_of(wire)) {
      const Tile& tile = device_[device_[id].tile];
      if (tile.periphery || tile.column < band.first || tile.column > band.last) return id;
    }
    throw InputError("the scheme local cannot reach " + wire_name(device_, wire));
  }

  NetId signal_on(int line, std::size_t select) {
    switch (colour_.lines[line].carried) {
      case Enable:
        return player_.enable;
      case Reset:
        return player_.reset;
      case Clock:
        return test_.clock;
      case Select:
        return player_.selects[select];
      default:
        return net_of(parities_.lines[line]);
    }
  }

  // At the edge, the harness stands in for the slices of the missing neighbour.
  NetId net_of(Parity parity) {
    NetId& net = nets_[parity];
    if (net.valid()) return net;
    Nets summands;
    for (int bit = 0; bit < kDataBits; ++bit) {
      if ((parity >> bit & 1) != 0) summands.push_back(player_.data[bit]);
    }
    const std::string name = fmt::format("neighbour_{:02x}", parity);
    if (summands.empty()) throw InternalError("a table of TC " + test_.name + " never changes");
    net = logic_.parity(name, summands);
    if ((parity & kInverted) != 0) net = logic_.all_of(name + "_n", {!net});
    return net;
  }

  [[nodiscard]] SegmentId bus_line(int row, int column, int line) const {
    return device_.find_segment(device_.tile_at(row, column), fmt::format("TBUS_{}", line));
  }
  void join(SegmentId a, SegmentId b) {
    on_.push_back(device_.find_switch(device_.wire_of(a), device_.wire_of(b)));
  }

  // A line has the next number in the next column. These choices give the four buffers of a select
  // four lines, and each line the same buffer under every select.
  [[nodiscard]] int line_of(const Band& band, int column, int buffer) const {
    const int swapped = 2 * static_cast<int>((band.select_of(column) + turn_) % 2);
    return buffer == 0 ? swapped : (column - band.first) % 2 == 0 ? 1 + swapped : 3 - swapped;
  }

  // What a line of the BIST's column must show: 1 in each step in which no buffer drives it.
  NetId expectation(const Band& band, int line) {
    NetlistBuilder::Product terms(player_.steps.begin(), player_.steps.end());
    std::optional<int> slice;
    for (int column = band.first; column <= band.last; ++column) {
      for (const int buffer : {0, 1}) {
        if ((line_of(band, column, buffer) + band.bist_column() - column - line) %
                virtex::kBusLines !=
            0)
          continue;
        std::erase(terms,
                   NetlistBuilder::Literal(player_.steps[FirstSelect + band.select_of(column)]));
        slice = colour_.is_crossed ? 1 - buffer : buffer;
      }
    }
    if (slice) terms.emplace_back(player_.expected[*slice]);
    return logic_.any(fmt::format("wanted_c{}_{}", band.bist_column(), line), terms);
  }

  // Each bus runs on to the nearer edge of the die, for its pull-ups.
  void connect_buses(const Band& band) {
    for_each_tile(band, [&](TileId tile) {
      for (const int buffer : {0, 1}) {
        const SiteId site = device_.find_site(tile, buffer == 0 ? "TBUF0" : "TBUF1");
        const Tile& at = device_[tile];
        test_.configuration.use(device_, site);
        join(device_.pins(site)[virtex::tbuf::O],
             bus_line(at.row, at.column, line_of(band, at.column, buffer)));
      }
    });
    const int edge = band.first < device_.columns() / 2 ? 0 : device_.columns() - 1;
    const auto [west, east] = std::minmax({edge, band.first, band.last, band.bist_column()});
    std::array<NetId, virtex::kBusLines> wanted;
    for (int line = 0; line < virtex::kBusLines; ++line) wanted[line] = expectation(band, line);
    for (int row = 1; row <= virtex::clb_rows(device_); ++row) {
      for (int column = west; column < east; ++column) {
        const SegmentId next = device_.find_segment(device_.tile_at(row, column), "TBUS_E");
        if (next.valid()) join(bus_line(row, column, virtex::kBusLines - 1), next);
      }
      for (int line = 0; line < virtex::kBusLines; ++line) {
        const SiteId pull =
            device_.find_site(device_.tile_at(row, edge), fmt::format("PULLUP{}", line));
        test_.configuration.use(device_, pull)[pullup::Enable] = 1;
        const std::string name = fmt::format("bus_r{}c{}_{}", row, band.bist_column(), line);
        test_.reads.push_back(
            {test_.bench.add_input(name), bus_line(row, band.bist_column(), line)});
        mismatches_.emplace_back(
            logic_.differ(name + "_wrong", test_.reads.back().net, wanted[line]));
      }
    }
  }

  const Device& device_;
  const TileGraph& graph_;
  const Colour& colour_;
  std::size_t turn_;
  std::vector<Band> bands_;
  Test& test_;
  NetlistBuilder logic_;
  Parities parities_;
  VectorPlayer player_;
  std::vector<SwitchId> on_;
  std::vector<bool> is_fed_;  // By wire.
  std::map<Parity, NetId> nets_;
  NetlistBuilder::Product mismatches_;
};

}  // namespace

std::vector<Test> generate(const Device& device, const SchemeOptions& options) {
  const TileGraph graph(device);
  const std::vector<Colour> colours = colour_tile(graph, options.seed);
  const bool has_two_bists =
      options.recorder == Recorder::AllResponses && configuration_memory(device).fits_two_recorders;
  std::vector<Test> tests(2 * colours.size());
  tbb::parallel_for(std::size_t{0}, tests.size(), [&](std::size_t n) {
    const bool is_left = n < colours.size();
    const std::size_t turn = n % colours.size();
    tests[n].name = fmt::format("{}-{:02}", is_left ? "left" : "right", turn + 1);
    BandLayout(device, graph, colours[turn], turn, bands_of(device, is_left, has_two_bists ? 2 : 1),
               tests[n])
        .build();
  });
  return tests;
}

}  // namespace fabfault::local
