#pragma once

#include <string>

#include "report/run_record.h"

namespace fabfault {

// These two are lines of what_ran().
std::string describe_part(const FabricOptions& options, const std::string& pattern);
std::string describe_test_time(const TestTime& time, Recorder recorder);

// Lines of a label and a value: the campaign's inputs, and its coverage with the formulas.
std::string what_ran(const RunRecord& record);
std::string format_headline(const RunRecord& record);

// The result for people to read. It ends with the two coverage figures, or with the failing upsets.
std::string format_result(const RunRecord& record);

}  // namespace fabfault
