#pragma once

#include <string>

#include "report/pages/survey.h"

namespace fabfault {

// report.html.
std::string format_report_page(const RunRecord& record, const Survey& survey);

// The `explain` command for one of the campaign's faults, for a shell and without its --fault.
std::string explain_command_of(const RunOptions& options);

}  // namespace fabfault
