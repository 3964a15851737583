#include "netlist/formats/verilog/rewriter.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "netlist/formats/verilog/udp.h"
#include "support/text/text.h"

namespace fabfault::verilog {
namespace {

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

bool starts_with_any(std::string_view word, std::initializer_list<std::string_view> starts) {
  return std::ranges::any_of(starts,
                             [&](std::string_view start) { return word.starts_with(start); });
}

bool is_task_for_simulators(std::string_view word) {
  return word.starts_with('$') &&
         starts_with_any(
             word,
             {"$display",    "$write",          "$strobe",      "$monitor", "$fdisplay", "$fwrite",
              "$fstrobe",    "$fmonitor",       "$fflush",      "$fclose",  "$dump",     "$error",
              "$warning",    "$info",           "$fatal",       "$finish",  "$stop",     "$exit",
              "$timeformat", "$printtimescale", "$sdf_annotate"});
}

bool is_switch(std::string_view word) {
  return is_among(word,
                  {"trireg", "nmos", "pmos", "cmos", "rnmos", "rpmos", "rcmos", "tran", "tranif0",
                   "tranif1", "rtran", "rtranif0", "rtranif1", "pullup", "pulldown"});
}

bool is_bus_gate(std::string_view word) {
  return is_among(word, {"bufif0", "bufif1", "notif0", "notif1", "pullup", "pulldown"});
}

bool is_comparison(std::string_view word) {
  return is_among(word, {"===", "!==", "==?", "!=?", "inside"});
}

bool is_strength(std::string_view word) {
  return (word.ends_with('0') || word.ends_with('1')) &&
         is_among(word.substr(0, word.size() - 1), {"supply", "strong", "pull", "weak"});
}

class BodyRewriter {
 public:
  BodyRewriter(Tokens& tokens, const std::set<std::string_view>& primitives, BodyTraits traits,
               std::set<std::string>& gate_modules)
      : tokens_(tokens), primitives_(primitives), traits_(traits), gate_modules_(gate_modules) {}

  [[nodiscard]] BodyFindings findings() const {
    return {assigns_unknown_, has_buses_ || releases_};
  }

  // Returns where to go on.
  std::size_t rewrite(std::size_t at) {
    const std::string_view word = tokens_[at];
    has_buses_ = has_buses_ || is_bus_gate(word) || is_among(word, {"inout", "tri0", "tri1"});
    if (traits_.takes_buses && is_bus_gate(word)) return rewrite_instances(at);
    if (is_switch(word)) {
      tokens_.refuse(at, fmt::format("{} is a switch-level construct, which is not supported; "
                                     "supply a model of this cell in gates or RTL",
                                     quote(word)));
    }
    if (word == "specify") return drop_timing(at);
    if (word == "specparam" || is_task_for_simulators(word))
      return drop(at, tokens_.skip_statement(at));
    if (starts_assertion(at)) return drop_assertion(at);
    if (word == "buf" || starts_gates(at) ||
        (primitives_.contains(tokens_.name(at)) && tokens_[at - 1] != "."))
      return rewrite_instances(at);
    if (is_directive_for_simulators(word)) tokens_.replace({at, at + 1}, "");
    if (word.starts_with("/*verilator"))
      tokens_.replace({at, at + 1},
                      fmt::format("/* synopsys {} */", word.substr(11, word.size() - 13)));
    if (is_among(word, {"input", "output", "wire", "reg", "logic", "signed"})) note_buses(at + 1);
    mark_unknown(at);
    if (traits_.takes_buses) follow_drivers(at);
    return at + 1;
  }

  void finish(std::size_t end_of_module) {
    if (!releases_) return;
    tokens_.insert_before(end_of_module,
                          fmt::format(" wire {0}; {1} {0}$(.Y({0})); ", kReleasedWire,
                                      gate_module(kReleasingGate, 0)));
  }

 private:
  // An empty statement stays, in case this one is the body of an `if`.
  std::size_t drop(std::size_t first, std::size_t end) {
    tokens_.replace({first, end}, ";");
    return end;
  }

  [[nodiscard]] bool starts_assertion(std::size_t at) const {
    if (tokens_[at + 1] == ":" && tokens_[at + 3] == "property") at += 2;
    if (tokens_[at + 1] == "property")
      return is_among(tokens_[at], {"assert", "assume", "cover", "restrict"});
    return tokens_[at] == "assert" && tokens_[at - 1] != "." &&
           is_among(tokens_[at + 1], {"(", "final", "#"});
  }

  std::size_t drop_assertion(std::size_t first) {
    std::size_t at = tokens_.skip(tokens_.find("(", first));
    const bool has_empty_action = tokens_[at] == ";";
    if (tokens_[at] != "else") at = tokens_.skip_statement(at);
    if (tokens_[at] == "else" && !has_empty_action) at = tokens_.skip_statement(at + 1);
    return drop(first, at);
  }

  // A timing check may also drive delayed copies of its two signals, which the model then reads.
  std::size_t drop_timing(std::size_t first) {
    const std::size_t end = tokens_.find("endspecify", first) + 1;
    std::map<std::string, std::string> copies;
    for (std::size_t at = first; at < end; ++at) {
      if (tokens_[at] != "$setuphold" && tokens_[at] != "$recrem") continue;
      const std::vector<Tokens::Range> arguments = tokens_.arguments(at + 1);
      for (std::size_t n = 0; n + 7 < arguments.size() && n < 2; ++n) {
        const Tokens::Range copy = arguments[n + 7];
        Tokens::Range signal = arguments[n];
        if (tokens_[signal.first].ends_with("edge")) ++signal.first;
        signal.end = std::min(signal.end, tokens_.find("&", signal.first));
        if (copy.first < copy.end)
          copies.emplace(trim(tokens_.text_of(copy)), tokens_.text_of(signal));
      }
    }
    std::string text;
    for (const auto& [copy, signal] : copies) text += fmt::format("assign {} = {}; ", copy, signal);
    tokens_.replace({first, end}, text);
    return end;
  }

  void note_buses(std::size_t at) {
    if (tokens_[at] != "[") return;
    for (at = tokens_.skip(at); tokens_.is_identifier(at); at += 2) {
      buses_.insert(tokens_.name(at));
      if (tokens_[at + 1] != "," || !is_among(tokens_[at + 3], {",", ";", ")"})) break;
    }
  }

  // These keywords also stand in lists of events, in properties, and for methods of arrays.
  [[nodiscard]] bool starts_gates(std::size_t at) const {
    if (traits_.is_cell || depth_ != 0 || tokens_[at - 1] == "." ||
        !is_among(tokens_[at], {"and", "nand", "or", "nor", "xor", "xnor", "not"}))
      return false;
    std::size_t last = at;
    while (last < tokens_.size() && tokens_[tokens_.skip(last)] != ";") last = tokens_.skip(last);
    return tokens_[last] == "(" && tokens_.arguments(last).size() > 1;
  }

  [[nodiscard]] bool is_bus(Tokens::Range terminal) const {
    if (terminal.end == terminal.first + 1) return buses_.contains(tokens_.name(terminal.first));
    return tokens_.text_of(terminal).find_first_of(":{") != std::string::npos &&
           !tokens_[terminal.first].starts_with('\\');
  }

  // The instances of a gate may have a strength, a delay and no name, but those of a module may
  // not.
  std::size_t rewrite_instances(std::size_t first) {
    const std::string_view keyword = tokens_[first];
    const bool is_gate = !primitives_.contains(tokens_.name(first));
    const std::string type = tokens_.text_of({first, first + 1});
    std::size_t at = first + 1;
    if (tokens_[at] == "(" && is_strength(tokens_[at + 1])) at = tokens_.skip(at);
    if (tokens_[at] == "#") at = tokens_.skip(at + 1);
    if (tokens_[at] == ".") at += 2;
    tokens_.replace({first, at}, "");
    for (bool has_more = true; has_more && at < tokens_.size();) {
      std::size_t open = tokens_.is_identifier(at) ? at + 1 : at;
      const std::string name = open > at ? tokens_.text_of({at, open}) : "";
      const std::size_t range = open;
      if (tokens_[open] == "[") open = tokens_.skip(open);
      if (tokens_[open] != "(") tokens_.refuse(at, "this instance has no list of ports");
      const std::string width = tokens_.text_of({range, open});
      const std::size_t end = tokens_.skip(open);
      tokens_.replace({at, end + 1}, is_gate ? gates(keyword, name, width, open)
                                             : fmt::format("{} {}{}{};", type, named(name, open),
                                                           width, tokens_.text_of({open, end})));
      has_more = tokens_[end] == ",";
      at = end + 1;
    }
    return at;
  }

  static std::string named(const std::string& name, std::size_t at) {
    return name.empty() ? fmt::format("instance${} ", at) : name;
  }

  // Declares the module, and gives its name.
  std::string gate_module(std::string_view keyword, std::size_t inputs) {
    std::string module = fmt::format("{}{}_{}", kGateModule, keyword, inputs);
    std::string ports;
    for (std::size_t n = 1; n <= inputs; ++n) ports += fmt::format(", input wire A{}", n);
    gate_modules_.insert(
        fmt::format("(* blackbox *) module {}(output wire Y{}); endmodule\n", module, ports));
    return module;
  }

  // A `buf` or a `not` has one input, which comes last. The others have one output.
  std::string gates(std::string_view keyword, const std::string& name, const std::string& width,
                    std::size_t open) {
    const std::vector<Tokens::Range> terminals = tokens_.arguments(open);
    const std::size_t outputs = is_among(keyword, {"buf", "not"}) ? terminals.size() - 1 : 1;
    if (is_bus(terminals[0]) && trim(width).empty() && !is_bus_gate(keyword))
      return assignments(keyword, terminals, outputs);
    const std::string module = keyword == "buf" ? std::string(kBufferModule)
                                                : gate_module(keyword, terminals.size() - outputs);
    std::string inputs;
    for (std::size_t n = outputs; n < terminals.size(); ++n) {
      const std::string port = keyword == "buf" ? "A" : fmt::format("A{}", n - outputs + 1);
      inputs += fmt::format(", .{}({})", port, tokens_.text_of(terminals[n]));
    }
    std::string text;
    for (std::size_t n = 0; n < outputs; ++n) {
      text +=
          fmt::format("{} {}{}(.Y({}){}); ", module, named(n == 0 ? name : "", terminals[n].first),
                      width, tokens_.text_of(terminals[n]), inputs);
    }
    return text;
  }

  // One gate on whole buses is no standard Verilog, but Verilator and Yosys's own reader take it
  // bit by bit. slang would reduce the buses to one bit.
  [[nodiscard]] std::string assignments(std::string_view keyword,
                                        std::span<const Tokens::Range> terminals,
                                        std::size_t outputs) const {
    const char sign = keyword.starts_with('x') ? '^' : keyword.ends_with("or") ? '|' : '&';
    const bool inverts = keyword.starts_with('n') || keyword == "xnor";
    std::string value;
    for (const Tokens::Range input : terminals.subspan(outputs)) {
      if (!value.empty()) value += sign;
      value += fmt::format("({})", tokens_.text_of(input));
    }
    std::string text;
    for (const Tokens::Range output : terminals.first(outputs))
      text +=
          fmt::format("assign {} = {}({}); ", tokens_.text_of(output), inverts ? "~" : "", value);
    return text;
  }

  void mark_unknown(std::size_t at) {
    const std::string_view word = tokens_[at];
    if (is_among(word, {"(", "[", "{"})) ++depth_;
    if (is_among(word, {")", "]", "}"})) --depth_;
    if (word == "parameter" || word == "localparam") is_constant_ = true;
    if (depth_ == 0 && (word == "=" || word == "<=")) {
      if (sign_ == 0 || word == "=") sign_ = at;
      is_assigning_ = !is_constant_;
    }
    if (word == ";") is_assigning_ = is_constant_ = false;
    if (word == ";") sign_ = 0;
    if (is_comparison(word)) is_assigning_ = false;
    if (!word.starts_with('\'')) return;
    std::string digits = to_lower(word);
    if (sign_ != 0 && !is_constant_ && is_driving_ && !is_declaring_ && release(at, digits)) return;
    has_buses_ = has_buses_ || (is_constant_ && digits.find('z') != std::string::npos);
    if (!is_assigning_) return;
    std::ranges::replace(digits, 'x', 'z');
    assigns_unknown_ = assigns_unknown_ || digits.find('z') != std::string::npos;
    tokens_.replace({at, at + 1}, digits);
  }

  // A start value must stay a constant, and a flip-flop cannot hold a z.
  void follow_drivers(std::size_t at) {
    const std::string_view word = tokens_[at];
    const bool is_pulled = word == "tri0" || word == "tri1";
    if (is_among(word, {"assign", "wire", "tri", "always", "always_comb", "function"}) || is_pulled)
      is_driving_ = true;
    if (is_among(word, {"initial", "task", "posedge", "negedge"})) is_driving_ = false;
    if (is_among(word, {"reg", "logic", "integer", ";"}))
      is_declaring_ = word != ";" && !is_among(tokens_[at - 1], {"wire", "tri", "tri0", "tri1"});
    if (is_pulled || word == "tri") tokens_.replace({at, at + 1}, "wire");
    if (!is_pulled) return;
    const std::size_t first = is_among(tokens_[at - 1], {"input", "output", "inout"}) ? at - 1 : at;
    tokens_.replace({first, at + 1}, fmt::format("(* {} = {} *) {}wire", kPullAttribute,
                                                 word.back(), tokens_.text_of({first, at})));
  }

  // What the current statement assigns to.
  [[nodiscard]] std::string target() const {
    std::size_t first = sign_;
    for (int depth = 0; first > 0;) {
      const std::string_view word = tokens_[--first];
      depth += word == "]" || word == "}" ? 1 : word == "[" || word == "{" ? -1 : 0;
      if (depth == 0 && word != "[" && word != "." && tokens_[first - 1] != ".") break;
    }
    return tokens_.text_of({first, sign_});
  }

  // Rewrites a literal that is all z, or is binary and has one. Returns whether it was such.
  bool release(std::size_t at, std::string digits) {
    std::erase_if(digits, [](char c) { return c == '_' || c == ' ' || c == '\t' || c == 's'; });
    std::ranges::replace(digits, '?', 'z');
    const bool is_binary = digits.starts_with("'b");
    digits.erase(0, digits == "'z" ? 1 : 2);
    const std::optional<std::uint64_t> size = parse_unsigned(tokens_[at - 1]);
    const bool ends_item = tokens_[at + 1] == "," || tokens_[at + 1] == "}";
    if (is_comparison(tokens_[at - (size ? 2 : 1)]) || is_comparison(tokens_[at + 1]) ||
        (ends_item && !is_assigning_))
      return false;
    const bool is_all = digits.find_first_not_of('z') == std::string::npos;
    if (digits.find('z') == std::string::npos ||
        (!is_all && (!is_binary || size != digits.size() ||
                     digits.find_first_not_of("01z") != std::string::npos)))
      return false;
    std::vector<std::string> bits;
    for (const char digit : digits)
      bits.push_back(digit == 'z' ? std::string(kReleasedWire) : fmt::format("1'b{}", digit));
    const std::string count = size                      ? std::to_string(*size)
                              : ends_item && depth_ > 0 ? "1"
                                                        : fmt::format("$bits({})", target());
    tokens_.replace({size ? at - 1 : at, at + 1},
                    is_all ? fmt::format("{{{}{{{}}}}}", count, kReleasedWire)
                           : fmt::format("{{{}}}", fmt::join(bits, ", ")));
    return releases_ = true;
  }

  Tokens& tokens_;
  const std::set<std::string_view>& primitives_;
  BodyTraits traits_;
  std::set<std::string>& gate_modules_;
  std::set<std::string_view> buses_;
  int depth_ = 0;
  std::size_t sign_ = 0;  // Of the current statement's assignment, or 0.
  bool is_assigning_ = false;
  bool is_driving_ = false;
  bool is_declaring_ = false;
  bool releases_ = false;
  bool has_buses_ = false;
  bool is_constant_ = false;
  bool assigns_unknown_ = false;
};

}  // namespace

BodyFindings rewrite_body(Tokens& tokens, Tokens::Range body,
                          const std::set<std::string_view>& primitives, BodyTraits traits,
                          std::set<std::string>& gate_modules) {
  BodyRewriter rewriter(tokens, primitives, traits, gate_modules);
  for (std::size_t at = body.first; at < body.end;) at = rewriter.rewrite(at);
  rewriter.finish(tokens.find("endmodule", body.first));
  return rewriter.findings();
}

bool is_directive_for_simulators(std::string_view word) {
  return word.starts_with('`') &&
         starts_with_any(word, {"`celldefine", "`endcelldefine", "`delay_mode_", "`suppress_faults",
                                "`nosuppress_faults", "`enable_portfaults", "`disable_portfaults"});
}

}  // namespace fabfault::verilog
