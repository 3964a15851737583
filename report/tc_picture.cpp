#include "report/tc_picture.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <set>

#include "fabric/names.h"
#include "report/format.h"
#include "report/svg_document.h"

namespace fabfault {
namespace {

// A tile has its channels along the top and the left, and its sites in the square that is left.
constexpr double kTrackPitch = 2;
constexpr double kSiteBox = 36;
constexpr double kGap = 5;
constexpr double kLeft = kSvgMargin + 24;
constexpr double kLegendTop = kSvgHeadHeight + 8;
constexpr double kTop = kLegendTop + 56;

struct Point {
  double x = 0;
  double y = 0;
};

// Where each track lies in a tile. A track is vertical if some wire on it changes its row.
class TrackLayout {
 public:
  explicit TrackLayout(const Device& device) {
    for (const SegmentId id : device.segments()) {
      const Segment& segment = device[id];
      if (segment.track == Segment::kNoTrack) continue;
      const Tile& last = device[device[device.segments_of(segment.wire).back()].tile];
      if (device[device.first_tile(segment.wire)].row != last.row)
        places_[segment.track].vertical = true;
      places_.try_emplace(segment.track);
    }
    std::array<int, 2> counts{};
    for (auto& [track, place] : places_)
      place.offset = kGap + kTrackPitch * counts[place.vertical ? 1 : 0]++;
    channel_ = 2 * kGap + kTrackPitch * std::max(counts[0], counts[1]);
  }

  struct Place {
    bool vertical = false;
    double offset = 0;
  };
  const Place& operator[](int track) const { return places_.at(track); }
  [[nodiscard]] double channel() const { return channel_; }

 private:
  std::map<int, Place> places_;
  double channel_ = 0;
};

class TestPainter {
 public:
  TestPainter(const Device& device, const Test& test)
      : device_(device), test_(test), tracks_(device), tile_(tracks_.channel() + kSiteBox + kGap) {}

  std::string paint() && {
    add_tiles();
    for (const SwitchId id : test_.configuration.switches) add_switch(device_[id]);
    for (const auto* connections : {&test_.drives, &test_.reads}) {
      for (const Connection& connection : *connections)
        used_.insert(device_.wire_of(connection.segment));
    }
    add_wires();
    add_sites();
    for (const Connection& drive : test_.drives) add_connection(drive, true);
    for (const Connection& read : test_.reads) add_connection(read, false);
    return svg_document(
        kLeft + tile_ * (device_.columns() + 1), kTop + tile_ * (device_.rows() + 1),
        fmt::format(
            "TC {} of {}{}", test_.name, device_.name(),
            device_.pattern().empty() || device_.is_from_database() ? "" : " (own pattern)"),
        fmt::format("{} in use, {} on, {}; {}", counted(test_.configuration.sites.size(), "site"),
                    grouped(test_.configuration.switches.size()) + " switches",
                    counted(test_.cycles, "cycle"),
                    test_.has_harness() ? "the harness is not drawn" : "no harness"),
        body_);
  }

 private:
  [[nodiscard]] Point corner(TileId tile) const {
    return {kLeft + tile_ * device_[tile].column, kTop + tile_ * device_[tile].row};
  }

  // The end of a wire may have no track in its last tile, and then keeps the one that it came on.
  [[nodiscard]] std::optional<TrackLayout::Place> track_of(SegmentId id) const {
    for (; id.valid(); id = device_[id].previous) {
      if (device_[id].track != Segment::kNoTrack) return tracks_[device_[id].track];
    }
    return std::nullopt;
  }

  // A wire on a track is met where its channel crosses the other. Pins are spread over their box.
  [[nodiscard]] Point point_of(SegmentId id) const {
    if (const auto place = track_of(id)) {
      const Point at = corner(device_[id].tile);
      return {at.x + place->offset, at.y + place->offset};
    }
    const IdRange<SegmentId> segments = device_.segments_of(device_.wire_of(id));
    const Segment& home = device_[segments.size() > 2 ? id : segments.front()];
    const double offset = tracks_.channel() + 2 + home.name * 5 % static_cast<int>(kSiteBox - 4);
    return {corner(home.tile).x + offset, corner(home.tile).y + offset};
  }

  void add_tiles() {
    for (const TileId id : device_.tiles()) {
      const Tile& tile = device_[id];
      const Point at = corner(id);
      body_ += fmt::format(
          "<rect class=\"grid\" x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" fill=\"gray\" "
          "fill-opacity=\"{}\"><title>{}</title></rect>\n",
          at.x, at.y, tile_, tile_, tile.periphery ? 0.12 : 0, svg_escaped(tile.name));
      if (tile.row == 0)
        body_ += svg_text(at.x + tile_ / 2, kTop - 6, "muted middle", std::to_string(tile.column));
      if (tile.column == 0)
        body_ += svg_text(kLeft - 6, at.y + tile_ / 2, "muted end", std::to_string(tile.row));
    }
  }

  void add_switch(const Switch& on) {
    used_.insert({device_.wire_of(on.from), device_.wire_of(on.to)});
    const bool to_is_pin = !track_of(on.to);
    const SegmentId pin = to_is_pin ? on.to : on.from;
    const SegmentId other = to_is_pin ? on.from : on.to;
    const auto place = track_of(other);
    const auto crossed = track_of(pin);
    Point at = point_of(other);
    // On the track of the one, level with the other.
    if (place && (!crossed || crossed->vertical != place->vertical))
      (place->vertical ? at.y : at.x) = place->vertical ? point_of(pin).y : point_of(pin).x;
    if (!crossed)
      pin_lines_ += fmt::format("M{} {}L{} {}", at.x, at.y, point_of(pin).x, point_of(pin).y);
    dots_ += fmt::format("M{} {}h0", at.x, at.y);
  }

  void add_wires() {
    std::map<ResourceClass, std::string> lines;
    for (const WireId wire : used_) {
      for (const SegmentId id : device_.segments_of(wire)) {
        if (device_[id].track == Segment::kNoTrack) continue;
        const Point start = point_of(id);
        const bool vertical = tracks_[device_[id].track].vertical;
        const bool goes_on = id != device_.segments_of(wire).back();
        const Point end =
            goes_on ? point_of(SegmentId(id.index() + 1)) : Point{start.x + tile_, start.y + tile_};
        lines[device_[wire].resource_class] +=
            vertical ? fmt::format("M{0} {1}V{2}H{3}", start.x, start.y, end.y,
                                   goes_on ? end.x : start.x)
                     : fmt::format("M{0} {1}H{2}V{3}", start.x, start.y, end.x,
                                   goes_on ? end.y : start.y);
      }
    }
    body_ += fmt::format("<path class=\"axis\" id=\"pins\" fill=\"none\" d=\"{}\"/>\n", pin_lines_);
    double x = kSvgMargin;
    std::size_t colour = 1;
    for (const auto& [resource_class, path] : lines) {
      const std::string& name = device_.resource_classes()[resource_class];
      body_ += fmt::format(
          "<g class=\"c{}\" stroke=\"currentColor\" fill=\"none\"><path id=\"{}\" d=\"{}\"/>"
          "<path stroke-width=\"3\" d=\"M{} {}h16\"/></g>\n",
          colour, svg_escaped(name), path, x, kLegendTop - 4);
      body_ += svg_text(x + 20, kLegendTop, "", name);
      x += 36 + svg_text_width(name);
      colour = colour % (kSvgColours - 1) + 1;
    }
    body_ += fmt::format(
        "<path id=\"switches\" stroke=\"gray\" stroke-width=\"3\" stroke-linecap=\"round\" "
        "d=\"{}\"/>\n",
        dots_);
    body_ +=
        svg_text(kSvgMargin, kLegendTop + 20, "muted",
                 "Boxes are sites under test, and dots are switches that are on. A full circle "
                 "drives a wire from outside, and an empty one reads it.");
  }

  void add_sites() {
    std::map<TileId, std::vector<std::string>> names;
    for (const auto& [site, settings] : test_.configuration.sites)
      names[device_[site].tile].push_back(device_.local_name(device_[site].name));
    for (const auto& [tile, in_use] : names) {
      const Point at = {corner(tile).x + tracks_.channel(), corner(tile).y + tracks_.channel()};
      body_ += fmt::format(
          "<rect class=\"c0 site\" x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\" rx=\"3\" "
          "fill=\"currentColor\" "
          "fill-opacity=\"0.3\" stroke=\"currentColor\"><title>{}</title></rect>\n",
          at.x, at.y, kSiteBox, kSiteBox,
          svg_escaped(fmt::format("{}: {}", device_[tile].name, fmt::join(in_use, ", "))));
      body_ +=
          svg_text(at.x + kSiteBox / 2, at.y + kSiteBox / 2 + 4, "middle", in_use[0].substr(0, 3));
    }
  }

  void add_connection(const Connection& connection, bool drives) {
    const Point at = point_of(connection.segment);
    body_ += fmt::format(
        "<circle class=\"c0\" cx=\"{}\" cy=\"{}\" r=\"3\" stroke=\"currentColor\" "
        "fill=\"currentColor\" "
        "fill-opacity=\"{:d}\"><title>{}</title></circle>\n",
        at.x, at.y, drives,
        svg_escaped(fmt::format("{} {} {}", test_.bench.name_of(connection.net),
                                drives ? "drives" : "reads",
                                segment_name(device_, connection.segment))));
  }

  const Device& device_;
  const Test& test_;
  TrackLayout tracks_;
  double tile_;
  std::set<WireId> used_;
  std::string pin_lines_;
  std::string dots_;
  std::string body_;
};

}  // namespace

std::string draw_test(const Device& device, const Test& test) {
  return TestPainter(device, test).paint();
}

}  // namespace fabfault
