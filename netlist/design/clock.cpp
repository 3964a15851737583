#include "netlist/design/clock.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "netlist/design/two_way.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

struct ClockSource {
  NetId net;
  bool inverted = false;
};

class ClockFinder {
 public:
  ClockFinder(Design& design, std::span<const ClockPin> pins, const ClockChoice& choice)
      : design_(design),
        pins_(pins),
        choice_(choice),
        sources_(pins.empty() ? 0 : design.drivers.size()) {}

  std::vector<NetId> find() && {
    for (const NetId input : design_.inputs) {
      if (std::ranges::count(choice_.names, design_.name_of(input)) > 0) clocks_.insert(input);
    }
    std::map<NetId, const ClockPin*> derived;
    for (const ClockPin& pin : pins_) {
      const NetId source = trace(pin.clock).net;
      if (is_latch(pin)) {
        gate_of_latch_[pin.register_net] = source;
      } else if (can_be_clock(source)) {
        clocks_.insert(source);
      } else {
        derived.emplace(source, &pin);
      }
    }
    for (const auto& [source, pin] : derived) find_clock_behind(source, *pin);
    const bool has_columns = clocks_.size() > (choice_.has_columns ? 0 : 1);
    for (const NetId clock : clocks_) design_.drivers[clock.index()].kind = DriverKind::Clock;
    if (!has_columns && !clocks_.empty()) take_out_column(*clocks_.begin());
    connect_registers(has_columns);
    return std::move(passed_);
  }

 private:
  [[nodiscard]] bool is_latch(const ClockPin& pin) const {
    return pin.register_net.valid() && design_.register_of(pin.register_net).is_latch;
  }
  [[nodiscard]] bool can_be_clock(NetId net) const {
    return design_[net].kind == DriverKind::Input && !is_testers(design_, net);
  }

  // Follows buffers and inverters back. The answer for each is remembered, so that a long chain
  // with a register at every link is walked only once.
  ClockSource trace(NetId net) {
    const std::size_t first = passed_.size();
    while (!sources_[net.index()].net.valid() &&
           (design_[net].kind == DriverKind::Buffer || design_[net].kind == DriverKind::Not)) {
      sources_[net.index()] = {net};  // A loop of buffers ends where it meets itself.
      passed_.push_back(net);
      net = design_.pins_of(net)[0];
    }
    ClockSource source =
        sources_[net.index()].net.valid() ? sources_[net.index()] : ClockSource{net};
    for (std::size_t n = passed_.size(); n-- > first;) {
      source.inverted = source.inverted != (design_[passed_[n]].kind == DriverKind::Not);
      sources_[passed_[n].index()] = source;
    }
    return source;
  }

  // The inputs and the registers that reach a net through gates alone.
  [[nodiscard]] std::set<NetId> ends_of_cone(NetId net) const {
    std::set<NetId> seen;
    std::set<NetId> ends;
    for (std::vector<NetId> waiting = {net}; !waiting.empty();) {
      const NetId next = waiting.back();
      waiting.pop_back();
      if (!seen.insert(next).second) continue;
      if (can_be_clock(next) || design_[next].kind == DriverKind::Register) {
        ends.insert(next);
      } else {
        waiting.insert(waiting.end(), design_.pins_of(next).begin(), design_.pins_of(next).end());
      }
    }
    return ends;
  }

  // In a clock gate, the clock is the input that also opens the latch.
  void find_clock_behind(NetId source, const ClockPin& pin) {
    const std::set<NetId> ends = ends_of_cone(source);
    std::vector<std::string> inputs;
    bool has_clock = false;
    for (const NetId end : ends) {
      const auto latch = gate_of_latch_.find(end);
      if (latch != gate_of_latch_.end() && ends.contains(latch->second) &&
          can_be_clock(latch->second))
        clocks_.insert(latch->second);
      if (!can_be_clock(end) && latch == gate_of_latch_.end()) made_by_flip_flops_.insert(source);
      has_clock = has_clock || clocks_.contains(end) || !can_be_clock(end);
      inputs.push_back(quote(design_.name_of(end)));
    }
    if (has_clock || ends.empty()) return;
    if (ends.size() == 1) {
      clocks_.insert(*ends.begin());
    } else if (choice_.names.empty()) {
      throw InputError(pin.place,
                       fmt::format("{} is clocked by logic on the inputs {}; name those that are "
                                   "clocks with --clock",
                                   pin.register_net.valid()
                                       ? "register " + quote(design_.name_of(pin.register_net))
                                       : "the design",
                                   fmt::join(inputs, ", ")));
    }
  }

  void take_out_column(NetId clock) {
    design_.clock = clock;
    design_.drivers[clock.index()].detail = 0;
    std::erase(design_.inputs, clock);
    for (std::uint32_t n = 0; n < design_.inputs.size(); ++n)
      design_.drivers[design_.inputs[n].index()].detail = n;
  }

  void connect_registers(bool has_columns) {
    std::vector<NetId> clock_of(design_.registers.size());
    for (const ClockPin& pin : pins_) {
      if (!pin.register_net.valid()) continue;
      const std::uint32_t number = design_[pin.register_net].detail;
      const ClockSource source = trace(pin.clock);
      const bool is_direct = clocks_.contains(source.net);
      bool& falling_edge = design_.registers[number].falling_edge;
      if (is_direct) falling_edge = falling_edge != source.inverted;
      design_.registers[number].takes_new_data =
          !is_latch(pin) && made_by_flip_flops_.contains(source.net);
      if (!is_direct || has_columns) clock_of[number] = is_direct ? source.net : pin.clock;
    }
    if (has_columns) connect_clockless(clock_of);
    if (std::ranges::none_of(clock_of, &NetId::valid)) return;
    add_clock_pins(clock_of);
    // Registers have been joined to the clock itself, so they would not feel a fault on its way.
    for (const NetId gate : passed_) {
      if (clocks_.contains(sources_[gate.index()].net))
        design_.origins[gate.index()].provenance = Provenance::ClockTree;
    }
  }

  void connect_clockless(std::vector<NetId>& clock_of) const {
    for (const NetId net : design_.nets()) {
      if (design_[net].kind != DriverKind::Register || clock_of[design_[net].detail].valid())
        continue;
      if (clocks_.size() > 1) {
        const Origin& origin = design_.origin_of(net);
        throw InputError({design_.files[origin.file], origin.line},
                         fmt::format("register {} names no clock, and the design has several",
                                     quote(design_.name_of(net))));
      }
      clock_of[design_[net].detail] = *clocks_.begin();
    }
  }

  // `clock_of` is by register, and is not valid for one that needs no pin.
  void add_clock_pins(std::span<const NetId> clock_of) {
    const std::vector<NetId> outputs = design_.output_nets();
    std::vector<NetId> reads;
    for (const NetId net : design_.nets()) {
      const std::span<const NetId> pins = design_.pins_of(net);
      Driver& driver = design_.drivers[net.index()];
      driver.first_pin = static_cast<std::uint32_t>(reads.size());
      reads.insert(reads.end(), pins.begin(), pins.end());
      if (driver.kind != DriverKind::Register || !clock_of[driver.detail].valid()) continue;
      reads.push_back(clock_of[driver.detail]);
      ++driver.pin_count;
      design_.registers[driver.detail].has_clock_pin = true;
    }
    design_.reads = std::move(reads);
    design_.outputs.clear();
    for (const NetId output : outputs) design_.add_output(output);
  }

  Design& design_;
  std::span<const ClockPin> pins_;
  const ClockChoice& choice_;
  std::vector<ClockSource> sources_;  // By net, for the buffers and inverters in `passed_`.
  std::vector<NetId> passed_;
  std::set<NetId> clocks_;
  std::set<NetId> made_by_flip_flops_;
  std::map<NetId, NetId> gate_of_latch_;
};

std::vector<bool> find_unread(const Design& design, std::span<const NetId> gates) {
  std::vector<std::uint32_t> readers(design.drivers.size());
  for (const NetId net : design.reads) ++readers[net.index()];
  std::vector<bool> may_go(design.drivers.size());
  for (const NetId net : gates) may_go[net.index()] = true;
  std::vector<bool> gone(design.drivers.size());
  for (std::vector<NetId> waiting(gates.begin(), gates.end()); !waiting.empty();) {
    const NetId net = waiting.back();
    waiting.pop_back();
    if (!may_go[net.index()] || gone[net.index()] || readers[net.index()] > 0) continue;
    gone[net.index()] = true;
    for (const NetId pin : design.pins_of(net)) {
      --readers[pin.index()];
      waiting.push_back(pin);
    }
  }
  return gone;
}

}  // namespace

std::vector<NetId> find_clocks(Design& design, std::span<const ClockPin> pins,
                               const ClockChoice& choice) {
  return ClockFinder(design, pins, choice).find();
}

std::vector<std::size_t> inputs_read_by(const Design& design,
                                        bool (*is_wanted)(const Register&, std::size_t pin,
                                                          bool is_clock_pin)) {
  std::vector<NetId> waiting;
  for (const NetId net : design.nets()) {
    if (design[net].kind != DriverKind::Register) continue;
    for (std::size_t pin = 0; pin < design[net].pin_count; ++pin) {
      const Register& kind = design.register_of(net);
      if (is_wanted(kind, pin, kind.has_clock_pin && pin + 1 == design[net].pin_count))
        waiting.push_back(design.pins_of(net)[pin]);
    }
  }
  std::vector<std::size_t> inputs;
  for (std::vector<bool> seen(design.drivers.size()); !waiting.empty();) {
    const NetId net = waiting.back();
    waiting.pop_back();
    if (seen[net.index()] || design[net].kind == DriverKind::Register) continue;
    seen[net.index()] = true;
    if (design[net].kind == DriverKind::Input) inputs.push_back(design[net].detail);
    waiting.insert(waiting.end(), design.pins_of(net).begin(), design.pins_of(net).end());
  }
  std::ranges::sort(inputs);
  return inputs;
}

void remove_unread(Design& design, std::span<const NetId> gates) {
  if (gates.empty()) return;
  const std::vector<bool> gone = find_unread(design, gates);
  Design kept;
  std::vector<NetId> moved(design.drivers.size());
  for (const NetId net : design.nets()) {
    if (gone[net.index()]) continue;
    moved[net.index()] = kept.add(std::move(design.net_names[net.index()]), design[net].kind,
                                  design.pins_of(net), design[net].detail);
    kept.origins.back() = design.origin_of(net);
  }
  for (const ReaderId output : design.outputs) kept.add_output(design.net_of(output));
  for (NetId& net : kept.reads) net = moved[net.index()];
  for (const NetId input : design.inputs) kept.inputs.push_back(moved[input.index()]);
  if (design.clock.valid()) kept.clock = moved[design.clock.index()];
  kept.name = std::move(design.name);
  kept.instances = std::move(design.instances);
  kept.files = std::move(design.files);
  kept.covers = std::move(design.covers);
  kept.registers = std::move(design.registers);
  design = std::move(kept);
}

}  // namespace fabfault
