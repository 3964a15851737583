// JSON that people edit: every value knows its line, so that an error can point at it.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "support/error.h"
#include "support/text/text_file.h"

namespace fabfault {

// Each accessor throws an InputError, with file and line, if the value is not of its type.
class Json {
 public:
  // Refuses bad syntax, a key that appears twice in an object, and absurd nesting.
  static Json parse(const TextFile& file);

  [[nodiscard]] Place place() const { return {*file_, line_}; }
  [[noreturn]] void refuse(const std::string& cause) const { throw InputError(place(), cause); }

  [[nodiscard]] bool is_number() const { return type_ == Type::Number; }
  [[nodiscard]] bool is_list() const { return type_ == Type::List; }
  [[nodiscard]] bool is_object() const { return type_ == Type::Object; }

  [[nodiscard]] const std::string& text() const;
  [[nodiscard]] std::uint64_t whole_number(std::uint64_t least, std::uint64_t most) const;
  [[nodiscard]] const std::vector<Json>& list() const;

  // Keys match in any case.
  void allow_only(std::initializer_list<std::string_view> keys) const;
  [[nodiscard]] const Json& required(std::string_view key) const;
  // Null if the key is missing or its value is null.
  [[nodiscard]] const Json* optional(std::string_view key) const;

 private:
  friend class JsonBuilder;
  enum class Type : std::uint8_t { Null, Boolean, Number, Text, List, Object };

  void expect(Type type, std::string_view description) const;
  [[noreturn]] void refuse_as_not(std::string_view description) const;
  [[nodiscard]] const Json* member(std::string_view key) const;

  Type type_ = Type::Null;
  bool in_list_ = false;
  std::shared_ptr<const std::string> file_;
  std::size_t line_ = 0;
  std::string key_;       // Its own, or that of the list that holds it.
  std::string spelling_;  // Of a scalar.
  std::vector<Json> children_;
};

// A JSON string, in double quotes. Bytes that are not UTF-8 become U+FFFD.
std::string json_string(std::string_view text);

}  // namespace fabfault
