// A user's own claim: no set of these faults escapes this test. docs/proofs.md gives the format.
#pragma once

#include <filesystem>

#include "claims/claim.h"
#include "claims/prover/prover.h"
#include "support/error.h"

namespace fabfault {

struct Spec {
  Claim claim;  // Without a check.
  std::unique_ptr<prover::Trial> trial;
  std::vector<Fault> candidates;
  std::size_t multiplicity = 1;
  prover::Method method = prover::Method::Auto;
  Place method_place;
  std::vector<NameMatch> matched;
  std::vector<std::string> explain_arguments;  // All but the fault.
};

// Throws an InputError with file, line and cause.
Spec read_spec(const std::filesystem::path& path, const Warn& warn);

Finding check_spec(const Spec& spec, const prover::Deadline& deadline);

}  // namespace fabfault
