#include "sim/stimulus/vcd_syntax.h"

#include <fmt/format.h>

#include <charconv>
#include <utility>

#include "support/text/text.h"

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

bool VcdParser::OpenScope::add_member() {
  return (std::exchange(has_members, true) && is_union) || repeats_union;
}

void VcdParser::read_variable(VcdHeader& header) {
  const std::vector<std::string> words = words_to_end("$var");
  if (words.size() > 2 && words[0] == "port" && words[2].starts_with('<')) {
    refuse("this is an extended VCD, as $dumpports writes it; record a plain one with $dumpvars");
  }
  const std::optional<std::uint64_t> width =
      words.size() < 4 ? std::nullopt : parse_unsigned(words[1]);
  if (!width) refuse("$var needs a type, a width, a code and a name");
  const std::string type = to_lower(words[0]);
  if (type.starts_with("real") || type == "string" || type == "event") return;
  if (*width == 0) codes_without_bits_.insert(words[2]);
  if (words[3] < std::exchange(scopes_.back().last_variable, words[3])) header.is_sorted = false;
  std::string name = fmt::format("{}", fmt::join(words.begin() + 3, words.end(), ""));
  if (name.starts_with('\\')) name.erase(0, 1);
  std::string path;
  for (std::size_t n = 1; n < scopes_.size(); ++n)
    path.append(n > 1 ? "." : "").append(scopes_[n].name);
  header.variables.push_back({std::move(path), std::move(name), words[2], *width,
                              type == "parameter", scopes_.back().add_member()});
}

void VcdParser::open_scope(const std::vector<std::string>& words) {
  if (scopes_.size() > kDeepestScope)
    refuse(fmt::format("scopes nest more than {} deep", kDeepestScope));
  const std::string kind = words.empty() ? "" : to_lower(words[0]);
  const std::string name = words.size() < 2 ? "" : words[1];
  has_struct_scope_ = has_struct_scope_ || kind == "struct";
  const bool repeats_union = scopes_.back().add_member();
  scopes_.push_back({name.substr(name.starts_with('\\') ? 1 : 0), kind == "union", repeats_union});
}

// IEEE 1364 has a simulator end the dump with a comment when it reaches the size of $dumplimit. It
// does not fix the words.
void VcdParser::check_comment(const std::vector<std::string>& words) const {
  const std::string text = to_lower(fmt::format("{}", fmt::join(words, " ")));
  const auto has = [&](std::string_view word) { return text.find(word) != std::string::npos; };
  if (!has("limit") || !(has("exceed") || has("reach"))) return;
  refuse(
      "the simulator stopped dumping here, at the size that $dumplimit set, so cycles are missing; "
      "raise the limit, or delete this comment to grade those that are there");
}

VcdHeader VcdParser::read_declarations() {
  VcdHeader header;
  for (;;) {
    const std::string_view token = next_token();
    const std::string keyword = to_lower(token);
    if (keyword.empty()) refuse("the dump ends before $enddefinitions");
    // Migen leaves out $enddefinitions, so the first time or value ends the header too.
    if (!header.variables.empty() && (keyword.starts_with('#') || keyword == "$dumpvars")) {
      rest_ = {token.data(), token.size() + rest_.size()};
      break;
    }
    if (!keyword.starts_with('$')) {
      refuse(fmt::format("expected a declaration such as $var, not {}", quote(keyword)));
    }
    if (keyword == "$var") {
      read_variable(header);
      continue;
    }
    const std::vector<std::string> words = words_to_end(keyword);
    if (keyword == "$enddefinitions") break;
    if (keyword == "$scope") open_scope(words);
    if (keyword == "$upscope" && scopes_.size() > 1) scopes_.pop_back();
    if (keyword == "$version") header.version = to_lower(fmt::format("{}", fmt::join(words, " ")));
  }
  // The versions of Verilator that write such scopes sort, by a key that the dump does not show.
  header.is_sorted = header.is_sorted || (has_struct_scope_ && header.is_from_verilator());
  return header;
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

VcdEvent VcdParser::read_long_change(std::string_view token) {
  const bool has_bits = std::string_view("rRsS").find(token.front()) == std::string_view::npos;
  const bool is_bare = token == "b" || token == "B";
  value_ = token.substr(token.size() == 1 ? 0 : 1);
  std::string_view code = next_token();
  if (is_bare) {
    if (codes_without_bits_.contains(code)) return {VcdEvent::Kind::Change};
    value_ = code;
    code = next_token();
  }
  if (code.empty()) refuse("the last value has no code; is the file cut short?");
  return {VcdEvent::Kind::Change, has_bits ? std::string_view(value_) : std::string_view(), code};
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
        check_comment(words_to_end(keyword));
    } else if (std::string_view("bBrRsS").find(first) != std::string_view::npos ||
               token.size() == 1) {
      if (const VcdEvent change = read_long_change(token); !change.value.empty()) return change;
    } else {
      return {VcdEvent::Kind::Change, token.substr(0, 1), token.substr(1)};
    }
  }
  return {};
}

}  // namespace fabfault
