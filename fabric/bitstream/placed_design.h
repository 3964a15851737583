// A user's design as a bitstream has it, with its ports and the names of its nets. The nets follow
// from the switches. A family's subclass adds what depends on its kinds of site.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "fabric/bitstream/bitstream.h"
#include "fabric/bitstream/clock_rate.h"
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

    // The tester also stands in for time, and so has ports on the chip's clock sources.
    enum class Role : std::uint8_t {
      Pad,
      ClockSource,
      Reference,  // Only a PLL reads it, if anything does, so it needs no waveform of its own.
      Lock,       // It is high once a PLL has locked.
      Reboot      // It is an output, and the chip would load another design if it rose.
    };
    Role role = Role::Pad;
    std::optional<ClockRate> rate;
    std::vector<SegmentId> copies;  // The tester drives these as it does the pad.
  };

  virtual ~PlacedDesign() = default;

  // Gives the ports their names and their order. There is one pin for each I/O cell of
  // port_cells().
  void name_ports(std::span<const NamedPin> pins);

  [[nodiscard]] const Device& device() const { return device_; }
  [[nodiscard]] const Bitstream& bitstream() const { return bitstream_; }
  [[nodiscard]] const Configuration& configuration() const { return configuration_; }
  [[nodiscard]] const std::vector<Port>& ports() const { return ports_; }
  // The wire from which a switch that is on leads to this one. It is invalid if there is none.
  [[nodiscard]] WireId feeder_of(WireId wire) const { return feeders_[wire.index()]; }
  [[nodiscard]] WireId source_of(WireId wire) const;
  // These tell whether the wire's net starts at an output of a site, and leads to a clock pin.
  [[nodiscard]] bool is_driven(WireId wire) const { return is_output_[source_of(wire).index()]; }
  [[nodiscard]] bool is_clock(WireId wire) const {
    return clock_sources_.contains(source_of(wire));
  }
  // Whether the wire is on an input pin, or switches that are on lead from it to one.
  [[nodiscard]] bool is_read(WireId wire) const { return is_read_[wire.index()]; }
  // If a site has several cells, the names of the pins of the part's cell all start with this.
  [[nodiscard]] virtual std::string_view cell_prefix(std::string_view /*part*/) const { return {}; }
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
  // Adds the ports that are no pads, once those have their names.
  virtual void add_inner_ports(std::vector<Port>& /*ports*/) const {}
  void mark_as_read(WireId wire);

  const Device& device_;
  Bitstream bitstream_;
  Configuration configuration_;
  std::vector<WireId> feeders_;  // By wire.
  std::vector<bool> feeds_;
  std::vector<bool> is_output_;
  std::vector<bool> is_read_;
  std::map<WireId, std::string> names_;  // By source.
  std::set<WireId> clock_sources_;
  std::vector<Port> ports_;
};

}  // namespace fabfault
