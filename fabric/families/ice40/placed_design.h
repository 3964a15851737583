// A user's design as a bitstream has it, with its ports and the names of its nets.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "fabric/families/ice40/bitstream.h"
#include "fabric/families/ice40/pin_file.h"

namespace fabfault::ice40 {

class PlacedDesign {
 public:
  struct Port {
    std::string name;
    SegmentId pad;
    bool is_output = false;
    bool is_two_way = false;  // An output that the design can let go of, and also reads.
    bool is_clock = false;    // Only wires lead from it to a register's clock pin.
  };

  // Keeps a reference to the device. Throws an InputError as decode() does.
  PlacedDesign(const Device& device, Bitstream bitstream);
  // Gives the ports their names and their order. There is one pin for each I/O cell of
  // port_cells().
  void name_ports(std::span<const NamedPin> pins);

  [[nodiscard]] const Device& device() const { return device_; }
  [[nodiscard]] const Bitstream& bitstream() const { return bitstream_; }
  [[nodiscard]] const Configuration& configuration() const { return configuration_; }
  [[nodiscard]] const std::vector<Port>& ports() const { return ports_; }
  // The I/O cells that the design uses.
  [[nodiscard]] std::vector<SiteId> port_cells() const;
  // Tells whether the bitstream names a net of this I/O cell after such a port, as nextpnr does.
  [[nodiscard]] bool has_symbol_for(SiteId cell, const std::string& port) const;
  // The block RAMs with a running port whose RE or WE is not tied high.
  [[nodiscard]] std::vector<SiteId> rams_with_unsafe_enables() const;

  // Whether the site is set to use this register, and has a clock.
  [[nodiscard]] bool uses_register(SiteId site, const RegisterKind& kind) const;
  [[nodiscard]] bool has_clocked_sites() const { return !clock_sources_.empty(); }
  // The logic cells with an output that leads somewhere.
  [[nodiscard]] std::size_t cells_in_use() const;
  // The design's name, or else that of the wire that drives it. Empty for a wire of no net.
  [[nodiscard]] std::string net_on(WireId wire) const;

 private:
  [[nodiscard]] WireId wire_at(SiteId site, std::uint32_t pin) const {
    return device_.wire_of(device_.pins(site)[pin]);
  }
  [[nodiscard]] bool uses_io_register(SiteId site, std::size_t number) const;
  [[nodiscard]] WireId source_of(WireId wire) const;
  // X unless the pin is unconnected, or comes from a table without inputs.
  [[nodiscard]] Logic level_at(SiteId site, std::uint32_t pin) const;
  [[nodiscard]] std::optional<Port> port_at(SiteId site) const;

  const Device& device_;
  Bitstream bitstream_;
  Configuration configuration_;
  std::vector<WireId> feeders_;  // By wire.
  std::vector<bool> feeds_;
  std::map<WireId, std::string> names_;  // By source.
  std::set<WireId> clock_sources_;
  std::vector<Port> ports_;
};

}  // namespace fabfault::ice40
