// The fields of Yosys's JSON. Include it only in sources, since it is slow to compile.
#pragma once

#include <algorithm>
#include <map>
#include <string>

#include "support/text/exact_json.h"
#include "support/text/text.h"

namespace fabfault::verilog {

using YosysValue = ExactJson<std::map>;

inline const YosysValue& field_of(const YosysValue& object, const char* key) {
  static const YosysValue none = YosysValue::object();
  const auto found = object.find(key);
  return found == object.end() ? none : *found;
}

inline std::string_view text_in(const YosysValue& object, const char* key) {
  const YosysValue& value = field_of(object, key);
  return value.is_string() ? value.get_ref<const std::string&>() : std::string_view();
}

// A parameter is written in binary digits. One that is missing is 0.
inline std::uint64_t parameter_of(const YosysValue& cell, const char* name) {
  const std::string_view digits = text_in(field_of(cell, "parameters"), name);
  return parse_unsigned(digits.substr(digits.size() - std::min<std::size_t>(digits.size(), 63)), 2)
      .value_or(0);
}

// The first of "file:line.column-line.column|..." that has a line, or 0.
inline std::uint32_t line_of(const YosysValue& item) {
  for (const std::string_view place : split(text_in(field_of(item, "attributes"), "src"), '|')) {
    const std::string_view rest = place.substr(place.rfind(':') + 1);
    const std::uint64_t line = parse_unsigned(rest.substr(0, rest.find('.'))).value_or(0);
    if (line != 0) return static_cast<std::uint32_t>(line);
  }
  return 0;
}

}  // namespace fabfault::verilog
