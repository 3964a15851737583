// The frame of every page: one file that works offline, and builds itself from its data.
#pragma once

#include <string>
#include <string_view>

#include "report/json_values.h"

namespace fabfault {

// The build compiles these files in.
namespace embedded {
std::string_view chart_js();
std::string_view page_html();
std::string_view page_css();
std::string_view page_js();
std::string_view campaign_js();
std::string_view report_js();
std::string_view alarms_js();
std::string_view upsets_js();
std::string_view dashboard_js();
}  // namespace embedded

std::string format_page(std::string_view title, const Value& data, std::string_view script);

}  // namespace fabfault
