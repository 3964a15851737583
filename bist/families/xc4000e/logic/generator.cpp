#include "bist/families/xc4000e/logic/generator.h"

#include <string>

#include "bist/march.h"

namespace fabfault::logic {
namespace {

namespace clb = xc4000e::clb;
using Product = NetlistBuilder::Product;

// Each vector is held for a step before its first column is read.
constexpr std::size_t kFirstColumn = 1;
constexpr std::size_t kPatterns = 256;

// Each signal is the parity of some bits of the scrambled counter. F1 to G4 take one each, so both
// tables and the CLM get all their input combinations, and so do C1 to C4.
constexpr std::array<unsigned, clb::K> kPinMasks = {0x01, 0x04, 0x10, 0x40, 0x02, 0x08,
                                                    0x20, 0x80, 0x0B, 0x66, 0x98, 0xD1};

std::uint32_t control_pin(const ClbPlan& plan, clb::Setting mux) {
  return clb::C1 + plan.settings[mux];
}

void add_patterns(NetlistBuilder& logic, const ClbPlan& plan, const Nets& steps, Generator& made) {
  const NetlistBuilder::Counter count = logic.scrambled_counter("count", steps.back());
  made.done = add_phases(logic, {{"running", count.wraps}}).done;
  made.cycles = kPatterns * steps.size();
  const auto combine = [&](const std::string& name, unsigned mask, Nets summands) {
    for (std::size_t bit = 0; bit < count.bits.size(); ++bit) {
      if ((mask >> bit & 1) != 0) summands.push_back(count.bits[bit]);
    }
    return logic.parity(name, summands);
  };
  // DIN also changes in every cycle, which shows on which edge a register takes it.
  const NetId odd = logic.add_register(std::string(kStepPrefix) + "_odd", false);
  logic.set_next(odd, {{!odd}});
  for (std::uint32_t pin = 0; pin < clb::K; ++pin) {
    made.signals[pin] = combine(clb::kind().pins[pin].name, kPinMasks[pin],
                                pin == control_pin(plan, clb::SelectDin) ? Nets{odd} : Nets{});
  }
}

// One register is high for the visit that is under way.
class MarchController {
 public:
  MarchController(NetlistBuilder& logic, const ClbPlan& plan, NetId advance)
      : logic_(logic), visits_(parse_march(plan.march)) {
    for (std::size_t n = 0; n < visits_.size(); ++n)
      states_.push_back(logic.add_register("visit" + std::to_string(n), n == 0));
    states_.push_back(logic.add_register(std::string(kDoneOutput), false));
    const NetId at_end =
        during("element_ends", [](const Visit& visit) { return visit.ends_element; });
    count_ = logic.counter("count", lut_ram::kAddressBits + plan.settings[clb::Ram32x1],
                           logic.all_of("next_address", {advance, at_end}));
    std::vector<std::vector<Product>> next(states_.size());
    next.back() = {{done()}};
    for (std::size_t n = 0; n < visits_.size(); ++n) {
      const Visit& visit = visits_[n];
      next[n].push_back({states_[n], !advance});
      next[n + 1].push_back({states_[n], visit.ends_element ? count_.wraps : advance});
      if (visit.ends_element)
        next[visit.element_start].push_back({states_[n], advance, !count_.wraps});
    }
    for (std::size_t n = 0; n < states_.size(); ++n) logic.set_next(states_[n], next[n]);
  }

  [[nodiscard]] NetId done() const { return states_.back(); }
  [[nodiscard]] std::size_t vectors() const { return visits_.size() << count_.bits.size(); }

  template <typename Predicate>
  NetId during(const std::string& name, Predicate&& holds) {
    Product terms;
    for (std::size_t n = 0; n < visits_.size(); ++n) {
      if (holds(visits_[n])) terms.emplace_back(states_[n]);
    }
    return logic_.any(name, terms);
  }

  Nets add_address() {
    const NetId descends = during("descends", [](const Visit& visit) { return visit.descends; });
    Nets lines;
    for (const NetId bit : count_.bits)
      lines.push_back(logic_.differ("address" + std::to_string(lines.size()), bit, descends));
    return lines;
  }

 private:
  NetlistBuilder& logic_;
  std::vector<Visit> visits_;
  Nets states_;
  NetlistBuilder::Counter count_;
};

// A visit reads all columns, writes in the last step but one, and holds its address for one more.
void add_march(NetlistBuilder& logic, const ClbPlan& plan, const Nets& steps, Generator& made) {
  MarchController march(logic, plan, steps.back());
  made.done = march.done();
  made.cycles = march.vectors() * steps.size();
  made.comparing = {march.during("reading", [](const Visit& visit) { return visit.reads; })};
  const NetId writing =
      march.during("writing", [](const Visit& visit) { return visit.writes.has_value(); });
  const NetId data = march.during("data", [](const Visit& visit) { return visit.writes == true; });
  const Nets address = march.add_address();
  for (std::uint32_t bit = 0; bit < lut_ram::kAddressBits; ++bit) {
    made.signals[clb::F1 + bit] = made.signals[clb::G1 + bit] = address[bit];
    if (plan.settings[clb::RamDualPort] != 0)
      made.signals[clb::G1 + bit] =
          logic.all_of("read_address" + std::to_string(bit), {!address[bit]});
  }
  made.signals[control_pin(plan, clb::SelectDin)] = data;
  made.signals[control_pin(plan, clb::SelectH1)] =
      plan.settings[clb::Ram32x1] != 0 ? address.back() : logic.all_of("data_n", {!data});
  made.signals[control_pin(plan, clb::SelectSr)] =
      logic.all_of("write", {writing, steps[steps.size() - 2]});
  made.signals[control_pin(plan, clb::SelectEc)] = logic.all_of("enable", {});
}

}  // namespace

Generator add_generator(NetlistBuilder& logic, NetId clock, const ClbPlan& plan,
                        std::size_t columns) {
  Generator made;
  const bool marches = !plan.march.empty();
  const Nets steps =
      logic.ring(std::string(kStepPrefix), kFirstColumn + columns + (marches ? 2 : 0));
  made.column_selects = add_column_selects(logic, steps, kFirstColumn, columns);
  // All registers then move together, on the rising edge of the tester's clock.
  made.signals[clb::K] = plan.uses_only_falling_edges() ? logic.all_of("clock_n", {!clock}) : clock;
  (marches ? add_march : add_patterns)(logic, plan, steps, made);
  return made;
}

}  // namespace fabfault::logic
