#include "netlist/formats/verilog/preprocessor.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "support/files/file_bytes.h"
#include "support/files/temporary_folder.h"
#include "support/process/subprocess.h"
#include "support/text/text.h"

namespace fabfault::verilog {
namespace {

namespace fs = std::filesystem;

// The source is not being read for Verilator, so it must not think so.
constexpr std::string_view kPrelude =
    "`undef VERILATOR\n`undef verilator\n`undef verilator3\n`undef SYSTEMVERILOG\n"
    "`undef coverage_block_off\n";
constexpr std::string_view kIncludeDirective = "`include";

// The preprocessor drops comments, so one that turns translation off or on becomes a word.
void mark_pragma(std::string& line) {
  const std::size_t at = line.find("translate_o");
  if (at == std::string::npos) return;
  const std::size_t slashes = line.rfind("//", at);
  const std::size_t opener = slashes != std::string::npos ? slashes : line.rfind("/*", at);
  if (opener == std::string::npos) return;
  const std::string_view tool = trim(std::string_view(line).substr(opener + 2, at - opener - 2));
  if (tool != "synopsys" && tool != "synthesis" && tool != "pragma") return;
  const bool is_off = line.compare(at, 13, "translate_off") == 0;
  line.insert(opener, fmt::format(" {} ", is_off ? kTranslateOff : kTranslateOn));
}

// Verilator refuses a line of over 40,000 tokens, and a generated netlist may declare all its wires
// on one. `separator` goes after a comma now and then, up to any string, comment or macro.
std::string fold_line(std::string_view line, std::string_view separator) {
  constexpr std::size_t kLongestPiece = 10'000;
  std::string folded;
  std::size_t first = 0;
  for (std::size_t at = 0; at < line.size() && line.size() - first > kLongestPiece; ++at) {
    const std::string_view rest = line.substr(at);
    if (rest[0] == '"' || rest[0] == '`' || rest.starts_with("//") || rest.starts_with("/*")) break;
    if (rest[0] == '\\') at += std::min(rest.find_first_of(" \t"), rest.size());
    if (rest[0] == ',' && at - first >= kLongestPiece) {
      folded.append(line.substr(first, at + 1 - first)).append(separator);
      first = at + 1;
    }
  }
  return folded.append(line.substr(first));
}

// Verilator sees the user's files and folders only under plain names, whatever theirs are.
class PreprocessorRun {
 public:
  PreprocessorRun(std::span<const TextFile> files, const VerilogOptions& options)
      : options_(options) {
    for (const TextFile& file : files) names_.push_back(file.name);
    std::string text(kPrelude);
    for (const auto& [name, value] : options.defines)
      text += fmt::format("`define {} {}\n", name, value);
    for (const TextFile& file : files) add_file(file, text);
    folder_.write("design.sv", text);
  }

  Preprocessed run() {
    std::vector<std::string> words = {"verilator_bin", "-E", "-Wno-fatal", "--relative-includes"};
    for (const std::string& folder : options_.includes) words.push_back("-I" + link_to(folder));
    words.emplace_back("design.sv");
    const SubprocessResult result = run_subprocess({words, "verilator", folder_.path()});
    Preprocessed source{"", {names_.empty() ? options_.liberty : names_}};
    read_output(result.output, source);
    if (!result.succeeded()) refuse(result.errors);
    return source;
  }

 private:
  std::string link_to(const fs::path& folder) {
    const auto [entry, is_new] =
        links_.try_emplace(folder.string(), fmt::format("fabfault_folder_{}", links_.size()));
    std::error_code ignored;
    if (is_new)
      fs::create_directory_symlink(fs::absolute(folder / "."), folder_.path() / entry->second,
                                   ignored);
    return entry->second;
  }

  void add_file(const TextFile& file, std::string& text) {
    const std::string alias = fmt::format(
        "{}/fabfault_file_{}", link_to(fs::path(file.name).parent_path()), aliases_.size());
    aliases_[alias] = file.name;
    text += fmt::format("`line 1 \"{}\" 0\n", alias);
    std::size_t number = 0;
    for (const std::string_view each : split(file.text, '\n')) {
      std::string line(each);
      mark_pragma(line);
      redirect_include(file.name, line);
      const std::string separator = fmt::format("\n`line {} \"{}\" 0\n", ++number, alias);
      const bool is_in_macro = text.ends_with("\\\n");
      text += (is_in_macro ? line : fold_line(line, separator)) + '\n';
    }
  }

  // Verilator would look beside the naming file last of all.
  void redirect_include(const std::string& naming, std::string& line) {
    const std::size_t directive = line.find(kIncludeDirective);
    if (directive == std::string::npos) return;
    const std::size_t open = line.find_first_not_of(" \t", directive + kIncludeDirective.size());
    if (open == std::string::npos || line[open] != '"') return;
    const std::string name = line.substr(open + 1, line.find('"', open + 1) - open - 1);
    const fs::path found = find_file(name, search_path(naming, options_, names_));
    if (found.empty()) return;
    line.replace(open + 1, name.size(),
                 link_to(found.parent_path()) + '/' + found.filename().string());
  }

  [[nodiscard]] std::string user_name(const std::string& name) const {
    if (const auto alias = aliases_.find(name); alias != aliases_.end()) return alias->second;
    for (const auto& [folder, link] : links_) {
      if (name.starts_with(link + '/')) return fs::path(folder) / name.substr(link.size() + 1);
    }
    std::error_code ignored;
    return !names_.empty() && fs::path(names_.front()).is_absolute()
               ? name
               : fs::proximate(name, ignored).string();
  }

  std::uint32_t number_of(const std::string& name, Preprocessed& source) const {
    if (name == "design.sv") return 0;
    std::vector<std::string>& files = source.map.files;
    const std::string file = user_name(name);
    const auto known = std::ranges::find(files, file);
    if (known != files.end()) return static_cast<std::uint32_t>(known - files.begin());
    // A source that was generated may have `line directives for files that are not here.
    if (std::error_code missing; fs::is_regular_file(file, missing)) {
      const TextFile included = read_text_file(file);
      if (read_file_bytes(file).find('\0') != std::string::npos)
        throw InputError({file}, "is included as it is stored, so save it as UTF-8");
      source.hashes[file] = included.sha256;
    }
    files.push_back(file);
    return static_cast<std::uint32_t>(files.size() - 1);
  }

  // Each directive has the form: `line NUMBER "FILE" LEVEL
  void read_output(std::string_view output, Preprocessed& source) const {
    LineMap::Line next;
    std::map<std::string_view, std::uint32_t> numbers;
    for (const std::string_view line : split(output, '\n')) {
      const std::size_t open = line.find('"');
      if (!line.starts_with("`line ") || open == std::string_view::npos) {
        source.text.append(line) += '\n';
        source.map.lines.push_back(next);
        ++next.number;
        continue;
      }
      const std::string_view name = line.substr(open + 1, line.rfind('"') - open - 1);
      if (!numbers.contains(name)) numbers[name] = number_of(std::string(name), source);
      next = {numbers[name], static_cast<std::uint32_t>(
                                 parse_unsigned(trim(line.substr(6, open - 6))).value_or(0))};
    }
  }

  // Each error has the form: %Error: FILE:LINE:COLUMN: CAUSE
  [[noreturn]] void refuse(std::string_view errors) const {
    for (const std::string_view line : split(errors, '\n')) {
      const std::vector<std::string_view> parts = split(line, ':');
      if (!line.starts_with("%Error") || parts.size() < 5) continue;
      std::string cause(trim(line.substr(parts[4].data() - line.data())));
      if (cause.starts_with("Cannot find include file")) {
        cause = fmt::format(
            "the included file {} is not beside this one; name its folder with "
            "--include",
            quote(trim(parts.back())));
      }
      throw InputError(
          {user_name(std::string(trim(parts[1]))), parse_unsigned(parts[2]).value_or(0)}, cause);
    }
    throw InputError({names_.front()}, "cannot be preprocessed: " + quote(trim(errors)));
  }

  const VerilogOptions& options_;
  std::vector<std::string> names_;
  std::map<std::string, std::string> links_;    // By the user's folder.
  std::map<std::string, std::string> aliases_;  // The user's name of each file.
  TemporaryFolder folder_;
};

}  // namespace

std::string find_file(const std::string& name, std::span<const fs::path> folders) {
  for (const fs::path& folder : folders) {
    if (std::error_code missing; fs::is_regular_file(folder / name, missing)) return folder / name;
  }
  return "";
}

std::vector<fs::path> search_path(const std::string& naming, const VerilogOptions& options,
                                  std::span<const std::string> files) {
  std::vector<fs::path> folders = {fs::path(naming).parent_path()};
  folders.insert(folders.end(), options.includes.begin(), options.includes.end());
  folders.emplace_back();
  for (const std::string& file : files) folders.push_back(fs::path(file).parent_path());
  return folders;
}

Preprocessed preprocess(std::span<const TextFile> files, const VerilogOptions& options) {
  return PreprocessorRun(files, options).run();
}

}  // namespace fabfault::verilog
