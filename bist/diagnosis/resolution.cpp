#include "bist/diagnosis/resolution.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>
#include <iterator>
#include <numeric>

#include "support/stopwatch.h"

namespace fabfault::diagnosis {
namespace {

bool is_detected(const WatchedTest& test, const OutputDifferences& seen) {
  const auto is_at = [](std::optional<WatchedTest::Flag> flag, const OutputDifference& each) {
    return flag && flag->output == each.output;
  };
  return std::any_of(seen.begin(), seen.end(), [&](const OutputDifference& each) {
    return each.wrong.any() &&
           (!test.test().has_harness() || is_at(test.fail(), each) || is_at(test.done(), each));
  });
}

std::vector<std::uint32_t> draw_detected(const Study& study, const FaultList& universe,
                                         std::size_t count) {
  Random random(study.seed);
  std::vector<std::uint32_t> order(universe.size());
  std::iota(order.begin(), order.end(), 0U);
  random.shuffle(order);
  std::vector<std::uint32_t> found;
  for (std::size_t next = 0, step = 2 * count; found.size() < count && next < order.size();
       next += step, step *= 2) {
    const auto batch = std::span(order).subspan(next, std::min(step, order.size() - next));
    std::vector<std::uint32_t> left(batch.begin(), batch.end());
    std::set<std::uint32_t> detected;
    for (const auto& test : study.tests) {
      test->replay()->run(universe, left, {}, [&](std::uint32_t n, const OutputDifferences& seen) {
        if (is_detected(*test, seen)) detected.insert(n);
      });
      std::erase_if(left, [&](std::uint32_t n) { return detected.contains(n); });
    }
    std::copy_if(batch.begin(), batch.end(), std::back_inserter(found),
                 [&](std::uint32_t n) { return detected.contains(n); });
  }
  found.resize(std::min(found.size(), count));
  return found;
}

Narrowing judge(const Device& device, const Diagnosis& diagnosis, const Fault& injected) {
  const std::vector<Fault> faults = diagnosis.single_faults();
  return {std::find(faults.begin(), faults.end(), injected) != faults.end(), faults.size(),
          diagnosis.tiles_to_avoid(device).size(), common_resource(device, faults)};
}

// Only the tester knows the fault.
Trial try_fault(const Study& study, const Diagnoser& diagnoser, std::uint32_t index) {
  const Stopwatch watch;
  const FaultSet fault = diagnoser.universe()[index];
  WatchedTests tests = study.tests;
  Readback readback = run_on_chip(tests, study.recorder, fault);
  Diagnosis diagnosis = diagnoser.diagnose(tests, readback);
  Trial trial{fault.front(), judge(study.device, diagnosis, fault.front())};
  if (study.refiner != nullptr) {
    Random random(study.seed);
    study.refiner->refine(
        diagnoser,
        [&](const WatchedTest& test) { return run_on_chip(test, study.recorder, fault); },
        diagnosis, tests, readback, random);
    trial.refined = judge(study.device, diagnosis, fault.front());
    trial.follow_ups = tests.size() - study.tests.size();
  }
  trial.seconds = watch.seconds();
  return trial;
}

}  // namespace

std::vector<Trial> measure_resolution(const Study& study, std::size_t count) {
  const Diagnoser diagnoser(study.device);
  const std::vector<std::uint32_t> drawn = draw_detected(study, diagnoser.universe(), count);
  std::vector<Trial> trials(drawn.size());
  std::atomic<std::size_t> finished = 0;
  tbb::parallel_for(std::size_t{0}, drawn.size(), [&](std::size_t n) {
    trials[n] = try_fault(study, diagnoser, drawn[n]);
    if (study.progress) study.progress(++finished);
  });
  return trials;
}

}  // namespace fabfault::diagnosis
