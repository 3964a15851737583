// A published statement, and what checking it shows.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "netlist/logic.h"

namespace fabfault {

enum class ClaimVerdict : std::uint8_t { Holds, Conditional, Refuted, Unknown };
constexpr std::array<std::string_view, 4> kClaimVerdictNames = {"holds", "conditional", "refuted",
                                                                "unknown"};

// A circuit on which a claim fails.
struct Exhibit {
  static constexpr Logic kInit = Logic::Zero;

  std::string design;  // BLIF.
  std::string vectors;
  std::string fault;  // Empty if the claim fails without one.
};

// What a pattern in a spec, or a name that is not its net's own, was taken to mean.
struct NameMatch {
  struct Item {
    std::string name;
    std::optional<std::string> net;  // Empty if the netlist has no net for the name.
  };

  std::string key;  // Of the spec.
  std::string pattern;
  std::vector<Item> items;
};

struct Finding {
  std::string computed;
  std::string method;
  std::string scope;  // What the verdict covers.
  ClaimVerdict verdict = ClaimVerdict::Unknown;
  std::optional<std::string> condition;
  std::optional<std::string> counterexample;
  std::optional<Exhibit> exhibit;
  std::optional<std::string> explain;  // The command that shows the counterexample.
  std::vector<NameMatch> matched;
};

struct Claim {
  std::string id;
  std::string source;
  std::string published;
  bool is_slow = false;
  std::function<Finding()> check;
};

// Those of Chang, Lin and Wong on channel segmentation.
std::vector<Claim> segmentation_theorems();
std::vector<Claim> segmentation_tables();

// Those of the two theses and of Ruan's paper.
std::vector<Claim> xu_carry_claims();
std::vector<Claim> xu_wire_claims(bool is_full);
std::vector<Claim> xu_switch_claims();
std::vector<Claim> giasson_wire_claims();
std::vector<Claim> giasson_memory_claims();
std::vector<Claim> giasson_mux_claims();
std::vector<Claim> ruan_claims();

// With `is_full`, the theorems are proved for wider groups.
std::vector<Claim> all_claims(bool is_full);

}  // namespace fabfault
