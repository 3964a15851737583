#pragma once

#include <string>

#include "report/run_record.h"

namespace fabfault {

// The result for people to read. It ends with the two coverage figures.
std::string format_result(const RunRecord& record);

}  // namespace fabfault
