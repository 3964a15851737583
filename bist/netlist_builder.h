// Builds the gate-level netlist of a harness.
#pragma once

#include <string>
#include <vector>

#include "fabric/netlist.h"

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
  };
  using Product = std::vector<Literal>;

  NetlistBuilder(Netlist& netlist, NetId clock) : netlist_(netlist), clock_(clock) {}

  NetId any_of(std::string name, const std::vector<Product>& products);
  NetId all_of(std::string name, const Product& product) {
    return any_of(std::move(name), {product});
  }
  NetId parity(const std::string& name, const Nets& inputs);

  // A register's output comes first, since its next state usually depends on it.
  NetId add_register(std::string name, bool start);
  void set_next(NetId output, const std::vector<Product>& products);

  // Binary, from 0, lowest bit first.
  Nets counter(const std::string& name, std::size_t bits, NetId advance);
  // One bit is high at a time, the first at the start, and it moves on in every cycle.
  Nets ring(const std::string& name, std::size_t length);
  // True when `bits` hold `value`.
  static Product equals(const Nets& bits, std::size_t value);

 private:
  FlipFlop& flip_flop_of(NetId output);

  Netlist& netlist_;
  NetId clock_;
};

inline NetlistBuilder::Literal operator!(NetId net) {
  return {net, true};
}

}  // namespace fabfault
