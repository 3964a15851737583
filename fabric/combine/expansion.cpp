#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "fabric/combine/floorplan.h"
#include "fabric/device_builder.h"
#include "support/text/text.h"

namespace fabfault::combine {
namespace {

// One kind of wire in one cell. Each slot leads to at most one other, and a wire is such a tree.
using Slot = std::uint32_t;
constexpr Slot kNoSlot = UINT32_MAX;

// A tile class, ready to be placed.
struct Stamp {
  const TileClass* tile = nullptr;
  std::vector<Spot> offsets;  // By cell.
  std::vector<SitePlan> sites;
  std::vector<Pip> pips;
  std::vector<ResourceClass> classes;  // By pip.
  std::vector<WireRef> touched;
};

struct Drawing {
  LocalName name = 0;
  WireStyle style;
};

class Expansion {
 public:
  Expansion(const DeviceTitle& title, const Chip& chip, Database& database, const Floorplan& plan)
      : chip_(chip),
        database_(database),
        plan_(plan),
        kinds_(database.wires().size()),
        builder_(title.name, std::string(title.family), chip.rows, chip.columns,
                 [&](int row, int column) {
                   const bool ring = row == 0 || row == chip.rows - 1 || column == 0 ||
                                     column == chip.columns - 1;
                   return Tile{fmt::format("R{}C{}", row, column), row, column, ring};
                 }),
        slots_(builder_.device().tiles().size() * kinds_) {
    builder_.describe_pattern(title.pattern, title.is_from_database);
    for (const TileId tile : builder_.device().tiles()) {
      for (const Side side : {Side::West, Side::East, Side::South, Side::North})
        exits_.push_back(plan.exit(spot_of(tile), side));
    }
  }

  Device expand() && {
    std::vector<Placement> placements = plan_.placements();
    std::size_t switches = 0;
    for (const auto& [name, spot] : placements) {
      const Stamp& stamp = stamp_of(name);
      for (const WireRef wire : stamp.touched) include(slot_of(stamp, spot, wire));
      switches += stamp.pips.size();
    }
    add_wires();
    builder_.reserve_switches(switches);
    for (const auto& [name, spot] : placements) place(stamp_of(name), spot);
    return std::move(builder_).finish();
  }

 private:
  struct SlotState {
    Slot next = kNoSlot;
    Slot root = kNoSlot;  // Only for one that is part of a wire.
    SegmentId segment;
    bool is_touched = false;
  };

  const Stamp& stamp_of(const std::string& name) {
    Stamp& stamp = stamps_[name];
    if (stamp.tile != nullptr) return stamp;
    TileClass& tile = database_.tile_class(name);
    stamp.tile = &tile;
    stamp.sites = plan_.complete(tile);
    for (const std::string& cell : tile.cells) stamp.offsets.push_back(plan_.offset_of(tile, cell));

    std::map<WireRef, WireRef> buffered;
    for (const Pip& pip : tile.pips) {
      if (pip.kind == Pip::Kind::Fixed) buffered.emplace(pip.to, pip.from);
    }
    const auto touch = [&](WireRef& wire) {
      if (const auto found = buffered.find(wire); found != buffered.end()) wire = found->second;
      stamp.touched.push_back(wire);
    };
    for (Pip pip : tile.pips) {
      if (pip.kind == Pip::Kind::Fixed) continue;
      touch(pip.from);
      touch(pip.to);
      stamp.pips.push_back(pip);
      stamp.classes.push_back(builder_.intern_class(plan_.switch_class(tile, pip)));
    }
    for (SitePlan& site : stamp.sites) std::for_each(site.pins.begin(), site.pins.end(), touch);
    for (Bel& bel : tile.bels) {
      for (auto& [pin, wire] : bel.pins) touch(wire);
    }
    std::sort(stamp.touched.begin(), stamp.touched.end());
    stamp.touched.erase(std::unique(stamp.touched.begin(), stamp.touched.end()),
                        stamp.touched.end());
    return stamp;
  }

  [[nodiscard]] Spot spot_of(TileId tile) const {
    return {builder_.device()[tile].row, builder_.device()[tile].column};
  }
  [[nodiscard]] TileId tile_at(Spot spot, const Place& blamed) const {
    const TileId tile = builder_.device().tile_at(spot.row, spot.column);
    if (!tile.valid()) throw InputError(blamed, "a wire of this block would lie off the die");
    return tile;
  }
  [[nodiscard]] Slot slot_at(TileId tile, WireIndex wire) const {
    return static_cast<Slot>(tile.index() * kinds_ + wire);
  }
  [[nodiscard]] Slot slot_of(const Stamp& stamp, Spot spot, WireRef wire) const {
    return slot_at(tile_at(spot + stamp.offsets.at(wire.cell), stamp.tile->place), wire.wire);
  }
  [[nodiscard]] TileId cell_of(Slot slot) const { return TileId(slot / kinds_); }
  [[nodiscard]] WireIndex kind_of(Slot slot) const { return static_cast<WireIndex>(slot % kinds_); }

  [[nodiscard]] Slot follow(Slot slot) const {
    const WireIndex wire = kind_of(slot);
    const WireKind& kind = database_.wires()[wire];
    const TileId cell = cell_of(slot);
    if (!kind.region.empty()) {
      const std::optional<Spot> next = plan_.toward_root(kind.region, spot_of(cell));
      return next ? slot_at(tile_at(*next, chip_.place), wire) : kNoSlot;
    }
    if (!kind.side) return kNoSlot;
    const Exit& exit = exits_[4 * std::size_t{cell.index()} + static_cast<std::size_t>(*kind.side)];
    if (exit.connector == nullptr) return kNoSlot;
    const auto found = exit.connector->find(wire);
    if (found == exit.connector->end()) return kNoSlot;
    return slot_at(found->second.reflects ? cell : tile_at(exit.target, chip_.place),
                   found->second.wire);
  }

  void include(Slot slot) {
    slots_[slot].is_touched = true;
    way_.clear();
    for (; slot != kNoSlot && slots_[slot].root == kNoSlot; slot = slots_[slot].next) {
      way_.push_back(slot);
      slots_[slot].next = follow(slot);
      if (way_.size() > UINT16_MAX)
        throw InputError(chip_.place, "wire " + quote(database_.wires()[kind_of(slot)].name) +
                                          " runs in a circle");
    }
    const Slot root = slot == kNoSlot ? way_.back() : slots_[slot].root;
    for (const Slot passed : way_) slots_[passed].root = root;
  }

  void add_wires() {
    const Adjacency<Slot> members(slots_.size(), [&](auto&& add) {
      for (Slot slot = 0; slot < slots_.size(); ++slot) {
        if (slots_[slot].root != kNoSlot) add(slots_[slot].root, slot);
      }
    });
    drawings_.resize(kinds_);
    for (Slot slot = 0; slot < slots_.size(); ++slot) {
      const Slot root = slots_[slot].root;
      if (root == kNoSlot || members[root].front() != slot) continue;
      way_.assign(members[root].begin(), members[root].end());
      if (way_.size() > UINT16_MAX) throw InputError(chip_.place, "a wire is too long");
      trim_root(root);
      add_wire();
    }
    builder_.finish_wires();
  }

  // The way to the root may run on beyond the last place where the wire is touched.
  void trim_root(Slot root) {
    while (!slots_[root].is_touched) {
      const auto leads_here = [&](Slot slot) { return slots_[slot].next == root; };
      if (std::count_if(way_.begin(), way_.end(), leads_here) != 1) return;
      const Slot child = *std::find_if(way_.begin(), way_.end(), leads_here);
      std::erase(way_, root);
      slots_[child].next = kNoSlot;
      root = child;
    }
  }

  // A wire starts in its first tile, so the tree is turned to have its root there.
  void add_wire() {
    Slot before = kNoSlot;
    for (Slot slot = way_.front(); slot != kNoSlot;)
      slot = std::exchange(slots_[slot].next, std::exchange(before, slot));
    forks_.clear();
    for (const Slot slot : way_) add_segment(slot);
    builder_.add_wire(builder_.intern_class(drawing_of(way_.front()).style.resource_class), forks_);
  }

  const Drawing& drawing_of(Slot slot) {
    std::optional<Drawing>& drawing = drawings_[kind_of(slot)];
    if (drawing) return *drawing;
    WireStyle style = plan_.style(kind_of(slot));
    return drawing.emplace(Drawing{builder_.intern_name(style.name), std::move(style)});
  }

  SegmentId add_segment(Slot slot) {
    SlotState& state = slots_[slot];
    if (state.segment.valid()) return state.segment;
    const std::size_t first = builder_.device().segments().size();
    const SegmentId previous = state.next == kNoSlot ? SegmentId(first) : add_segment(state.next);
    // Two names in one cell are one segment, which keeps the first.
    if (state.next != kNoSlot && cell_of(state.next) == cell_of(slot))
      return state.segment = previous;
    const auto& [name, style] = drawing_of(slot);
    state.segment = SegmentId(first + forks_.size());
    forks_.push_back({tile_at(spot_of(cell_of(slot)) + Spot{style.row_shift, 0}, chip_.place), name,
                      static_cast<std::int16_t>(style.track),
                      static_cast<std::uint32_t>(previous.index() - first)});
    return state.segment;
  }

  void place(const Stamp& stamp, Spot spot) {
    constexpr std::array kKinds = {SwitchKind::MuxInput, SwitchKind::OneWay, SwitchKind::TwoWay};
    const TileId tile = tile_at(spot, stamp.tile->place);
    const auto segment_of = [&](WireRef wire) {
      return slots_[slot_of(stamp, spot, wire)].segment;
    };
    for (std::size_t n = 0; n < stamp.pips.size(); ++n) {
      const Pip& pip = stamp.pips[n];
      builder_.add_switch({segment_of(pip.from), segment_of(pip.to), tile,
                           kKinds.at(static_cast<std::size_t>(pip.kind)), stamp.classes[n]});
    }
    for (const SitePlan& site : stamp.sites) {
      std::vector<SegmentId> pins(site.pins.size());
      std::transform(site.pins.begin(), site.pins.end(), pins.begin(), segment_of);
      builder_.add_site(*site.kind, tile, site.name, pins);
    }
  }

  const Chip& chip_;
  Database& database_;
  const Floorplan& plan_;
  std::size_t kinds_;
  DeviceBuilder builder_;
  std::vector<SlotState> slots_;
  std::vector<Exit> exits_;  // By cell, then side.
  std::map<std::string, Stamp> stamps_;
  std::vector<std::optional<Drawing>> drawings_;  // By kind of wire.
  std::vector<Slot> way_;
  std::vector<DeviceBuilder::Fork> forks_;
};

}  // namespace

Device expand(const DeviceTitle& title, const Chip& chip, Database& database,
              const Floorplan& plan) {
  return Expansion(title, chip, database, plan).expand();
}

}  // namespace fabfault::combine
