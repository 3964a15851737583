// A close look at one test, with or without one fault: what `explain` and `export` share.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "jobs/subjects/subject.h"

namespace fabfault {

struct InspectionRequest {
  RunOptions run;
  std::optional<std::string> fault;
  std::optional<std::string> test;
};

struct Inspection {
  // Keeps references to both arguments. With `must_pass`, the tests are checked as for a campaign.
  Inspection(const InspectionRequest& asked, const RunListener& listener, bool must_pass);

  // Throws an InputError if writing there would replace one of the request's own files.
  void protect_inputs(const std::filesystem::path& output) const;
  // That of the fault in a test that the subject has lowered. Without a fault it changes nothing.
  [[nodiscard]] netlist::Patch patch_for(const LoweredTest& lowered) const {
    return lowered.patch_of(fault.empty() ? fault : subject->effects_of(fault));
  }

  const InspectionRequest& request;
  CampaignOptions options;
  std::unique_ptr<Subject> subject;
  RunRecord record;
  std::vector<Fault> fault;         // Empty for none.
  std::optional<std::size_t> test;  // The one that was named.
};

// The story of a fault, or of a fault-free run. The waveforms go to `dump`.
std::string explain(const Inspection& inspection, const std::optional<std::string>& dump);

}  // namespace fabfault
