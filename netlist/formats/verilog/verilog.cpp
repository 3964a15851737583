#include "netlist/formats/verilog.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "netlist/formats/verilog/tokens.h"
#include "netlist/formats/verilog/yosys.h"
#include "netlist/formats/verilog/yosys_netlist.h"
#include "support/bytes/sha256.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// Names and values go into a script and a source, where anything else could be taken for a command.
void check_options(const VerilogOptions& options) {
  for (const auto& [name, value] : options.defines) {
    if (!verilog::is_simple_identifier(name) || value.find_first_of("\r\n") != std::string::npos)
      throw InputError("--define takes NAME or NAME=VALUE on one line, not " +
                       quote(fmt::format("{}={}", name, value)));
  }
  for (const auto& [name, value] : options.parameters) {
    const bool is_string = value.size() > 1 && value.front() == '"' && value.back() == '"';
    const std::string digits = to_lower(value);
    const bool is_number =
        parse_unsigned(value.substr(value.starts_with('-') ? 1 : 0)) ||
        (std::ranges::count(value, '\'') == 1 &&
         digits.find_first_not_of("0123456789abcdefhosxz_'") == std::string::npos);
    if (!verilog::is_simple_identifier(name) || (!is_string && !is_number)) {
      throw InputError(
          "--param takes NAME=VALUE, with a whole number, a literal such as 8'hff or a string in "
          "double quotes, not " +
          quote(fmt::format("{}={}", name, value)));
    }
  }
  for (const std::string& folder : options.includes) {
    if (std::error_code missing; !std::filesystem::is_directory(folder, missing))
      throw InputError({folder}, "is not a folder, as --include needs");
  }
}

std::string digest_of(std::span<const TextFile> files, const VerilogDesign& read,
                      const VerilogOptions& options) {
  std::string text = read.elaboration.top;
  for (const TextFile& file : files) text += sha256(file.text);
  for (const auto& [path, hash] : read.hashes) text += hash;
  for (const NamedValues* values : {&options.parameters, &options.defines}) {
    for (const auto& [name, value] : *values) text += fmt::format("{}={}\n", name, value);
    text += '\n';
  }
  return sha256(text);
}

}  // namespace

VerilogDesign read_verilog(std::span<const TextFile> files, const std::string& top,
                           const ClockChoice& clocks, const VerilogOptions& options,
                           const std::function<void(const std::string&)>& warn,
                           std::span<const std::string> probes) {
  check_options(options);
  verilog::Source source =
      verilog::prepare_source(verilog::preprocess(files, options), top, options);
  source.ram_cells = options.ram_cells;
  for (const auto& [name, value] : options.parameters) {
    if (std::ranges::count(source.parameters, name) == 0)
      throw InputError("--param: " + unknown_name("parameter", name, source.parameters));
  }
  VerilogDesign read{.hashes = source.hashes};
  std::vector<TextFile> liberty;
  for (const std::string& name : options.liberty)
    read.hashes[name] = liberty.emplace_back(read_text_file(name)).sha256;

  const auto build = [&](const verilog::Elaborated& elaborated) {
    read.elaboration = {elaborated.reader, source.top};
    verilog::FlatModule flat =
        verilog::read_yosys_netlist(elaborated.json, source, read.elaboration, probes);
    read.design = verilog::make_design(flat, source.map, source.top, clocks);
    for (const std::string& warning : elaborated.warnings) {
      if (warn) warn(warning);
    }
  };
  // slang takes an assigned x for a value that does not matter, and loses the bits of a register
  // that only its reset assigns. The other reader does neither, but lacks much of SystemVerilog.
  std::optional<std::string> refusal;
  for (const bool tries_slang : {!source.assigns_unknown, source.assigns_unknown}) {
    try {
      build(verilog::elaborate(source, liberty, tries_slang));
      refusal.reset();
      break;
    } catch (const InputError& error) {
      if (tries_slang || !refusal) refusal = error.what();
    }
  }
  if (refusal) throw InputError(*refusal);
  // What the user set is shown as it was given, since a file's name has been replaced.
  for (const auto& [name, value] : options.parameters) {
    if (value.starts_with('"')) read.elaboration.parameters[name] = value;
  }
  read.elaboration.digest = digest_of(files, read, options);
  return read;
}

std::string parameter_conflict(const Elaboration& elaboration, const NamedValues& recorded) {
  for (const auto& [name, value] : elaboration.parameters) {
    const auto found = recorded.find(name);
    if (found == recorded.end()) continue;
    const std::string other = verilog::parameter_text(found->second);
    // Negative numbers and strings have several spellings, so only plain numbers are compared.
    if (parse_unsigned(value) && parse_unsigned(other) && value != other)
      return fmt::format(
          "was simulated with {0}={1}, but the design is read with {0}={2}; give --param {0}={1}",
          name, other, value);
  }
  return "";
}

}  // namespace fabfault
