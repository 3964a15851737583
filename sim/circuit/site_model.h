// How a site kind is lowered to operations.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "sim/circuit/routing.h"

namespace fabfault::circuit {

// What a model sees of one site in use.
class SiteLowering {
 public:
  SiteLowering(OpList& ops, std::vector<Driver>& drivers, std::vector<Sink>& sinks,
               std::span<const SegmentId> pins, const Settings& settings, Logic undriven)
      : ops_(ops),
        drivers_(drivers),
        sinks_(sinks),
        pins_(pins),
        settings_(settings),
        undriven_(undriven),
        inputs_(pins.size()) {}

  [[nodiscard]] OpList& ops() const { return ops_; }
  [[nodiscard]] std::uint32_t setting(std::uint32_t index) const { return settings_[index]; }

  // A pin counts as read once a model has asked for it.
  Operand input(std::uint32_t pin) {
    if (!inputs_[pin]) {
      inputs_[pin] = ops_.add({OpKind::Pin, {kUndriven, constant(undriven_)}});
      sinks_.push_back({pins_[pin], *inputs_[pin]});
    }
    return *inputs_[pin];
  }

  void drive(std::uint32_t pin, Operand value) {
    drivers_.push_back({pins_[pin], Driver::Kind::Plain, ops_.signal_of(value)});
  }
  void drive_bus(std::uint32_t pin, Operand enable, Operand data) {
    drivers_.push_back(
        {pins_[pin], Driver::Kind::Buffer, ops_.add({OpKind::Offer, {enable, data}}), enable});
  }
  void pull_up(std::uint32_t pin) { drivers_.push_back({pins_[pin], Driver::Kind::PullUp}); }

 private:
  OpList& ops_;
  std::vector<Driver>& drivers_;
  std::vector<Sink>& sinks_;
  std::span<const SegmentId> pins_;
  const Settings& settings_;
  Logic undriven_;
  std::vector<std::optional<Signal>> inputs_;
};

struct SiteModel {
  const SiteKind* kind;
  void (*lower)(SiteLowering& site);
};

// Throws an InternalError for a kind that no family models.
const SiteModel& site_model(const SiteKind& kind);

}  // namespace fabfault::circuit
