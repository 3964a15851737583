// What the prover tries fault sets on: a design under its vectors, or a device under its TCs.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "faults/design_faults.h"
#include "faults/device_faults.h"
#include "sim/design/design_test.h"
#include "sim/engines.h"

namespace fabfault::prover {

class Trial {
 public:
  virtual ~Trial() = default;

  [[nodiscard]] virtual const FaultSpace& faults() const = 0;
  // Null for a device.
  [[nodiscard]] virtual const DesignTest* design() const { return nullptr; }

  // For each set, the first cycle in which the packed engine detects it, or 0 if it escapes.
  std::vector<std::uint32_t> run(const FaultList& sets) { return run_on("packed", sets); }
  std::uint32_t run_one(FaultSet set);
  // The same in SystemC too, which forks: no other thread should be busy. Throws an InternalError
  // if the engines differ.
  std::vector<std::uint32_t> run_and_replay(const FaultList& sets);
  // Throws an InternalError unless the set escapes on both engines.
  void replay_escape(FaultSet set);

 private:
  virtual std::vector<std::uint32_t> run_on(const std::string& engine, const FaultList& sets) = 0;
};

class DesignTrial final : public Trial {
 public:
  explicit DesignTrial(DesignTest test);

  [[nodiscard]] const FaultSpace& faults() const override { return faults_; }
  [[nodiscard]] const DesignTest* design() const override { return &test_; }
  LogicTable responses() { return prepared_->responses(); }

 private:
  std::vector<std::uint32_t> run_on(const std::string& engine, const FaultList& sets) override;

  DesignTest test_;
  DesignFaults faults_;
  std::unique_ptr<packed::PreparedTest> prepared_;
};

class FabricTrial final : public Trial {
 public:
  FabricTrial(std::shared_ptr<const Device> device, std::vector<Test> tests, Logic undriven);

  [[nodiscard]] const FaultSpace& faults() const override { return faults_; }

 private:
  std::vector<std::uint32_t> run_on(const std::string& engine, const FaultList& sets) override;

  std::shared_ptr<const Device> device_;
  DeviceFaults faults_;
  std::vector<Test> tests_;
  Logic undriven_;
};

}  // namespace fabfault::prover
