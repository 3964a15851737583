#include "support/text/json.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <iterator>
#include <unordered_set>
#include <utility>

#include "support/text/text.h"

namespace fabfault {

struct JsonPosition {
  std::size_t line = 1;
  // The parser looks one character past a number, which may be a line end.
  std::size_t line_of_last_token = 1;
};

namespace {

constexpr std::size_t kDeepestNesting = 64;
constexpr std::size_t kLongestKeyOfAnItem = 200;
constexpr std::size_t kMostJsonValues = 20'000'000;

// Tells how far the parser has read, which its callbacks do not.
class CountingIterator {
 public:
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  CountingIterator(const char* at, JsonPosition& position) : at_(at), position_(&position) {}

  reference operator*() const { return *at_; }
  CountingIterator& operator++() {
    if (*at_ == '\n') {
      ++position_->line;
    } else if (*at_ != ' ' && *at_ != '\t') {
      position_->line_of_last_token = position_->line;
    }
    ++at_;
    return *this;
  }
  bool operator==(const CountingIterator& other) const { return at_ == other.at_; }

 private:
  const char* at_;
  JsonPosition* position_;
};

// Drops the library's error code, its position and its echo of the input, which has no bound.
std::string syntax_cause(std::string_view message) {
  const std::size_t dash = message.find(" - ");
  message.remove_prefix(dash == std::string_view::npos ? message.find(' ') + 1 : dash + 3);
  return std::string(message.substr(0, std::min(message.find("; last read"), std::size_t{120})));
}

}  // namespace

class JsonBuilder : public nlohmann::json_sax<nlohmann::json> {
 public:
  JsonBuilder(const std::string& file, const JsonPosition& position)
      : file_(std::make_shared<const std::string>(file)), position_(position) {}

  Json finish() { return std::move(root_); }

  bool null() override { return add(make(Json::Type::Null, "null")); }
  bool boolean(bool value) override {
    return add(make(Json::Type::Boolean, value ? "true" : "false"));
  }
  bool number_integer(number_integer_t value) override {
    return add(make(Json::Type::Number, std::to_string(value)));
  }
  bool number_unsigned(number_unsigned_t value) override {
    return add(make(Json::Type::Number, std::to_string(value)));
  }
  bool number_float(number_float_t /*value*/, const string_t& spelling) override {
    return add(make(Json::Type::Number, spelling));
  }
  bool string(string_t& value) override { return add(make(Json::Type::Text, value)); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(Json::Type::Object); }
  bool start_array(std::size_t /*size*/) override { return open(Json::Type::List); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(string_t& name) override {
    if (!open_.back().keys.insert(to_lower(name)).second) {
      throw InputError(here(), fmt::format("key {} appears twice", quote(name)));
    }
    key_ = name;
    return true;
  }

  bool parse_error(std::size_t /*offset*/, const std::string& /*token*/,
                   const nlohmann::json::exception& error) override {
    throw InputError(here(), "not valid JSON: " + syntax_cause(error.what()));
  }

 private:
  struct Open {
    Json value;
    std::unordered_set<std::string> keys;
  };

  [[nodiscard]] Place here() const { return {*file_, position_.line_of_last_token}; }

  [[nodiscard]] Json make(Json::Type type, std::string spelling) const {
    Json value;
    value.type_ = type;
    value.in_list_ = !open_.empty() && open_.back().value.is_list();
    value.file_ = file_;
    value.line_ = position_.line_of_last_token;
    // An item has its list's key only for messages, which cut it short anyway.
    value.key_ = value.in_list_ ? open_.back().value.key_.substr(0, kLongestKeyOfAnItem) : key_;
    value.spelling_ = std::move(spelling);
    return value;
  }

  bool add(Json value) {
    if (++values_ > kMostJsonValues)
      throw InputError(here(), fmt::format("the limit is {} values", kMostJsonValues));
    if (open_.empty()) {
      root_ = std::move(value);
    } else {
      open_.back().value.children_.push_back(std::move(value));
    }
    return true;
  }

  bool open(Json::Type type) {
    if (open_.size() == kDeepestNesting) {
      throw InputError(here(), fmt::format("values nest more than {} deep", kDeepestNesting));
    }
    open_.push_back({make(type, ""), {}});
    return true;
  }

  bool close() {
    Json value = std::move(open_.back().value);
    open_.pop_back();
    return add(std::move(value));
  }

  std::shared_ptr<const std::string> file_;
  const JsonPosition& position_;
  std::size_t values_ = 0;
  std::string key_;
  std::vector<Open> open_;
  Json root_;
};

Json Json::parse(const TextFile& file) {
  if (trim(file.text).empty()) throw InputError({file.name}, "is empty");
  JsonPosition position;
  JsonBuilder builder(file.name, position);
  const char* const text = file.text.data();
  nlohmann::json::sax_parse(CountingIterator(text, position),
                            CountingIterator(text + file.text.size(), position), &builder);
  return builder.finish();
}

const std::string& Json::text() const {
  expect(Type::Text, "text in double quotes");
  return spelling_;
}

std::uint64_t Json::whole_number(std::uint64_t least, std::uint64_t most) const {
  const std::optional<std::uint64_t> value = parse_unsigned(spelling_);
  if (type_ != Type::Number || !value || *value < least || *value > most) {
    refuse_as_not(fmt::format("a whole number from {} to {}", least, most));
  }
  return *value;
}

const std::vector<Json>& Json::list() const {
  expect(Type::List, "a list in [ ]");
  return children_;
}

void Json::allow_only(std::initializer_list<std::string_view> keys) const {
  expect(Type::Object, "an object in { }");
  for (const Json& child : children_) {
    if (std::none_of(keys.begin(), keys.end(),
                     [&](std::string_view key) { return equal_ignoring_case(key, child.key_); })) {
      child.refuse(
          unknown_name("key", child.key_, std::vector<std::string>(keys.begin(), keys.end())));
    }
  }
}

const Json& Json::required(std::string_view key) const {
  const Json* const value = member(key);
  if (value == nullptr) refuse(fmt::format("key {} is missing", quote(key)));
  return *value;
}

const Json* Json::optional(std::string_view key) const {
  const Json* const value = member(key);
  return value != nullptr && value->type_ != Type::Null ? value : nullptr;
}

void Json::expect(Type type, std::string_view description) const {
  if (type_ != type) refuse_as_not(description);
}

void Json::refuse_as_not(std::string_view description) const {
  const std::string subject = key_.empty() ? "the top level" : quote(key_);
  const std::string found = is_list()             ? "a list"
                            : is_object()         ? "an object"
                            : type_ == Type::Text ? "the text " + quote(spelling_)
                                                  : spelling_.substr(0, 40);
  refuse(fmt::format("{}{} must be {}, not {}", in_list_ ? "an item of " : "", subject, description,
                     found));
}

const Json* Json::member(std::string_view key) const {
  expect(Type::Object, "an object in { }");
  for (const Json& child : children_) {
    if (equal_ignoring_case(child.key_, key)) return &child;
  }
  return nullptr;
}

std::string json_string(std::string_view text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace fabfault
