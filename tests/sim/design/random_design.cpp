#include "tests/sim/design/random_design.h"

#include <algorithm>
#include <array>

#include "netlist/design/cover.h"
#include "sim/design/observation.h"

namespace fabfault {
namespace {

constexpr std::array kRandomGates = {
    DriverKind::And, DriverKind::And,   DriverKind::Nand, DriverKind::Or,  DriverKind::Nor,
    DriverKind::Xor, DriverKind::Xnor,  DriverKind::Not,  DriverKind::Not, DriverKind::Buffer,
    DriverKind::Mux, DriverKind::Cover, DriverKind::Cover};

// The nets are the clocks, the inputs, the registers and the gates, in that order.
class DesignMaker {
 public:
  DesignMaker(const DesignRecipe& recipe, Random& random)
      : recipe_(recipe),
        random_(random),
        first_register_(2 + recipe.clocks + random.below(4 + recipe.gates / 50)),
        first_gate_(first_register_ + random.below(3 + recipe.gates / 5)),
        end_(first_gate_ + recipe.gates) {}

  DesignTest make() && {
    design_.name = "random";
    if (recipe_.clocks == 0) design_.clock = design_.add("clock", DriverKind::Clock);
    while (size() < first_register_) {
      const DriverKind kind = size() < recipe_.clocks ? DriverKind::Clock : DriverKind::Input;
      design_.inputs.push_back(design_.add(next_name(), kind, {}, design_.inputs.size()));
    }
    while (size() < first_gate_) add_register();
    while (size() < end_) add_gate();
    add_outputs();
    test_.init = any_value();
    add_vectors();
    for (std::size_t n = 0; recipe_.strobes && n < outputs_.size(); ++n) {
      if (test_.roles[n] == OutputRole::Observed && !random_.one_in(3))
        read_only_while(test_, n, [&](std::uint32_t) { return random_.one_in(3); });
    }
    return std::move(test_);
  }

 private:
  [[nodiscard]] std::size_t size() const { return design_.drivers.size(); }
  [[nodiscard]] std::string next_name() const { return "n" + std::to_string(size()); }
  NetId between(std::size_t first, std::size_t end) {
    return NetId(first + random_.below(end - first));
  }
  Logic any_value() { return static_cast<Logic>(random_.below(recipe_.unknowns ? 3 : 2)); }

  NetId any_source() {
    if (recipe_.wild && random_.one_in(20)) return between(0, end_);
    if (recipe_.wild && random_.one_in(40)) return NetId(0);
    return between(random_.one_in(2) ? 1 : size() - std::min<std::size_t>(size() - 1, 5), size());
  }

  NetId any_control() {
    if (control_style_ == 0 || size() == first_register_) return between(1, first_register_);
    return control_style_ == 1 ? NetId(first_register_) : between(1, end_);
  }

  void add_register() {
    Register kind{.falling_edge = recipe_.wild && random_.one_in(4),
                  .start = random_.one_in(2) ? Logic::X : any_value()};
    std::vector<NetId> pins = {between(1, end_)};
    for (Control* control : {&kind.reset, &kind.set}) {
      if (!recipe_.asynchronous || !random_.one_in(3)) continue;
      *control = random_.one_in(2) ? Control::ActiveHigh : Control::ActiveLow;
      pins.push_back(any_control());
    }
    const bool is_derived = recipe_.latches && random_.one_in(3);
    kind.is_latch = recipe_.latches && random_.one_in(3);
    kind.takes_new_data = is_derived && !kind.is_latch && random_.one_in(2);
    kind.has_clock_pin = is_derived || recipe_.clocks > 0;
    if (kind.has_clock_pin || kind.is_latch) kind.falling_edge = random_.one_in(3);
    if (kind.has_clock_pin) pins.push_back(between(0, is_derived ? end_ : recipe_.clocks));
    design_.add(next_name(), DriverKind::Register, pins, design_.registers.size());
    design_.registers.push_back(kind);
  }

  Cover any_cover(std::size_t pins) {
    Cover cover{{}, random_.one_in(2)};
    const bool unate = pins > Cover::kMostTableInputs || random_.one_in(3);
    for (std::size_t cubes = random_.below(5); cubes > 0; --cubes) {
      std::string& cube = cover.cubes.emplace_back();
      for (std::size_t pin = 0; pin < pins; ++pin) {
        const bool cared_for = pins > 4 ? random_.one_in(4) : !random_.one_in(3);
        cube += !cared_for ? '-' : (unate ? pin % 2 == 0 : random_.one_in(2)) ? '1' : '0';
      }
    }
    return cover;
  }

  void add_gate() {
    DriverKind kind = random_.pick(kRandomGates);
    std::size_t count = random_.one_in(8) ? random_.below(8) : 2 + random_.below(2);
    if (kind == DriverKind::Cover && random_.one_in(20)) count = Cover::kMostTableInputs + 2;
    if (kind == DriverKind::Not || kind == DriverKind::Buffer) count = 1;
    if (kind == DriverKind::Mux) count = 3;
    if (recipe_.unknowns && random_.one_in(100)) {
      kind = DriverKind::Unknown;
      count = 0;
    }
    std::size_t detail = design_.covers.size();
    if (recipe_.buses && random_.one_in(5)) {
      kind = DriverKind::Bus;
      count = 2 * random_.below(4);
      detail = random_.below(3);
    }
    std::vector<NetId> pins(count);
    for (NetId& pin : pins) pin = any_source();
    design_.add(next_name(), kind, pins, detail);
    if (kind == DriverKind::Cover) design_.covers.push_back(any_cover(count));
  }

  // In a long test the outputs are seldom open, so that faults live on from window to window.
  void add_outputs() {
    for (std::size_t n = 0, count = 2 + random_.below(3); n < count; ++n) {
      const std::array pins = {between(random_.one_in(2) ? 1 : end_ - 3, end_),
                               design_.inputs[recipe_.clocks]};
      outputs_.push_back(design_.add(next_name(), DriverKind::And,
                                     std::span(pins).first(recipe_.cycles > 100 ? 2 : 1)));
    }
    if (recipe_.cycles <= 100) outputs_.push_back(between(1, end_));
    for (const NetId output : outputs_) {
      design_.add_output(output);
      const bool is_other = recipe_.alarms && !test_.roles.empty();
      test_.roles.push_back(static_cast<OutputRole>(is_other ? random_.below(5) : 0));
    }
  }

  void add_vectors() {
    test_.vectors = {design_.inputs.size(), recipe_.cycles};
    for (std::uint32_t cycle = 0; cycle < recipe_.cycles; ++cycle) {
      for (std::size_t n = 0; n < design_.inputs.size(); ++n) {
        const bool is_unknown =
            recipe_.unknowns && n >= recipe_.clocks && cycle < 300 && random_.one_in(30);
        const bool is_high =
            random_.one_in(n == recipe_.clocks && recipe_.cycles > 100 ? 150 : 2 + n % 3);
        test_.vectors.values.push_back(is_unknown ? Logic::X : static_cast<Logic>(is_high));
      }
    }
  }

  const DesignRecipe& recipe_;
  Random& random_;
  std::size_t first_register_;
  std::size_t first_gate_;
  std::size_t end_;
  std::uint64_t control_style_ = random_.below(3);
  DesignTest test_;
  Design& design_ = test_.design;
  std::vector<NetId> outputs_;
};

}  // namespace

DesignRecipe random_recipe(Random& random) {
  return {.gates = 4 + random.below(25),
          .cycles = static_cast<std::uint32_t>(1 + random.below(80)),
          .unknowns = random.one_in(2),
          .asynchronous = random.one_in(2),
          .wild = random.one_in(4),
          .alarms = random.one_in(4)};
}

DesignRecipe random_clocking_recipe(Random& random) {
  DesignRecipe recipe = random_recipe(random);
  recipe.clocks = random.below(4);
  recipe.buses = random.one_in(2);
  recipe.latches = random.one_in(2);
  recipe.strobes = random.one_in(2);
  return recipe;
}

DesignTest random_design(const DesignRecipe& recipe, Random& random) {
  return DesignMaker(recipe, random).make();
}

FaultList random_design_faults(const DesignTest& test, std::size_t others, Random& random) {
  const DesignFaults space(test.design, test.vectors.cycles);
  FaultList faults = space.universe(space.default_kinds());
  const FaultList flips = space.universe(kinds_of({FaultKind::Flip}));
  const std::size_t nets = test.design.drivers.size();
  const std::size_t first_other = faults.size();
  for (std::size_t n = 0; n < others; ++n) {
    if (!flips.empty()) faults.add(flips[random.below(flips.size())]);
    const std::size_t clocks = std::max<std::size_t>(test.design.clock_columns().size(), 1);
    const std::size_t low = clocks + random.below(nets - clocks - 1);
    const NetId high(low + 1 + random.below(nets - low - 1));
    faults.add(NetBridge{NetId(low), high, random.one_in(2)});
  }
  const std::size_t singles = faults.size();
  for (std::size_t n = 0; n < others; ++n) {
    std::vector<Fault> parts;
    for (std::size_t left = 2 + random.below(4); left > 0; --left) {
      const std::size_t first = random.one_in(2) ? 0 : first_other;
      parts.push_back(faults[first + random.below(singles - first)].front());
    }
    std::sort(parts.begin(), parts.end());
    parts.erase(std::unique(parts.begin(), parts.end()), parts.end());
    if (!space.find_contradiction(parts)) faults.add(parts);
  }
  return faults;
}

}  // namespace fabfault
