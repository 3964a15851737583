#include "fabric/families/xc4000e/database_names.h"

#include <fmt/format.h>

#include <map>

#include "fabric/families/xc4000e/grid.h"

namespace fabfault::xc4000e {
namespace {

using combine::WireStyle;
using Styles = std::map<std::string, WireStyle, std::less<>>;

WireStyle on_channel(std::string_view resource_class, Track track, int row_shift = 0) {
  return {track.name(), resource_class, track_position(track), row_shift};
}

void name_channel(bool horizontal, Styles& styles) {
  const char axis = horizontal ? 'H' : 'V';
  const char* const suffix = Grid::suffix(horizontal ? Side::East : Side::South);
  for (int n = 0; n < 8; ++n) {
    const Track track{horizontal, Line::Single, 8 - n};
    styles[fmt::format("SINGLE_{}[{}]", axis, n)] = on_channel("single", track);
    styles[fmt::format("SINGLE_{}_{}[{}]", axis, horizontal ? 'E' : 'S', n)] = {
        track.name() + suffix, "single"};
  }
  for (int n = 0; n < 2; ++n) {
    const Track track{horizontal, Line::Double, 3 - n};
    styles[fmt::format("DOUBLE_{}0[{}]", axis, n)] = on_channel("double", track);
    styles[fmt::format("DOUBLE_{}1[{}]", axis, n)] = on_channel("double", twin_track(track));
    styles[fmt::format("DOUBLE_{}2[{}]", axis, n)] = {track.name() + suffix, "double"};
  }
  for (int n = 0; n < 6; ++n) {
    // The first three horizontal lines run in the channel south of their cell.
    styles[fmt::format("LONG_{}[{}]", axis, n)] =
        !horizontal ? on_channel("long", {false, Line::Long, n + 1})
        : n < 3     ? on_channel("long", {true, Line::Long, 3 - n}, 1)
                    : on_channel("long", {true, Line::Long, 9 - n});
  }
  for (std::uint32_t n = 0; n < 4; ++n) {
    styles[fmt::format("DEC_{}[{}]", axis, n)] = {decoder_line_name(horizontal, n), "decoder-line",
                                                  decoder_track(horizontal, n)};
  }
}

void name_pins(Styles& styles) {
  for (const InputMux& mux : clb_muxes()) {
    const std::string suffix = Grid::suffix(mux.side);
    styles["IMUX_CLB_" + mux.pin] = {mux.pin + suffix, "input-pin"};
    styles[fmt::format("IMUX_CLB_{}{}", mux.pin, suffix)] = {mux.pin, "input-pin"};
  }
  for (const std::string pin : {"X", "XQ", "Y", "YQ"}) {
    const bool goes_south = pin[0] == 'X';
    styles["OUT_CLB_" + pin] = {pin, "output-pin"};
    styles[fmt::format("OUT_CLB_{}_{}", pin, goes_south ? 'S' : 'E')] = {
        pin + Grid::suffix(goes_south ? Side::South : Side::East), "output-pin"};
  }
  for (int n = 0; n < 2; ++n) {
    styles[fmt::format("IMUX_TBUF_I[{}]", n)] = {fmt::format("ITB{}", 2 - n), "input-pin"};
    styles[fmt::format("IMUX_TBUF_T[{}]", n)] = {fmt::format("CTB{}", 2 - n), "input-pin"};
    styles[fmt::format("PAD[{}]", n)] = {iob_wire_name(n + 1, "PAD"), "pad"};
  }
  for (const std::string name : {"CIN", "COUT0", "COUT"})
    styles["SPECIAL_CLB_" + name] = {name, "carry"};
}

Styles thesis_styles() {
  Styles styles;
  for (const bool horizontal : {true, false}) name_channel(horizontal, styles);
  name_pins(styles);
  for (int n = 0; n < 4; ++n)
    styles[fmt::format("GCLK[{}]", n)] = on_channel("global", {false, Line::Global, n + 1});
  for (int n = 0; n < kGlobalBuffers; ++n)
    styles[fmt::format("BUFGLS[{}]", n)] = {global_buffer_name(n + 1), "global"};
  return styles;
}

}  // namespace

WireStyle style_of(const combine::Database& database, combine::WireIndex wire) {
  static const Styles styles = thesis_styles();
  const std::string& name = database.wires()[wire].name;
  if (const auto found = styles.find(name); found != styles.end()) return found->second;
  const auto [stem, index] = combine::split_index(name);
  WireStyle style{combine::plain_name(name), "corner-pin"};
  if (index && (stem.starts_with("DOUBLE_IO") || stem.starts_with("LONG_IO"))) {
    style.resource_class = "ring-line";
    style.track = combine::track_in_array(wire, *index);
  } else if (stem.starts_with("DBUF_IO")) {
    style.resource_class = "ring-line";
  } else if (stem.starts_with("IMUX_IO") || stem.starts_with("OUT_IO")) {
    style.resource_class = "iob-pin";
  } else if (stem.starts_with("TIE")) {
    style.resource_class = "constant";
  }
  return style;
}

}  // namespace fabfault::xc4000e
