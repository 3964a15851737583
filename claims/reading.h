// One way to understand a claim, and the verdict that several of them give together.
#pragma once

#include "claims/claim.h"

namespace fabfault {

struct Reading {
  std::string name;  // It follows "holds" or "fails", as in "if both modes run".
  bool holds = false;
  std::string computed;
  std::optional<std::string> counterexample;
  std::optional<Exhibit> exhibit;
};

// The claim holds if it does under every reading, is refuted if under none, and else is
// conditional. The counterexample is that of the first reading that has one.
Finding judge(const std::vector<Reading>& readings, std::string method, std::string scope);

}  // namespace fabfault
