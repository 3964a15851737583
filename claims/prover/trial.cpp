#include "claims/prover/trial.h"

#include <fmt/format.h>

#include <numeric>

#include "support/error.h"

namespace fabfault::prover {
namespace {

FaultList list_of(FaultSet set) {
  FaultList list;
  list.add(set);
  return list;
}

}  // namespace

std::uint32_t Trial::run_one(FaultSet set) {
  return run(list_of(set)).front();
}

std::vector<std::uint32_t> Trial::run_and_replay(const FaultList& sets) {
  std::vector<std::uint32_t> cycles = run(sets);
  const std::vector<std::uint32_t> replayed = run_on("systemc", sets);
  for (std::size_t n = 0; n < sets.size(); ++n) {
    if (cycles[n] != replayed[n]) {
      throw InternalError(
          fmt::format("the packed and SystemC engines disagree on {}", faults().name_of(sets[n])));
    }
  }
  return cycles;
}

void Trial::replay_escape(FaultSet set) {
  if (run_and_replay(list_of(set)).front() != 0)
    throw InternalError(faults().name_of(set) + " was taken for an escape, but is detected");
}

DesignTrial::DesignTrial(DesignTest test)
    : test_(std::move(test)),
      faults_(test_.design, test_.vectors.cycles),
      prepared_(prepare(test_)) {}

std::vector<std::uint32_t> DesignTrial::run_on(const std::string& engine, const FaultList& sets) {
  std::vector<std::uint32_t> cycles;
  for (const Outcome& outcome : make_engine(*prepared_, {.engine = engine})->run_all(sets))
    cycles.push_back(outcome.detected_in);
  return cycles;
}

FabricTrial::FabricTrial(std::shared_ptr<const Device> device, std::vector<Test> tests,
                         Logic undriven)
    : device_(std::move(device)),
      faults_(*device_),
      tests_(std::move(tests)),
      undriven_(undriven) {}

std::vector<std::uint32_t> FabricTrial::run_on(const std::string& engine, const FaultList& sets) {
  const CampaignOptions options{.engine = engine, .undriven = undriven_};
  std::vector<std::uint32_t> cycles(sets.size());
  std::vector<std::uint32_t> pending(sets.size());
  std::iota(pending.begin(), pending.end(), 0U);
  for (auto test = tests_.begin(); test != tests_.end() && !pending.empty(); ++test) {
    const std::vector<Outcome> outcomes =
        make_engine(*prepare(*device_, *test, options), options)->run(sets, pending, {});
    for (std::size_t n = 0; n < pending.size(); ++n) cycles[pending[n]] = outcomes[n].detected_in;
    std::erase_if(pending, [&](std::uint32_t set) { return cycles[set] != 0; });
  }
  return cycles;
}

}  // namespace fabfault::prover
