#include "bist/test_time.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "bist/diagnosis/response_lines.h"
#include "fabric/catalog.h"

namespace fabfault {
namespace {

struct ColumnContents {
  std::vector<std::uint32_t> switches;
  std::vector<std::pair<SiteId, Settings>> sites;
  friend bool operator==(const ColumnContents&, const ColumnContents&) = default;
};
using Columns = std::vector<ColumnContents>;

Columns by_column(const Device& device, const Configuration& configuration) {
  Columns columns(device.columns());
  for (const SwitchId id : configuration.switches)
    columns[device[device[id].tile].column].switches.push_back(id.index());
  for (const auto& [site, settings] : configuration.sites) {
    columns[device[device[site].tile].column].sites.emplace_back(site, settings);
  }
  return columns;
}

// While the same columns are under test, the harness stays, and only its vectors change. When it
// has to move, everything is loaded.
std::optional<std::uint64_t> changed_bits(const ConfigurationMemory& memory, const Columns& before,
                                          const Columns& after, bool has_harness) {
  if (before.empty()) return std::nullopt;
  std::uint64_t bits = has_harness ? memory.harness_ram_bits : 0;
  for (std::size_t n = 0; n < after.size(); ++n) {
    if (has_harness && before[n].sites.empty() != after[n].sites.empty()) return std::nullopt;
    if (before[n] != after[n]) bits += memory.bits_by_column[n];
  }
  return bits;
}

}  // namespace

TestTime estimate_test_time(const Device& device, std::span<const Test> tests, Recorder recorder) {
  const ConfigurationMemory memory = configuration_memory(device);
  const std::uint64_t whole =
      std::accumulate(memory.bits_by_column.begin(), memory.bits_by_column.end(), std::uint64_t{0});
  std::uint64_t clocks = 0;
  std::uint64_t read_bits = 0;
  std::uint64_t partial_bits = 0;
  Columns before;
  for (const Test& test : tests) {
    // A recorder shifts the responses of a cycle out one by one, and the test waits for that.
    std::array<std::uint64_t, 2> lines{};
    if (recorder != Recorder::None && test.has_harness()) {
      for (const diagnosis::ResponseLine& line : diagnosis::response_lines(device, test))
        ++lines.at(line.recorder);
    }
    clocks += test.cycles * std::max({std::uint64_t{1}, lines[0], lines[1]});
    for (const std::uint64_t count : lines) read_bits += count > 0 ? memory.record_bits : 0;
    if (!memory.loads_single_columns) continue;
    Columns after = by_column(device, test.configuration);
    partial_bits += changed_bits(memory, before, after, test.has_harness()).value_or(whole);
    before = std::move(after);
  }
  const auto through_port = [&](std::uint64_t bits) {
    return static_cast<double>(bits) / memory.bits_per_second;
  };
  TestTime time{static_cast<double>(clocks) / memory.test_clock_hertz, through_port(read_bits),
                through_port(whole * tests.size())};
  if (memory.loads_single_columns) time.partial_loading = through_port(partial_bits);
  return time;
}

}  // namespace fabfault
