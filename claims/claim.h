// A published statement, and what checking it shows.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fabfault {

enum class ClaimVerdict : std::uint8_t { Holds, Conditional, Refuted, Unknown };
constexpr std::array<std::string_view, 4> kClaimVerdictNames = {"holds", "conditional", "refuted",
                                                                "unknown"};

struct Finding {
  std::string computed;
  std::string method;
  std::string scope;  // What the verdict covers.
  ClaimVerdict verdict = ClaimVerdict::Unknown;
  std::optional<std::string> condition;
  std::optional<std::string> counterexample;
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

inline std::vector<Claim> all_claims() {
  std::vector<Claim> claims = segmentation_theorems();
  for (Claim& claim : segmentation_tables()) claims.push_back(std::move(claim));
  return claims;
}

}  // namespace fabfault
