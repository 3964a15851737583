#include "netlist/formats/verilog/tokens.h"

#include <algorithm>
#include <cctype>

namespace fabfault::verilog {
namespace {

bool is_word_character(unsigned char c) {
  return std::isalnum(c) != 0 || c == '_' || c == '$';
}

bool is_white(unsigned char c) {
  return std::isspace(c) != 0;
}

template <typename Predicate>
std::size_t end_of_run(std::string_view text, std::size_t from, Predicate&& is_part) {
  while (from < text.size() && is_part(text[from])) ++from;
  return from;
}

std::size_t string_length(std::string_view text) {
  std::size_t at = 1;
  while (at < text.size() && text[at] != '"' && text[at] != '\n') at += text[at] == '\\' ? 2 : 1;
  return std::min(at + 1, text.size());
}

// From the apostrophe on. Blanks may follow the base.
std::size_t literal_length(std::string_view text) {
  const auto is_digit = [](char c) { return is_word_character(c) || c == '?'; };
  const std::size_t end = end_of_run(text, 1, is_digit);
  const std::string_view start = text.substr(1, end - 1);
  const bool is_base =
      !start.empty() && start.size() <= 2 &&
      start.substr(0, start.size() - 1).find_first_not_of("sS") == std::string::npos &&
      std::string_view("bodhBODH").find(start.back()) != std::string::npos;
  if (!is_base) return end;
  return end_of_run(text, end_of_run(text, end, [](char c) { return c == ' ' || c == '\t'; }),
                    is_digit);
}

std::size_t token_length(std::string_view text) {
  if (text[0] == '"') return string_length(text);
  if (text[0] == '\'') return literal_length(text);
  if (text[0] == '\\') return end_of_run(text, 1, [](char c) { return !is_white(c); });
  if (text[0] == '`' || is_word_character(text[0])) return end_of_run(text, 1, is_word_character);
  // Verilator keeps some comments in a form of its own. They are one token.
  if (text.starts_with("/*")) return std::min(text.find("*/", 2), text.size() - 2) + 2;
  for (const std::string_view sign : {"===", "!==", "==?", "!=?", "==", "!=", "<=", ">=", "::"}) {
    if (text.starts_with(sign)) return sign.size();
  }
  return 1;
}

}  // namespace

bool is_simple_identifier(std::string_view name) {
  return !name.empty() &&
         (std::isalpha(static_cast<unsigned char>(name[0])) != 0 || name[0] == '_') &&
         std::ranges::all_of(name, is_word_character);
}

Tokens::Tokens(const Preprocessed& source) : source_(source) {
  std::uint32_t line = 1;
  bool is_spaced = true;
  bool is_translated = true;
  for (std::string_view rest = source.text; !rest.empty();) {
    const std::string_view text = rest.substr(0, is_white(rest[0]) ? 1 : token_length(rest));
    rest.remove_prefix(text.size());
    if (text == kTranslateOff || text == kTranslateOn) is_translated = text == kTranslateOn;
    const bool is_token = is_translated && !is_white(text[0]) && text != kTranslateOn &&
                          (!text.starts_with("/*") || text.find("_case") != std::string::npos);
    if (is_token) tokens_.push_back({text, line, is_spaced});
    is_spaced = !is_token;
    line += static_cast<std::uint32_t>(std::ranges::count(text, '\n'));
  }
}

bool Tokens::is_identifier(std::size_t at) const {
  return (*this)[at].starts_with('\\') || is_simple_identifier((*this)[at]);
}

std::string_view Tokens::name(std::size_t at) const {
  return (*this)[at].substr((*this)[at].starts_with('\\') ? 1 : 0);
}

std::uint32_t Tokens::line(std::size_t at) const {
  return tokens_.empty() ? 0 : tokens_[std::min(at, size() - 1)].line;
}

void Tokens::refuse(std::size_t at, const std::string& cause) const {
  throw InputError(source_.map.place_of(line(at)), cause);
}

std::size_t Tokens::find(std::string_view text, std::size_t at) const {
  while (at < size() && tokens_[at].text != text) ++at;
  return at;
}

std::size_t Tokens::skip(std::size_t at) const {
  int depth = 0;
  do {
    const std::string_view text = (*this)[at++];
    if (text == "(" || text == "[" || text == "{") ++depth;
    if (text == ")" || text == "]" || text == "}") --depth;
  } while (depth > 0 && at < size());
  return at;
}

std::size_t Tokens::skip_statement(std::size_t at) const {
  for (int depth = 0; at < size(); at = skip(at)) {
    const std::string_view text = (*this)[at];
    if (text == "begin") ++depth;
    if (text == "end") --depth;
    if (depth <= 0 && (text == ";" || text == "end")) return at + 1;
  }
  return size();
}

std::vector<Tokens::Range> Tokens::arguments(std::size_t at) const {
  const std::size_t close = skip(at) - 1;
  std::vector<Range> found = {{at + 1, close}};
  for (std::size_t next = at + 1; next < close; next = skip(next)) {
    if ((*this)[next] != ",") continue;
    found.back().end = next;
    found.push_back({next + 1, close});
  }
  return found;
}

std::string Tokens::text_of(Range range) const {
  std::string text;
  for (std::size_t at = range.first; at < std::min(range.end, size()); ++at)
    text.append(tokens_[at].is_spaced ? " " : "").append(tokens_[at].text);
  return text + ' ';  // This ends an escaped identifier.
}

void Tokens::replace(Range range, std::string text) {
  insertions_.erase(insertions_.lower_bound(range.first), insertions_.lower_bound(range.end));
  for (std::size_t at = range.first; at < std::min(range.end, size()); ++at)
    tokens_[at].is_removed = true;
  insertions_[range.first] = std::move(text);
}

void Tokens::insert_before(std::size_t at, const std::string& text) {
  insertions_[at] += text + ' ';
}

std::string Tokens::text() const {
  std::string text;
  std::uint32_t line = 1;
  auto insertion = insertions_.begin();
  for (std::size_t at = 0; at < size(); ++at) {
    const Token& token = tokens_[at];
    for (; line < token.line; ++line) text += '\n';
    if (token.is_spaced && !text.ends_with(' ')) text += ' ';
    if (insertion != insertions_.end() && insertion->first == at) text += (insertion++)->second;
    if (!token.is_removed) text += token.text;
  }
  return text + '\n';
}

bool may_start_instance(const Tokens& tokens, std::size_t at) {
  return tokens[at + 1] == "#" ||
         (tokens.is_identifier(at + 1) && (tokens[at + 2] == "(" || tokens[at + 2] == "["));
}

bool has_body(const Tokens& tokens, Tokens::Range module) {
  const std::size_t end = tokens.find("endmodule", module.first);
  for (std::size_t at = tokens.find(";", module.first); at < std::min(end, module.end); ++at) {
    if (tokens[at] == "assign" || tokens[at].starts_with("always") ||
        (tokens[at] == "(" && tokens[at + 1] != "*" && tokens.is_identifier(at - 1)))
      return true;
  }
  return false;
}

}  // namespace fabfault::verilog
