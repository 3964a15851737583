// A device as flat arrays of tiles, wires, switches and sites.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "fabric/site_kind.h"
#include "support/graph/adjacency.h"
#include "support/id.h"

namespace fabfault {

struct Tile;
struct Wire;
struct Segment;
struct Switch;
struct Site;
using TileId = Id<Tile>;
using WireId = Id<Wire>;
using SegmentId = Id<Segment>;
using SwitchId = Id<Switch>;
using SiteId = Id<Site>;

// An index into Device::resource_classes().
using ResourceClass = std::uint8_t;
// An index into the device's table of names that are local to a tile.
using LocalName = std::uint16_t;

struct Tile {
  std::string name;
  int row = 0;
  int column = 0;
  bool periphery = false;  // Part of the I/O ring.
};

struct Wire {
  SegmentId first_segment;
  std::uint16_t segment_count = 0;
  ResourceClass resource_class = 0;
};

// The stretch of one wire in one tile. Switches and pins attach to segments, so that an open at a
// tile border can tell what lies on either side of it.
struct Segment {
  static constexpr std::int16_t kNoTrack = -1;

  WireId wire;
  TileId tile;
  SegmentId previous;  // Across the border, towards the wire's first segment; invalid for that one.
  LocalName name = 0;
  std::int16_t track = kNoTrack;  // Tracks of a tile whose numbers differ by one are neighbours.
};

enum class SwitchKind : std::uint8_t { MuxInput, OneWay, TwoWay };

struct Switch {
  SegmentId from;
  SegmentId to;
  TileId tile;
  SwitchKind kind = SwitchKind::TwoWay;
  ResourceClass resource_class = 0;
  bool has_twin = false;  // Another switch joins the same wires, so only its segments name it.

  [[nodiscard]] bool two_way() const { return kind == SwitchKind::TwoWay; }
};

struct Site {
  const SiteKind* kind = nullptr;  // One of Device::site_kinds().
  TileId tile;
  LocalName name = 0;
  std::uint32_t first_pin = 0;
};

// What only one family knows about its devices.
struct FamilyDetails {
  virtual ~FamilyDetails() = default;
};

class Device {
 public:
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::string& family() const { return family_; }
  // Where the pattern of switches comes from, if reports must say so. Otherwise empty.
  [[nodiscard]] const std::string& pattern() const { return pattern_; }
  [[nodiscard]] bool is_from_database() const { return is_from_database_; }
  [[nodiscard]] const FamilyDetails* details() const { return details_.get(); }
  // The size of the tile grid, I/O ring included.
  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }

  [[nodiscard]] IdRange<TileId> tiles() const { return {0, tiles_.size()}; }
  [[nodiscard]] IdRange<WireId> wires() const { return {0, wires_.size()}; }
  [[nodiscard]] IdRange<SegmentId> segments() const { return {0, segments_.size()}; }
  [[nodiscard]] IdRange<SwitchId> switches() const { return {0, switches_.size()}; }
  [[nodiscard]] IdRange<SiteId> sites() const { return {0, sites_.size()}; }

  const Tile& operator[](TileId id) const { return tiles_[id.index()]; }
  const Wire& operator[](WireId id) const { return wires_[id.index()]; }
  const Segment& operator[](SegmentId id) const { return segments_[id.index()]; }
  const Switch& operator[](SwitchId id) const { return switches_[id.index()]; }
  const Site& operator[](SiteId id) const { return sites_[id.index()]; }

  [[nodiscard]] WireId wire_of(SegmentId id) const { return (*this)[id].wire; }
  [[nodiscard]] IdRange<SegmentId> segments_of(WireId id) const {
    return {(*this)[id].first_segment.index(), (*this)[id].segment_count};
  }
  [[nodiscard]] TileId first_tile(WireId id) const {
    return (*this)[(*this)[id].first_segment].tile;
  }
  // The segment on each pin, in the order of the site's kind.
  [[nodiscard]] std::span<const SegmentId> pins(SiteId id) const {
    return {pins_.data() + (*this)[id].first_pin, (*this)[id].kind->pins.size()};
  }
  [[nodiscard]] std::span<const SwitchId> switches_at(WireId id) const {
    return switches_at_[id.index()];
  }
  [[nodiscard]] std::span<const SegmentId> segments_in(TileId id) const {
    return segments_in_[id.index()];
  }
  [[nodiscard]] std::span<const SiteId> sites_in(TileId id) const { return sites_in_[id.index()]; }

  // In the order of their first sites.
  [[nodiscard]] const std::vector<std::shared_ptr<const SiteKind>>& site_kinds() const {
    return site_kinds_;
  }
  [[nodiscard]] const std::vector<std::string>& resource_classes() const { return classes_; }
  [[nodiscard]] const std::string& local_name(LocalName name) const { return local_names_[name]; }

  // Look-ups give an invalid id for what does not exist. Names must be in upper case.
  [[nodiscard]] TileId tile_at(int row, int column) const;
  [[nodiscard]] TileId find_tile(std::string_view name) const;
  [[nodiscard]] SegmentId find_segment(TileId tile, std::string_view name) const;
  [[nodiscard]] SiteId find_site(TileId tile, std::string_view name) const;
  // A two-way switch is found with its ends in either order.
  [[nodiscard]] SwitchId find_switch(WireId from, WireId to) const;

 private:
  friend class DeviceBuilder;

  struct NameHash {
    using is_transparent = void;
    std::size_t operator()(std::string_view name) const {
      return std::hash<std::string_view>()(name);
    }
  };
  template <typename Value>
  using NameMap = std::unordered_map<std::string, Value, NameHash, std::equal_to<>>;

  std::string name_;
  std::string family_;
  std::string pattern_;
  bool is_from_database_ = false;
  std::shared_ptr<const FamilyDetails> details_;
  int rows_ = 0;
  int columns_ = 0;
  std::vector<Tile> tiles_;  // Row by row.
  std::vector<Wire> wires_;
  std::vector<Segment> segments_;
  std::vector<Switch> switches_;
  std::vector<Site> sites_;
  std::vector<std::shared_ptr<const SiteKind>> site_kinds_;
  std::vector<SegmentId> pins_;
  std::vector<std::string> classes_;
  std::vector<std::string> local_names_;
  NameMap<LocalName> local_name_ids_;
  NameMap<TileId> tile_ids_;
  Adjacency<SwitchId> switches_at_;
  Adjacency<SegmentId> segments_in_;  // Sorted by local name.
  Adjacency<SiteId> sites_in_;
};

}  // namespace fabfault
