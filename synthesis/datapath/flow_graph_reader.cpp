#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <map>
#include <span>

#include "support/graph/strong_components.h"
#include "support/text/text.h"
#include "synthesis/datapath/flow_graph.h"

namespace fabfault::datapath {
namespace {

constexpr std::size_t kMostVariables = 200;
constexpr std::uint64_t kMostSteps = 1000;
// The emitted design has ports of these names.
constexpr std::array<std::string_view, 5> kReservedNames = {"clock", "test", "valid", "fail",
                                                            "done"};

using Tokens = std::vector<std::string_view>;

bool is_name_letter(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_';
}

Tokens tokens_of(std::string_view line) {
  Tokens tokens;
  for (std::string_view word : split_words(line.substr(0, line.find('#')))) {
    while (!word.empty()) {
      const std::size_t length =
          std::find_if_not(word.begin(), word.end(), is_name_letter) - word.begin();
      if (word[0] != ',') tokens.push_back(word.substr(0, std::max<std::size_t>(length, 1)));
      word.remove_prefix(std::max<std::size_t>(length, 1));
    }
  }
  return tokens;
}

class GraphReader {
 public:
  explicit GraphReader(const TextFile& file) : file_(file) {
    graph_.name = std::filesystem::path(file.name).stem();
  }

  FlowGraph read() && {
    for (const std::string_view text : split(file_.text, '\n')) {
      ++line_;
      if (const Tokens tokens = tokens_of(text); !tokens.empty()) read_statement(tokens);
    }
    if (graph_.operations.empty()) throw InputError({file_.name}, "has no operations");
    resolve_names();
    refuse_cycles();
    find_lifetimes();
    return std::move(graph_);
  }

 private:
  struct Mention {
    std::size_t line = 0;
    std::string_view word;
  };

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(file_.line(line_), cause);
  }

  [[nodiscard]] std::uint64_t number(std::string_view word, std::string_view what,
                                     std::uint64_t least, std::uint64_t most) const {
    const std::optional<std::uint64_t> value = parse_unsigned(word);
    if (value && *value >= least && *value <= most) return *value;
    refuse(fmt::format("{} is a number from {} to {}, not {}", what, least, most, quote(word)));
  }

  [[nodiscard]] std::string checked_name(std::string_view word) const {
    if (!is_name_letter(word[0]) || std::isdigit(word[0]) != 0)
      refuse(quote(word) + " is not a name");
    if (std::find(kReservedNames.begin(), kReservedNames.end(), word) != kReservedNames.end()) {
      refuse(quote(word) + " is the name of a control port; choose another");
    }
    return std::string(word);
  }

  std::size_t define(std::string_view word) {
    const auto [entry, is_new] = numbers_.emplace(word, graph_.variables.size());
    if (!is_new)
      refuse(fmt::format("{} is already defined in line {}", quote(word), lines_[entry->second]));
    if (lines_.size() == kMostVariables)
      refuse(fmt::format("the limit is {} variables", kMostVariables));
    graph_.variables.push_back({checked_name(word)});
    lines_.push_back(line_);
    return entry->second;
  }

  void read_statement(const Tokens& tokens) {
    if (tokens.size() > 1 && tokens[1] == "=") return read_operation(tokens);
    const std::string keyword = to_lower(tokens[0]);
    const std::span<const std::string_view> rest = std::span(tokens).subspan(1);
    if (keyword == "width" && rest.size() == 1) {
      if (width_line_ != 0)
        refuse(fmt::format("the width is already given in line {}", width_line_));
      width_line_ = line_;
      graph_.width = static_cast<int>(number(rest[0], "the width", 2, 32));
    } else if (keyword == "input" && !rest.empty()) {
      for (const std::string_view word : rest) graph_.inputs.push_back(define(word));
    } else if (keyword == "output" && !rest.empty()) {
      for (const std::string_view word : rest) outputs_.push_back({line_, word});
    } else {
      refuse("expected width N, input NAMES, output NAMES or NAME = A + B step N on MODULE");
    }
  }

  void read_operation(const Tokens& tokens) {
    if (tokens.size() != 9 || !equal_ignoring_case(tokens[5], "step") ||
        !equal_ignoring_case(tokens[7], "on")) {
      refuse("an operation is written as NAME = A + B step N on MODULE");
    }
    if (kOperators.find(tokens[3]) == std::string_view::npos) {
      refuse(fmt::format("{} is none of the operators {}", quote(tokens[3]), kOperators));
    }
    std::vector<std::string>& modules = graph_.modules;
    const std::size_t module = std::find_if(modules.begin(), modules.end(),
                                            [&](const std::string& name) {
                                              return equal_ignoring_case(name, tokens[8]);
                                            }) -
                               modules.begin();
    if (module == kMostModules) refuse(fmt::format("the limit is {} modules", kMostModules));
    if (module == modules.size()) modules.push_back(checked_name(tokens[8]));
    if (modules[module] != tokens[8]) {
      refuse(fmt::format("module {} differs from {} only in case", quote(tokens[8]),
                         quote(modules[module])));
    }
    const Operation operation{tokens[3][0],
                              {},
                              define(tokens[0]),
                              module,
                              static_cast<int>(number(tokens[6], "a step", 1, kMostSteps))};
    for (const Operation& earlier : graph_.operations) {
      if (earlier.module != module || earlier.step != operation.step) continue;
      refuse(fmt::format("module {} is already used in step {}, by line {}", quote(tokens[8]),
                         operation.step, lines_[earlier.result]));
    }
    graph_.variables[operation.result].producer = graph_.operations.size();
    graph_.operations.push_back(operation);
    graph_.steps = std::max(graph_.steps, operation.step);
    arguments_.push_back({tokens[2], tokens[4]});
  }

  [[nodiscard]] std::size_t find(std::string_view word) const {
    if (const auto found = numbers_.find(word); found != numbers_.end()) return found->second;
    std::vector<std::string> names;
    names.reserve(graph_.variables.size());
    for (const Variable& variable : graph_.variables) names.push_back(variable.name);
    refuse(fmt::format("variable {} is undefined; did you mean {}?", quote(word),
                       quote(nearest(word, names))));
  }

  void resolve_names() {
    for (std::size_t n = 0; n < graph_.operations.size(); ++n) {
      Operation& operation = graph_.operations[n];
      line_ = lines_[operation.result];
      for (const std::size_t side : {0, 1}) {
        const std::string_view word = arguments_[n][side];
        if (std::isdigit(word[0] & 0xff) == 0) {
          operation.arguments[side].variable = find(word);
        } else {
          operation.arguments[side].constant =
              static_cast<std::uint32_t>(number(word, "a constant", 0, largest_word(graph_.width)));
        }
      }
    }
    for (const Mention& mention : outputs_) {
      line_ = mention.line;
      const std::size_t output = find(mention.word);
      Variable& variable = graph_.variables[output];
      if (variable.is_output || !variable.producer)
        refuse(quote(mention.word) + " is already an input or an output");
      variable.is_output = true;
      graph_.outputs.push_back(output);
    }
  }

  void refuse_cycles() {
    const StrongComponents sorted = strong_components(
        graph_.operations.size(),
        [&](std::uint32_t n) -> auto& { return graph_.operations[n].arguments; },
        [&](const Argument& argument) {
          return static_cast<std::uint32_t>(
              argument.variable ? graph_.variables[*argument.variable].producer.value_or(UINT32_MAX)
                                : UINT32_MAX);
        });
    for (std::size_t n = 0; n < graph_.operations.size(); ++n) {
      const std::size_t result = graph_.operations[n].result;
      line_ = lines_[result];
      if (sorted.on_cycle[n])
        refuse(fmt::format("the graph is cyclic: {} depends on itself",
                           quote(graph_.variables[result].name)));
    }
  }

  void find_lifetimes() {
    for (Variable& variable : graph_.variables) {
      variable.first_step =
          variable.producer ? graph_.operations[*variable.producer].step + 1 : graph_.steps;
      variable.last_step = variable.is_output ? graph_.steps + 1 : 0;
    }
    for (const Operation& operation : graph_.operations) {
      line_ = lines_[operation.result];
      for (const Argument& argument : operation.arguments) {
        if (!argument.variable) continue;
        Variable& variable = graph_.variables[*argument.variable];
        if (variable.producer && operation.step < variable.first_step) {
          refuse(fmt::format("{} is not ready before step {}", quote(variable.name),
                             variable.first_step));
        }
        variable.first_step = std::min(variable.first_step, operation.step);
        variable.last_step = std::max(variable.last_step, operation.step);
      }
    }
    for (std::size_t n = 0; n < lines_.size(); ++n) {
      line_ = lines_[n];
      if (graph_.variables[n].last_step == 0)
        refuse(quote(graph_.variables[n].name) + " is neither used nor an output");
    }
  }

  const TextFile& file_;
  std::size_t line_ = 0;
  std::size_t width_line_ = 0;
  FlowGraph graph_;
  std::map<std::string_view, std::size_t> numbers_;
  std::vector<std::size_t> lines_;  // Of each variable's definition.
  std::vector<std::array<std::string_view, 2>> arguments_;
  std::vector<Mention> outputs_;
};

}  // namespace

FlowGraph read_flow_graph(const TextFile& file) {
  return GraphReader(file).read();
}

}  // namespace fabfault::datapath
