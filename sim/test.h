// One test configuration (TC), with all that surrounds it while it runs.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "fabric/configuration.h"
#include "netlist/design/design.h"
#include "netlist/output.h"

namespace fabfault {

// The outputs by which a self-test is observed.
constexpr std::string_view kFailOutput = "fail";
constexpr std::string_view kDoneOutput = "done";
constexpr std::string_view kClockInput = "clock";

// Where a net of the bench touches the fabric.
struct Connection {
  NetId net;
  SegmentId segment;
  friend bool operator==(const Connection&, const Connection&) = default;
};

// Values that the tester applies, one row a cycle. The last row holds for any further cycles.
struct Vectors {
  std::vector<NetId> inputs;
  std::vector<Logic> values;  // Row by row; at least one row if there are inputs.

  [[nodiscard]] std::size_t rows() const {
    return inputs.empty() ? 0 : values.size() / inputs.size();
  }
  // `cycle` counts from 1.
  [[nodiscard]] Logic at(std::uint32_t cycle, std::size_t input) const {
    const std::size_t row = (cycle < rows() ? cycle : rows()) - 1;
    return values[row * inputs.size() + input];
  }
  friend bool operator==(const Vectors&, const Vectors&) = default;
};

struct Observation {
  NetId net;
  std::vector<CycleRange> cycles;          // Empty for every cycle.
  OutputRole role = OutputRole::Observed;  // Only a user's design can have alarms.

  [[nodiscard]] bool is_read_in(std::uint32_t cycle) const { return includes_cycle(cycles, cycle); }
  friend bool operator==(const Observation&, const Observation&) = default;
};

struct Test {
  std::string name;
  Configuration configuration;

  // The fault-free surroundings of the fabric: the harness, or without one only input nets. Each
  // input is exactly one of `clock`, a column of `vectors`, and a net of `reads`.
  Design bench;
  NetId clock;
  Vectors vectors;
  std::vector<Connection> drives;  // The net drives the wire.
  std::vector<Connection> reads;   // The input net reads the wire, as a pin does.

  std::uint32_t cycles = 0;
  std::vector<Observation> observed;

  // A net of `drives` that is a key here drives only while the other net is high. If that is not
  // valid, it gives way to the fabric's own drivers, which only the packed engine can simulate.
  std::map<NetId, NetId> enables;

  // A user's design is run as a test too. Its last so many vector columns hold the number of the
  // cycle, the lowest bit first, from which a fault with an onset knows when to act.
  std::uint32_t cycle_columns = 0;

  [[nodiscard]] bool is_users_design() const { return cycle_columns > 0; }
  [[nodiscard]] bool has_harness() const {
    return bench.drivers.size() > bench.inputs.size() && !is_users_design();
  }
  friend bool operator==(const Test&, const Test&) = default;
};

}  // namespace fabfault
