#include "bist/complete/roles/pad_role.h"

#include <algorithm>

#include "bist/complete/roles/setting_fields.h"
#include "bist/complete/roles/site_probe.h"

namespace fabfault::complete {
namespace {

class PadRoleFinder {
 public:
  PadRoleFinder(const Device& device, SiteId sample)
      : device_(device), sample_(sample), kind_(*device[sample].kind) {}

  [[nodiscard]] std::optional<PadRole> find() const {
    if (std::none_of(kind_.pins.begin(), kind_.pins.end(),
                     [](const PinKind& pin) { return pin.role == PinRole::PadOutput; }))
      return std::nullopt;
    PadRole role{&kind_};
    for (const auto way : {&PadRoleFinder::try_as_input, &PadRoleFinder::try_as_output}) {
      const std::optional<Settings> settings = nearest_settings(
          kind_, fields_of(kind_), Settings(kind_.settings.size()), [&](const Settings& tried) {
            PadRole scratch;
            return (this->*way)(tried, scratch);
          });
      if (!settings) return std::nullopt;
      (this->*way)(*settings, role);
    }
    return role;
  }

 private:
  [[nodiscard]] WireId wire_at(std::uint32_t pin) const {
    return device_.wire_of(device_.pins(sample_)[pin]);
  }

  // The tester's side of a pad is an input that no switch drives, and no ordinary output either.
  [[nodiscard]] bool faces_tester(std::uint32_t pin) const {
    for (std::uint32_t other = 0; other < kind_.pins.size(); ++other) {
      if (kind_.pins[other].role == PinRole::Output && wire_at(other) == wire_at(pin)) return false;
    }
    const std::span<const SwitchId> near = device_.switches_at(wire_at(pin));
    return std::none_of(near.begin(), near.end(), [&](SwitchId id) {
      return device_[id].two_way() || device_.wire_of(device_[id].to) == wire_at(pin);
    });
  }

  [[nodiscard]] bool is_strong_pad_driver(const netlist::SiteOutput& output) const {
    return kind_.pins[output.pin].role == PinRole::PadOutput && output.kind != Drive::Weak;
  }

  // These two fill in their half of the role if the settings serve. They return the number of pins
  // that must then be held, since each costs a route.

  std::optional<std::size_t> try_as_input(const Settings& settings, PadRole& role) const {
    const SiteProbe probe(device_, sample_, settings);
    for (std::uint32_t pin = 0; pin < kind_.pins.size(); ++pin) {
      if (kind_.pins[pin].role != PinRole::Input || !faces_tester(pin)) continue;
      Assumptions given;
      bool is_released = true;
      for (const netlist::SiteOutput& output : probe.circuit().outputs) {
        if (is_strong_pad_driver(output) && wire_at(output.pin) == wire_at(pin))
          is_released = is_released && probe.justify(!output.enable, given);
      }
      Pins received;
      for (const netlist::SiteOutput& output : probe.routable_outputs()) {
        if (probe.follows(output.value, pin, given)) received.push_back(output.pin);
      }
      if (!is_released || received.empty()) continue;
      role.as_input = settings;
      role.from_tester = pin;
      role.received = received;
      role.held_as_input = probe.without_tied(given.pins);
      return role.held_as_input.size();
    }
    return std::nullopt;
  }

  std::optional<std::size_t> try_as_output(const Settings& settings, PadRole& role) const {
    const SiteProbe probe(device_, sample_, settings);
    for (const netlist::SiteOutput& output : probe.circuit().outputs) {
      Assumptions given;
      if (!is_strong_pad_driver(output) || !probe.justify(output.enable, given)) continue;
      const std::optional<std::uint32_t> sent = probe.sensitise(output.value, given);
      if (!sent || faces_tester(*sent)) continue;
      role.as_output = settings;
      role.to_tester = output.pin;
      role.sent = *sent;
      role.held_as_output = probe.without_tied(given.pins);
      return role.held_as_output.size();
    }
    return std::nullopt;
  }

  const Device& device_;
  SiteId sample_;
  const SiteKind& kind_;
};

}  // namespace

std::optional<PadRole> derive_pad_role(const Device& device, SiteId sample) {
  return PadRoleFinder(device, sample).find();
}

}  // namespace fabfault::complete
