// Builds the gate-level netlist of a harness.
#pragma once

#include <string>
#include <vector>

#include "netlist/design/design.h"

namespace fabfault {

using Nets = std::vector<NetId>;

// Every function takes the name of the net that it makes, so that the BLIF can be read by people.
class NetlistBuilder {
 public:
  // A net or its inverse, as the input of a gate.
  struct Literal {
    Literal(NetId of, bool inverse = false) : net(of), inverted(inverse) {}  // Implicit on purpose.
    NetId net;
    bool inverted;

    Literal operator!() const { return {net, !inverted}; }
    friend auto operator<=>(const Literal&, const Literal&) = default;
  };
  using Product = std::vector<Literal>;

  NetlistBuilder(Design& netlist, NetId clock) : netlist_(netlist), clock_(clock) {}

  NetId any_of(std::string name, const std::vector<Product>& products);
  NetId all_of(std::string name, const Product& product) {
    return any_of(std::move(name), {product});
  }
  // The OR of any number of literals.
  NetId any(const std::string& name, Product terms);
  NetId differ(std::string name, Literal a, Literal b) {
    return any_of(std::move(name), {{a, !b}, {!a, b}});
  }
  NetId parity(const std::string& name, const Nets& inputs);

  // A register's output comes first, since its next state usually depends on it.
  NetId add_register(std::string name, bool start, bool falling_edge = false);
  void set_next(NetId output, const std::vector<Product>& products);
  void load_when(NetId output, Literal enable, Literal data);

  struct Counter {
    Nets bits;
    NetId wraps;  // It is about to advance to where it started.
  };
  // Binary, from 0, lowest bit first.
  Counter counter(const std::string& name, std::size_t bits, NetId advance);
  // A shift register that takes all 256 values of its 8 bits in a scrambled order.
  Counter scrambled_counter(const std::string& name, NetId advance);
  // One bit is high at a time, the first at the start, and it moves on in every cycle.
  Nets ring(const std::string& name, std::size_t length);
  // True when `bits` hold `value`.
  static Product equals(const Nets& bits, std::size_t value);

 private:
  void set_data(NetId output, NetId data) { netlist_.reconnect(output, 0, data); }

  Design& netlist_;
  NetId clock_;
};

inline NetlistBuilder::Literal operator!(NetId net) {
  return {net, true};
}

}  // namespace fabfault
