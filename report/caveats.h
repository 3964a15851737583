// What a campaign did not see, in words that stand beside its figures.
#pragma once

#include <string>
#include <vector>

#include "report/run_record.h"

namespace fabfault {

// A clause for each sort of observed output that could show little: "output 'b' never changed".
std::vector<std::string> idle_outputs(const OutputActivity& activity);

// Each is a line of a label and a value, or empty if there is nothing to say.
std::string describe_gaps(const std::vector<std::string>& clauses);
std::string describe_uncertain(const RunRecord& record);

}  // namespace fabfault
