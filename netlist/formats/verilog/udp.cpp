#include "netlist/formats/verilog/udp.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <optional>

#include "support/text/text.h"

namespace fabfault::verilog {
namespace {

constexpr std::size_t kMostPrimitiveInputs = 12;

struct TableRow {
  // For each input: one level, or the two between which an edge goes.
  std::vector<std::string> inputs;
  char state = '?';
  char next = 'x';

  [[nodiscard]] std::size_t edge() const {
    return std::ranges::find(inputs, 2U, &std::string::size) - inputs.begin();
  }
};

bool admits(char symbol, bool value) {
  return symbol == '?' || symbol == 'b' || symbol == (value ? '1' : '0');
}

std::vector<std::string> read_symbols(std::string_view text) {
  std::vector<std::string> symbols;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '(') {
      symbols.emplace_back(text.substr(at + 1, 2));
      at += 3;
    } else if (c == 'r' || c == 'p' || c == 'f' || c == 'n') {
      symbols.emplace_back(c == 'r' || c == 'p' ? "01" : "10");
    } else {
      symbols.push_back(c == '*' ? "??" : std::string(1, c));
    }
  }
  return symbols;
}

// A value for each assignment of the variables: '0', '1', 'x', or '-' where any will do.
using Entries = std::string;

// Leaves out the variables that make no difference, such as a notifier.
std::string expression_of(std::string_view entries, std::span<const std::string> variables) {
  if (entries.size() == 1) return entries == "x" ? "1'bz" : entries == "1" ? "1'b1" : "1'b0";
  const std::string_view low = entries.substr(0, entries.size() / 2);
  const std::string_view high = entries.substr(entries.size() / 2);
  const std::span<const std::string> rest = variables.first(variables.size() - 1);
  Entries joined(low);
  for (std::size_t n = 0; n < low.size(); ++n) {
    if (low[n] == '-') {
      joined[n] = high[n];
    } else if (high[n] != '-' && high[n] != low[n]) {
      return fmt::format("({} ? {} : {})", variables.back(), expression_of(high, rest),
                         expression_of(low, rest));
    }
  }
  return expression_of(joined, rest);
}

class Primitive {
 public:
  Primitive(const Tokens& tokens, Tokens::Range range) : tokens_(tokens), range_(range) {
    for (const Tokens::Range port : tokens.arguments(range.first + 2)) {
      const std::size_t end = std::min(tokens.find("=", port.first), port.end);
      variables_.push_back(tokens.text_of({end - 1, end}));
    }
    // The state comes after the inputs.
    std::rotate(variables_.begin(), variables_.begin() + 1, variables_.end());
    if (inputs() == 0 || inputs() > kMostPrimitiveInputs)
      refuse(fmt::format("needs from 1 to {} inputs", kMostPrimitiveInputs));
    const std::size_t table = tokens.find("table", range.first);
    std::string text = to_lower(tokens.text_of({table + 1, tokens.find("endtable", table)}));
    std::erase(text, ' ');
    for (const std::string_view row : split(text, ';')) {
      if (!row.empty()) read_row(row);
    }
  }

  [[nodiscard]] std::string module() const {
    const std::string& output = variables_.back();
    const std::string head =
        fmt::format("module {}(output wire {}, input wire {});",
                    tokens_.text_of({range_.first + 1, range_.first + 2}), output,
                    fmt::join(variables_.begin(), variables_.end() - 1, ", "));
    if (is_sequential_) return head + flip_flop() + " endmodule";
    return fmt::format("{} assign {} = {}; endmodule", head, output,
                       function([&](std::size_t values) { return look_up(values, inputs()); }));
  }

 private:
  [[nodiscard]] std::size_t inputs() const { return variables_.size() - 1; }

  [[noreturn]] void refuse(const std::string& cause) const {
    tokens_.refuse(range_.first, fmt::format("the user-defined primitive {} {}",
                                             quote(tokens_.name(range_.first + 1)), cause));
  }

  void read_row(std::string_view text) {
    const std::vector<std::string_view> fields = split(text, ':');
    TableRow row{read_symbols(fields[0])};
    if (fields.size() < 2 || fields.size() > 3 || row.inputs.size() != inputs() ||
        fields[1].size() != 1 || fields.back().size() != 1)
      refuse("has a row that does not fit its ports: " + quote(text));
    is_sequential_ = fields.size() == 3;
    if (is_sequential_) row.state = fields[1][0];
    row.next = fields.back()[0];
    rows_.push_back(std::move(row));
  }

  // Bit n of `values` is variable n. `edge` is the input that has just changed to its value, or
  // inputs() to ask the rows without an edge. Gives 'x' if no row matches.
  [[nodiscard]] char look_up(std::size_t values, std::size_t edge) const {
    const auto value = [&](std::size_t n) { return (values >> n & 1) != 0; };
    for (const TableRow& row : rows_) {
      bool matches = row.edge() == edge && admits(row.state, value(inputs()));
      for (std::size_t n = 0; matches && n < inputs(); ++n) {
        matches = admits(row.inputs[n].back(), value(n)) &&
                  (n != edge || admits(row.inputs[n].front(), !value(n)));
      }
      if (matches) return row.next != '-' ? row.next : value(inputs()) ? '1' : '0';
    }
    return 'x';
  }

  [[nodiscard]] std::string function(const std::function<char(std::size_t)>& entry) const {
    Entries entries;
    for (std::size_t values = 0; values < std::size_t{1} << variables_.size(); ++values)
      entries += entry(values);
    return expression_of(entries, variables_);
  }

  // What the levels alone force, whatever the state and the clock: '0', '1', or 'x' for nothing.
  [[nodiscard]] char forced(std::size_t values, std::optional<std::size_t> clock) const {
    const char value = look_up(values, inputs());
    const std::size_t state = std::size_t{1} << inputs();
    if (look_up(values ^ state, inputs()) != value) return 'x';
    if (clock && value != 'x' && look_up(values ^ std::size_t{1} << *clock, inputs()) != value)
      refuse("takes data both on an edge of its clock and at a level, which is not supported");
    return value;
  }

  // The input and the level to which it goes, of the one edge that can change the state. A latch
  // has none.
  [[nodiscard]] std::optional<std::pair<std::size_t, bool>> active_edge() const {
    std::optional<std::pair<std::size_t, bool>> found;
    for (std::size_t values = 0; values < std::size_t{1} << variables_.size(); ++values) {
      const char other = (values >> inputs() & 1) != 0 ? '0' : '1';
      for (std::size_t input = 0; input < inputs(); ++input) {
        if (look_up(values, inputs()) != 'x' || look_up(values, input) != other) continue;
        const std::pair edge(input, (values >> input & 1) != 0);
        if (found && *found != edge) refuse("takes data on several edges, which is not supported");
        found = edge;
      }
    }
    return found;
  }

  // A latch is a flip-flop that is only ever set and reset.
  [[nodiscard]] std::string flip_flop() const {
    std::optional<std::size_t> clock;
    std::string clock_pin = "1'b0";
    std::string data = variables_.back();
    if (const auto edge = active_edge()) {
      const std::size_t input = clock.emplace(edge->first);
      const bool rises = edge->second;
      clock_pin = (rises ? "" : "!") + variables_[input];
      data = function([&](std::size_t values) {
        const bool is_at_edge = ((values >> input & 1) != 0) == rises;
        return is_at_edge && forced(values, input) == 'x' ? look_up(values, input) : '-';
      });
    }
    const auto control = [&](char value) {
      return function(
          [&](std::size_t values) { return forced(values, clock) == value ? '1' : '0'; });
    };
    // A table says where it starts as "initial q = 1'b1", or in the declaration of its output.
    const std::size_t sign = tokens_.find("=", range_.first);
    const std::size_t digit = tokens_[sign + 2].starts_with('\'') ? sign + 2 : sign + 1;
    const char start = sign < range_.end ? tokens_[digit].back() : 'x';
    return fmt::format(" {} state(.Q({}), .D({}), .C({}), .R({}), .S({}), .START(1'b{}));",
                       kFlipFlopModule, variables_.back(), data, clock_pin, control('0'),
                       control('1'), start);
  }

  const Tokens& tokens_;
  Tokens::Range range_;
  std::vector<std::string> variables_;
  std::vector<TableRow> rows_;
  bool is_sequential_ = false;
};

}  // namespace

std::string module_for_primitive(const Tokens& tokens, Tokens::Range primitive) {
  return Primitive(tokens, primitive).module();
}

}  // namespace fabfault::verilog
