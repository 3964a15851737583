#include "bist/netlist_builder.h"

#include <algorithm>
#include <utility>

namespace fabfault {

NetId NetlistBuilder::any_of(std::string name, const std::vector<Product>& products) {
  Gate gate;
  const auto column = [&](NetId net) {
    return static_cast<std::size_t>(std::find(gate.inputs.begin(), gate.inputs.end(), net) -
                                    gate.inputs.begin());
  };
  for (const Product& product : products) {
    for (const Literal& literal : product) {
      if (column(literal.net) == gate.inputs.size()) gate.inputs.push_back(literal.net);
    }
  }
  for (const Product& product : products) {
    std::string& cube = gate.cubes.emplace_back(gate.inputs.size(), '-');
    for (const Literal& literal : product) cube[column(literal.net)] = literal.inverted ? '0' : '1';
  }
  gate.output = netlist_.add_net(std::move(name));
  netlist_.gates.push_back(std::move(gate));
  return netlist_.gates.back().output;
}

NetId NetlistBuilder::parity(const std::string& name, const Nets& inputs) {
  NetId sum = inputs.front();
  for (std::size_t i = 1; i < inputs.size(); ++i) {
    sum = any_of(i + 1 == inputs.size() ? name : name + "_" + std::to_string(i),
                 {{sum, !inputs[i]}, {!sum, inputs[i]}});
  }
  return sum;
}

NetId NetlistBuilder::add_register(std::string name, bool start) {
  const NetId output = netlist_.add_net(std::move(name));
  netlist_.flip_flops.push_back({output, output, clock_, false, start ? Logic::One : Logic::Zero});
  return output;
}

FlipFlop& NetlistBuilder::flip_flop_of(NetId output) {
  return *std::find_if(netlist_.flip_flops.begin(), netlist_.flip_flops.end(),
                       [&](const FlipFlop& flip_flop) { return flip_flop.output == output; });
}

void NetlistBuilder::set_next(NetId output, const std::vector<Product>& products) {
  flip_flop_of(output).data = any_of(netlist_.name_of(output) + "_next", products);
}

Nets NetlistBuilder::counter(const std::string& name, std::size_t bits, NetId advance) {
  Nets value;
  NetId carry = advance;
  for (std::size_t bit = 0; bit < bits; ++bit) {
    const std::string bit_name = name + std::to_string(bit);
    if (bit > 0) carry = all_of(bit_name + "_carry", {carry, value.back()});
    value.push_back(add_register(bit_name, false));
    set_next(value.back(), {{value.back(), !carry}, {!value.back(), carry}});
  }
  return value;
}

Nets NetlistBuilder::ring(const std::string& name, std::size_t length) {
  Nets bits;
  for (std::size_t i = 0; i < length; ++i)
    bits.push_back(add_register(name + std::to_string(i), i == 0));
  for (std::size_t i = 0; i < length; ++i) flip_flop_of(bits[(i + 1) % length]).data = bits[i];
  return bits;
}

NetlistBuilder::Product NetlistBuilder::equals(const Nets& bits, std::size_t value) {
  Product product;
  for (std::size_t bit = 0; bit < bits.size(); ++bit)
    product.emplace_back(bits[bit], (value >> bit & 1) == 0);
  return product;
}

}  // namespace fabfault
