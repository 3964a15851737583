#include "sim/design/vcd_syntax.h"

#include <fmt/format.h>

#include <charconv>

#include "support/text.h"

namespace fabfault {

constexpr std::size_t kDeepestScope = 1000;

void VcdParser::refuse(const std::string& cause) const {
  throw InputError(stream_.place(), cause);
}

std::string_view VcdParser::next_token() {
  const auto is_blank = [&](std::size_t at) {
    return static_cast<unsigned char>(rest_[at]) <= ' ';
  };
  for (;;) {
    while (!rest_.empty() && is_blank(0)) rest_.remove_prefix(1);
    if (!rest_.empty()) break;
    if (!stream_.next_line(rest_)) return {};
  }
  std::size_t length = 1;
  while (length < rest_.size() && !is_blank(length)) ++length;
  const std::string_view token = rest_.substr(0, length);
  rest_.remove_prefix(length);
  return token;
}

std::vector<std::string> VcdParser::words_to_end(const std::string& keyword) {
  std::vector<std::string> words;
  for (;;) {
    const std::string_view token = next_token();
    if (token.empty())
      refuse(fmt::format("{} has no $end; is the file cut short?", quote(keyword)));
    // The third word of a variable is its code, which can be anything.
    if (equal_ignoring_case(token, "$end") && (keyword != "$var" || words.size() != 2))
      return words;
    words.emplace_back(token);
  }
}

void VcdParser::read_variable(const std::vector<std::string>& scopes,
                              std::vector<VcdVariable>& variables) {
  const std::vector<std::string> words = words_to_end("$var");
  const std::optional<std::uint64_t> width =
      words.size() < 4 ? std::nullopt : parse_unsigned(words[1]);
  if (!width) refuse("$var needs a type, a width, a code and a name");
  const std::string type = to_lower(words[0]);
  if (type.starts_with("real") || type == "string" || type == "event") return;
  std::string name = fmt::format("{}", fmt::join(words.begin() + 3, words.end(), ""));
  if (name.starts_with('\\')) name.erase(0, 1);
  variables.push_back({fmt::format("{}", fmt::join(scopes, ".")), name, words[2], *width});
}

std::vector<VcdVariable> VcdParser::read_declarations() {
  std::vector<VcdVariable> variables;
  std::vector<std::string> scopes;
  for (;;) {
    const std::string keyword = to_lower(next_token());
    if (keyword.empty()) refuse("the dump ends before $enddefinitions");
    if (!keyword.starts_with('$')) {
      refuse(fmt::format("expected a declaration such as $var, not {}", quote(keyword)));
    }
    if (keyword == "$var") {
      read_variable(scopes, variables);
      continue;
    }
    const std::vector<std::string> words = words_to_end(keyword);
    if (keyword == "$enddefinitions") return variables;
    if (keyword == "$scope") {
      if (scopes.size() == kDeepestScope)
        refuse(fmt::format("scopes nest more than {} deep", kDeepestScope));
      const std::string name = words.size() < 2 ? "" : words[1];
      scopes.push_back(name.substr(name.starts_with('\\') ? 1 : 0));
    } else if (keyword == "$upscope" && !scopes.empty()) {
      scopes.pop_back();
    }
  }
}

bool VcdParser::moves_time(std::string_view token) {
  long double time = 0;
  const char* const end = token.data() + token.size();
  if (const std::optional<std::uint64_t> whole = parse_unsigned(token.substr(1))) {
    time = static_cast<long double>(*whole);
  } else if (const auto [stop, error] = std::from_chars(token.data() + 1, end, time);
             error != std::errc() || stop != end || !(time >= 0)) {
    refuse(quote(token) + " is not a time");
  }
  if (time < time_) refuse(fmt::format("time goes back, to {}", quote(token)));
  const bool moves = time > time_;
  time_ = time;
  return moves;
}

VcdEvent VcdParser::next_event() {
  for (std::string_view token = next_token(); !token.empty(); token = next_token()) {
    const char first = token.front();
    if (first == '#') {
      if (moves_time(token)) return {VcdEvent::Kind::Time};
    } else if (first == '$') {
      const std::string keyword = to_lower(token);
      if (keyword == "$dumpoff") return {VcdEvent::Kind::DumpOff};
      if (keyword == "$dumpon") return {VcdEvent::Kind::DumpOn};
      if (keyword != "$end" && keyword != "$dumpvars" && keyword != "$dumpall")
        words_to_end(keyword);
    } else if (std::string_view("bBrRsS").find(first) != std::string_view::npos ||
               token.size() == 1) {
      value_ = token.substr(token.size() == 1 ? 0 : 1);
      const std::string_view code = next_token();
      if (code.empty()) refuse("the last value has no code; is the file cut short?");
      if (std::string_view("rRsS").find(first) == std::string_view::npos) {
        return {VcdEvent::Kind::Change, value_, code};
      }
    } else {
      return {VcdEvent::Kind::Change, token.substr(0, 1), token.substr(1)};
    }
  }
  return {};
}

}  // namespace fabfault
