// Simulates one TC under any fault to its end, and gives every response that differs.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "faults/fault_list.h"
#include "sim/lower/lowered_fabric.h"
#include "sim/packed/single_fault_runner.h"

namespace fabfault::diagnosis {

using packed::OutputDifference;
using packed::Rail;
using OutputDifferences = std::vector<OutputDifference>;  // By word, then output.

// What lets a run end early.
struct Screen {
  std::span<const Rail> forbidden;  // As in packed::ResponseLog.
  // A fault that has changed no response in so many words is out.
  std::size_t silent_words = SIZE_MAX;
};

// Any thread may use it.
class Replay {
 public:
  // Keeps references to both.
  Replay(const Device& device, const Test& test, Logic undriven);
  ~Replay();

  // Calls `visit` for each of `chosen` that passes the screen, in order.
  void run(const FaultList& faults, std::span<const std::uint32_t> chosen, const Screen& screen,
           const std::function<void(std::uint32_t fault, const OutputDifferences&)>& visit);
  OutputDifferences run(FaultSet faults);

  // Tells whether a fault lies where it could reach one of these outputs.
  [[nodiscard]] std::function<bool(const Fault&)> upstream_of(
      std::span<const std::uint32_t> outputs) const;

  [[nodiscard]] const LoweredFabric& fabric() const { return *fabric_; }
  // For one thread only.
  packed::PreparedTest& prepared() { return prepared_; }

 private:
  struct Runners;

  std::shared_ptr<const LoweredFabric> fabric_;
  packed::PreparedTest prepared_;
  std::unique_ptr<Runners> runners_;  // Each thread has its own.
  std::mutex windows_;                // A good run of several windows holds one at a time.
};

}  // namespace fabfault::diagnosis
