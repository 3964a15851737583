#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "cli/command.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

std::optional<double> parse_real(std::string_view digits) {
  double value = 0;
  const char* const end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data(), end, value);
  return error == std::errc() && stop == end && std::isfinite(value) ? std::optional(value)
                                                                     : std::nullopt;
}

}  // namespace

std::vector<std::string> Arguments::texts(const std::string& name) const {
  const auto found = values_.find(name);
  if (found == values_.end()) return {};
  for (const std::string& value : found->second) {
    // Most often a shell variable that was not set.
    if (value.empty()) throw InputError(name + " is empty");
  }
  return found->second;
}

std::optional<std::string> Arguments::text(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  return texts(name).back();
}

std::vector<std::string> Arguments::items(const std::string& name) const {
  std::vector<std::string> found;
  for (const std::string& value : texts(name)) {
    for (const std::string_view item : split(value, ',')) {
      if (trim(item).empty()) throw InputError(fmt::format("{} has an empty item", name));
      found.emplace_back(trim(item));
    }
  }
  return found;
}

std::string Arguments::required(const std::string& name) const {
  const std::optional<std::string> value = text(name);
  if (!value) throw InputError(name + " is required");
  return *value;
}

std::optional<std::uint64_t> Arguments::number(const std::string& name, std::uint64_t least,
                                               std::uint64_t most) const {
  const std::optional<std::string> given = text(name);
  if (!given) return std::nullopt;
  const std::optional<std::uint64_t> value = parse_unsigned(trim(*given));
  if (value && *value >= least && *value <= most) return value;
  throw InputError(fmt::format("{} takes a whole number from {} to {}, not {}", name, least, most,
                               quote(*given)));
}

std::optional<double> Arguments::percentage(const std::string& name) const {
  const std::optional<std::string> given = text(name);
  if (!given) return std::nullopt;
  std::string_view digits = trim(*given);
  if (digits.ends_with('%')) digits.remove_suffix(1);
  if (const auto value = parse_real(digits); value && *value >= 0 && *value <= 100) return value;
  throw InputError(fmt::format("{} takes a percentage from 0 to 100, such as 99.5, not {}", name,
                               quote(*given)));
}

std::optional<double> Arguments::quantity(const std::string& name) const {
  const std::optional<std::string> given = text(name);
  if (!given) return std::nullopt;
  if (const auto value = parse_real(trim(*given)); value && *value > 0) return value;
  throw InputError(
      fmt::format("{} takes a number above 0, such as 2.5e-14, not {}", name, quote(*given)));
}

std::string Arguments::choice(const std::string& name, const std::string& what,
                              std::span<const std::string> choices) const {
  if (choices.empty()) throw InputError(fmt::format("there is no {} to choose from", what));
  const std::string given = text(name).value_or(choices.front());
  for (const std::string& choice : choices) {
    if (equal_ignoring_case(given, choice)) return choice;
  }
  throw InputError(unknown_name(what, given, choices));
}

std::size_t Arguments::position(const std::string& name, const std::string& what,
                                std::span<const std::string_view> choices) const {
  const std::vector<std::string> names(choices.begin(), choices.end());
  return std::find(names.begin(), names.end(), choice(name, what, names)) - names.begin();
}

}  // namespace fabfault
