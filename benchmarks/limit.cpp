// The least work that a campaign takes a simulator which follows each fault through the gates: one
// evaluation for each gate and cycle in which an operand is not at its good value, until the fault
// is detected. It takes the options of `fabfault run` or `grade`, and counts on a sample.
#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <exception>
#include <memory>
#include <numeric>
#include <vector>

#include "cli/command.h"
#include "cli/run_options.h"
#include "faults/selection.h"
#include "jobs/subjects/subject.h"
#include "netlist/traversal.h"
#include "sim/packed/event/batch_simulator.h"
#include "support/random.h"

namespace fabfault {
namespace {

using netlist::Op;
using netlist::Operand;
using netlist::Signal;
using packed::BatchNetlist;
using packed::Rail;
using packed::Word;

constexpr std::size_t kBatches = 4;
// The gates are counted in one of so many cycles as have passed, since most faults fall early.
constexpr std::uint32_t kCyclesPerCount = 64;

// It leaves out the patches, and the muxes that inject them.
std::vector<Signal> gates_of_the_circuit(const BatchNetlist& batch) {
  const auto injects = [&](const Op& op) {
    return op.kind == netlist::OpKind::Mux && op.in[0].signal() >= batch.loop_cut &&
           op.in[0].signal() < batch.sources();
  };
  std::vector<Signal> roots = batch.outputs;
  for (const netlist::Memory& memory : batch.memories)
    netlist::Memory::for_each_port(memory, [&](Operand port) { roots.push_back(port.signal()); });
  const std::vector<bool> is_sound = netlist::reached_from(roots, batch.ops.size(), [&](Signal at) {
    const Op& op = batch.ops[at];
    return injects(op) ? op.operands().subspan(1, 1) : op.operands();
  });
  std::vector<Signal> gates;
  for (Signal signal = 0; signal < batch.ops.size(); ++signal) {
    const Op& op = batch.ops[signal];
    if (is_sound[signal] && op.count > 0 && !op.is_register() && op.kind != netlist::OpKind::Pin &&
        !injects(op))
      gates.push_back(signal);
  }
  return gates;
}

// Up to a word of faults, which go from one test to the next until they are detected.
class SampledFaults {
 public:
  std::vector<FaultSet> faults;

  // Returns the number of evaluations.
  double run(const packed::PreparedTest& prepared) {
    BatchNetlist::Builder builder(prepared);
    for (const FaultSet fault : faults) builder.add(fault, true);
    const BatchNetlist batch = std::move(builder).finish(true);
    const std::vector<Signal> gates = gates_of_the_circuit(batch);
    const std::uint32_t cycles = prepared.test.stimulus.cycles;
    packed::BatchSimulator simulator(batch, prepared, cycles);
    Rail live = Rail::below(faults.size());
    double evaluations = 0;
    for (std::uint32_t cycle = 1, next_count = 1; cycle <= cycles && live.any(); ++cycle) {
      simulator.apply_inputs(cycle);
      if (cycle == next_count) {
        next_count = std::min(cycle + 1 + cycle / kCyclesPerCount, cycles + 1);
        evaluations += count(prepared, batch, simulator, gates, live) * (next_count - cycle);
      }
      for (std::size_t n = 0; n < batch.outputs.size(); ++n) {
        const Logic good = simulator.output(n).at(BatchNetlist::kGoodLane);
        if (good != Logic::X && prepared.test.outputs[n].role_in(cycle) == OutputRole::Observed)
          live = live & simulator.output(n).can_be[good == Logic::One ? 1 : 0];
      }
      simulator.pulse_clock();
    }
    std::uint32_t lane = 0;
    std::vector<FaultSet> left;
    for (const FaultSet fault : faults) {
      if (live.at(lane++)) left.push_back(fault);
    }
    faults = left;
    return evaluations;
  }

 private:
  static double count(const packed::PreparedTest& prepared, const BatchNetlist& batch,
                      const packed::BatchSimulator& simulator, std::span<const Signal> gates,
                      const Rail& live) {
    std::vector<Word> values(simulator.values().begin(), simulator.values().end());
    for (Signal signal = 0; signal < batch.ops.size(); ++signal) {
      const Op& op = batch.ops[signal];
      if (op.count == 0 || op.is_register()) continue;
      packed::Inputs in{};
      for (std::size_t n = 0; n < op.count; ++n) in[n] = &values[op.in[n].signal()];
      prepared.word_ops.evaluate(op, in, values[signal], values[signal]);
    }
    std::size_t sum = 0;
    for (const Signal gate : gates) {
      Rail differs{};
      for (const Operand operand : batch.ops[gate].operands()) {
        const Word& word = values[operand.signal()];
        for (const Rail& rail : word.can_be)
          differs = differs | (rail ^ Rail::all(rail.at(BatchNetlist::kGoodLane)));
      }
      sum += (differs & live).count();
    }
    return static_cast<double>(sum);
  }
};

ExitStatus print_limit(const RunOptions& options) {
  const RunListener listener;
  const std::unique_ptr<Subject> subject = make_subject(options, listener);
  const FaultSelection selection =
      select_faults(subject->faults(), options.faults, subject->filter());
  const FaultList& faults = selection.list.faults;
  const CampaignOptions campaign{.undriven = options.undriven};
  RunRecord record;
  subject->prepare(campaign, record);

  const std::vector<std::uint32_t> firsts = subject->equivalents(faults);
  std::vector<std::size_t> classes(faults.size());
  std::iota(classes.begin(), classes.end(), 0U);
  if (!firsts.empty()) std::erase_if(classes, [&](std::size_t n) { return firsts[n] != n; });
  Random random(1);
  std::vector<std::vector<Fault>> drawn(kBatches * BatchNetlist::kGoodLane);
  std::array<SampledFaults, kBatches> batches;
  for (std::size_t n = 0; n < drawn.size(); ++n) {
    drawn[n] = subject->effects_of(faults[classes[random.below(classes.size())]]);
    if (!drawn[n].empty()) batches[n % kBatches].faults.emplace_back(drawn[n]);
  }

  std::atomic<double> evaluations = 0;
  for (std::size_t test = 0; test < record.tests.size(); ++test) {
    const packed::PreparedTest prepared(subject->lower(test, campaign));
    tbb::parallel_for(std::size_t{0}, kBatches,
                      [&](std::size_t n) { evaluations += batches[n].run(prepared); });
  }
  fmt::print("{:.0f} vector operations\n", evaluations / static_cast<double>(drawn.size()) *
                                               static_cast<double>(classes.size()) /
                                               packed::kLanes);
  return ExitStatus::Success;
}

}  // namespace
}  // namespace fabfault

int main(int argc, char** argv) try {
  using namespace fabfault;
  std::array commands = {run_command(), grade_command()};
  commands[0].execute = [](const Arguments& given) { return print_limit(parse_run(given)); };
  commands[1].execute = [](const Arguments& given) { return print_limit(parse_grade(given)); };
  return static_cast<int>(dispatch(commands, argc, argv));
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 2;
}
