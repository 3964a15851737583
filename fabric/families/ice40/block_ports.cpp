#include "fabric/families/ice40/block_ports.h"

#include <fmt/format.h>

#include <algorithm>

#include "fabric/families/ice40/layout.h"
#include "fabric/families/ice40/sites.h"
#include "fabric/names.h"
#include "support/error.h"

namespace fabfault::ice40 {
namespace {

using Port = PlacedDesign::Port;

class BlockPorts {
 public:
  BlockPorts(const PlacedDesign& design, std::vector<Port>& ports)
      : design_(design), device_(design.device()), layout_(*layout_of(device_)), ports_(ports) {}

  void add() {
    find_nets_in_use();
    for (std::size_t n = 0; n < ports_.size(); ++n) note_pad(n);
    const std::size_t first_source = ports_.size();
    for (const Layout::ClockSource& source : layout_.clock_sources) add_source(source);
    for (const SiteId site : device_.sites()) {
      if (device_[site].kind->name == "ice40-pll") connect_pll(site);
    }
    // One PLL may feed the other, and a chip has at most two.
    for (int pass = 0; pass < 2; ++pass) {
      for (std::size_t n = 0; n < layout_.clock_sources.size(); ++n)
        ports_[first_source + n].rate = rate_of(layout_.clock_sources[n]);
    }
    if (layout_.warm_boot.valid()) {
      ports_.push_back({.name = unique("warmboot"),
                        .pad = layout_.warm_boot,
                        .is_output = true,
                        .role = Port::Role::Reboot});
    }
  }

 private:
  [[nodiscard]] SegmentId segment_at(SiteId site, std::string_view pin) const {
    return device_.pins(site)[pin_named(*device_[site].kind, pin)];
  }

  // The router may lead a net through a table that only passes it on.
  void find_buffers(SiteId site, const Settings& settings) {
    const auto wire_at = [&](std::uint32_t pin) {
      return device_.wire_of(device_.pins(site)[pin]);
    };
    for (std::uint32_t cell = 0; cell < plb::kCells; ++cell) {
      std::vector<std::uint32_t> fed;
      for (std::uint32_t n = 0; n < plb::kInputs; ++n) {
        if (design_.feeder_of(wire_at(cell * plb::kInputs + n)).valid()) fed.push_back(n);
      }
      const std::uint32_t table = settings[plb::setting_of(cell, plb::Init)];
      if (fed.size() != 1 || (table & 1) != 0 || (table >> (1U << fed[0]) & 1) == 0 ||
          settings[plb::setting_of(cell, plb::DffEnable)] != 0 ||
          settings[plb::setting_of(cell, plb::CarryEnable)] != 0)
        continue;
      const WireId input = wire_at(cell * plb::kInputs + fed[0]);
      buffers_[wire_at(plb::Out + cell)] = input;
      buffered_.insert(input);
    }
  }

  // A ring of buffers has no origin, so the steps are counted.
  [[nodiscard]] WireId origin_of(WireId wire) const {
    wire = design_.source_of(wire);
    for (std::size_t steps = 0; buffers_.contains(wire) && steps < buffers_.size(); ++steps)
      wire = design_.source_of(buffers_.at(wire));
    return wire;
  }

  void find_nets_in_use() {
    for (const auto& [site, settings] : design_.configuration().sites) {
      if (device_[site].kind == &plb::kind()) find_buffers(site, settings);
    }
    for (const SiteId site : device_.sites()) {
      const std::vector<PinKind>& pins = device_[site].kind->pins;
      for (std::size_t pin = 0; pin < pins.size(); ++pin) {
        const WireId wire = device_.wire_of(device_.pins(site)[pin]);
        if (design_.feeder_of(wire).valid() && !buffered_.contains(wire) &&
            pins[pin].name != "REFERENCECLK")
          in_use_.insert(origin_of(wire));
      }
    }
  }

  void note_origin(WireId wire, std::size_t port) {
    origins_[wire] = port;
    if (in_use_.contains(wire)) ports_in_use_.insert(port);
  }

  void note_pad(std::size_t port) {
    const TileId tile = device_[ports_[port].pad].tile;
    for (const SiteId cell : device_.sites()) {
      if (device_[cell].tile != tile || device_[cell].kind != &io::kind() ||
          device_.pins(cell)[io::PadIn] != ports_[port].pad || ports_[port].is_output)
        continue;
      note_origin(device_.wire_of(device_.pins(cell)[io::BufferOut]), port);
      const std::string& mode =
          io::kind().settings[io::Input].choices[design_.configuration().sites.at(cell)[io::Input]];
      if (mode == "DIRECT" && !layout_.cells_of_plls.contains(cell))
        note_origin(device_.wire_of(device_.pins(cell)[io::DIn0]), port);
    }
  }

  [[nodiscard]] bool is_taken(const std::string& name) const {
    return std::ranges::count(ports_, name, &Port::name) > 0;
  }
  [[nodiscard]] std::string unique(std::string name) const {
    while (is_taken(name)) name += '_';
    return name;
  }

  // A clock is named after its net, without the path and without what nextpnr has appended.
  [[nodiscard]] std::string name_of(const Layout::ClockSource& source) const {
    for (const WireId wire : source.outputs) {
      std::string net = in_use_.contains(wire) ? design_.net_on(wire) : "";
      net = net.substr(0, std::min(net.find("_$"), net.find('$')));
      net = net.substr(net.rfind('.') + 1);
      if (!net.empty() && !design_.bitstream().symbols.empty() &&
          net.find_first_of("/[") == std::string::npos && !is_taken(net))
        return net;
    }
    return unique(source.name);
  }

  void add_source(const Layout::ClockSource& source) {
    for (const WireId wire : source.outputs) note_origin(wire, ports_.size());
    const bool is_used = ports_in_use_.contains(ports_.size());
    ports_.push_back({.name = name_of(source),
                      .pad = source.wave,
                      .is_clock = is_used,
                      .role = is_used ? Port::Role::ClockSource : Port::Role::Reference});
  }

  void connect_pll(SiteId pll) {
    const WireId source = origin_of(device_.wire_of(segment_at(pll, "REFERENCECLK")));
    if (!origins_.contains(source)) {
      throw InputError(
          fmt::format("the reference of {} comes from no input and from no clock source, so its "
                      "frequency is not known",
                      site_name(device_, pll)));
    }
    const std::size_t number = references_[pll] = origins_.at(source);
    Port& reference = ports_[number];
    reference.copies.push_back(segment_at(pll, "EXPECTED"));
    if (reference.role == Port::Role::Pad) {
      reference.rate = ClockRate{reference.name};
      reference.is_clock = ports_in_use_.contains(number);
      if (!reference.is_clock) reference.role = Port::Role::Reference;
    }
    ports_.push_back(
        {.name = unique("pll_lock"), .pad = segment_at(pll, "LOCKED"), .role = Port::Role::Lock});
  }

  [[nodiscard]] std::optional<ClockRate> rate_of(const Layout::ClockSource& source) const {
    if (!source.pll.valid()) return source.rate;
    const std::optional<ClockRate>& reference = ports_[references_.at(source.pll)].rate;
    if (!reference || !source.rate) return std::nullopt;
    return reference->scaled(*source.rate);
  }

  const PlacedDesign& design_;
  const Device& device_;
  const Layout& layout_;
  std::vector<Port>& ports_;
  std::map<WireId, WireId> buffers_;  // The output of each, with its input.
  std::set<WireId> buffered_;         // Those inputs.
  std::set<WireId> in_use_;  // The sources of the nets that lead to more than a PLL's reference.
  std::set<std::size_t> ports_in_use_;
  std::map<WireId, std::size_t> origins_;  // The port whose signal enters the fabric at each.
  std::map<SiteId, std::size_t> references_;
};

}  // namespace

std::uint32_t pin_named(const SiteKind& kind, std::string_view name) {
  return static_cast<std::uint32_t>(std::ranges::find(kind.pins, name, &PinKind::name) -
                                    kind.pins.begin());
}

void add_block_ports(const PlacedDesign& design, std::vector<Port>& ports) {
  BlockPorts(design, ports).add();
}

}  // namespace fabfault::ice40
