// Writes a Description as expressions over nets and buses. The nets between its gates have no names
// of their own, and so are no fault sites.
#pragma once

#include <string>
#include <vector>

#include "fabric/sites/description.h"

namespace fabfault::site {

class Sketch {
 public:
  Sketch(std::string name, std::string resource_class)
      : made{std::move(name), std::move(resource_class)} {}

  static Net inverse(const Net& net) { return net.starts_with('!') ? net.substr(1) : '!' + net; }
  // Gives NAME_0, NAME_1 and so on.
  static Bus numbered(const std::string& name, std::size_t bits);

  // An input reads `tied_to` while it is not connected.
  Net input(const std::string& name, Logic tied_to = Logic::Zero);
  Bus inputs(const std::string& name, std::size_t bits);
  Net clock(const std::string& name);
  // Adds a setting of one bit.
  Net flag(const std::string& name);
  void output(const std::string& name, const Net& value);
  void outputs(const std::string& name, const Bus& values);

  Net all_of(Bus nets) { return gate(Gate::Type::And, std::move(nets)); }
  Net any_of(Bus nets) { return gate(Gate::Type::Or, std::move(nets)); }
  Net differ(const Net& a, const Net& b) { return gate(Gate::Type::Xor, {a, b}); }
  // The buses all have the same width.
  Bus choose(const Bus& select, const std::vector<Bus>& choices);
  // The sum has one more bit than each of the two.
  Bus add(const Bus& a, const Bus& b, Net carry);
  // Adds flip-flops that are numbered after `name`, and are otherwise like `each`.
  Bus store(const std::string& name, const Bus& data, FlipFlop each);

  Description made;

 private:
  Net gate(Gate::Type type, Bus nets);
  Net next_name() { return '$' + std::to_string(count_++); }

  std::size_t count_ = 0;
};

}  // namespace fabfault::site
