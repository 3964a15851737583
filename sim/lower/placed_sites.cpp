#include "sim/lower/placed_sites.h"

#include <map>
#include <numeric>
#include <tuple>

namespace fabfault::netlist {
namespace {

class Placer {
 public:
  Placer(const PlacedSites::Target& target, std::span<const SegmentId> pins,
         std::span<const Logic> readings, bool for_patches, PlacedSite& site)
      : target_(target),
        ops_(target.ops),
        pins_(pins),
        readings_(readings),
        for_patches_(for_patches),
        site_(site),
        class_(*site.of) {}

  void place() {
    site_.first = ops_.end();
    add_sources();
    const Signal first = class_.request().source_count();
    const Signal end = for_patches_ ? class_.ops().end() : class_.live_end();
    for (Signal signal = first; signal < end; ++signal) site_.signals.push_back(ops_.add({}));
    for (Signal signal = first; signal < end; ++signal) {
      Op& op = ops_[site_.signals[signal]] = class_.ops()[signal];
      for (std::size_t n = 0; n < op.count; ++n) op.in[n] = placed(op.in[n]);
    }
    for (const SiteOutput& output : class_.outputs()) add_driver(output);
    site_.end = ops_.end();
  }

 private:
  [[nodiscard]] Operand placed(Operand operand) const {
    return Operand(site_.signals[operand.signal()]).invert_if(operand.inverted() != 0);
  }

  void add_sources() {
    const SiteRequest request = class_.request();
    site_.signals.resize(request.source_count(), kUnknown);
    std::iota(site_.signals.begin(), site_.signals.begin() + kFirstInput, 0U);
    for (std::size_t pin = 0; pin < pins_.size(); ++pin) {
      if (request.kind.pins[pin].role != PinRole::Input || !(for_patches_ || class_.reads(pin)))
        continue;
      const Signal read = ops_.add({OpKind::Pin, {kUndriven, constant(readings_[pin])}});
      site_.signals[SiteRequest::pin_source(pin)] = read;
      target_.sinks.push_back({pins_[pin], read, !class_.reads(pin)});
    }
    for (std::size_t fault = 0; fault < request.faults.size(); ++fault)
      site_.signals[request.switch_source(fault)] = ops_.add({OpKind::Pin, {kZero, kZero}});
  }

  Operand tapped(Operand operand) {
    if (!for_patches_) return placed(operand);
    site_.taps.push_back(ops_.add({OpKind::Pin, {ops_.signal_of(placed(operand)), kZero}}));
    return site_.taps.back();
  }

  void add_driver(const SiteOutput& output) {
    const Operand value = tapped(output.value);
    Driver driver{pins_[output.pin], output.kind, kUndriven, kOne};
    if (output.kind != Driver::Kind::Plain) {
      driver.enable = tapped(output.enable);
    } else if (for_patches_) {
      site_.taps.push_back(kOne);  // No fault changes it.
    }
    driver.value = output.kind == Driver::Kind::Buffer
                       ? ops_.add({OpKind::Offer, {driver.enable, value}})
                       : ops_.signal_of(value);
    target_.drivers.push_back(driver);
  }

  const PlacedSites::Target& target_;
  OpList& ops_;
  std::span<const SegmentId> pins_;
  std::span<const Logic> readings_;
  bool for_patches_;
  PlacedSite& site_;
  const SiteClass& class_;
};

}  // namespace

PlacedSites::PlacedSites(const Device& device, const Configuration& configuration,
                         const FaultsBySite* switchable, const Target& target)
    : sites_(device.sites().size()) {
  std::map<std::tuple<const SiteKind*, Settings, std::vector<SiteFault>>, SiteClass*> known;
  for (const auto& [site, settings] : configuration.sites) {
    const SiteKind& kind = *device[site].kind;
    std::vector<SiteFault> faults;
    if (switchable != nullptr && switchable->contains(site)) faults = switchable->at(site);
    SiteClass*& of = known[{&kind, settings, faults}];
    if (of == nullptr)
      of = classes_.emplace_back(std::make_unique<SiteClass>(kind, settings, faults)).get();
    sites_[site.index()].of = of;
    Placer(target, device.pins(site),
           configuration.undriven_readings(device, site, target.undriven),
           switchable == nullptr && !kind.parts.empty(), sites_[site.index()])
        .place();
  }
}

void PlacedSites::list_taps(const Device& device, const Routing& routing, Netlist& netlist) {
  for (const SiteId id : device.sites()) {
    PlacedSite& site = sites_[id.index()];
    if (site.taps.empty()) continue;
    std::vector<bool> is_connected(site.of->outputs().size());
    for (std::uint32_t tap = 0; tap < site.taps.size(); ++tap) {
      site.tap_pins.push_back(netlist.list_pin(site.taps[tap]));
      const SegmentId pin = device.pins(id)[site.of->outputs()[tap / 2].pin];
      is_connected[tap / 2] = !netlist.pins_in(routing[device.wire_of(pin)].reached).empty();
    }
    site.connected = site.of->add_output_set(is_connected);
    const SiteKind& kind = *device[id].kind;
    if (!kind.has_contents()) continue;
    site.input_pins.resize(kind.pins.size());
    for (std::size_t pin = 0; pin < kind.pins.size(); ++pin) {
      if (kind.pins[pin].role == PinRole::Input)
        site.input_pins[pin] = netlist.list_pin(site.signals[SiteRequest::pin_source(pin)]);
    }
  }
}

}  // namespace fabfault::netlist
