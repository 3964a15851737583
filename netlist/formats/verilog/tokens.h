// Preprocessed Verilog as tokens that can be replaced without moving any line.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "netlist/formats/verilog/preprocessor.h"

namespace fabfault::verilog {

bool is_simple_identifier(std::string_view name);

// A position past the end has empty text, so that looking ahead needs no check.
class Tokens {
 public:
  struct Range {
    std::size_t first = 0;
    std::size_t end = 0;
  };

  // Keeps a reference. Comments and the stretches that are not to be translated give no tokens.
  explicit Tokens(const Preprocessed& source);

  [[nodiscard]] std::size_t size() const { return tokens_.size(); }
  std::string_view operator[](std::size_t at) const { return at < size() ? tokens_[at].text : ""; }
  [[nodiscard]] bool is_identifier(std::size_t at) const;
  // Without the backslash of an escaped identifier.
  [[nodiscard]] std::string_view name(std::size_t at) const;
  [[nodiscard]] std::uint32_t line(std::size_t at) const;
  [[noreturn]] void refuse(std::size_t at, const std::string& cause) const;

  // The first such token from `at` on, or the end.
  [[nodiscard]] std::size_t find(std::string_view text, std::size_t at) const;
  // After the token at `at`, and if that opens a bracket, after the one that closes it.
  [[nodiscard]] std::size_t skip(std::size_t at) const;
  // After the statement that starts at `at`, if it is a simple one or a block.
  [[nodiscard]] std::size_t skip_statement(std::size_t at) const;
  // What stands between the commas in the bracket that opens at `at`.
  [[nodiscard]] std::vector<Range> arguments(std::size_t at) const;
  // On one line.
  [[nodiscard]] std::string text_of(Range range) const;

  // The new text must have no line end.
  void replace(Range range, std::string text);
  void insert_before(std::size_t at, const std::string& text);
  [[nodiscard]] std::string text() const;

 private:
  struct Token {
    std::string_view text;
    std::uint32_t line = 0;
    bool is_spaced = false;  // Something stood between it and the token before.
    bool is_removed = false;
  };

  const Preprocessed& source_;
  std::vector<Token> tokens_;
  std::map<std::size_t, std::string> insertions_;  // Each goes before that token.
};

// Tells whether the token is followed by parameters, or by a name and its ports.
bool may_start_instance(const Tokens& tokens, std::size_t at);
// Tells whether the module has more than declarations.
bool has_body(const Tokens& tokens, Tokens::Range module);

}  // namespace fabfault::verilog
