#include "netlist/formats/verilog/source.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "netlist/formats/verilog/rewriter.h"
#include "netlist/formats/verilog/udp.h"
#include "support/text/text.h"

namespace fabfault::verilog {
namespace {

using Range = Tokens::Range;

// A module or a user-defined primitive.
struct Definition {
  Range range;
  std::size_t name = 0;
  bool is_primitive = false;
  bool is_cell = false;
  std::set<std::string_view> uses;
};

class SourceMaker {
 public:
  SourceMaker(const Preprocessed& preprocessed, const VerilogOptions& options, Purpose purpose)
      : tokens_(preprocessed), options_(options) {
    source_.purpose = purpose;
    source_.map = preprocessed.map;
    source_.hashes = preprocessed.hashes;
    find_definitions();
    for (auto& [name, definition] : definitions_) find_uses(name, definition);
  }

  Source make(const std::string& top) && {
    source_.top = top.empty() ? only_unused() : top;
    const auto found = definitions_.find(source_.top);
    if (found == definitions_.end() && is_simple_identifier(top) && !options_.liberty.empty()) {
      // It may be a cell of the library, which needs no source.
      source_.yosys_top = top;
      return std::move(source_);
    }
    if (found == definitions_.end())
      throw InputError(unknown_name("module", source_.top, module_names()));
    const std::set<std::string_view> needed = needed_by(found->first);
    std::vector<Range> bodies;
    std::set<std::string> gate_modules;
    for (const auto& [name, definition] : definitions_) {
      const Range range = definition.range;
      if (!needed.contains(name)) {
        tokens_.replace(range, "");
        continue;
      }
      const std::string mark = definition.is_cell ? fmt::format("(* {} *) ", kCellAttribute) : "";
      if (definition.is_primitive) {
        tokens_.replace(range, mark + module_for_primitive(tokens_, range));
        continue;
      }
      if (source_.purpose == Purpose::Fabric) drop_random_values(range);
      const BodyFindings body =
          rewrite_body(tokens_, {definition.name + 1, range.end}, primitives_,
                       {definition.is_cell, source_.purpose == Purpose::Design}, gate_modules);
      source_.assigns_unknown = source_.assigns_unknown || body.assigns_unknown;
      source_.has_buses =
          source_.has_buses || (body.has_buses && source_.purpose == Purpose::Design);
      tokens_.insert_before(range.first, mark);
      note_gate_array(range);
      bodies.push_back(range);
    }
    redirect_loads(bodies);
    describe_top(found->second);
    source_.text =
        tokens_.text() + fmt::format(
                             "(* blackbox *) module {}(output wire Y, input wire A); endmodule\n"
                             "(* blackbox *) module {}(output wire Q, input wire D, C, R, S, "
                             "START); endmodule\n",
                             kBufferModule, kFlipFlopModule);
    for (const std::string& declaration : gate_modules) source_.text += declaration;
    return std::move(source_);
  }

 private:
  void find_definitions() {
    bool is_in_library = false;
    for (std::size_t at = 0; at < tokens_.size(); ++at) {
      const std::string_view word = tokens_[at];
      if (word == "`celldefine" || word == "`endcelldefine") is_in_library = word == "`celldefine";
      if (is_directive_for_simulators(word)) tokens_.replace({at, at + 1}, "");
      if (word != "module" && word != "macromodule" && word != "primitive") continue;
      const Definition definition = read_definition(at, is_in_library);
      const std::string_view name = tokens_.name(definition.name);
      if (const auto [earlier, is_new] = definitions_.emplace(name, definition); !is_new)
        drop_either(earlier->second, definition);
      if (definition.is_primitive) primitives_.insert(name);
      at = definition.range.end - 1;
    }
  }

  void drop_either(Definition& kept, Definition other) {
    if (source_.purpose == Purpose::Design) {
      tokens_.refuse(other.name - 1, fmt::format("module {} is defined a second time",
                                                 quote(tokens_.name(other.name))));
    }
    if (!has_body(tokens_, kept.range)) std::swap(kept, other);
    tokens_.replace(other.range, "");
  }

  // Such a value stands for a floating input, and that is X here in any case.
  void drop_random_values(Range body) {
    for (std::size_t at = body.first; at < body.end; ++at) {
      if (tokens_[at] == "$random" && tokens_[at + 1] != "(") tokens_.replace({at, at + 1}, "1'bz");
    }
  }

  [[nodiscard]] Definition read_definition(std::size_t at, bool is_in_library) const {
    const bool is_primitive = tokens_[at] == "primitive";
    const std::string_view closer = is_primitive ? "endprimitive" : "endmodule";
    const std::size_t last = tokens_.find(closer, at);
    if (last == tokens_.size()) tokens_.refuse(at, fmt::format("this has no {}", closer));
    const bool has_lifetime = tokens_[at + 1] == "automatic" || tokens_[at + 1] == "static";
    Definition definition{{at, last + (tokens_[last + 1] == ":" ? 3 : 1)},
                          at + (has_lifetime ? 2 : 1),
                          is_primitive,
                          is_primitive || is_in_library};
    for (std::size_t n = at; n < last; ++n)
      definition.is_cell = definition.is_cell || tokens_[n] == "specify";
    // Its attributes go with it, or else they would pass to the next module.
    for (std::size_t& first = definition.range.first;
         first >= 4 && tokens_[first - 1] == ")" && tokens_[first - 2] == "*";) {
      for (first -= 4; first > 0 && (tokens_[first] != "(" || tokens_[first + 1] != "*");) --first;
    }
    if (is_primitive) definition.range.first = at;
    return definition;
  }

  void find_uses(std::string_view own, Definition& definition) const {
    for (std::size_t at = definition.name + 1; at < definition.range.end; ++at) {
      const std::string_view name = tokens_.name(at);
      const bool starts_instance = primitives_.contains(name) || may_start_instance(tokens_, at);
      if (starts_instance && name != own && tokens_[at - 1] != "." && definitions_.contains(name))
        definition.uses.insert(name);
    }
  }

  [[nodiscard]] std::vector<std::string> module_names() const {
    std::vector<std::string> names;
    names.reserve(definitions_.size());
    for (const auto& [name, definition] : definitions_) names.emplace_back(name);
    return names;
  }

  // The unused cells of a library are no candidates, unless there is nothing else. Nor is a module
  // without an output, such as a bench or a supply pad.
  [[nodiscard]] std::string only_unused() const {
    std::set<std::string_view> used = primitives_;
    for (const auto& [name, definition] : definitions_)
      used.insert(definition.uses.begin(), definition.uses.end());
    std::vector<std::string> tops = module_names();
    std::erase_if(tops, [&](const std::string& name) { return used.contains(name); });
    const auto is_cell = [&](const std::string& name) {
      const Definition& definition = definitions_.at(name);
      return definition.is_cell ||
             tokens_.find("output", definition.range.first) >= definition.range.end;
    };
    if (!std::ranges::all_of(tops, is_cell)) std::erase_if(tops, is_cell);
    if (tops.size() == 1) return tops.front();
    throw InputError({source_.map.files.front()},
                     tops.empty() ? "holds no module that could be the design"
                                  : fmt::format("nothing uses module {} or {}; name the design "
                                                "with --top",
                                                quote(tops[0]), quote(tops[1])));
  }

  [[nodiscard]] std::set<std::string_view> needed_by(std::string_view top) const {
    std::set<std::string_view> needed = {top};
    for (std::vector<std::string_view> waiting = {top}; !waiting.empty();) {
      const Definition& definition = definitions_.at(waiting.back());
      waiting.pop_back();
      for (const std::string_view name : definition.uses) {
        if (needed.insert(name).second) waiting.push_back(name);
      }
    }
    return needed;
  }

  void note_gate_array(Range body) {
    static const std::set<std::string_view> gates = {"and", "nand", "or", "nor",
                                                     "xor", "xnor", "not"};
    for (std::size_t at = body.first; at < body.end && source_.gate_array_line == 0; ++at) {
      if (gates.contains(tokens_[at]) && tokens_[at + 2] == "[" &&
          tokens_[tokens_.skip(at + 2)] == "(")
        source_.gate_array_line = tokens_.line(at);
    }
  }

  // A file's name may reach $readmemh through parameters, so any string could be one.
  void redirect_loads(std::span<const Range> bodies) {
    std::vector<std::size_t> strings;
    bool has_indirect_load = false;
    for (const Range body : bodies) {
      for (std::size_t at = body.first; at < body.end; ++at) {
        if (tokens_[at].starts_with('"') && tokens_[at].size() > 2) strings.push_back(at);
        if (!tokens_[at].starts_with("$readmem") || tokens_[at + 1] != "(") continue;
        if (!tokens_[at + 2].starts_with('"')) has_indirect_load = true;
        if (const std::vector<Range> arguments = tokens_.arguments(at + 1); arguments.size() > 1)
          source_.load_lines[std::string(tokens_.name(arguments[1].first))].insert(
              tokens_.line(at));
      }
    }
    for (const std::size_t at : strings) {
      const bool is_direct = at >= 2 && tokens_[at - 2].starts_with("$readmem");
      if (!is_direct && !has_indirect_load) continue;
      const std::string alias = load(tokens_[at], source_.map.place_of(tokens_.line(at)).file);
      if (!alias.empty()) tokens_.replace({at, at + 1}, alias);
    }
    source_.settings = options_.parameters;
    for (auto& [name, value] : source_.settings) {
      const bool may_be_file = has_indirect_load && value.starts_with('"') && value.size() > 2;
      if (const std::string alias = may_be_file ? load(value, "") : ""; !alias.empty())
        value = alias;
    }
  }

  // Takes and gives a string with its quotes. Empty if it names no file.
  std::string load(std::string_view literal, const std::string& naming) {
    const std::string path = find_file(std::string(literal.substr(1, literal.size() - 2)),
                                       search_path(naming, options_, source_.map.files));
    if (path.empty()) return "";
    auto [alias, is_new] = aliases_.try_emplace(path, fmt::format("{}.m", aliases_.size()));
    if (is_new) {
      TextFile file = read_text_file(path);
      source_.hashes[path] = file.sha256;
      source_.loads[alias->second] = {path, std::move(file.text)};
    }
    return '"' + alias->second + '"';
  }

  // The names that one declaration gives, from its keyword on.
  void add_parameters(std::size_t at, std::string& wires) {
    bool has_bits = true;
    for (++at; at < tokens_.size() && tokens_[at] != ";" && tokens_[at] != ")" &&
               tokens_[at] != "localparam" && tokens_[at] != "parameter";
         at = tokens_.skip(at)) {
      const std::string_view word = tokens_[at];
      if (word == "type" || word == "real" || word == "realtime" || word == "string")
        has_bits = false;
      if (!tokens_.is_identifier(at) || tokens_[at + 1] != "=") continue;
      source_.parameters.emplace_back(tokens_.name(at));
      if (!has_bits || tokens_[at + 3] == "." || !is_simple_identifier(word)) continue;
      wires += fmt::format(" wire [$bits({1})-1:0] {0}{1} = {1};", kParameterWire, word);
    }
  }

  void describe_top(const Definition& top) {
    source_.yosys_top = is_simple_identifier(source_.top) ? source_.top : "fabfault_top";
    if (source_.yosys_top != source_.top)
      tokens_.replace({top.name, top.name + 1}, source_.yosys_top + ' ');
    const std::size_t last = tokens_.find("endmodule", top.name);
    std::string wires;
    int depth = 0;
    for (std::size_t at = top.name + 1; at < last; ++at) {
      const std::string_view word = tokens_[at];
      if (word == "begin" || word == "function" || word == "task") ++depth;
      if (word == "end" || word == "endfunction" || word == "endtask") --depth;
      const bool starts_list = at == top.name + 2 && tokens_[at - 1] == "#";
      if ((word == "parameter" && depth == 0) || starts_list) add_parameters(at, wires);
      if (tokens_.is_identifier(at))
        source_.names_in_top.try_emplace(std::string(tokens_.name(at)),
                                         Mention{at, tokens_.line(at)});
    }
    if (!wires.empty())
      tokens_.insert_before(last, fmt::format("`ifdef {} {} `endif", kSlangMacro, wires));
  }

  Tokens tokens_;
  const VerilogOptions& options_;
  Source source_;
  std::map<std::string_view, Definition> definitions_;
  std::set<std::string_view> primitives_;
  std::map<std::string, std::string> aliases_;  // By the path of a loaded file.
};

}  // namespace

Source prepare_source(const Preprocessed& preprocessed, const std::string& top,
                      const VerilogOptions& options, Purpose purpose) {
  return SourceMaker(preprocessed, options, purpose).make(top);
}

}  // namespace fabfault::verilog
