#include "bist/harness/reference.h"

#include <algorithm>
#include <map>
#include <optional>
#include <tuple>

#include "sim/lower/lowered_fabric.h"
#include "support/error.h"

namespace fabfault {
namespace {

using netlist::Op;
using netlist::Operand;
using netlist::OpKind;
using netlist::Signal;
using Literal = NetlistBuilder::Literal;
using Product = NetlistBuilder::Product;

// Turns operations back into gates of the harness, each distinct one once.
class ReferenceCopier {
 public:
  ReferenceCopier(const Device& device, const Test& test, NetlistBuilder& logic)
      : name_(test.name),
        circuit_(device, test, Logic::X, &no_faults_),
        logic_(logic),
        clock_(test.clock),
        one_(logic.all_of("one", {})),
        copies_(circuit_.ops.size()),
        open_(circuit_.ops.size()) {
    copies_[netlist::kZero] = !one_;
    copies_[netlist::kOne] = one_;
    for (std::size_t net = 0; net < circuit_.bench_nets.size(); ++net) {
      const Operand value = circuit_.bench_nets[net];
      const Op& op = circuit_.ops[value.signal()];
      // An inverted clock must be seen for what it is.
      if (op.kind == OpKind::And && op.count == 1) continue;
      if (!copies_[value.signal()]) copies_[value.signal()] = {NetId(net), value.inverted() != 0};
    }
  }

  Literal value_of(WireId wire) { return copy(circuit_.routing[wire].value); }

 private:
  Literal copy(Operand operand) {
    std::optional<Literal>& copied = copies_[operand.signal()];
    if (!copied) {
      if (open_[operand.signal()]) throw InternalError("TC " + name_ + " has a loop in its fabric");
      open_[operand.signal()] = true;
      copied = make(circuit_.ops[operand.signal()]);
    }
    return operand.inverted() != 0 ? !copied.value() : copied.value();
  }

  std::string next_name() { return "reference" + std::to_string(++names_); }

  Literal gate(const std::vector<Product>& products) {
    if (products.size() == 1 && products[0].size() == 1) return products[0][0];
    const auto [found, fresh] = gates_.try_emplace(products);
    if (fresh) found->second = logic_.any_of(next_name(), products);
    return found->second;
  }
  Literal mux(Literal select, Literal if_zero, Literal if_one) {
    if (select.net == one_) return select.inverted ? if_zero : if_one;
    return if_zero == if_one ? if_zero : gate({{!select, if_zero}, {select, if_one}});
  }
  Literal any(const Product& terms) {
    constexpr std::size_t kWidest = 6;
    std::vector<Product> products;
    for (const Literal term : terms) {
      if (products.size() == kWidest) products = {{gate(products)}};
      products.push_back({term});
    }
    return products.empty() ? !one_ : gate(products);
  }

  // For each value that some buffer offers, the enables of those that offer it.
  void collect_offers(Operand operand, std::map<Literal, Product>& offers) {
    const Op& op = circuit_.ops[operand.signal()];
    if (op.kind == OpKind::Offer) {
      const Literal enable = copy(op.in[0]);
      offers[copy(op.in[1])].push_back(enable);
    } else if (op.kind == OpKind::Merge) {
      for (const Operand each : op.operands()) collect_offers(each, offers);
    } else if (operand != netlist::kUndriven) {
      offers[copy(operand)].emplace_back(one_);
    }
  }
  Literal bus(const Op& op) {
    std::map<Literal, Product> offers;
    collect_offers(op.in[0], offers);
    Product highs;
    if (op.kind == OpKind::PulledBus) highs.push_back(!copy(op.in[1]));
    for (const auto& [value, enables] : offers) highs.push_back(gate({{any(enables), value}}));
    return any(highs);
  }

  // BLIF has only plain flip-flops, so gates supply a set/reset, and make a latch.
  Literal add_register(const Op& op, const Product& in) {
    const Literal force = in[netlist::SetReset];
    const Literal forced = in[netlist::SetResetValue];
    const Literal clock = in[netlist::Clock];
    if (clock.net != clock_) throw InternalError("TC " + name_ + " has a clock of its own");
    const bool falling = clock.inverted || ends_when_clock_falls(op.in[netlist::SetReset]);
    const Literal enable = mux(force, in[netlist::Enable], one_);
    const Literal data =
        in[netlist::Enable] == !one_ ? forced : mux(force, in[netlist::Data], forced);
    const auto [found, fresh] = registers_.try_emplace({enable, data, falling, op.start});
    if (fresh) {
      found->second = logic_.add_register(next_name(), op.start == Logic::One, falling);
      logic_.load_when(found->second, enable, data);
    }
    return mux(force, found->second, forced);
  }
  bool ends_when_clock_falls(Operand force) {
    const Op& op = circuit_.ops[force.signal()];
    const std::span<const Operand> factors = op.operands();
    return copy(force) == clock_ || (op.kind == OpKind::And && force.inverted() == 0 &&
                                     std::any_of(factors.begin(), factors.end(), [&](Operand each) {
                                       return copy(each) == clock_;
                                     }));
  }

  Literal make(const Op& op) {
    if (op.kind == OpKind::Source) throw InternalError("TC " + name_ + " reads an undriven wire");
    if (op.kind == OpKind::Pin) return copy(op.in[0]);
    if (op.kind == OpKind::PulledBus || op.kind == OpKind::FloatingBus) return bus(op);
    Product in;
    for (const Operand operand : op.operands()) in.push_back(copy(operand));
    if (op.is_register()) return add_register(op, in);
    if (op.kind == OpKind::Mux) return mux(in[0], in[1], in[2]);
    if (op.kind == OpKind::And) return gate({in});
    if (op.kind == OpKind::Or) return any(in);
    Literal sum = in[0];
    for (std::size_t n = 1; n < in.size(); ++n) sum = mux(in[n], sum, !sum);
    return sum;
  }

  const FaultsBySite no_faults_;
  std::string name_;
  LoweredFabric circuit_;
  NetlistBuilder& logic_;
  NetId clock_;
  NetId one_;
  std::vector<std::optional<Literal>> copies_;
  std::vector<bool> open_;
  std::map<std::vector<Product>, NetId> gates_;
  std::map<std::tuple<Literal, Literal, bool, Logic>, NetId> registers_;
  std::size_t names_ = 0;
};

}  // namespace

NetId compare_with_reference(const Device& device, Test& test, NetlistBuilder& logic,
                             std::span<const SegmentId> wires) {
  ReferenceCopier reference(device, test, logic);
  Product differences;
  for (const SegmentId wire : wires) {
    const std::string number = std::to_string(differences.size() + 1);
    const Literal expected = reference.value_of(device.wire_of(wire));
    const NetId response = test.bench.add_input("response" + number);
    test.reads.push_back({response, wire});
    differences.emplace_back(logic.differ("wrong" + number, response, expected));
  }
  return logic.any("wrong", differences);
}

}  // namespace fabfault
