#include "sim/systemc/systemc_engine.h"

#include <gmock/gmock.h>
#include <sys/wait.h>
#include <tbb/task_arena.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <numeric>

#include "faults/device_faults.h"
#include "sim/systemc/fault_filter.h"
#include "sim/systemc/simulation.h"
#include "sim/systemc/worker_pool.h"
#include "support/text/text.h"
#include "tests/sim/engine_runs.h"
#include "tests/sim/random_case.h"
#include "tests/sim/random_faults.h"
#include "tests/sim/test_bench.h"

namespace fabfault {
namespace {

using testing::Each;
using testing::HasSubstr;

// Kills the children of this process, as the kernel does when memory runs out, and waits until
// they are dead without reaping them.
std::size_t kill_children() {
  std::size_t killed = 0;
  for (const auto& entry : std::filesystem::directory_iterator("/proc")) {
    const auto pid = parse_unsigned(entry.path().filename().string());
    siginfo_t info{};
    // Only a child of this process can be waited for.
    if (!pid || waitid(P_PID, static_cast<id_t>(*pid), &info, WEXITED | WNOHANG | WNOWAIT) != 0) {
      continue;
    }
    kill(static_cast<pid_t>(*pid), SIGKILL);
    waitid(P_PID, static_cast<id_t>(*pid), &info, WEXITED | WNOWAIT);
    ++killed;
  }
  return killed;
}

TEST(SystemcEngine, KilledChildChangesNoOutcome) {
  // The sa0 of track n shows in cycle n.
  TestBench bench;
  FaultList faults;
  std::vector<Outcome> expected;
  for (std::uint32_t track = 1; track <= 8; ++track) {
    const std::string wire = "R1C1/HS" + std::to_string(track);
    bench.apply(wire, std::string(track - 1, '0') + "1");
    bench.watch(wire);
    faults.add(parse_fault(bench.device(), "sa0:" + wire));
    expected.push_back({.detected_in = track});
  }
  std::vector<std::uint32_t> pending(faults.size());
  std::iota(pending.begin(), pending.end(), 0U);

  std::vector<std::string> warnings;
  const fabfault::Test test = bench.build();
  const auto engine =
      make_systemc_engine(LoweredTest::OnFabric{&bench.device(), &test},
                          [&](const std::string& text) { warnings.push_back(text); });
  std::size_t finished = 0;
  std::size_t killed = 0;
  const Tick kill_after_each_fault = [&](std::size_t count) {
    finished += count;
    killed += kill_children();
  };
  tbb::task_arena(1).execute(
      [&] { EXPECT_EQ(engine->run(faults, pending, kill_after_each_fault), expected); });
  EXPECT_EQ(finished, faults.size());
  EXPECT_EQ(killed, faults.size());
  EXPECT_EQ(warnings.size(), killed);
  EXPECT_THAT(warnings, Each(HasSubstr("killed by signal 9")));
  EXPECT_THAT(warnings.at(0), HasSubstr("sa0:R1C1/HS2 in tc"));
}

TEST(SystemcEngine, OutcomesDependNeitherOnOrderNorOnThreads) {
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    const RandomCase made = make_random_case(seed);
    Random random(seed);
    const FaultList faults = make_random_faults(*made.device, made.test, random, 15, 15);
    std::vector<std::uint32_t> backwards(faults.size());
    std::iota(backwards.rbegin(), backwards.rend(), 0U);
    const auto engine =
        make_systemc_engine(LoweredTest::OnFabric{made.device, &made.test, made.undriven}, {});
    const std::vector<Outcome> alone =
        tbb::task_arena(1).execute([&] { return engine->run_all(faults); });
    const std::vector<Outcome> shared =
        tbb::task_arena(2).execute([&] { return engine->run(faults, backwards, {}); });
    EXPECT_EQ(alone, std::vector(shared.rbegin(), shared.rend())) << "seed " << seed;
  }
}

TEST(SystemcEngine, SkippedFaultsShowNothingWhenSimulated) {
  std::size_t checked = 0;
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    RandomCase made = make_random_case(seed);
    made.test.cycles = std::min(made.test.cycles, 30U);
    Random random(seed);
    const FaultList faults = make_random_faults(*made.device, made.test, random, 200, 100);
    const systemc::FaultFilter filter(*made.device, made.test);
    std::vector<FaultSet> skipped;
    for (std::size_t i = 0; i < faults.size(); ++i) {
      if (!filter.may_show(faults[i])) skipped.push_back(faults[i]);
    }
    checked += skipped.size();

    std::optional<systemc::Simulation> simulation;
    LogicTable good;
    systemc::Jobs jobs{skipped.size(), 1};
    jobs.solve = [&](std::size_t job, std::span<std::byte> shows) {
      if (!simulation) {
        good = simulation.emplace(*made.device, made.test, made.undriven).run_fault_free();
      }
      shows[0] = static_cast<std::byte>(simulation->run(skipped[job], good) != Outcome());
    };
    jobs.describe = [&](std::size_t job) { return fault_name(*made.device, skipped[job]); };
    jobs.accept = [&](std::size_t job, std::span<const std::byte> shows) {
      EXPECT_EQ(shows[0], std::byte{0}) << "seed " << seed << ", " << jobs.describe(job);
    };
    systemc::run_in_children(jobs, {});
  }
  EXPECT_GT(checked, 200U);
}

}  // namespace
}  // namespace fabfault
