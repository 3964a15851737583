// An embedded fabric as a router sees it: nodes, each driven by a mux, a logic site or a port.
// Buffers and inverters are folded into the taps that read through them.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "fabric/embedded_fabric.h"
#include "fabric/sites/mux_codes.h"

namespace fabfault::complete::tester {

// A node has the number of its wire. One more, after the last wire, is the constant 0.
using Node = std::uint32_t;

struct Tap {
  Node node = 0;
  bool inverted = false;

  [[nodiscard]] Tap invert_if(bool condition) const { return {node, inverted != condition}; }
};

class MuxGraph {
 public:
  enum class Driver : std::uint8_t { Nothing, Constant, Port, Mux, Logic };

  // One code of a mux.
  struct Choice {
    Node node = 0;
    Tap from;
    const MuxCode* code = nullptr;
  };
  struct Source {
    Driver driver = Driver::Nothing;
    SiteId site;
    std::uint32_t index = 0;  // It is the site's pin, or one of the fabric's ports.
    std::uint32_t first_choice = 0;
    std::uint32_t end_choice = 0;
    bool is_routable = false;  // A mux or a port of the tester's reads it.
  };

  // Keeps the reference. The device must be an embedded fabric.
  explicit MuxGraph(const Device& its_device);

  [[nodiscard]] std::size_t size() const { return sources_.size(); }
  [[nodiscard]] Node constant() const { return static_cast<Node>(size() - 1); }
  const Source& operator[](Node node) const { return sources_[node]; }
  [[nodiscard]] const std::vector<Choice>& choices() const { return choices_; }
  // These are the choices that read the node, and the logic sites that do.
  [[nodiscard]] std::span<const std::uint32_t> choices_from(Node node) const {
    return choices_from_[node];
  }
  [[nodiscard]] std::span<const SiteId> sites_reading(Node node) const {
    return sites_reading_[node];
  }

  [[nodiscard]] Tap tap_at(SegmentId segment) const {
    return taps_[device.wire_of(segment).index()];
  }
  [[nodiscard]] Tap tap_at(SiteId site, std::uint32_t pin) const {
    return tap_at(device.pins(site)[pin]);
  }
  // Null for a node that no port drives.
  [[nodiscard]] const FabricPort* port_at(Node node) const {
    return sources_[node].driver == Driver::Port ? &fabric.ports[sources_[node].index] : nullptr;
  }
  // It is empty for a logic site.
  [[nodiscard]] const std::vector<MuxCode>& codes_of(SiteId site) const {
    return codes_.at(device[site].kind);
  }
  [[nodiscard]] const std::vector<SiteId>& logic_sites() const { return logic_sites_; }

  const Device& device;
  const EmbeddedFabric& fabric;

 private:
  void add_sources();
  Tap resolve(Node wire, std::vector<bool>& is_resolved);
  [[nodiscard]] Tap tap_of(SiteId site, const Passage& passage) const;

  std::map<const SiteKind*, std::vector<MuxCode>> codes_;
  std::vector<Source> sources_;
  std::vector<Tap> taps_;  // It has an entry for each wire.
  std::vector<Choice> choices_;
  std::vector<SiteId> logic_sites_;
  Adjacency<std::uint32_t> choices_from_;
  Adjacency<SiteId> sites_reading_;
};

}  // namespace fabfault::complete::tester
