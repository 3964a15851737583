// A diagnosis from its options to its files.
#pragma once

#include <optional>
#include <string>

#include "jobs/subjects/subject.h"

namespace fabfault {

struct DiagnosisRequest {
  FabricOptions fabric;
  // Without these two, the read-back decides. Where it does not, they are 0 and responses.
  std::optional<Logic> undriven;
  bool has_chosen_recorder = false;
  // Exactly one of the three.
  std::optional<std::string> injected;
  std::optional<std::string> readback;
  std::optional<std::size_t> sample;
  std::optional<std::string> follow_ups;
  bool refines = false;
  std::uint64_t seed = 1;
  std::optional<std::string> out;
};

// Returns the text for people.
std::string run_diagnosis(const DiagnosisRequest& request, const RunListener& listener);

}  // namespace fabfault
