#include "fabric/sites/sketch.h"

namespace fabfault::site {

Bus Sketch::numbered(const std::string& name, std::size_t bits) {
  Bus nets;
  for (std::size_t bit = 0; bit < bits; ++bit) nets.push_back(name + '_' + std::to_string(bit));
  return nets;
}

Net Sketch::input(const std::string& name, Logic tied_to) {
  made.pins.push_back({.name = name, .tied_to = tied_to});
  return name;
}

Bus Sketch::inputs(const std::string& name, std::size_t bits) {
  Bus nets = numbered(name, bits);
  for (const Net& net : nets) input(net);
  return nets;
}

Net Sketch::clock(const std::string& name) {
  input(name);
  made.pins.back().is_clock = true;
  return name;
}

Net Sketch::flag(const std::string& name) {
  made.settings.push_back({name, {}, 1});
  return name;
}

void Sketch::output(const std::string& name, const Net& value) {
  made.pins.push_back({name, PinRole::Output});
  made.gates.push_back({name, Gate::Type::And, {value}});
}

void Sketch::outputs(const std::string& name, const Bus& values) {
  const Bus names = numbered(name, values.size());
  for (std::size_t bit = 0; bit < values.size(); ++bit) output(names[bit], values[bit]);
}

Net Sketch::gate(Gate::Type type, Bus nets) {
  return made.gates.emplace_back(Gate{next_name(), type, std::move(nets)}).output;
}

Bus Sketch::choose(const Bus& select, const std::vector<Bus>& choices) {
  Bus chosen;
  for (std::size_t bit = 0; bit < choices.front().size(); ++bit) {
    Mux& mux = made.muxes.emplace_back(Mux{next_name(), select});
    for (const Bus& choice : choices) mux.inputs.push_back(choice[bit]);
    chosen.push_back(mux.output);
  }
  return chosen;
}

Bus Sketch::add(const Bus& a, const Bus& b, Net carry) {
  Bus sum;
  for (std::size_t bit = 0; bit < a.size(); ++bit) {
    sum.push_back(differ(differ(a[bit], b[bit]), carry));
    carry = any_of({all_of({a[bit], b[bit]}), all_of({any_of({a[bit], b[bit]}), carry})});
  }
  sum.push_back(carry);
  return sum;
}

Bus Sketch::store(const std::string& name, const Bus& data, FlipFlop each) {
  Bus names = numbered(name, data.size());
  for (std::size_t bit = 0; bit < data.size(); ++bit) {
    each.output = names[bit];
    each.data = data[bit];
    made.flip_flops.push_back(each);
  }
  return names;
}

}  // namespace fabfault::site
