// The default engine: 512 cycles per word, one fault at a time on each thread.
#pragma once

#include "sim/engine.h"
#include "sim/packed/prepared_test.h"
#include "sim/savepoints.h"

namespace fabfault::packed {

// None changes an outcome.
struct Tuning {
  std::size_t window_bytes = GoodRun::kDefaultWindowBytes;
  bool use_fast_path = true;
  // Whether slow faults share words in a crowd. By default they do unless the test has a harness,
  // whose tiles are so alike that no fault is slow.
  std::optional<bool> use_crowds;
  bool use_sticky_flag = true;
};

class PackedEngine final : public Engine {
 public:
  PackedEngine(const Device& device, Logic undriven, const Kernels& kernels, Tuning tuning = {})
      : device_(device), undriven_(undriven), kernels_(kernels), tuning_(tuning) {}

  Responses run_fault_free(const Test& test) override;
  std::vector<Outcome> run(const Test& test, const FaultList& faults,
                           std::span<const std::uint32_t> pending, const Tick& tick) override;
  // The same for a test that the caller has prepared already.
  std::vector<Outcome> run(PreparedTest& prepared, const FaultList& faults,
                           std::span<const std::uint32_t> pending, const Tick& tick,
                           Savepoints& savepoints = Savepoints::none()) const;

 private:
  const Device& device_;
  Logic undriven_;
  const Kernels& kernels_;
  Tuning tuning_;
};

}  // namespace fabfault::packed
