// The inputs or the outputs of a design, by the names that users give them.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "netlist/design/design.h"

namespace fabfault {

// "name", "name[left]" or "name[left:right]".
struct BusName {
  struct Range {
    std::int64_t left = 0;
    std::int64_t right = 0;

    [[nodiscard]] std::uint64_t width() const {
      return static_cast<std::uint64_t>(left < right ? right - left : left - right) + 1;
    }
    [[nodiscard]] std::int64_t from_left(std::uint64_t step) const {
      return left + (left < right ? 1 : -1) * static_cast<std::int64_t>(step);
    }
  };

  std::string_view base;
  std::optional<Range> range;
};

BusName parse_bus_name(std::string_view name);
// "a" for "a[3:0]" and for "a[1:0][7:0]". A single index stays.
std::string_view without_ranges(std::string_view name);
// Whether `name` is that of the bit, of its bus, or of a slice with it.
bool names_bit(std::string_view name, std::string_view bit);
std::string bit_name(std::string_view base, std::int64_t index);

// Which bit of a bus is the most significant one.
enum class BusOrder : std::uint8_t { HighestIndex, FirstDeclared };

class Ports {
 public:
  static Ports inputs_of(const Design& design, BusOrder order);
  static Ports outputs_of(const Design& design, BusOrder order);

  // The position of one port, or those of a bus or a slice of it, most significant bit first.
  // Empty if there is none of that name.
  [[nodiscard]] std::vector<std::uint32_t> find(std::string_view name) const;
  // The index and the position of each bit of a bus from `low` to `high`, as far as it has them.
  using Bit = std::pair<std::int64_t, std::uint32_t>;
  [[nodiscard]] std::span<const Bit> bits_between(std::string_view bus, std::int64_t low,
                                                  std::int64_t high) const;
  // The names of the buses, and of the ports that are in none.
  [[nodiscard]] std::vector<std::string> choices() const;
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

 private:
  Ports(std::vector<std::string> names, BusOrder order);

  std::vector<std::string> names_;
  std::unordered_map<std::string, std::vector<std::uint32_t>> positions_;
  std::unordered_map<std::string, std::vector<Bit>> buses_;  // Each by rising index.
};

std::vector<std::string> names_of_clock_columns(const Design& design);

// VHDL ignores letter case, so its tools may spell a port otherwise than the design does.
class PortSpelling {
 public:
  explicit PortSpelling(const Design& design);

  // The name as the design spells it, with any index or range kept. It is unchanged unless exactly
  // one port or bus has those letters.
  [[nodiscard]] std::string operator()(std::string_view name) const;
  // Whether a port or bus has this name, in any case.
  [[nodiscard]] bool has(std::string_view stem) const;

 private:
  std::unordered_map<std::string, std::string> by_lower_case_;  // Empty where two ports clash.
};

}  // namespace fabfault
