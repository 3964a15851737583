#include "sim/design/design_input.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "netlist/formats/bench.h"
#include "netlist/formats/blif.h"
#include "netlist/formats/cell_library.h"
#include "netlist/formats/verilog.h"
#include "sim/stimulus/recorded_start.h"
#include "sim/stimulus/vcd_vectors.h"
#include "sim/stimulus/vector_file.h"
#include "support/files/file_bytes.h"
#include "support/files/temporary_folder.h"
#include "support/process/subprocess.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// An alarm whose level is not stated is a probe until the good run has shown where it rests.
std::pair<std::string, OutputRole> split_alarm(const std::string& item) {
  const std::size_t sign = item.rfind('=');
  if (sign == std::string::npos) return {item, OutputRole::Probe};
  const std::string level = to_lower(item.substr(sign + 1));
  if (level != "high" && level != "low")
    throw InputError("--alarm takes NAME, NAME=high or NAME=low, not " + quote(item));
  return {item.substr(0, sign), level == "high" ? OutputRole::AlarmHigh : OutputRole::AlarmLow};
}

std::vector<OutputRole> assign_roles(const DesignOptions& options, const Design& design,
                                     BusOrder order) {
  std::vector<OutputRole> roles(design.outputs.size(), OutputRole::Observed);
  if (options.observe.empty() && options.alarm.empty()) return roles;
  const Ports outputs = Ports::outputs_of(design, order);
  const auto positions_of = [&](std::string_view option, const std::string& name) {
    std::vector<std::uint32_t> positions = outputs.find(name);
    if (!positions.empty()) return positions;
    throw InputError(
        fmt::format("{}: {}", option, unknown_name("output", name, outputs.choices())));
  };
  if (!options.observe.empty()) roles.assign(roles.size(), OutputRole::Ignored);
  for (const std::string& item : options.alarm) {
    // A name may itself have an equals sign.
    const auto [name, role] =
        outputs.find(item).empty() ? split_alarm(item) : std::pair(item, OutputRole::Probe);
    for (const std::uint32_t at : positions_of("--alarm", name)) {
      if (role == OutputRole::Probe && is_alarm(roles[at])) continue;
      if (is_alarm(roles[at]) && roles[at] != OutputRole::Probe && roles[at] != role)
        throw InputError(fmt::format("--alarm gives {} both levels", quote(outputs.names()[at])));
      roles[at] = role;
    }
  }
  for (const std::string& name : options.observe) {
    for (const std::uint32_t at : positions_of("--observe", name)) {
      if (is_alarm(roles[at])) {
        throw InputError(fmt::format("output {} is named by both --observe and --alarm",
                                     quote(outputs.names()[at])));
      }
      roles[at] = OutputRole::Observed;
    }
  }
  if (std::find(roles.begin(), roles.end(), OutputRole::Observed) == roles.end()) {
    throw InputError("--alarm names every output, so none is left to detect a fault");
  }
  return roles;
}

enum class DesignFormat : std::uint8_t { Bench, Blif, Verilog };

std::string extension_of(const std::string& file) {
  return to_lower(std::filesystem::path(file).extension().string());
}

// By its extension, or else by how it starts.
DesignFormat format_of(const TextFile& file) {
  const std::string extension = extension_of(file.name);
  if (extension == ".bench") return DesignFormat::Bench;
  if (extension == ".blif" || extension == ".eblif") return DesignFormat::Blif;
  if (extension == ".v" || extension == ".sv" || extension == ".vg") return DesignFormat::Verilog;
  for (std::string_view line : split(std::string_view(file.text).substr(0, 1 << 16), '\n')) {
    line = trim(line);
    if (line.empty() || line.starts_with('#')) continue;
    if (line.starts_with('.')) return DesignFormat::Blif;
    if (to_upper(line).starts_with("INPUT")) return DesignFormat::Bench;
    if (line.starts_with('/') || line.starts_with('`') || line.starts_with("module")) {
      return DesignFormat::Verilog;
    }
    break;
  }
  throw InputError({file.name}, "is not a .bench, BLIF or Verilog design");
}

BusOrder read_design(const DesignOptions& options, const Warn& warn, bool with_hashes,
                     DesignInput& input) {
  std::vector<TextFile> files;
  for (const std::string& name : options.files) {
    const TextFile& file = files.emplace_back(TextStream(name, with_hashes).read_all());
    if (with_hashes) input.hashes[name] = file.sha256;
  }
  // With BLIF, the Verilog files are the models of its cells.
  const auto others = std::stable_partition(files.begin(), files.end(), [](const TextFile& file) {
    return format_of(file) != DesignFormat::Verilog;
  });
  for (auto file = files.begin(); file != others && files.size() > 1; ++file) {
    if (format_of(*file) == DesignFormat::Bench)
      throw InputError({file->name},
                       "a design is one .bench file, or BLIF files, or Verilog files");
  }
  const std::string top = options.top.value_or("");
  // The clock may be named by its path in a dump.
  const std::string clock = options.clock.value_or("");
  const std::string clock_port = clock.substr(clock.rfind('.') + 1);
  const DesignFormat format = format_of(files[0]);
  if (format == DesignFormat::Bench && options.top) {
    throw InputError({files[0].name}, "a .bench design has no modules for --top to choose from");
  }
  if (format == DesignFormat::Verilog) {
    VerilogDesign read = read_verilog(files, top, clock_port, options.verilog, warn);
    input.test.design = std::move(read.design);
    input.elaboration = std::move(read.elaboration);
    if (with_hashes) input.hashes.merge(read.hashes);
    return BusOrder::FirstDeclared;
  }
  const std::span<const TextFile> netlists(files.begin(), others);
  const std::span<const TextFile> models(others, files.end());
  VerilogOptions allowed;
  if (format == DesignFormat::Blif) allowed.liberty = options.verilog.liberty;
  if (!options.verilog.parameters.empty() || (models.empty() && options.verilog != allowed))
    throw InputError({files[0].name}, "is not Verilog, and takes none of its options");
  if (format == DesignFormat::Bench) {
    input.test.design = read_bench(files[0], clock_port);
    return BusOrder::HighestIndex;
  }
  InputHashes of_cells;
  input.test.design = read_blif_design(
      netlists, top, clock_port, read_cells(netlists, models, options.verilog, of_cells), warn);
  if (with_hashes) input.hashes.merge(of_cells);
  return BusOrder::HighestIndex;
}

TextStream convert_fst(const std::string& name, const TemporaryFolder& folder) {
  std::error_code missing;
  if (!std::filesystem::is_regular_file(name, missing)) throw InputError({name}, "no such file");
  const std::filesystem::path converted = folder.path() / "dump.vcd";
  const SubprocessResult result =
      run_subprocess({{"fst2vcd", "-f", std::filesystem::absolute(name)},
                      "gtkwave",
                      folder.path(),
                      "",
                      converted});
  if (!result.succeeded()) {
    throw InputError({name}, "fst2vcd cannot convert it: " + quote(trim(result.errors)));
  }
  TextStream stream(converted, false);
  stream.rename(name + " (as VCD)");
  return stream;
}

void read_stimulus(const DesignOptions& options, BusOrder order, const Warn& warn, bool with_hashes,
                   DesignInput& input) {
  const Design& design = input.test.design;
  std::optional<TemporaryFolder> folder;
  if (extension_of(options.vectors) == ".fst") folder.emplace();
  TextStream stream =
      folder ? convert_fst(options.vectors, *folder) : TextStream(options.vectors, with_hashes);
  if (extension_of(options.vectors) == ".vcd" || trim(stream.start()).starts_with('$')) {
    DumpSamples samples = read_vcd(stream, design, order, options, warn);
    if (input.elaboration) {
      const std::string conflict = parameter_conflict(*input.elaboration, samples.parameters);
      if (!conflict.empty()) throw InputError({options.vectors}, conflict);
    }
    input.test.vectors = std::move(samples.vectors);
    start_as_recorded(input.test, samples.outputs, samples.state, stream.name(), warn);
    input.recorded = std::move(samples.outputs);
  } else if (options.scope) {
    throw InputError({options.vectors}, "is not a dump, so it has no --scope");
  } else if (options.clock &&
             (!design.clock.valid() || design.name_of(design.clock) != options.clock)) {
    throw InputError("--clock: " + unknown_name("input", *options.clock,
                                                Ports::inputs_of(design, order).choices()));
  } else {
    input.test.vectors = read_vectors(stream, design, order, warn, &input.recorded);
  }
  if (!with_hashes) return;
  input.hashes[options.vectors] = folder ? hash_file_bytes(options.vectors) : stream.finish_hash();
}

}  // namespace

DesignInput read_design_input(const DesignOptions& options, const Warn& warn, bool with_hashes) {
  DesignInput input;
  const BusOrder order = read_design(options, warn, with_hashes, input);
  input.test.init = options.init;
  input.test.roles = assign_roles(options, input.test.design, order);
  read_stimulus(options, order, warn, with_hashes, input);
  return input;
}

DesignInput read_vectors_for(Design ports, const DesignOptions& options, const Warn& warn,
                             bool with_hashes) {
  DesignInput input{{std::move(ports)}};
  input.test.roles = assign_roles(options, input.test.design, BusOrder::HighestIndex);
  read_stimulus(options, BusOrder::HighestIndex, warn, with_hashes, input);
  return input;
}

std::uint64_t compare_recorded(const DesignOptions& options, const DesignInput& input,
                               const LogicTable& responses, const Warn& warn) {
  if (!input.recorded) return 0;
  const Design& design = input.test.design;
  const auto describe = [&](std::size_t at) {
    return fmt::format("{}: output {} is {} in cycle {}, but the fault-free run gives {}",
                       options.vectors,
                       quote(design.name_of(design.net_of(design.outputs[at % responses.columns]))),
                       to_char(input.recorded->values[at]), at / responses.columns + 1,
                       to_char(responses.values[at]));
  };
  std::uint64_t compared = 0;
  std::size_t first_unknown = 0;
  std::uint64_t unknowns = 0;
  for (std::size_t at = 0; at < responses.values.size(); ++at) {
    if (input.recorded->values[at] == Logic::X) continue;
    if (responses.values[at] == input.recorded->values[at]) {
      ++compared;
    } else if (responses.values[at] != Logic::X) {
      throw MismatchError(describe(at));
    } else if (unknowns++ == 0) {
      first_unknown = at;
    }
  }
  if (unknowns > 0 && warn) {
    warn(fmt::format("{}. Such values, {} in all, are not compared and detect nothing; see --init",
                     describe(first_unknown), unknowns));
  }
  return compared;
}

}  // namespace fabfault
