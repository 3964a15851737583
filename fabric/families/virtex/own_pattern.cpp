#include "fabric/families/virtex/own_pattern.h"

#include <fmt/format.h>

#include <array>
#include <utility>

#include "fabric/families/virtex/parts.h"
#include "fabric/families/virtex/sites.h"

namespace fabfault::virtex {
namespace {

using combine::Bel;
using combine::Pip;
using combine::Side;
using combine::WireRef;
using Wires = std::vector<WireRef>;

constexpr std::string_view kSideNames = "WESN";
constexpr int kEnds = 4 * kSingles;
constexpr int kHexes = 4;  // Of each sort.
constexpr int kHexLength = 6;
constexpr int kLongLines = 12;
constexpr int kGlobals = 4;

Wires operator+(Wires first, const Wires& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

class OwnPattern {
 public:
  combine::Database make() && {
    declare_tracks();
    begin("CLB");
    add_matrix();
    add_hex_muxes();
    add_passes();
    add_output_matrix();
    add_input_matrix();
    for (const char side : kSideNames) add_io_tile(side);
    for (const char* name : {"BRAM_W", "BRAM_E"}) add_ram_tile(name);
    for (const char* name : {"BRAM_S", "BRAM_N", "CNR_SW", "CNR_SE", "CNR_NW", "CNR_NE"})
      begin(name);
    return std::move(made_);
  }

 private:
  void begin(const std::string& name) {
    tile_ = &(made_.tile_classes[name] = {name, {}, {"CELL"}});
  }

  // A wire that was not declared as a track stays in its tile.
  WireRef wire(const std::string& name) {
    const std::optional<combine::WireIndex> found = made_.find_wire(name);
    return {0, found ? *found : made_.add_wire({name})};
  }
  WireRef wire(std::string_view stem, int index) {
    return wire(fmt::format("{}[{}]", stem, index));
  }
  WireRef single(char side, int index) {
    return wire(fmt::format("SINGLE_{}", side), index % kSingles);
  }
  WireRef hex(char sort, int tap, int index) {
    return wire(fmt::format("HEX_{}{}", sort, tap), index % kHexes);
  }
  // The ends of the singles in an order that `stride`, which is prime to their number, scrambles.
  Wires ends(int stride, int first, int count) {
    Wires found;
    for (int n = first; n < first + count; ++n)
      found.push_back(single(kSideNames[n * stride % 4], n * stride % kEnds / 4));
    return found;
  }
  Wires all_of(std::string_view stem, int count) {
    Wires found;
    for (int n = 0; n < count; ++n) found.push_back(wire(stem, n));
    return found;
  }

  void join(Pip::Kind kind, WireRef from, WireRef to) { tile_->pips.push_back({kind, from, to}); }
  WireRef mux(WireRef output, const Wires& inputs) {
    for (const WireRef input : inputs) join(Pip::Kind::Mux, input, output);
    return output;
  }

  // Each wire of `stem` is wire `shift` further on of `source`, in the tile on that side.
  void continue_array(const std::string& stem, int count, Side side, const std::string& source,
                      int shift = 0) {
    for (int n = 0; n < count; ++n) made_.add_wire({fmt::format("{}[{}]", stem, n), side});
    for (int n = 0; n < count; ++n)
      connector(side)[wire(stem, n).wire] = {wire(source, (n + shift) % count).wire};
  }
  combine::Connector& connector(Side side) {
    return made_.connectors[fmt::format("PASS_{}", kSideNames[static_cast<int>(side)])];
  }

  void declare_tracks() {
    continue_array("SINGLE_W", kSingles, Side::West, "SINGLE_E");
    continue_array("SINGLE_S", kSingles, Side::South, "SINGLE_N");
    for (const auto& [sort, from] : {std::pair('H', Side::West),
                                     {'E', Side::West},
                                     {'W', Side::East},
                                     {'V', Side::South},
                                     {'N', Side::South},
                                     {'S', Side::North}}) {
      for (int tap = 1; tap <= kHexLength; ++tap)
        continue_array(fmt::format("HEX_{}{}", sort, tap), kHexes, from,
                       fmt::format("HEX_{}{}", sort, tap - 1));
    }
    continue_array("LH", kLongLines, Side::West, "LH", 1);
    continue_array("LV", kLongLines, Side::South, "LV", 1);
    for (int n = 0; n < kGlobals; ++n)
      made_.add_wire({.name = fmt::format("GCLK[{}]", n), .region = "LEAF"});
    for (const int n : kSharedMuxes) {
      const Side side = n < 2 ? Side::West : Side::East;
      connector(side)[made_.add_wire({neighbours_mux(n), side})] = {wire("OMUX", n).wire};
    }
  }
  // These also reach the tables of the tile to the east or west.
  static constexpr std::array kSharedMuxes = {0, 1, 6, 7};
  static std::string neighbours_mux(int n) {
    return fmt::format("OMUX_{}{}", n < 2 ? 'E' : 'W', n);
  }

  void add_matrix() {
    struct Turn {
      char from;
      char to;
      int shift;
    };
    for (int n = 0; n < kSingles; ++n) {
      for (const Turn turn : {Turn{'W', 'E', 0},
                              {'S', 'N', 0},
                              {'W', 'N', 1},
                              {'W', 'S', 3},
                              {'E', 'N', 19},
                              {'E', 'S', 10}})
        join(Pip::Kind::TwoWay, single(turn.from, n), single(turn.to, n + turn.shift));
    }
  }

  void add_hex_muxes() {
    for (int n = 0; n < kHexes; ++n) {
      const int tapped = n % 2 * kLongLines / 2;
      for (const int end : {0, kHexLength}) {
        mux(hex('H', end, n), {hex('H', kHexLength - end, n), hex('V', 0, n + 1), hex('V', 3, n),
                               hex('V', 6, n + 2), wire("LH", tapped), wire("OMUX", n)});
        mux(hex('V', end, n), {hex('V', kHexLength - end, n), hex('H', 0, n + 2), hex('H', 3, n),
                               hex('H', 6, n + 1), wire("LV", tapped), wire("OMUX", n + 4)});
      }
      for (const std::string_view sorts : {"WSN", "ENS", "SEW", "NWE"}) {
        mux(hex(sorts[0], 0, n),
            {hex(sorts[0], 6, n), hex(sorts[1], 3, n), hex(sorts[1], 6, n + 1),
             hex(sorts[2], 3, n + 2), hex(sorts[2], 6, n),
             wire("OMUX", 2 * n + (sorts[0] == 'W' || sorts[0] == 'S' ? 1 : 0))});
      }
    }
    for (int n = 0; n < 2; ++n) {
      const int tapped = n * kLongLines / 2;
      mux(wire("LH", tapped), {wire("OMUX", 2 + n), wire("OMUX", 4 + n)});
      mux(wire("LV", tapped),
          ends(13, 6 * n, 6) + Wires{wire("OMUX", 1 + 4 * n), wire("OMUX", 2 + 4 * n)});
    }
  }

  void add_passes() {
    int dealt = 0;
    const auto pass_on = [&](WireRef from, int count) {
      for (const WireRef end : ends(37, std::exchange(dealt, dealt + count), count))
        join(Pip::Kind::OneWay, from, end);
    };
    for (const WireRef output : all_of("OMUX", kOutputMuxes)) pass_on(output, 6);
    for (const char sort : std::string_view("HVWESN")) {
      for (int tap = sort == 'H' || sort == 'V' ? 0 : 3; tap <= kHexLength; tap += 3) {
        for (int n = 0; n < kHexes; ++n) pass_on(hex(sort, tap, n), 2);
      }
    }
  }

  void add_output_matrix() {
    Wires common = {wire("OUT_TBUF")};
    for (const char* pin : {"X", "Y", "XQ", "YQ"})
      common = common + all_of(fmt::format("OUT_CLB_{}", pin), 2);
    const Wires carries = all_of("OUT_CLB_XB", 2) + all_of("OUT_CLB_YB", 2);
    for (int n = 0; n < kOutputMuxes; ++n) {
      Wires inputs = carries;
      inputs.erase(inputs.begin() + n % 4);
      mux(wire("OMUX", n), common + inputs);
    }
    tile_->bels.push_back({"TBUS", {}, {{"OUT", common[0]}}});
  }

  // The inputs of the tables are in four groups, each with a quarter of the singles, a neighbour's
  // output mux and an X or Y. A slice has two pins in each group.
  Wires table_inputs(int which, int pin) {
    const int group = (pin % 4 + 2 * which) % 4;
    const int owner = group / 2;
    const bool takes_x = group % 2 == 0;
    Wires inputs =
        ends(29, group * kSingles, kSingles) + Wires{wire(neighbours_mux(kSharedMuxes[group]))};
    // No table reads its own output.
    if (owner != which || takes_x == (pin >= 4))
      inputs.push_back(wire(takes_x ? "OUT_CLB_X" : "OUT_CLB_Y", owner));
    return inputs;
  }

  Wires hex_taps(int index) {
    Wires taps;
    for (int tap = 0; tap < kHexLength; ++tap) taps.push_back(hex('V', tap, index));
    return taps;
  }

  void add_input_matrix() {
    constexpr int kStride = 55;
    for (int n = 0; n < 2; ++n) {
      Bel bel{fmt::format("SLICE[{}]", n)};
      const auto add_input = [&](const std::string& pin, const Wires& inputs) {
        bel.pins[pin] = mux(wire("IMUX_CLB_" + pin, n), inputs);
      };
      for (int pin = 0; pin < 8; ++pin)
        add_input(slice::kind().pins[pin].name, table_inputs(n, pin));
      for (const char* pin : {"BX", "BY"}) add_input(pin, ends(kStride, 16 * n, 16));
      add_input("CE", ends(kStride, 32, 10) + hex_taps(0));
      add_input("SR", ends(kStride, 42, 10) + hex_taps(1));
      add_input("CLK", ends(kStride, 52, 6) + hex_taps(2) + all_of("GCLK", kGlobals));
      for (const std::string pin : {"X", "Y", "XQ", "YQ", "XB", "YB"})
        bel.pins[pin] = wire("OUT_CLB_" + pin, n);
      tile_->bels.push_back(std::move(bel));
    }
    for (int n = 0; n < 2; ++n) {
      add_buffer(
          n, ends(kStride, 68 + 6 * n, 6) + Wires{wire("OMUX", 2 + 2 * n), wire("OMUX", 3 + 2 * n)},
          ends(kStride, 58, 10) + hex_taps(3));
    }
  }

  void add_buffer(int n, const Wires& data, const Wires& control) {
    tile_->bels.push_back(
        {fmt::format("TBUF[{}]", n),
         {},
         {{"I", mux(wire("IMUX_TBUF_I", n), data)}, {"T", mux(wire("IMUX_TBUF_T", n), control)}}});
  }

  void add_io_tile(char side) {
    begin(fmt::format("IO_{}", side));
    const char inward = kSideNames[kSideNames.find(side) ^ 1];
    const bool has_bus = side == 'W' || side == 'E';
    int dealt = 0;
    const auto singles = [&](int count) {
      Wires found;
      for (; count > 0; --count) found.push_back(single(inward, 5 * dealt++));
      return found;
    };
    const auto pass_on = [&](WireRef from) {
      for (const WireRef end : singles(4)) join(Pip::Kind::OneWay, from, end);
      return from;
    };
    Wires outputs;
    for (int n = 1; n <= (has_bus ? 3 : 2); ++n) {
      Bel bel{fmt::format("IO[{}]", n)};
      for (const std::string pin : {"O", "T", "SR", "ICE", "OCE", "TCE"})
        bel.pins[pin] = mux(wire("IMUX_IO_" + pin, n), singles(8));
      bel.pins["CLK"] = mux(wire("IMUX_IO_CLK", n), singles(4) + all_of("GCLK", kGlobals));
      for (const std::string pin : {"I", "IQ"})
        outputs.push_back(bel.pins[pin] = pass_on(wire("OUT_IO_" + pin, n)));
      tile_->bels.push_back(std::move(bel));
    }
    connect_ring_tracks(side, outputs);
    if (!has_bus) return;
    for (int n = 0; n < 2; ++n) {
      const Wires data = singles(8);
      add_buffer(n, data, singles(8));
      mux(wire("OMUX", kSharedMuxes[side == 'W' ? n : n + 2]), outputs);
    }
    Bel bus{"TBUS"};
    for (int n = 0; n < kBusLines; ++n)
      bus.pins[fmt::format("BUS{}", n)] = pass_on(wire("OUT_TBUF_EDGE", n));
    tile_->bels.push_back(std::move(bus));
  }

  // An IOB can drive each hex and long line that enters the array here. Those that leave it go on
  // to a single.
  void connect_ring_tracks(char side, const Wires& outputs) {
    const char inward = kSideNames[kSideNames.find(side) ^ 1];
    const bool is_across = side == 'W' || side == 'E';
    const int first_tap = side == 'W' || side == 'S' ? 0 : 1;
    std::size_t dealt = 0;
    const auto feed = [&](WireRef track) {
      ++dealt;
      mux(track, {outputs[dealt % outputs.size()], outputs[(dealt + 1) % outputs.size()]});
    };
    for (int n = 0; n < kHexes; ++n) {
      for (int tap = 0; tap < kHexLength; ++tap) {
        feed(hex(inward, tap, n));
        feed(hex(is_across ? 'H' : 'V', first_tap + tap, n));
        join(Pip::Kind::OneWay, hex(side, tap + 1, n), single(inward, n * kHexLength + tap));
      }
    }
    for (const WireRef line : all_of(is_across ? "LH" : "LV", kLongLines)) feed(line);
  }

  // Each pin has four of the singles that cross the block's four rows.
  void add_ram_tile(const char* name) {
    begin(name);
    Bel bel{"BRAM"};
    int dealt = 0;
    for (const PinKind& pin : ram::kind().pins) {
      const bool is_input = pin.role == PinRole::Input;
      const WireRef own = bel.pins[pin.name] =
          wire((is_input ? "IMUX_BRAM_" : "OUT_BRAM_") + pin.name);
      for (int row = 0; row < kRamRows; ++row) {
        const WireRef track{tile_->cell(fmt::format("CELL_W[{}]", row)),
                            single('E', dealt + row * (1 + dealt / kSingles)).wire};
        if (is_input) {
          join(Pip::Kind::Mux, track, own);
        } else {
          join(Pip::Kind::OneWay, own, track);
        }
      }
      if (pin.is_clock) mux(own, all_of("GCLK", kGlobals));
      ++dealt;
    }
    tile_->bels.push_back(std::move(bel));
  }

  combine::Database made_;
  combine::TileClass* tile_ = nullptr;
};

}  // namespace

combine::Database own_pattern() {
  return OwnPattern().make();
}

}  // namespace fabfault::virtex
