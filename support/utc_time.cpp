#include "support/utc_time.h"

#include <array>
#include <ctime>

namespace fabfault {

constexpr const char* kUtcForm = "%Y-%m-%dT%H:%M:%SZ";

UtcTime utc_now() {
  return std::time(nullptr);
}

std::string format_utc(UtcTime time) {
  const std::time_t seconds = time;
  std::tm parts{};
  gmtime_r(&seconds, &parts);
  std::array<char, 64> text{};
  return {text.data(), std::strftime(text.data(), text.size(), kUtcForm, &parts)};
}

std::optional<UtcTime> parse_utc(std::string_view text) {
  std::string whole(text);
  if (whole.find('T') == std::string::npos) whole += "T00:00:00Z";
  std::tm parts{};
  if (strptime(whole.c_str(), kUtcForm, &parts) == nullptr) return std::nullopt;
  // timegm() would turn 30 February into a day of March.
  const UtcTime time = timegm(&parts);
  return time >= 0 && format_utc(time) == whole ? std::optional(time) : std::nullopt;
}

}  // namespace fabfault
