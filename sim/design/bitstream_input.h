// From a bitstream, its pin file and its vectors to a test of the fabric.
#pragma once

#include <memory>
#include <optional>
#include <set>

#include "fabric/bitstream/design_modules.h"
#include "sim/design/design_input.h"
#include "sim/test.h"

namespace fabfault {

// Its members refer to one another.
struct BitstreamInput {
  // Throws as read_design_input() does.
  BitstreamInput(const DesignOptions& options, Logic undriven, const Warn& warn, bool with_hashes);
  BitstreamInput(const BitstreamInput&) = delete;
  BitstreamInput& operator=(const BitstreamInput&) = delete;

  // The nth test of the fabric, with the roles and the cycles that its `ports` have now.
  enum class Outputs : std::uint8_t { Observed, All };
  [[nodiscard]] Test make_test(std::size_t n, Outputs outputs) const;

  Device device;
  std::string package;
  std::unique_ptr<PlacedDesign> placed;
  std::unique_ptr<DesignModules> modules;  // It is null for an imported fabric.
  // No vector gives the levels of these clocks, so their frequencies do.
  std::vector<const PlacedDesign::Port*> timed_clocks;
  std::vector<DesignInput> ports;  // There is one for each test, and its design has no gates.

 private:
  // These are the words at the start of the vectors, if they are known.
  using Words = std::optional<std::set<std::string>>;

  Design describe_ports(const DesignOptions& options, const Words& words, const Warn& warn);
  [[nodiscard]] Test connect(const DesignTest& given, Outputs outputs) const;

  // Each of these fills in the device and the placed design, and returns the hashes of their files.
  InputHashes place_on_part(const DesignOptions& options, const Words& words, const Warn& warn);
  InputHashes place_on_own_fabric(const DesignOptions& options, const Words& words,
                                  const Warn& warn);

  void connect_clock_sources(Test& test) const;
  [[nodiscard]] LogicTable add_timed_columns(std::uint32_t cycles, Test& test) const;

  std::uint32_t lock_after_;
  std::vector<SegmentId> pads_;  // By net of the ports' design. The tester's enables have none.
};

}  // namespace fabfault
