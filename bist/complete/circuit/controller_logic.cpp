#include "bist/complete/circuit/controller_logic.h"

#include <algorithm>
#include <bit>

#include "support/error.h"

namespace fabfault::complete {
namespace {

using Cell = ControllerCell;

// Returns the stages that are fed back in an LFSR whose period is at least `cycles`. The last stage
// comes first. They are those of Xilinx's XAPP052, counted from 0.
std::vector<std::uint32_t> lfsr_taps(std::uint32_t cycles) {
  const std::vector<std::vector<std::uint32_t>> known = {
      {11, 5, 3, 0}, {15, 14, 12, 3}, {16, 13}, {17, 10}, {18, 5, 1, 0},
      {19, 16},      {20, 18},        {21, 20}, {22, 17}, {23, 22, 21, 16}};
  for (const std::vector<std::uint32_t>& taps : known) {
    if (cycles >> (taps[0] + 1) == 0) return taps;
  }
  throw InternalError("a TC of the scheme complete is too long for its pattern generator");
}

class LogicBuilder {
 public:
  LogicBuilder(const SiteRoles& roles, const Hints& hints, const ControllerOptions& options)
      : roles_(roles), hints_(hints), options_(options), most_inputs_(roles.logic.table_inputs()) {}

  ControllerLogic build(Random& random) && {
    add_done(add_generators(random));
    add_fail();
    add_bus_enables();
    add_constants(true);
    add_opposites();
    add_constants(false);
    // The list grows meanwhile, and the new cells may be too wide as well.
    for (std::size_t n = 0; n < made_.cells.size(); ++n) decompose(n);
    return std::move(made_);
  }

 private:
  std::size_t add(Cell cell) {
    made_.cells.push_back(std::move(cell));
    return made_.cells.size() - 1;
  }

  [[nodiscard]] std::size_t stage(std::size_t n) const { return made_.generators[0].stages[n]; }

  // Returns the state of an LFSR in the last cycle that is checked.
  std::uint32_t add_generators(Random& random) {
    const std::vector<std::uint32_t> taps = lfsr_taps(options_.cycles);
    const std::uint32_t width = taps[0] + 1;
    const auto inversions = static_cast<std::uint32_t>(1 + random.below((1U << width) - 1));
    made_.generators.resize(options_.generators);
    for (ControllerLogic::Generator& generator : made_.generators) {
      const std::size_t first = made_.cells.size();
      std::vector<std::size_t> inputs;
      inputs.reserve(taps.size());
      for (const std::uint32_t tap : taps) inputs.push_back(first + tap);
      for (std::uint32_t n = 0; n < width; ++n) {
        const bool inverts = (inversions >> n & 1) != 0;
        generator.stages.push_back(
            add({SignalKind::Pattern, true, inputs,
                 [inverts](std::uint32_t in) { return (std::popcount(in) % 2 == 1) != inverts; }}));
        inputs = {generator.stages.back()};
      }
    }
    std::uint32_t tap_mask = 0;
    for (const std::uint32_t tap : taps) tap_mask |= 1U << tap;
    std::uint32_t state = 0;
    for (std::uint32_t cycle = 1; cycle + 1 < options_.cycles; ++cycle)
      state = ((state << 1 | std::popcount(state & tap_mask) % 2) ^ inversions) % (1U << width);
    return state;
  }

  // A chain of tables compares the LFSR with its last state, a few stages in each table.
  void add_done(std::uint32_t last_state) {
    std::vector<std::size_t> inputs;
    std::uint32_t wanted = 0;
    for (std::size_t bit = 0; bit < made_.generators[0].stages.size(); ++bit) {
      wanted |= (last_state >> bit & 1) << inputs.size();
      inputs.push_back(stage(bit));
      if (inputs.size() < most_inputs_) continue;
      inputs = {add({.inputs = inputs, .function = [wanted](auto in) { return in == wanted; }})};
      wanted = 1;
    }
    // The last input is `done` itself, which keeps it high.
    const std::uint32_t own = 1U << inputs.size();
    inputs.push_back(made_.cells.size());
    made_.done = add({SignalKind::Reserved, true, inputs,
                      [own, wanted](std::uint32_t in) { return in >= own || in == wanted; }});
  }

  void add_fail() {
    const std::size_t started =
        add({SignalKind::Reserved, true, {}, [](std::uint32_t) { return true; }});
    made_.root = add({.inputs = {started}, .function = [](auto in) { return in == 0; }});
    const std::size_t itself = made_.cells.size();
    made_.fail = add({SignalKind::Reserved,
                      true,
                      {made_.root, made_.done, itself, Cell::kReset},
                      [](std::uint32_t in) {
                        const bool is_wrong = (in & 3) == 1;
                        const bool is_held = in >> 2 == 3;
                        return is_wrong || is_held;
                      }});
  }

  // Three stages that lie far apart are decoded, so at most one enable is low at a time.
  void add_bus_enables() {
    for (std::uint32_t n = 0; n < options_.bus_enables; ++n) {
      add({.kind = SignalKind::BusEnable,
           .inputs = {stage(1), stage(5), stage(9)},
           .function = [n](auto in) { return in != n + 1; }});
    }
  }

  [[nodiscard]] bool is_any_pin_held_at(bool level) const {
    PinLevels held = options_.held;
    for (const PinLevels* more : {&roles_.pad.held_as_input, &roles_.pad.held_as_output})
      held.insert(held.end(), more->begin(), more->end());
    for (const TableRole& table : roles_.logic.tables)
      held.insert(held.end(), table.stored.held.begin(), table.stored.held.end());
    return std::any_of(held.begin(), held.end(),
                       [&](PinLevel each) { return each.level == level; });
  }

  void add_constants(bool level) {
    // Sites under test take `reset` as their constant 1, unless it stays low through a warm-up.
    const bool serves_modes = level && hints_.warm_up > 0;
    if (!serves_modes && !is_any_pin_held_at(level)) return;
    for (ControllerLogic::Generator& generator : made_.generators) {
      generator.constants[level ? 1 : 0] =
          add({.kind = serves_modes ? SignalKind::High : SignalKind::Reserved,
               .function = [level](std::uint32_t) { return level; }});
    }
  }

  // Signals that always differ keep the two ports of a memory from meeting at one word.
  void add_opposites() {
    if (const std::optional<std::size_t> bit = options_.inverted_pattern) {
      for (ControllerLogic::Generator& generator : made_.generators) {
        generator.inverse =
            add({.inputs = {generator.stages[*bit]}, .function = [](auto in) { return in == 0; }});
      }
    } else if (hints_.pin_rule) {
      // A sum of stages is no copy of any one of them, which another pin of the memory may have.
      for (const SignalKind kind : {SignalKind::Toggle, SignalKind::InverseToggle}) {
        add({.kind = kind,
             .inputs = {stage(1), stage(4), stage(9)},
             .function = [kind](std::uint32_t in) {
               return (std::popcount(in) % 2 == 1) == (kind == SignalKind::Toggle);
             }});
      }
    }
  }

  // Shannon decomposition on the last input: a cell that is too wide for a table becomes a mux of
  // its two cofactors. Where even a mux is too wide, it is an OR of two ANDs.
  void decompose(std::size_t position) {
    if (made_.cells[position].inputs.size() <= most_inputs_) return;
    std::vector<std::size_t> others = made_.cells[position].inputs;
    const std::size_t select = others.back();
    others.pop_back();
    const bool has_mux = most_inputs_ >= 3;
    std::vector<std::size_t> halves;
    for (const std::uint32_t value : {0U, 1U}) {
      const auto cofactor = [function = made_.cells[position].function,
                             last = value << others.size()](std::uint32_t in) {
        return function(in | last);
      };
      const std::size_t half = add({.inputs = others, .function = cofactor});
      halves.push_back(has_mux ? half
                               : add({.inputs = {half, select}, .function = [value](auto in) {
                                        return in == 2 * value + 1;
                                      }}));
    }
    Cell& cell = made_.cells[position];
    cell.inputs = halves;
    if (has_mux) cell.inputs.push_back(select);
    cell.function = [has_mux](std::uint32_t in) {
      return has_mux ? (in >> (in >> 2) & 1) != 0 : in != 0;
    };
  }

  const SiteRoles& roles_;
  const Hints& hints_;
  const ControllerOptions& options_;
  std::size_t most_inputs_;
  ControllerLogic made_;
};

}  // namespace

ControllerLogic make_controller_logic(const SiteRoles& roles, const Hints& hints,
                                      const ControllerOptions& options, Random& random) {
  return LogicBuilder(roles, hints, options).build(random);
}

bool are_expected_responses(const Hints& hints, const LogicTable& table) {
  std::vector<std::vector<Logic>> responses(table.columns);
  for (std::size_t at = 0; at < table.values.size(); ++at)
    responses[at % table.columns].push_back(table.values[at]);
  std::vector<Logic> fail(responses.at(0).size(), Logic::Zero);
  std::vector<Logic> done = fail;
  fail.at(1) = Logic::One;
  done.back() = Logic::One;
  // Until the reset ends, `fail` only follows the analyser, which may give anything in a warm-up.
  for (std::uint32_t n = 2; n < hints.reset_cycles(); ++n) responses[0].at(n) = Logic::Zero;
  return responses == std::vector{fail, done};
}

}  // namespace fabfault::complete
