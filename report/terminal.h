#pragma once

#include <string>

#include "report/run_record.h"

namespace fabfault {

// Lines of a label and a value: the campaign's inputs, and its coverage with the formulas.
std::string what_ran(const RunRecord& record);
std::string format_headline(const RunRecord& record);

// The result for people to read. It ends with the two coverage figures.
std::string format_result(const RunRecord& record);

}  // namespace fabfault
