// A device as a directed graph of wires, with the roles of its sites and with what a self-test can
// control and observe in it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "bist/board/pinout.h"
#include "bist/complete/roles/site_roles.h"
#include "fabric/configuration.h"
#include "faults/fault.h"

namespace fabfault::complete {

template <typename Value>
class ByWire {
 public:
  explicit ByWire(const Device& device, Value start = {}) : values_(device.wires().size(), start) {}
  decltype(auto) operator[](WireId wire) { return values_[wire.index()]; }
  decltype(auto) operator[](WireId wire) const { return values_[wire.index()]; }

 private:
  std::vector<Value> values_;
};

// One direction through a switch or a buffer site. The numbers of the edges count the device's
// switches, and then its sites.
struct Hop {
  WireId from;
  WireId to;
  std::uint32_t edge = 0;
};

struct PinAt {
  SiteId site;
  std::uint32_t pin = 0;
};

// Only a memory TC aims at such a fault.
inline bool is_in_large_memory(const Device& device, const Fault& fault) {
  const auto defect = fault.get_if<SiteDefect>();
  return defect && defect->inside.is_in_ram() && device[defect->site].kind->has_contents();
}

class RoutingGraph {
 public:
  // Keeps a reference to the device. Throws an InputError if its sites lack a role.
  explicit RoutingGraph(const Device& device, Pinout pinout = {});

  [[nodiscard]] const Device& device() const { return device_; }
  [[nodiscard]] const SiteRoles& roles() const { return roles_; }
  [[nodiscard]] const Hints& hints() const { return hints_; }

  [[nodiscard]] const Pinout& pinout() const { return pinout_; }
  // Returns false for a pad that a TC must leave alone.
  [[nodiscard]] bool may_test(SiteId site) const {
    return device_[site].kind != roles_.pad.kind || pinout_.is_free(site);
  }

  [[nodiscard]] std::size_t edges() const {
    return device_.switches().size() + device_.sites().size();
  }
  [[nodiscard]] std::span<const Hop> into(WireId wire) const { return into_[wire.index()]; }
  [[nodiscard]] std::span<const Hop> out_of(WireId wire) const { return out_of_[wire.index()]; }
  void turn_on(std::uint32_t edge, Configuration& configuration) const;

  [[nodiscard]] std::span<const PinAt> pins_on(WireId wire) const { return pins_[wire.index()]; }
  [[nodiscard]] WireId wire_at(SiteId site, std::uint32_t pin) const {
    return device_.wire_of(device_.pins(site)[pin]);
  }
  [[nodiscard]] std::vector<SiteId> sites_of(const SiteKind* kind) const;
  [[nodiscard]] int distance(TileId a, TileId b) const;

  // Lists the chip's dedicated inputs: global lines that nothing inside drives, and pads that lead
  // to one.
  [[nodiscard]] const std::vector<WireId>& global_inputs() const { return global_inputs_; }

  // Lists the global lines that the fabric can drive.
  [[nodiscard]] std::vector<WireId> drivable_globals() const;

  // A wire can be driven if a site or a dedicated input leads to it, and observed if it leads to a
  // table.
  [[nodiscard]] bool can_drive(WireId wire) const { return can_drive_[wire]; }
  [[nodiscard]] bool can_observe(WireId wire) const { return can_observe_[wire]; }
  [[nodiscard]] bool can_use(const Hop& hop) const {
    return can_drive(hop.from) && can_observe(hop.to);
  }
  // Tells whether the wire is a pin of a decoder that only the tester can observe.
  [[nodiscard]] bool is_on_decoder_line(WireId wire) const { return is_on_decoder_line_[wire]; }
  // Returns false if no TC can detect the fault, because its wires cannot be driven or observed.
  [[nodiscard]] bool is_within_reach(const Fault& fault) const;

 private:
  void find_global_inputs();
  void find_drivable();
  void find_observable();
  void find_decoder_lines();

  const Device& device_;
  const Hints& hints_;
  SiteRoles roles_;
  Pinout pinout_;
  Adjacency<Hop> into_;
  Adjacency<Hop> out_of_;
  Adjacency<PinAt> pins_;
  std::vector<WireId> global_inputs_;
  ByWire<bool> can_drive_;
  ByWire<bool> can_observe_;
  ByWire<bool> is_on_decoder_line_;
};

}  // namespace fabfault::complete
