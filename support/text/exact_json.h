// JSON that programs wrote. Include it only in sources, since it is slow to compile.
#pragma once

#include <nlohmann/json.hpp>

#include <concepts>
#include <utility>

#include "support/error.h"

namespace fabfault {

template <typename Type, typename = void>
struct ExactConversion : nlohmann::adl_serializer<Type> {};

// The library alone would make an integer of -1, 1.5 or 1e30 without a word.
template <std::integral Type>
requires(!std::same_as<Type, bool>) struct ExactConversion<Type, void> {
  template <typename Value>
  static void to_json(Value& value, Type number) {
    nlohmann::adl_serializer<Type>::to_json(value, number);
  }

  template <typename Value>
  static void from_json(const Value& value, Type& number) {
    const auto* const natural = value.template get_ptr<const std::uint64_t*>();
    const auto* const whole = value.template get_ptr<const std::int64_t*>();
    if (natural != nullptr ? !std::in_range<Type>(*natural)
                           : whole == nullptr || !std::in_range<Type>(*whole)) {
      throw InputError("has " + (value.is_number() ? value.dump() : value.type_name()) +
                       " in place of a whole number that fits");
    }
    nlohmann::adl_serializer<Type>::from_json(value, number);
  }
};

template <template <typename, typename, typename...> typename Object>
using ExactJson = nlohmann::basic_json<Object, std::vector, std::string, bool, std::int64_t,
                                       std::uint64_t, double, std::allocator, ExactConversion>;

// Without the library's error code.
inline std::string cause_of(const nlohmann::json::exception& error) {
  const std::string message = error.what();
  return message.substr(message.find(' ') + 1);
}

}  // namespace fabfault
