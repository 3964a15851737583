// What the writers of JSON results share. Include it only in sources, since it is slow to compile.
#pragma once

#include <optional>
#include <string>

#include "support/text/exact_json.h"

namespace fabfault {

using Value = ExactJson<nlohmann::ordered_map>;

template <typename Type>
Value or_null(const std::optional<Type>& value) {
  return value ? Value(*value) : Value();
}

// A path need not be UTF-8, and must not cost the results.
inline std::string json_file_text(const Value& value) {
  return value.dump(2, ' ', false, Value::error_handler_t::replace) + '\n';
}

}  // namespace fabfault
