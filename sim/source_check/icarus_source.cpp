#include "sim/source_check/icarus_source.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "sim/source_check/vvp_program.h"
#include "support/files/file_bytes.h"
#include "support/text/text.h"
#include "support/text/text_file.h"

namespace fabfault {
namespace {

constexpr std::string_view kIcarusBench = "fabfault_bench.v";
constexpr std::string_view kIcarusProgram = "fabfault_bench.vvp";
constexpr std::string_view kIcarusSettings = "fabfault_settings.txt";
constexpr std::string_view kIcarusLink = "fabfault_folder_";

std::string icarus_vectors(const LogicTable& vectors, std::uint32_t cycles) {
  std::string text;
  text.reserve((vectors.columns + 2) * cycles);
  for (std::uint32_t cycle = 1; cycle <= cycles; ++cycle) {
    for (const Logic value : vectors.row(cycle)) text += value == Logic::One ? '1' : '0';
    // The bench counts cycles by the words that it reads.
    text += vectors.columns == 0 ? "0\n" : "\n";
  }
  return text;
}

// A run that was killed may have left half a line.
SourceRun parse_icarus_responses(std::string_view text, std::size_t outputs) {
  SourceRun run{.responses = {outputs}, .all_started = text.starts_with('1')};
  const std::vector<std::string_view> lines = split(text, '\n');
  for (std::size_t n = 1; n + 1 < lines.size() && lines[n].size() == outputs; ++n) {
    for (const char value : lines[n]) {
      run.responses.values.push_back(value == '0'   ? Logic::Zero
                                     : value == '1' ? Logic::One
                                                    : Logic::X);
    }
    ++run.responses.cycles;
  }
  return run;
}

// Drops the targets on whose lines Icarus complains, such as wires. If it names none, all go.
void drop_refused_targets(std::string_view errors, const SourceBench& bench,
                          std::vector<StartTarget>& targets) {
  bool names_any = false;
  for (const std::string_view line : split(errors, '\n')) {
    const std::vector<std::string_view> fields = split(line, ':');
    if (fields.size() < 3 || fields[0] != kIcarusBench) continue;
    const std::size_t at = parse_unsigned(fields[1]).value_or(0) - bench.first_target_line;
    if (at >= targets.size()) continue;
    targets[at].reference.clear();
    names_any = true;
  }
  std::erase_if(targets,
                [&](const StartTarget& target) { return !names_any || target.reference.empty(); });
}

}  // namespace

IcarusSource::IcarusSource(const DesignOptions& options, const DesignTest& test,
                           const Elaboration& elaboration)
    : options_(options), test_(test), elaboration_(elaboration) {
  for (const auto& [name, value] : options.verilog.defines)
    sources_.push_back(fmt::format("-D{}={}", name, value));
  // The folders are searched in the order of their links, which is that of the elaboration.
  for (const std::string& folder : options.verilog.includes) link_to(folder);
  link_to("");
  for (const std::string& file : options.files) {
    sources_.push_back(stage(file));
    is_system_verilog_ = is_system_verilog_ || to_lower(file).ends_with(".sv");
  }
  for (std::size_t n = 0; n < linked_.size(); ++n)
    sources_.push_back(fmt::format("-I{}{}", kIcarusLink, n));
  // Icarus's own default unit, a second, could make a #1 outlast a step of the bench.
  folder_.write(std::string(kIcarusSettings), "+timescale+1ns/1ps\n");
}

// Links have plain names. Icarus opens no memory file by a path that is not ASCII.
std::string IcarusSource::link_to(const std::filesystem::path& folder) {
  const std::size_t number = std::ranges::find(linked_, folder) - linked_.begin();
  std::string name = fmt::format("{}{}", kIcarusLink, number);
  if (number < linked_.size()) return name;
  linked_.push_back(folder);
  std::error_code error;
  std::filesystem::create_directory_symlink(std::filesystem::absolute(folder / "."),
                                            folder_.path() / name, error);
  if (error) throw ResourceError(fmt::format("cannot link to {}: {}", name, error.message()));
  return name;
}

// Icarus reads the file where it is, unless it needs decoding.
std::string IcarusSource::stage(const std::string& file) {
  const std::filesystem::path path = file;
  std::string name = link_to(path.parent_path()) + '/' + path.filename().string();
  std::string bytes = read_file_bytes(path);
  const std::string text = decode_text_file(file, bytes).text;
  std::erase(bytes, '\r');
  if (bytes == text) return name;
  std::string copy = fmt::format("fabfault_file_{}.v", sources_.size());
  folder_.write(copy, fmt::format("`line 1 \"{}\" 0\n{}\n", name, text));
  return copy;
}

std::string IcarusSource::with_user_names(std::string_view text) const {
  std::string named(text);
  for (std::size_t n = 0; n < linked_.size(); ++n) {
    const std::string link = fmt::format("{}{}/", kIcarusLink, n);
    if (const std::size_t at = named.find(link); at != std::string::npos)
      named.replace(at, link.size(), (linked_[n] / "").string());
  }
  return named;
}

bool IcarusSource::is_out_of_time() const {
  return watch_.seconds() >= options_.source_check_seconds;
}

std::string IcarusSource::cause_of(const SubprocessResult& result) const {
  if (is_out_of_time()) {
    return fmt::format("Icarus Verilog used up the {} s of --source-check",
                       options_.source_check_seconds);
  }
  const std::string messages = result.errors + result.output;
  for (const std::string_view line : split(messages, '\n')) {
    const std::string lower = to_lower(line);
    const auto has = [&](std::string_view word) { return lower.find(word) != std::string::npos; };
    // Icarus is also sorry for what it works around, and indents the rest of a message.
    if (trim(line).empty() || has("warning:") || has(":  ") || has("sorry: constant selects"))
      continue;
    return "Icarus Verilog says: " + with_user_names(trim(line));
  }
  return fmt::format("Icarus Verilog ended with status {}", result.status);
}

SubprocessResult IcarusSource::execute(const std::vector<std::string>& command) const {
  // A limit of 0 would mean none.
  const double left = std::max(options_.source_check_seconds - watch_.seconds(), 0.0) + 0.01;
  // iverilog hands the path of its temporary files to a shell, so that path is kept plain.
  std::vector<std::string> arguments = {"env", "TMP=.", "timeout", "--signal=KILL",
                                        fmt::format("{:.3f}", left)};
  arguments.insert(arguments.end(), command.begin(), command.end());
  return run_subprocess({std::move(arguments), "coreutils", folder_.path()});
}

// A .v file is Verilog-2005 if it can be, since it may use SystemVerilog's keywords as names.
SubprocessResult IcarusSource::compile(const SourceBench& bench) {
  folder_.write(std::string(kIcarusBench), bench.text);
  const auto compile_as = [&](const std::string& generation, const std::string& types) {
    std::vector<std::string> command = {"iverilog",
                                        generation,
                                        types,
                                        "-grelative-include",
                                        "-gstrict-expr-width",
                                        "-gno-assertions",
                                        "-gno-io-range-error",
                                        fmt::format("-c{}", kIcarusSettings),
                                        fmt::format("-s{}", kBenchModule),
                                        fmt::format("-o{}", kIcarusProgram)};
    command.insert(command.end(), sources_.begin(), sources_.end());
    command.emplace_back(kIcarusBench);
    return execute(command);
  };
  if (!is_system_verilog_) {
    SubprocessResult result = compile_as("-g2005", "-gno-xtypes");
    // A complaint that starts in the bench shows that the source itself was understood.
    if (result.succeeded() || result.errors.find(kIcarusBench) != std::string::npos) return result;
  }
  return compile_as("-g2012", "-gxtypes");
}

IcarusSource::Program IcarusSource::build(bool sets_starts) {
  std::vector<StartTarget> targets;
  if (sets_starts) targets = start_targets(test_.design);
  while (true) {
    const SourceBench bench =
        write_source_bench(test_, elaboration_, options_.verilog.parameters, targets);
    const SubprocessResult result = compile(bench);
    if (result.succeeded()) break;
    if (targets.empty() || is_out_of_time()) {
      const bool lacks_cells = !options_.verilog.liberty.empty() &&
                               result.errors.find("Unknown module type") != std::string::npos;
      return {lacks_cells ? "Icarus Verilog cannot run Liberty cells" : cause_of(result),
              sets_starts};
    }
    drop_refused_targets(result.errors, bench, targets);
  }
  std::set<std::size_t> named;
  for (const StartTarget& target : targets) named.insert(target.net.index());
  return {"", sets_starts, named.size() == unstarted_registers(test_.design).size(),
          confined_program()};
}

std::string IcarusSource::confined_program() {
  const auto search_path = [&](std::string_view source_file) {
    std::string path = link_to(folder_.path() / std::filesystem::path(source_file).parent_path());
    for (std::size_t n = 0; n < linked_.size(); ++n) path += fmt::format(":{}{}", kIcarusLink, n);
    return path;
  };
  return confine_system_tasks(folder_.read(std::string(kIcarusProgram)), kIcarusBench, search_path);
}

bool IcarusSource::assigns_x() const {
  return program_ && replace_assigned_x(program_->text, false) != program_->text;
}

SourceRun IcarusSource::run(Logic start, std::uint32_t cycles, Logic for_x) {
  const bool sets_starts = start != Logic::X;
  if (!program_ || program_->sets_starts != sets_starts) program_ = build(sets_starts);
  const Program& program = *program_;
  const std::size_t outputs = test_.design.outputs.size();
  if (!program.failure.empty()) return {.responses = {outputs}, .cause = program.failure};

  folder_.write(
      std::string(kIcarusProgram),
      for_x == Logic::X ? program.text : replace_assigned_x(program.text, for_x == Logic::One));
  folder_.write(std::string(kBenchVectors), icarus_vectors(test_.vectors, cycles));
  folder_.write(std::string(kBenchResponses), "");
  std::vector<std::string> command = {"vvp", "-n", std::string(kIcarusProgram)};
  if (start == Logic::One) command.push_back(fmt::format("+{}", kStartAtOne));
  const SubprocessResult result = execute(command);
  SourceRun run = parse_icarus_responses(folder_.read(std::string(kBenchResponses)), outputs);
  run.all_started = run.all_started && program.names_every_register;
  if (run.responses.cycles < cycles) run.cause = cause_of(result);
  return run;
}

}  // namespace fabfault
