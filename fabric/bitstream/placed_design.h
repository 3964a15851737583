// A user's design as a bitstream has it, with its ports and the names of its nets. The nets follow
// from the switches. A family's subclass adds what depends on its kinds of site.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "fabric/bitstream/bitstream.h"
#include "fabric/bitstream/pin_file.h"

namespace fabfault {

class PlacedDesign {
 public:
  struct Port {
    std::string name;
    SegmentId pad;
    bool is_output = false;
    bool is_two_way = false;  // An output that the design can let go of, and also reads.
    bool is_clock = false;    // Only wires lead from it to a register's clock pin.
  };

  virtual ~PlacedDesign() = default;

  // Gives the ports their names and their order. There is one pin for each I/O cell of
  // port_cells().
  void name_ports(std::span<const NamedPin> pins);

  [[nodiscard]] const Device& device() const { return device_; }
  [[nodiscard]] const Bitstream& bitstream() const { return bitstream_; }
  [[nodiscard]] const Configuration& configuration() const { return configuration_; }
  [[nodiscard]] const std::vector<Port>& ports() const { return ports_; }
  // The I/O cells that the design uses.
  [[nodiscard]] std::vector<SiteId> port_cells() const;
  [[nodiscard]] bool has_clocked_sites() const { return !clock_sources_.empty(); }
  // The design's name for the net, or else that of the wire that drives it. Empty for a wire of no
  // net.
  [[nodiscard]] virtual std::string net_on(WireId wire) const;
  // The net on an output that belongs with this part of the site. Empty if there is none.
  [[nodiscard]] virtual std::string net_of_part(SiteId site, std::string_view part) const;

  // Tells whether the site is set to use this register, and has a clock.
  [[nodiscard]] virtual bool uses_register(SiteId site, const RegisterKind& kind) const;
  // Tells whether the bitstream names a net of this I/O cell after such a port, as nextpnr does.
  [[nodiscard]] virtual bool has_symbol_for(SiteId cell, const std::string& port) const = 0;
  // The number of logic cells with an output that leads somewhere.
  [[nodiscard]] virtual std::size_t cells_in_use() const = 0;
  // A warning for each thing in the design that a real chip may not do as its author expects.
  [[nodiscard]] virtual std::vector<std::string> hazards() const { return {}; }

 protected:
  // Keeps a reference to the device. Throws an InputError as decode() does.
  PlacedDesign(const Device& device, Bitstream bitstream);

  [[nodiscard]] WireId wire_at(SiteId site, std::uint32_t pin) const {
    return device_.wire_of(device_.pins(site)[pin]);
  }
  void add_port(const Port& port) { ports_.push_back(port); }
  [[nodiscard]] WireId source_of(WireId wire) const;
  // These tell whether a switch that is on leads to the pin's wire, and whether one leads away from
  // it.
  [[nodiscard]] bool is_fed(SiteId site, std::uint32_t pin) const {
    return feeders_[wire_at(site, pin).index()].valid();
  }
  [[nodiscard]] bool feeds(SiteId site, std::uint32_t pin) const {
    return feeds_[wire_at(site, pin).index()];
  }
  [[nodiscard]] bool feeds_a_clock(SiteId site, std::uint32_t pin) const {
    return clock_sources_.contains(wire_at(site, pin));
  }

 private:
  // The port, without its name, if the site is an I/O cell that the design uses.
  [[nodiscard]] virtual std::optional<Port> port_at(SiteId site) const = 0;
  // The pins of an I/O cell whose nets take the name of its port.
  [[nodiscard]] virtual std::vector<std::uint32_t> pins_named_after_port(SiteId cell) const = 0;
  // If a site has several cells, the names of the pins of the part's cell all start with this.
  [[nodiscard]] virtual std::string_view cell_prefix(std::string_view /*part*/) const { return {}; }

  const Device& device_;
  Bitstream bitstream_;
  Configuration configuration_;
  std::vector<WireId> feeders_;  // By wire.
  std::vector<bool> feeds_;
  std::map<WireId, std::string> names_;  // By source.
  std::set<WireId> clock_sources_;
  std::vector<Port> ports_;
};

}  // namespace fabfault
