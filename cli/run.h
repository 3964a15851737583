#pragma once

#include "cli/command.h"
#include "report/run_record.h"

namespace fabfault {

// Prints the result, and why it fails if it does.
ExitStatus conclude_campaign(const RunRecord& record);

}  // namespace fabfault
