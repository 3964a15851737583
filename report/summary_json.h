#pragma once

#include <string>
#include <string_view>

#include "report/run_record.h"

namespace fabfault {

constexpr std::string_view kSummaryFile = "summary.json";
constexpr unsigned kSummaryFormat = 1;

std::string format_summary(const RunRecord& record);

}  // namespace fabfault
