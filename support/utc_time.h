#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace fabfault {

using UtcTime = std::int64_t;  // Seconds since 1970.
constexpr UtcTime kSecondsPerDay = 86'400;

UtcTime utc_now();
// 2026-03-31T02:00:00Z
std::string format_utc(UtcTime time);
// That form, or only its date.
std::optional<UtcTime> parse_utc(std::string_view text);

}  // namespace fabfault
