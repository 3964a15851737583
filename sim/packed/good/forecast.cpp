// A signal has one value at a time here, so an operation is a look-up in a table of 64.
#include "sim/packed/good/forecast.h"

#include <algorithm>

#include "netlist/importer.h"
#include "netlist/levels.h"

namespace fabfault::packed {
namespace {

class Forecaster {
 public:
  Forecaster(const Program& program, const netlist::ClockAnalysis& clocks)
      : program_(program), values_(program.ops.size() + program.registers.size()) {
    std::array<std::vector<std::size_t>, 2> by_edge;  // The rising come first.
    for (std::size_t n = 0; n < program.registers.size(); ++n) {
      const netlist::Operand clock = program.ops[program.registers[n]].in[netlist::Clock];
      const auto inverse =
          netlist::Operand(program.signals[clock.signal()]).invert_if(clock.inverted() == 0);
      by_edge[clocks.is_tester_clock(inverse) ? 1 : 0].push_back(n);
    }
    add_half_cycle(by_edge[0]);
    if (by_edge[1].empty()) return;
    for (const std::size_t n : by_edge[0])
      add_step({netlist::OpKind::And, {next(n)}}, program.registers[n]);
    add_half_cycle(by_edge[1]);
  }

  void run(const Trace& stimulus, std::uint32_t lanes, std::span<Word> states) {
    for (std::size_t n = 0; n < states.size(); ++n) {
      values_[next(n)] = netlist::levels_of(states[n].at(0));
      states[n] = Word::all(Logic::X);
    }
    // The words are too far apart to be visited in every cycle.
    std::vector<std::array<std::uint64_t, 2>> limbs(states.size());
    for (std::uint32_t first = 0; first < lanes; first += 64) {
      std::fill(limbs.begin(), limbs.end(), std::array{UINT64_MAX, UINT64_MAX});
      for (std::uint32_t lane = first; lane < std::min(lanes, first + 64); ++lane) {
        for (std::size_t n = 0; n < states.size(); ++n) {
          const Levels state = values_[program_.registers[n]] = values_[next(n)];
          limbs[n][0] ^= std::uint64_t{state == Levels::One} << lane % 64;
          limbs[n][1] ^= std::uint64_t{state == Levels::Zero} << lane % 64;
        }
        run_cycle(stimulus, lane);
      }
      for (std::size_t n = 0; n < states.size(); ++n) {
        for (const unsigned level : {0U, 1U})
          states[n].can_be[level].limbs[first / 64] = limbs[n][level];
      }
    }
  }

 private:
  using Levels = netlist::Levels;
  static constexpr std::size_t kWidth = 3;
  static constexpr std::size_t kEntries = 1 << 2 * kWidth;

  struct Step {
    std::array<std::uint32_t, kWidth> in{};
    std::uint32_t table = 0;  // Its first entry.
    std::uint32_t result = 0;
  };

  [[nodiscard]] std::uint32_t next(std::size_t n) const {
    return static_cast<std::uint32_t>(program_.ops.size() + n);
  }

  // Its operands are the signals from 0 on.
  std::uint32_t table_of(const netlist::Op& shape) {
    const auto [found, is_new] = tables_.try_emplace(shape, entries_.size());
    for (std::size_t entry = 0; is_new && entry < kEntries; ++entry) {
      entries_.push_back(netlist::evaluate(shape, netlist::operand_levels(shape, [&](Signal n) {
                                             return static_cast<Levels>(entry >> 2 * n & 3);
                                           })));
    }
    return found->second;
  }

  void add_step(netlist::Op op, std::uint32_t result) {
    Step step{.result = result};
    for (Signal n = 0; n < op.count; ++n) {
      step.in[n] = op.in[n].signal();
      op.in[n] = netlist::Operand(n).invert_if(op.in[n].inverted() != 0);
    }
    step.table = table_of(op);
    steps_.push_back(step);
  }

  // The wider operations are all associative.
  void add_steps(const netlist::Op& op, std::uint32_t result) {
    add_step({op.kind, op.operands().first(std::min<std::size_t>(op.count, kWidth))}, result);
    for (std::size_t n = kWidth; n < op.count; ++n) add_step({op.kind, {result, op.in[n]}}, result);
  }

  void add_half_cycle(std::span<const std::size_t> registers) {
    for (const std::uint32_t slot : program_.logic) add_steps(program_.ops[slot], slot);
    for (const std::size_t n : registers) add_edge(n);
  }

  void add_edge(std::size_t n) {
    using netlist::OpKind;
    const std::uint32_t slot = program_.registers[n];
    const auto& in = program_.ops[slot].in;
    add_step({OpKind::Mux, {in[netlist::Enable], slot, in[netlist::Data]}}, next(n));
    const auto can_act = [&](netlist::Operand control) {
      return control.inverted() != 0 || program_.signals[control.signal()] != netlist::kZero;
    };
    if (program_.ops[slot].count > netlist::Set && can_act(in[netlist::Set]))
      add_step({OpKind::Or, {in[netlist::Set], next(n)}}, next(n));
    if (can_act(in[netlist::SetReset]))
      add_step({OpKind::Mux, {in[netlist::SetReset], next(n), in[netlist::SetResetValue]}},
               next(n));
  }

  void run_cycle(const Trace& stimulus, std::uint32_t lane) {
    for (const std::uint32_t slot : program_.given) {
      const Word& word = stimulus.sampled(program_.signals[slot]);
      values_[slot] = netlist::make_levels(word.can_be[0].at(lane), word.can_be[1].at(lane));
    }
    for (const Program::Loop loop : program_.loops) {
      for (std::uint32_t n = loop.first; n < loop.end; ++n)
        values_[program_.logic[n]] = Levels::Both;
    }
    Levels* const values = values_.data();
    const Levels* const entries = entries_.data();
    for (const Step& step : steps_) {
      const auto at = [&](std::size_t n) {
        return static_cast<unsigned>(values[step.in[n]]) << 2 * n;
      };
      values[step.result] = entries[step.table + at(0) + at(1) + at(2)];
    }
  }

  const Program& program_;
  std::vector<Levels> values_;  // By slot, and then what each register holds next.
  std::vector<Step> steps_;
  netlist::KnownOps tables_;
  std::vector<Levels> entries_;
};

}  // namespace

void forecast(const Program& program, const netlist::ClockAnalysis& clocks, const Trace& stimulus,
              std::uint32_t lanes, std::span<Word> states) {
  if (!program.registers.empty()) Forecaster(program, clocks).run(stimulus, lanes, states);
}

}  // namespace fabfault::packed
