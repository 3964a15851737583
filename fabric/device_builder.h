// How a family makes a Device: first the wires, then the switches and sites on them.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "fabric/device.h"

namespace fabfault {

class DeviceBuilder {
 public:
  // Where a wire passes, and what it is called there.
  struct Stop {
    TileId tile;
    std::string name;
    int track = Segment::kNoTrack;
  };

  // The same for a wire that may branch. `previous` is a position among the wire's earlier stops.
  struct Fork {
    TileId tile;
    LocalName name = 0;
    std::int16_t track = Segment::kNoTrack;
    std::uint32_t previous = 0;
  };

  DeviceBuilder(std::string name, std::string family, int rows, int columns,
                const std::function<Tile(int row, int column)>& make_tile);

  // The device so far. Segments can be looked up in it after finish_wires().
  [[nodiscard]] const Device& device() const { return device_; }

  // A wire that runs through `stops` in order.
  void add_wire(std::string_view resource_class, std::span<const Stop> stops);
  WireId add_wire(ResourceClass resource_class, std::span<const Fork> stops);
  void finish_wires();

  void add_switch(std::string_view resource_class, SwitchKind kind, TileId tile, SegmentId from,
                  SegmentId to);
  void reserve_switches(std::size_t count) { device_.switches_.reserve(count); }
  void add_switch(const Switch& made) { device_.switches_.push_back(made); }
  // A shared_ptr must own the kind, and the device then shares it.
  void add_site(const SiteKind& kind, TileId tile, std::string_view name,
                std::span<const SegmentId> pins);
  void describe_pattern(std::string pattern, bool is_from_database);
  void attach(std::shared_ptr<const FamilyDetails> details) {
    device_.details_ = std::move(details);
  }

  Device finish() &&;

  LocalName intern_name(std::string_view name);
  ResourceClass intern_class(std::string_view name);

 private:
  void adopt(const SiteKind& kind);
  // Throws an InputError if the count is beyond what the device's fields can hold.
  void check_limit(std::size_t count, std::size_t limit, std::string_view what) const;
  void mark_twins();

  Device device_;
};

}  // namespace fabfault
