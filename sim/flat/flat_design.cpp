#include <map>

#include "faults/design_faults.h"
#include "netlist/truth_table.h"
#include "sim/flat/flat_test.h"
#include "sim/packed/design/timing.h"

namespace fabfault::flat {
namespace {

using netlist::kOne;
using netlist::kZero;

// Each stem and each branch is a Pin operation, where a fault can take hold.
class FlatDesign final : public Flattened {
 public:
  explicit FlatDesign(const DesignTest& test) : design_(test.design) {
    const Fanout fanout(design_);
    while (ops_.end() < netlist::kFirstInput + design_.inputs.size()) ops_.add({});
    first_stem_ = ops_.end();
    for (const NetId net : design_.nets())
      test_.labels.push_back({design_.name_of(net), add_pin(kZero)});
    for (const NetId net : design_.reads) {
      read_.push_back(fanout.readers_of(net).size() > 1 ? add_pin(stem(net)) : stem(net));
    }
    for (const NetId net : design_.nets()) {
      const Signal driver = ops_.signal_of(lower_driver(test, net));
      ops_[stem(net)].in[0] = driver;
      if (driver >= netlist::kClock) test_.readable.push_back(driver);
    }
    test_.name = design_.name;
    test_.clock_name =
        design_.clock.valid() ? design_.name_of(design_.clock) : std::string(kClockInput);
    for (const NetId input : design_.inputs) test_.inputs.push_back(design_.name_of(input));
    for (std::size_t n = 0; n < design_.outputs.size(); ++n) {
      const ReaderId output = design_.outputs[n];
      const NetId net = design_.net_of(output);
      const Signal pin = read_[output.index()];
      test_.outputs.push_back({design_.name_of(net), pin, test.roles[n]});
      if (pin != stem(net)) test_.labels.push_back({design_.name_of(net) + "@output", pin});
    }
    test_.has_sampled_timing =
        packed::design::has_sampled_timing(design_, fanout, packed::design::order_nets(design_));
    test_.can_flip = true;
    test_.vectors = test.vectors;
    test_.cycles = test.vectors.cycles;
  }

  [[nodiscard]] Injection inject(FaultSet faults) const override {
    Injection injection;
    injection.ops.restart(ops_.end());
    std::map<Signal, Signal> stuck;
    for (const Fault& fault : faults) {
      if (fault.kind() == FaultKind::Flip)
        injection.flips.push_back({driver(fault.net()), fault.cycle()});
      if (!fault.is_stuck_at()) continue;
      stuck[fault.reader().valid() ? read_[fault.reader().index()] : stem(fault.net())] =
          fault.kind() == FaultKind::Sa1 ? kOne : kZero;
    }
    for (const auto& [pin, value] : stuck) injection.pins.push_back({pin, value});
    for (const BridgedNets& group : bridged_groups(faults)) {
      std::vector<Operand> arriving;
      for (const NetId net : group.nets) {
        arriving.emplace_back(stuck.contains(stem(net)) ? stuck[stem(net)] : driver(net));
      }
      const Signal joint =
          injection.ops.combine(group.is_wired_and ? OpKind::And : OpKind::Or, arriving).signal();
      for (const NetId net : group.nets) {
        if (!stuck.contains(stem(net))) injection.pins.push_back({stem(net), joint});
      }
    }
    for (Signal signal = injection.ops.first(); signal < injection.ops.end(); ++signal) {
      injection.order.push_back(signal);
    }
    return injection;
  }

 private:
  [[nodiscard]] Signal stem(NetId net) const { return first_stem_ + net.index(); }
  [[nodiscard]] Signal driver(NetId net) const { return ops_[stem(net)].in[0].signal(); }
  Signal add_pin(Signal wire) { return ops_.add({OpKind::Pin, {wire, kZero}}); }

  Operand gate(OpKind kind, std::vector<Operand> operands) {
    if (operands.empty()) return kind == OpKind::And ? kOne : kZero;
    return ops_.combine(kind, std::move(operands));
  }

  Operand lower_cover(const Cover& cover, const std::vector<Operand>& pins) {
    if (pins.size() <= Gate::kMostInputs) {
      return netlist::lower_table(ops_,
                                  table_of_cubes(cover.cubes, cover.value_on_match, pins.size()),
                                  [&](std::size_t n) { return pins[n]; });
    }
    std::vector<Operand> products;
    for (const std::string& cube : cover.cubes) {
      std::vector<Operand> literals;
      for (std::size_t n = 0; n < pins.size(); ++n) {
        if (cube[n] != '-') literals.push_back(pins[n].invert_if(cube[n] == '0'));
      }
      products.push_back(gate(OpKind::And, literals));
    }
    return gate(OpKind::Or, products).invert_if(!cover.value_on_match);
  }

  Operand lower_register(const Register& kind, Logic start, const std::vector<Operand>& pins) {
    const auto control = [&](Control polarity, std::size_t n) {
      return polarity == Control::Absent ? kZero
                                         : pins[n].invert_if(polarity == Control::ActiveLow);
    };
    Op op(OpKind::Register, {Operand(netlist::kClock).invert_if(kind.falling_edge), pins[0], kOne,
                             control(kind.reset, 1), kZero, control(kind.set, pins.size() - 1)});
    op.start = start;
    return ops_.add(op);
  }

  Operand lower_driver(const DesignTest& test, NetId net) {
    const Driver& source = design_[net];
    const auto first = read_.begin() + source.first_pin;
    const std::vector<Operand> pins(first, first + source.pin_count);
    switch (source.kind) {
      case DriverKind::Input:
        return netlist::kFirstInput + source.detail;
      case DriverKind::Clock:
        return netlist::kClock;
      case DriverKind::Register:
        return lower_register(design_.register_of(net), test.start_of(net), pins);
      case DriverKind::And:
      case DriverKind::Buffer:
        return gate(OpKind::And, pins);
      case DriverKind::Nand:
      case DriverKind::Not:
        return !gate(OpKind::And, pins);
      case DriverKind::Or:
      case DriverKind::Nor:
        return gate(OpKind::Or, pins).invert_if(source.kind == DriverKind::Nor);
      case DriverKind::Xor:
      case DriverKind::Xnor:
        return gate(OpKind::Xor, pins).invert_if(source.kind == DriverKind::Xnor);
      case DriverKind::Mux:
        return ops_.add({OpKind::Mux, pins});
      case DriverKind::Cover:
        return lower_cover(design_.cover_of(net), pins);
      case DriverKind::Unknown:
        break;
    }
    return netlist::kUnknown;
  }

  const Design& design_;
  netlist::OpList& ops_ = test_.ops;
  Signal first_stem_ = 0;
  std::vector<Signal> read_;  // By reader.
};

}  // namespace

std::unique_ptr<Flattened> flatten(const DesignTest& test) {
  return std::make_unique<FlatDesign>(test);
}

}  // namespace fabfault::flat
