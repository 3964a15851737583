#include "bist/harness/netlist_builder.h"

#include <algorithm>
#include <utility>

namespace fabfault {

NetId NetlistBuilder::any_of(std::string name, const std::vector<Product>& products) {
  Nets pins;
  Cover cover;
  const auto column = [&](NetId net) {
    return static_cast<std::size_t>(std::find(pins.begin(), pins.end(), net) - pins.begin());
  };
  for (const Product& product : products) {
    for (const Literal& literal : product) {
      if (column(literal.net) == pins.size()) pins.push_back(literal.net);
    }
  }
  for (const Product& product : products) {
    const auto is_denied = [&](Literal literal) {
      return std::find(product.begin(), product.end(), !literal) != product.end();
    };
    if (std::any_of(product.begin(), product.end(), is_denied)) continue;
    std::string& cube = cover.cubes.emplace_back(pins.size(), '-');
    for (const Literal& literal : product) cube[column(literal.net)] = literal.inverted ? '0' : '1';
  }
  return netlist_.add_cover(std::move(name), std::move(cover), pins);
}

NetId NetlistBuilder::any(const std::string& name, Product terms) {
  constexpr std::size_t kWidest = 6;
  for (std::size_t next = 0;;) {
    std::vector<Product> products;
    for (; next < terms.size() && products.size() < kWidest; ++next)
      products.push_back({terms[next]});
    if (next == terms.size()) return any_of(name, products);
    terms.emplace_back(any_of(name + "_" + std::to_string(next / kWidest), products));
  }
}

NetId NetlistBuilder::parity(const std::string& name, const Nets& inputs) {
  NetId sum = inputs.front();
  for (std::size_t i = 1; i < inputs.size(); ++i) {
    sum = differ(i + 1 == inputs.size() ? name : name + "_" + std::to_string(i), sum, inputs[i]);
  }
  return sum;
}

NetId NetlistBuilder::add_register(std::string name, bool start, bool falling_edge) {
  // Until it is given a next state, the register reads its own output.
  const NetId output(netlist_.nets().size());
  return netlist_.add_flip_flop(std::move(name), output, clock_, start ? Logic::One : Logic::Zero,
                                falling_edge);
}

void NetlistBuilder::set_next(NetId output, const std::vector<Product>& products) {
  set_data(output, any_of(netlist_.name_of(output) + "_next", products));
}

// The enable is the gate's last input, which lets the engines see it as one.
void NetlistBuilder::load_when(NetId output, Literal enable, Literal data) {
  set_data(output, any_of(netlist_.name_of(output) + "_loaded",
                          {{output, data}, {data, enable}, {output, !enable}}));
}

NetlistBuilder::Counter NetlistBuilder::counter(const std::string& name, std::size_t bits,
                                                NetId advance) {
  Counter made{{}, advance};
  for (std::size_t bit = 0; bit < bits; ++bit) {
    const std::string bit_name = name + std::to_string(bit);
    const NetId value = made.bits.emplace_back(add_register(bit_name, false));
    set_next(value, {{value, !made.wraps}, {!value, made.wraps}});
    made.wraps = all_of(bit_name + "_carry", {made.wraps, value});
  }
  return made;
}

// A maximal linear feedback, with a term that splices in the state of all zeros.
NetlistBuilder::Counter NetlistBuilder::scrambled_counter(const std::string& name, NetId advance) {
  constexpr std::size_t kBits = 8;
  Nets bits;
  for (std::size_t bit = 0; bit < kBits; ++bit)
    bits.push_back(add_register(name + std::to_string(bit), false));
  const NetId rest_low = all_of(name + "_rest_low", equals({bits.begin(), bits.end() - 1}, 0));
  NetId previous = parity(name + "_feedback", {bits[7], bits[5], bits[4], bits[3], rest_low});
  for (const NetId bit : bits) load_when(bit, advance, std::exchange(previous, bit));
  return {bits, all_of(name + "_wraps", {advance, rest_low, bits.back()})};
}

Nets NetlistBuilder::ring(const std::string& name, std::size_t length) {
  Nets bits;
  for (std::size_t i = 0; i < length; ++i)
    bits.push_back(add_register(name + std::to_string(i), i == 0));
  for (std::size_t i = 0; i < length; ++i) set_data(bits[(i + 1) % length], bits[i]);
  return bits;
}

NetlistBuilder::Product NetlistBuilder::equals(const Nets& bits, std::size_t value) {
  Product product;
  for (std::size_t bit = 0; bit < bits.size(); ++bit)
    product.emplace_back(bits[bit], (value >> bit & 1) == 0);
  return product;
}

}  // namespace fabfault
