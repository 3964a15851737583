// The base of the modules of sites, and the choice of one for a site.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <string>
#include <utility>

#include "sim/systemc/board.h"
#include "sim/systemc/site_condition.h"

namespace fabfault::systemc {

struct SiteSetup {
  const SiteKind& kind;
  const Settings& settings;
  std::vector<Logic> undriven;  // What each pin then reads.
  Board& board;
};

// A cell whose inputs and outputs are both numbered as the pins of its kind, and then any ports to
// modules inside it.
class SiteModel : public Cell {
 public:
  // Call this before each run. The faults are those of this site, in ascending order.
  void inject(const std::vector<SiteFault>& faults);
  // Inverts the registers that the last faults named.
  void upset_registers() {
    for (const std::uint32_t number : std::exchange(upsets_, {})) upset(number);
  }

 protected:
  SiteModel(const sc_core::sc_module_name& name, const SiteSetup& setup, std::size_t ports = 0)
      : Cell(name, setup.kind.pins.size() + ports, setup.kind.pins.size() + ports),
        condition_(setup.kind, setup.settings) {
    read_undriven_as(setup.undriven);
  }

  // Takes in settings that a fault may have changed.
  virtual void configure() {}
  virtual void upset(std::uint32_t /*number*/) {}

  [[nodiscard]] const SiteCondition& condition() const { return condition_; }
  [[nodiscard]] std::uint32_t setting(std::size_t index) const { return condition_.setting(index); }
  [[nodiscard]] Logic flag(std::size_t index) const { return to_logic(setting(index) != 0); }
  // A mux. A code beyond its last input picks that one.
  template <typename Value, typename... Others>
  [[nodiscard]] Value select(std::size_t mux, Value first, Others... others) const {
    return std::array{first, others...}[std::min<std::size_t>(setting(mux), sizeof...(others))];
  }
  [[nodiscard]] Logic invert_by(std::size_t flag, Logic value) const {
    return is(value, setting(flag) == 0);
  }

  // These three apply any fault of the pin or net.
  [[nodiscard]] Logic net(std::uint32_t part, Logic sound) const {
    return condition_.net(part, sound);
  }
  [[nodiscard]] Logic input(std::uint32_t index) const { return net(index, pin(index)); }
  void drive(std::uint32_t index, Logic value) { output(index).write(net(index, value)); }
  // A stuck bus output drives at all times.
  void drive_bus(std::uint32_t index, Logic enable, Logic value) {
    output(index).write(
        buffered(condition_.is_stuck(index) ? Logic::One : enable, net(index, value)));
  }
  // The choices of `mux` are none, up and down.
  void pull(std::uint32_t index, std::size_t mux) {
    pull_to(index, select(mux, Logic::X, Logic::One, Logic::Zero));
  }
  // X stands for no pull.
  void pull_to(std::uint32_t index, Logic sound) {
    const Logic to = net(index, sound);
    output(index).write(to == Logic::X     ? Level::Undriven
                        : to == Logic::One ? Level::PulledUp
                                           : Level::PulledDown);
  }

 private:
  SiteCondition condition_;
  bool is_configured_ = false;
  std::vector<std::uint32_t> upsets_;
};

template <typename Model>
std::unique_ptr<SiteModel> make_model(const std::string& name, const SiteSetup& setup) {
  return std::make_unique<Model>(name.c_str(), setup);
}

// A kind that was made from data gets the module that interprets its netlist. Any other gets the
// one that its family has written for it.
std::unique_ptr<SiteModel> make_site_model(const std::string& name, const SiteSetup& setup);

}  // namespace fabfault::systemc
