#pragma once

#include <string>
#include <string_view>

#include "report/run_record.h"

namespace fabfault {

constexpr std::string_view kSummaryFile = "summary.json";
constexpr unsigned kSummaryFormat = 1;

std::string format_summary(const RunRecord& record);
// All but the time. Throws an InputError that names `file`.
RunRecord parse_summary(std::string_view text, const std::string& file);

}  // namespace fabfault
