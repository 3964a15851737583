// vvp/README.txt of Icarus Verilog describes the text. A call gives the number of its file, its
// line, the task with its arguments, and how many values it takes from each stack:
//
//     %vpi_call 2 7 "$display", "%b", S<0,vec4,u4> {1 0 0};
//     %vpi_func 2 9 "$fopen" 32, "log.txt" {0 0 0};
#include "sim/source_check/vvp_program.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "support/text/text.h"

namespace fabfault {
namespace {

// How the names of the tasks that assign to a variable begin. All others are dropped, which also
// covers those that only another simulator knows.
constexpr std::array<std::string_view, 10> kAssigningTasks = {
    "$cast",    "$deposit", "$ivl",    "$random",  "$readmem",
    "$sformat", "$sscanf",  "$swrite", "$urandom", "$value$plusargs"};

struct VvpCall {
  bool is_function = false;
  std::string_view head;  // All before the name.
  std::string_view file;
  std::string_view name;
  std::string_view stacks;  // All after the arguments.
};

std::vector<std::string_view> vvp_file_names(std::string_view program) {
  std::vector<std::string_view> names;
  const std::size_t table = std::min(program.rfind("\n:file_names "), program.size());
  for (std::string_view line : split(program.substr(table), '\n')) {
    line = trim(line);
    if (line.starts_with('"')) names.push_back(line.substr(1, line.rfind('"') - 1));
  }
  return names;
}

std::optional<VvpCall> parse_vvp_call(std::string_view line,
                                      const std::vector<std::string_view>& files) {
  if (!trim(line).starts_with("%vpi_")) return std::nullopt;
  const std::size_t name = line.find('"');
  const std::size_t stacks = line.rfind('{');
  const std::vector<std::string_view> words = split_words(line.substr(0, name));
  if (name == std::string_view::npos || stacks == std::string_view::npos || words.size() != 3)
    return std::nullopt;
  const std::uint64_t file = parse_unsigned(words[1]).value_or(files.size());
  return VvpCall{.is_function = words[0].starts_with("%vpi_func"),
                 .head = line.substr(0, name),
                 .file = file < files.size() ? files[file] : "",
                 .name = line.substr(name + 1, line.find('"', name + 1) - name - 1),
                 .stacks = line.substr(stacks)};
}

std::string confine_vvp_call(std::string_view line, const VvpCall& call,
                             const MemorySearchPath& search_path) {
  const auto is_named = [&](std::string_view start) { return call.name.starts_with(start); };
  if (call.is_function) {
    // This gives 0, as $fopen does for a file that it cannot open.
    return is_named("$fopen")
               ? fmt::format(R"({}"$test$plusargs" 32, "no_file" {})", call.head, call.stacks)
               : std::string(line);
  }
  if (call.name == "$readmemh" || call.name == "$readmemb") {
    return fmt::format("{}\"$readmempath\", \"{}\" {{0 0 0}};\n{}", call.head,
                       search_path(call.file), line);
  }
  if (std::ranges::any_of(kAssigningTasks, is_named)) return std::string(line);
  return fmt::format(R"({}"$write" {})", call.head, call.stacks);
}

// A constant of a process is "%pushi/vec4 A, B, WIDTH;". A bit is X if it is set in both A and B.
std::string replace_x_in_process(std::string_view line, bool with_one) {
  const std::vector<std::string_view> words = split_words(line);
  if (words.size() < 4) return std::string(line);
  const auto number = [](std::string_view word) {
    return parse_unsigned(word.substr(0, word.find(','))).value_or(0);
  };
  const std::uint64_t unknown = number(words[1]) & number(words[2]);
  if (unknown == 0) return std::string(line);
  return fmt::format("    {} {}, {}, {}", words[0], number(words[1]) ^ (with_one ? 0 : unknown),
                     number(words[2]) ^ unknown, words[3]);
}

// A constant of a continuous assignment is "C4<01x>".
std::string replace_x_in_net(std::string line, bool with_one) {
  for (std::size_t at = line.find("C4<"); at != std::string::npos; at = line.find("C4<", at)) {
    for (; at < line.size() && line[at] != '>'; ++at) {
      if (line[at] == 'x') line[at] = with_one ? '1' : '0';
    }
  }
  return line;
}

}  // namespace

std::string replace_assigned_x(std::string_view program, bool with_one) {
  const std::vector<std::string_view> lines = split(program, '\n');
  std::vector<std::string> replaced;
  replaced.reserve(lines.size());
  for (std::size_t n = 0; n < lines.size(); ++n) {
    const std::string_view line = trim(lines[n]);
    // An X that is compared with is a pattern, as in casex.
    const bool is_pattern = n + 1 < lines.size() && trim(lines[n + 1]).starts_with("%cmp");
    if (!is_pattern && (line.starts_with("%pushi/vec4") || line.starts_with("%concati/vec4"))) {
      replaced.push_back(replace_x_in_process(lines[n], with_one));
    } else if (line.starts_with("L_")) {
      replaced.push_back(replace_x_in_net(std::string(lines[n]), with_one));
    } else {
      replaced.emplace_back(lines[n]);
    }
  }
  return fmt::format("{}", fmt::join(replaced, "\n"));
}

std::string confine_system_tasks(std::string_view program, std::string_view bench_file,
                                 const MemorySearchPath& search_path) {
  const std::vector<std::string_view> files = vvp_file_names(program);
  std::string confined;
  confined.reserve(program.size());
  for (const std::string_view line : split(program, '\n')) {
    const std::optional<VvpCall> call = parse_vvp_call(line, files);
    if (call && call->file != bench_file) {
      confined += confine_vvp_call(line, *call, search_path);
    } else {
      confined += line;
    }
    confined += '\n';
  }
  return confined;
}

}  // namespace fabfault
