// A self-testing data path, as the decisions that make it: what every method produces.
#pragma once

#include <compare>
#include <set>
#include <span>

#include "synthesis/datapath/flow_graph.h"

namespace fabfault::datapath {

// What gives a module's port its patterns.
struct Generator {
  enum class Kind : std::uint8_t {
    Register,
    Hardwired,  // The port only ever sees one constant.
    Extra,      // A generator that exists for this port alone.
  };

  Kind kind = Kind::Extra;
  std::size_t index = 0;  // Of the register.

  [[nodiscard]] bool is_register(std::size_t n) const {
    return kind == Kind::Register && index == n;
  }
};

struct ModuleTest {
  std::size_t session = 0;
  std::size_t signature_register = 0;
  std::array<Generator, 2> generators;
};

struct Plan {
  std::size_t registers = 0;
  std::vector<std::size_t> register_of;  // By variable.
  std::vector<bool> swapped;             // By operation: its arguments enter at the other ports.
  std::vector<ModuleTest> tests;         // By module.
};

// One input of a multiplexer.
struct Source {
  enum class Kind : std::uint8_t { Register, Constant, Module, Input };

  Kind kind = Kind::Register;
  std::size_t index = 0;  // Or a constant's value, or an input's variable.

  friend auto operator<=>(const Source&, const Source&) = default;
};

Source source_of(const Plan& plan, const Argument& argument);
Source source_of(const FlowGraph& graph, std::size_t variable);

// The connections that the graph needs, without those of extra generators.
struct Wiring {
  Wiring(const FlowGraph& graph, const Plan& plan);

  std::vector<std::array<std::set<Source>, 2>> into_modules;
  std::vector<std::set<Source>> into_registers;
};

enum class Part : std::uint8_t { Register, Tpg, Sr, Bilbo, Cbilbo, MuxInput, ExtraTpg };
constexpr std::array<std::string_view, 7> kPartNames = {
    "register", "tpg", "sr", "bilbo", "cbilbo", "mux_input", "extra_tpg"};

// A number for each part: how many there are, or what one costs.
struct PerPart {
  std::array<std::int64_t, kPartNames.size()> values{};

  std::int64_t& operator[](Part part) { return values[static_cast<std::size_t>(part)]; }
  std::int64_t operator[](Part part) const { return values[static_cast<std::size_t>(part)]; }
};

// One of the first five parts.
Part kind_of_register(std::span<const ModuleTest> tests, std::size_t index);
// A multiplexer's first input is free.
PerPart count_parts(const Wiring& wiring, std::span<const ModuleTest> tests);
std::int64_t cost_of(const PerPart& counts, const PerPart& weights);

// Lines of a part's name and its weight replace those of `weights`. Throws an InputError.
PerPart read_weights(const TextFile& file, PerPart weights);

}  // namespace fabfault::datapath
