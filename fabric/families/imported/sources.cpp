#include "fabric/families/imported/sources.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

#include <sstream>
#include "fabric/families/imported/guesses.h"
#include "netlist/formats/verilog/tokens.h"
#include "support/bytes/compression.h"
#include "support/text/text.h"

namespace fabfault::imported {
namespace {

namespace fs = std::filesystem;
using verilog::Tokens;

std::string unzipped_name(const fs::path& file) {
  return (file.extension() == ".gz" ? file.stem() : file.filename()).string();
}

bool is_verilog(const fs::path& file) {
  const std::string name = to_lower(unzipped_name(file));
  return name.ends_with(".v") || name.ends_with(".sv");
}

struct Directives {
  std::vector<std::string> included;
  std::set<std::string> defined;
  std::set<std::string> tested;
};

// The files are only surveyed here, so their macros are not expanded, and their comments and
// directives are dropped. What those name goes to `directives`.
std::string without_comments(std::string_view text, Directives& directives) {
  std::string code;
  while (!text.empty()) {
    const std::size_t end = text.starts_with("//")   ? text.find('\n')
                            : text.starts_with("/*") ? std::min(text.find("*/"), text.size()) + 2
                            : text.starts_with("`")  ? text.find('\n')
                                                     : 0;
    if (text.starts_with("`include")) {
      const std::vector<std::string_view> parts = split(text.substr(0, end), '"');
      if (parts.size() > 2) directives.included.emplace_back(parts[1]);
    }
    if (text.starts_with("`define") || text.starts_with("`if") || text.starts_with("`elsif")) {
      std::istringstream line{std::string(text.substr(0, end))};
      std::string macro;
      line >> macro >> macro;
      (text.starts_with("`define") ? directives.defined : directives.tested).insert(macro);
    }
    const bool is_macro = text.starts_with('`') && !code.empty() &&
                          !trim(std::string_view(code).substr(code.rfind('\n') + 1)).empty();
    if (end == 0 || is_macro) code += text[0];
    text.remove_prefix(end == 0 || is_macro ? 1 : std::min(end, text.size()));
  }
  return code;
}

struct ModuleSurvey {
  std::string file;
  bool has_body = false;
  bool has_configuration_port = false;
  std::size_t digest = 0;
  std::size_t length = 0;                   // It counts tokens.
  std::map<std::string, std::size_t> uses;  // It gives the number of instances of each module.
};

class SourceFinder {
 public:
  explicit SourceFinder(std::span<const std::string> paths) {
    for (const std::string& path : paths) add_path(path);
    // Reading a file can add those that it includes.
    for (std::size_t n = 0; n < files_.size();) survey(std::string(files_[n++]));
  }

  FoundSources find(const std::string& top) && {
    found_.top = top.empty() ? choose_top() : top;
    if (!modules_.contains(found_.top)) {
      std::vector<std::string> names;
      for (const auto& [name, versions] : modules_) names.push_back(name);
      throw InputError(unknown_name("module", found_.top, names));
    }
    if (!verilog::is_simple_identifier(found_.top))
      throw InputError({version_of(found_.top).file},
                       "the top module needs a simple name, unlike " + quote(found_.top));
    std::set<std::string> seen;
    collect(found_.top, seen);
    note_double_definitions();
    add_macro_files();
    found_.pips = nearest_table("pips.txt");
    found_.specification = nearest_table("bitStreamSpec.csv");
    return std::move(found_);
  }

 private:
  struct Size {
    std::size_t missing = 0;  // It counts the instances of modules that have no body.
    std::size_t instances = 0;
  };

  void add_file(const fs::path& file) {
    if (std::error_code missing; known_.insert(fs::weakly_canonical(file, missing)).second)
      files_.push_back(file.lexically_normal().string());
  }

  void add_path(const std::string& path) {
    std::error_code error;
    if (!fs::exists(path, error)) throw InputError({path}, "no such file or folder");
    std::vector<fs::path> all = {path};
    if (fs::is_directory(path, error)) {
      all.assign(
          fs::recursive_directory_iterator(path, fs::directory_options::skip_permission_denied),
          {});
    }
    std::ranges::sort(all);
    named_.insert(fs::path(path).lexically_normal().string());
    for (const fs::path& file : all) {
      if (!fs::is_regular_file(file, error)) continue;
      const std::string name = unzipped_name(file);
      if (name == "pips.txt" || name == "bitStreamSpec.csv") {
        tables_.emplace(name, file.lexically_normal().string());
      } else if (is_verilog(file) || file == path) {
        add_file(file);
      }
    }
  }

  // OpenFPGA names its cells' files from the top of its own tree.
  void follow_include(const std::string& naming, const std::string& name) {
    for (fs::path folder = fs::absolute(naming); folder.has_relative_path();) {
      folder = folder.parent_path();
      if (std::error_code missing; fs::is_regular_file(folder / name, missing))
        return add_file(folder / name);
    }
  }

  void survey(const std::string& file) {
    Directives& directives = directives_[file];
    const verilog::Preprocessed code{without_comments(read_source(file).text, directives),
                                     {{file}}};
    for (const std::string& name : directives.included) follow_include(file, name);
    const Tokens tokens(code);
    for (std::size_t at = 0; at < tokens.size(); ++at) {
      if (tokens[at] != "module" && tokens[at] != "primitive") continue;
      const bool is_primitive = tokens[at] == "primitive";
      const std::size_t end = tokens.find(is_primitive ? "endprimitive" : "endmodule", at);
      ModuleSurvey& module = modules_[std::string(tokens.name(at + 1))].emplace_back(
          ModuleSurvey{file, is_primitive || has_body(tokens, {at, end})});
      module.digest = std::hash<std::string>()(tokens.text_of({at, end}));
      module.length = end - at;
      if (tokens.find("input", at) > end && tokens.find("output", at) > end) benches_.insert(file);
      for (const std::size_t last = tokens.find(";", at); at < last; ++at) {
        if (may_load_configuration(tokens[at])) module.has_configuration_port = true;
      }
      for (; at < end; ++at) {
        if (starts_instance(tokens, at)) ++module.uses[std::string(tokens.name(at))];
      }
    }
  }

  static bool starts_instance(const Tokens& tokens, std::size_t at) {
    static const std::set<std::string_view> keywords = {
        "always", "and",   "assign",   "begin", "buf",      "bufif0", "bufif1", "case",
        "casex",  "casez", "else",     "end",   "for",      "if",     "inout",  "input",
        "logic",  "nand",  "nor",      "not",   "notif0",   "notif1", "or",     "output",
        "reg",    "wire",  "generate", "task",  "function", "xnor",   "xor",    "initial"};
    const std::string_view before = tokens[at - 1];
    return (before == ";" || before == ")" || before == "begin" || before.starts_with("end") ||
            tokens[at - 2] == ":") &&
           tokens.is_identifier(at) && may_start_instance(tokens, at) &&
           !keywords.contains(tokens[at]) && !keywords.contains(tokens[at + 1]);
  }

  // A synthesised copy of a module uses cells that have no model here, and is longer, so the source
  // wins. So does a module that is not in the file of a bench.
  [[nodiscard]] const ModuleSurvey& version_of(const std::string& name) const {
    const auto flaws = [&](const ModuleSurvey& module) {
      std::size_t unknown = 0;
      for (const auto& [used, count] : module.uses) unknown += modules_.contains(used) ? 0 : count;
      return std::tuple(!module.has_body, unknown, benches_.contains(module.file), module.length);
    };
    return *std::ranges::min_element(modules_.at(name), {}, flaws);
  }

  Size size_of(const std::string& name) {
    if (!modules_.contains(name) || !version_of(name).has_body) return {1, 1};
    if (const auto [known, is_new] = sizes_.try_emplace(name); !is_new) return known->second;
    Size size{0, 1};
    for (const auto& [used, count] : version_of(name).uses) {
      const Size inner = size_of(used);
      size = {size.missing + count * inner.missing, size.instances + count * inner.instances};
    }
    return sizes_[name] = size;
  }

  std::string choose_top() {
    std::string best;
    for (const auto& [name, versions] : modules_) {
      if (!version_of(name).has_configuration_port) continue;
      const auto worth = [&](const std::string& module) {
        const Size size = size_of(module);
        return size.instances - size.missing;
      };
      if (best.empty() || worth(name) > worth(best)) best = name;
    }
    if (best.empty()) {
      throw InputError(fmt::format(
          "no module in {} Verilog files has the configuration ports of FABulous or OpenFPGA; name "
          "the fabric with --top",
          files_.size()));
    }
    found_.assumptions.push_back(
        fmt::format("{} is the top, as the largest module with configuration ports", best));
    return best;
  }

  void collect(const std::string& name, std::set<std::string>& seen) {
    if (!modules_.contains(name) || !seen.insert(name).second) return;
    const ModuleSurvey& module = version_of(name);
    if (std::ranges::count(found_.files, module.file) == 0) found_.files.push_back(module.file);
    const auto is_rival = [&](const ModuleSurvey& other) {
      return other.has_body && other.digest != module.digest && other.uses == module.uses &&
             !benches_.contains(other.file) && other.length < 2 * module.length;
    };
    if (const auto other = std::ranges::find_if(modules_.at(name), is_rival);
        other != modules_.at(name).end()) {
      found_.assumptions.push_back(fmt::format("module {} is that of {}, and not that of {}", name,
                                               quote(module.file), quote(other->file)));
    }
    for (const auto& [used, count] : module.uses) collect(used, seen);
  }

  void note_double_definitions() {
    for (const auto& [name, versions] : modules_) {
      std::set<std::string> files;
      for (const ModuleSurvey& module : versions) {
        if (std::ranges::count(found_.files, module.file) != 0) files.insert(quote(module.file));
      }
      if (files.size() > 1) {
        found_.assumptions.push_back(
            fmt::format("module {} is in {}, of which the first in 'sources' counts; for the "
                        "bench, remove the others",
                        name, fmt::join(files, " and ")));
      }
    }
  }

  // A file of macros is read first if the user named it. Otherwise it may be meant for a bench.
  void add_macro_files() {
    std::set<std::string> tested;
    std::set<std::string> included;
    for (const std::string& file : found_.files) {
      const Directives& own = directives_[file];
      tested.insert(own.tested.begin(), own.tested.end());
      for (const std::string& name : own.included) included.insert(fs::path(name).filename());
    }
    std::vector<std::string> first;
    for (const std::string& file : files_) {
      const std::set<std::string>& defined = directives_[file].defined;
      const auto macro = std::ranges::find_first_of(defined, tested);
      if (defined.empty() || std::ranges::count(found_.files, file) != 0 ||
          included.contains(fs::path(file).filename()))
        continue;
      if (named_.contains(file)) {
        first.push_back(file);
      } else if (macro != defined.end()) {
        found_.assumptions.push_back(
            fmt::format("{} is left out, although it defines {}, which the fabric tests; name that "
                        "file to have it read",
                        quote(file), *macro));
      }
    }
    found_.files.insert(found_.files.begin(), first.begin(), first.end());
  }

  // A project may hold the tables of several fabrics, so those nearest to the top's file are taken.
  [[nodiscard]] std::string nearest_table(const std::string& name) const {
    const auto [first, end] = tables_.equal_range(name);
    const auto best = std::max_element(first, end, [&](const auto& a, const auto& b) {
      const auto shared = [&](const std::string& file) {
        return std::ranges::mismatch(file, version_of(found_.top).file).in1 - file.begin();
      };
      return shared(a.second) < shared(b.second);
    });
    return best == end ? "" : best->second;
  }

  std::vector<std::string> files_;
  std::set<fs::path> known_;
  std::set<std::string> named_;  // These are the paths that the user gave.
  std::map<std::string, Directives> directives_;
  std::set<std::string> benches_;  // These files have a module without ports.
  std::multimap<std::string, std::string> tables_;
  std::map<std::string, std::vector<ModuleSurvey>> modules_;
  std::map<std::string, Size> sizes_;
  FoundSources found_;
};

}  // namespace

TextFile read_source(const std::string& file) {
  return file.ends_with(".gz") ? decode_text_file(file, read_unzipped(file)) : read_text_file(file);
}

FoundSources find_sources(std::span<const std::string> paths, const std::string& top) {
  return SourceFinder(paths).find(top);
}

}  // namespace fabfault::imported
