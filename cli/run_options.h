// The options of a campaign.
#pragma once

#include <vector>

#include "cli/command.h"
#include "report/run_record.h"

namespace fabfault {

std::vector<Option> run_option_list();
// Checks every value, and fills in the defaults.
RunOptions parse_run_options(const Device& device, const Arguments& arguments);

}  // namespace fabfault
