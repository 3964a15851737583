#include "netlist/formats/verilog/yosys.h"

#include <fmt/format.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <optional>

#include "support/bytes/sha256.h"
#include "support/files/cache_folder.h"
#include "support/files/temporary_folder.h"
#include "support/process/environment.h"
#include "support/process/subprocess.h"
#include "support/text/text.h"

namespace fabfault::verilog {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kSourceFile = "design.sv";
// A simulator is less strict than slang is by default.
constexpr std::string_view kSlangOptions =
    "-j 1 --ignore-timing --ignore-assertions --no-synthesis-define "
    "--compat vcs --timescale 1ns/1ps --unroll-limit 1000000 --allow-dup-initial-drivers "
    "--diag-source=false -Wnone";
// Nothing is optimised, since the user's redundancy is what a grade is to show. Each assignment
// becomes a buffer, so that two of them to one net can be told.
constexpr std::string_view kLastSteps = "proc -noopt -norom\ninsbuf\nwrite_json netlist.json\n";

// The one that the user names, or else that which scripts/install fetched, or else that on the
// PATH.
std::string yosys_program() {
  std::string name = environment_variable("FABFAULT_YOSYS").value_or("");
  if (name.find('/') != std::string::npos) return fs::absolute(name);
  std::vector<fs::path> folders;
  if (name.empty()) {
    const fs::path home = environment_variable("HOME").value_or("");
    const fs::path data = environment_variable("XDG_DATA_HOME").value_or(home / ".local/share");
    folders.push_back(data / "fabfault/yosys/bin");
    name = "yosys";
  }
  const std::string path = environment_variable("PATH").value_or("");
  for (const std::string_view folder : split(path, ':')) folders.emplace_back(folder);
  const std::string found = find_file(name, folders);
  return found.empty() ? name : fs::absolute(found).string();
}

// To ask the program for its version would cost a cached run more than all the rest.
std::string identity_of(const std::string& program) {
  std::error_code missing;
  return fmt::format("{} {} {}", program, fs::file_size(program, missing),
                     fs::last_write_time(program, missing).time_since_epoch().count());
}

struct Complaint {
  std::size_t line = 0;  // Of the source's text; 0 if it has none.
  std::string cause;
};

// Yosys writes a name of the source as `\name'.
std::string plain_words(std::string_view message) {
  std::string text(trim(message));
  for (std::size_t at = 0; (at = text.find('`', at)) != std::string::npos;)
    text.replace(at, text.compare(at, 2, "`\\") == 0 ? 2 : 1, "'");
  for (std::size_t at = 0; (at = text.find("TOK_", at)) != std::string::npos;) text.erase(at, 4);
  if (text.ends_with('.') || text.ends_with('!')) text.pop_back();
  return to_lower(text.substr(0, 1)) + text.substr(text.empty() ? 0 : 1);
}

class YosysRun {
 public:
  YosysRun(const Source& source, std::span<const TextFile> liberty)
      : source_(source), liberty_(liberty), lines_(split(source.text, '\n')) {
    for (std::size_t n = 0; n < liberty.size(); ++n)
      libraries_ += fmt::format("read_liberty -ignore_miss_func -overwrite {}.lib\n", n);
    if (!liberty.empty()) libraries_ += fmt::format("setattr -mod -set {} 1\n", kCellAttribute);
  }

  [[nodiscard]] std::string cache_key() const {
    Sha256 hash;
    const auto add = [&](std::string_view text) { hash.add(sha256(text)); };
    for (const std::string& text : {identity_of(program_), slang_script(), own_script(true)})
      add(text);
    add(source_.text);
    for (const auto& [name, file] : source_.loads) add(file.text);
    for (const TextFile& file : liberty_) add(file.text);
    return "elaboration-" + hash.finish();
  }

  Elaborated run(bool tries_slang) {
    const TemporaryFolder folder;
    folder.write(std::string(kSourceFile), source_.text);
    for (const auto& [name, file] : source_.loads) folder.write(name, file.text);
    for (std::size_t n = 0; n < liberty_.size(); ++n)
      folder.write(fmt::format("{}.lib", n), liberty_[n].text);
    if (tries_slang && attempt(folder, slang_script()))
      return {std::string(kSlangReader), {}, folder.read("netlist.json")};
    // A port that is an expression needs a flat design, whose nets then all belong to the top.
    if (complaint_.cause.find("kept module boundary") != std::string::npos &&
        attempt(folder, slang_script(false)))
      return {std::string(kSlangReader), {}, folder.read("netlist.json")};
    // The first reader that can name a line has the last word.
    const Complaint of_slang = complaint_;
    const bool is_system_verilog = std::ranges::any_of(
        source_.map.files, [](const std::string& name) { return to_lower(name).ends_with(".sv"); });
    if (attempt(folder, own_script(is_system_verilog)))
      return {"read_verilog", warnings_, folder.read("netlist.json")};
    const Complaint of_own = complaint_;
    if (attempt(folder, own_script(!is_system_verilog)))
      return {"read_verilog", warnings_, folder.read("netlist.json")};
    refuse(of_slang.line != 0 ? of_slang : of_own.line >= complaint_.line ? of_own : complaint_);
  }

 private:
  [[nodiscard]] std::string slang_script(bool keeps_modules = true) const {
    std::string settings = keeps_modules ? " --best-effort-hierarchy" : "";
    for (const auto& [name, value] : source_.settings)
      settings += fmt::format(" -G {}={}", name, as_bits(value));
    return fmt::format("{}read_slang {} -D {} --top {}{} {}\n{}", libraries_, kSlangOptions,
                       kSlangMacro, source_.yosys_top, settings, kSourceFile, kLastSteps);
  }

  [[nodiscard]] std::string own_script(bool is_system_verilog) const {
    std::string settings;
    for (const auto& [name, value] : source_.settings)
      settings += fmt::format(" -chparam {} {}", name, as_bits(value));
    // A process that reads a bus would be joined to one of its drivers, if no buffers came first.
    if (source_.has_buses) settings += "\ninsbuf";
    return fmt::format(
        "{}read_verilog -defer -nosynthesis -overwrite{} {}\nhierarchy{} -top {}{}\n{}", libraries_,
        is_system_verilog ? " -sv" : "", kSourceFile,
        source_.purpose == Purpose::Design ? " -check" : "", source_.yosys_top, settings,
        kLastSteps);
  }

  // A string becomes its bits, so that nothing in it can be taken for a command. A decimal number
  // becomes a signed one of 32 bits, as it would be in the source.
  static std::string as_bits(const std::string& value) {
    if (value.starts_with('"')) {
      std::string digits;
      for (const unsigned char c : value.substr(1, value.size() - 2))
        digits += fmt::format("{:02x}", c);
      return digits.empty() ? "8'h0" : fmt::format("{}'h{}", 4 * digits.size(), digits);
    }
    const bool is_negative = value.starts_with('-');
    const std::optional<std::uint64_t> size = parse_unsigned(value.substr(is_negative ? 1 : 0));
    if (!size) return value;
    const std::uint64_t bits = is_negative ? 0 - *size : *size;
    return *size <= INT32_MAX ? fmt::format("32'sh{:x}", bits & UINT32_MAX)
                              : fmt::format("64'sh{:x}", bits);
  }

  bool attempt(const TemporaryFolder& folder, const std::string& script) {
    folder.write("script.ys", script);
    const SubprocessResult result =
        run_subprocess({{program_, "-Q", "-T", "-s", "script.ys"}, "yosys", folder.path()});
    if (result.signal == SIGKILL)
      throw ResourceError("yosys was killed, perhaps for lack of memory");
    complaint_ = {0, "Yosys stops on this design without a word"};
    warnings_.clear();
    process_line_ = 0;
    bool has_error = false;
    for (const std::string& messages : {result.output, result.errors}) {
      for (const std::string_view line : split(messages, '\n')) read_message(line, has_error);
    }
    return result.succeeded();
  }

  void read_message(std::string_view line, bool& has_error) {
    const std::size_t error = std::min(line.find("ERROR: "), line.find("error: "));
    if (error != std::string_view::npos && !has_error) {
      has_error = true;
      complaint_ = complaint_of(line, line.substr(error + 7));
      if (complaint_.line == 0) complaint_.line = process_line_;
    }
    // An error in a process has no line, but the log has just named the process.
    if (line.starts_with("Creating register") || line.starts_with("Creating decoders"))
      process_line_ = complaint_of(line, "").line;
    // These two are likely to be slips. The others are about Yosys's own limits.
    const std::size_t warning = line.find("Warning: ");
    if (warning == std::string_view::npos ||
        (line.find("implicitly declared") == std::string_view::npos &&
         line.find("out of bounds") == std::string_view::npos))
      return;
    const Complaint found = complaint_of(line, line.substr(warning + 9));
    warnings_.push_back(fmt::format("{} {}", found.line, found.cause));
  }

  [[nodiscard]] Complaint complaint_of(std::string_view line, std::string_view message) const {
    Complaint found{0, plain_words(message)};
    if (const std::size_t at = line.find(std::string(kSourceFile) + ':');
        at != std::string_view::npos) {
      const std::string_view rest = line.substr(at + kSourceFile.size() + 1);
      found.line = parse_unsigned(rest.substr(0, rest.find_first_not_of("0123456789"))).value_or(0);
    }
    const std::vector<std::string_view> quoted = split(found.cause, '\'');
    if (found.line == 0 && quoted.size() > 2) found.line = first_line_with(quoted[1]);
    if (message.find("referenced in module") != std::string_view::npos && quoted.size() > 2) {
      found.cause = fmt::format("unknown module '{}'", quoted[1]);
    } else if (message.find("children.size() == 1") != std::string_view::npos ||
               message.find("AST_CELL") != std::string_view::npos) {
      found = {source_.gate_array_line, "this Yosys cannot read an array of gates"};
    }
    return found;
  }

  [[nodiscard]] std::size_t first_line_with(std::string_view name) const {
    const auto found = std::ranges::find_if(
        lines_, [&](std::string_view line) { return line.find(name) != std::string_view::npos; });
    return found == lines_.end() || name.empty() ? 0 : found - lines_.begin() + 1;
  }

  [[noreturn]] void refuse(const Complaint& complaint) const {
    std::string cause = complaint.cause;
    if (cause.starts_with("unknown module"))
      cause += "; add its file, or its library with --liberty";
    if (complaint.line == 0 && !liberty_.empty() &&
        to_lower(cause).find("liberty") != std::string::npos)
      throw InputError({liberty_.front().name}, cause);
    if (complaint.line >= 1 && complaint.line <= lines_.size())
      cause += ", at " + quote(trim(lines_[complaint.line - 1]));
    throw InputError(source_.map.place_of(complaint.line), cause);
  }

  const Source& source_;
  std::span<const TextFile> liberty_;
  std::vector<std::string_view> lines_;
  std::string program_ = yosys_program();
  std::string libraries_;
  Complaint complaint_;
  std::size_t process_line_ = 0;
  std::vector<std::string> warnings_;  // Each starts with its line in the source's text.
};

}  // namespace

Elaborated elaborate(const Source& source, std::span<const TextFile> liberty, bool tries_slang) {
  YosysRun yosys(source, liberty);
  const std::string key = yosys.cache_key() + (tries_slang ? "" : "-own");
  Elaborated result;
  // An entry has the reader and each warning on a line, and then the netlist.
  if (const std::optional<std::string> entry = read_cache_entry(key)) {
    const std::size_t end = entry->find("\n{");
    const std::vector<std::string_view> lines =
        split(std::string_view(*entry).substr(0, end), '\n');
    result = {std::string(lines[0]), {lines.begin() + 1, lines.end()}, entry->substr(end + 1)};
  } else {
    result = yosys.run(tries_slang);
    std::string head = result.reader + '\n';
    for (const std::string& warning : result.warnings) head += warning + '\n';
    write_cache_entry(key, head + result.json);
  }
  for (std::string& warning : result.warnings) {
    const std::size_t blank = warning.find(' ');
    const Place place = source.map.place_of(parse_unsigned(warning.substr(0, blank)).value_or(0));
    warning = InputError(place, warning.substr(blank + 1)).what();
  }
  return result;
}

}  // namespace fabfault::verilog
