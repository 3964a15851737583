#include "sim/design/design_input.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "netlist/design/two_way.h"
#include "netlist/formats/bench.h"
#include "netlist/formats/blif.h"
#include "netlist/formats/cell_library.h"
#include "netlist/formats/verilog.h"
#include "sim/campaign.h"
#include "sim/stimulus/recorded_start.h"
#include "sim/stimulus/vcd_vectors.h"
#include "sim/stimulus/vector_file.h"
#include "support/files/file_bytes.h"
#include "support/files/temporary_folder.h"
#include "support/process/subprocess.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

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
  const ClockChoice clocks = options.clock_choice();
  const DesignFormat format = format_of(files[0]);
  if (format == DesignFormat::Bench && options.top) {
    throw InputError({files[0].name}, "a .bench design has no modules for --top to choose from");
  }
  if (format == DesignFormat::Verilog) {
    VerilogDesign read =
        read_verilog(files, top, clocks, options.verilog, warn, watched_names(options));
    input.test.design = std::move(read.design);
    input.elaboration = std::move(read.elaboration);
    if (with_hashes) input.hashes.merge(read.hashes);
    return BusOrder::FirstDeclared;
  }
  const std::span<const TextFile> netlists(files.begin(), others);
  const std::span<const TextFile> models(others, files.end());
  // A spec always sets the number of cells, which means nothing to a design without memories.
  VerilogOptions allowed;
  allowed.ram_cells = options.verilog.ram_cells;
  if (format == DesignFormat::Blif) allowed.liberty = options.verilog.liberty;
  if (!options.verilog.parameters.empty() || (models.empty() && options.verilog != allowed))
    throw InputError({files[0].name}, "is not Verilog, and takes none of its options");
  if (format == DesignFormat::Bench) {
    input.test.design = read_bench(files[0], clocks);
    return BusOrder::HighestIndex;
  }
  InputHashes of_cells;
  // The cells of a netlist are copied gate by gate, so their memories are registers.
  VerilogOptions for_cells = options.verilog;
  for_cells.ram_cells = UINT32_MAX;
  input.test.design = read_blif_design(netlists, top, clocks,
                                       read_cells(netlists, models, for_cells, of_cells), warn);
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

void pull_up(std::span<const std::string> names, Design& design) {
  for (const std::string& name : names) {
    std::vector<std::string> others;
    const std::vector<TwoWayPort> ports = two_way_ports(design);
    for (const TwoWayPort& port : ports) {
      if (names_bit(name, design.name_of(port.pad))) {
        design.drivers[port.pad.index()].detail = static_cast<std::uint32_t>(Logic::One);
      } else {
        others.push_back(design.name_of(port.pad));
      }
    }
    if (others.size() == ports.size())
      throw InputError("--pull-up: " + unknown_name("two-way port", name, others));
  }
}

// Nothing tells an enable from a further clock where both meet in gates.
void warn_of_inputs_on_clocks(const Design& design, const Warn& warn) {
  const auto clocks_a_flip_flop = [](const Register& kind, std::size_t /*pin*/, bool is_clock_pin) {
    return is_clock_pin && !kind.is_latch;
  };
  std::vector<std::string> names;
  for (const std::size_t column : inputs_read_by(design, clocks_a_flip_flop)) {
    if (!is_testers(design, design.inputs[column]))
      names.push_back(quote(design.name_of(design.inputs[column])));
  }
  if (names.empty() || !warn) return;
  warn(
      fmt::format("these inputs reach the clock of a flip-flop through gates, and are taken for "
                  "data: {}. Name all the clocks with --clock",
                  fmt::join(names, ", ")));
}

// A dump may be sampled by a clock that is not the design's, but only by one.
void check_named_clocks(const DesignOptions& options, const Design& design, BusOrder order,
                        bool is_dump) {
  const ClockChoice choice = options.clock_choice();
  std::vector<std::string> clocks = names_of_clock_columns(design);
  const auto is_unclocked = [](const Register& kind) { return !kind.has_clock_pin; };
  if (options.every_edge && std::ranges::any_of(design.registers, is_unclocked))
    throw InputError("--every-edge needs a clock among the inputs; name it with --clock");
  for (const TwoWayPort& port : two_way_ports(design)) {
    if (std::ranges::count(choice.names, design.name_of(port.pad)) > 0) {
      throw InputError(
          fmt::format("--clock: {} is a two-way port, which clocks registers as any input may; "
                      "leave it out, and give --every-edge for a dump",
                      quote(design.name_of(port.pad))));
    }
  }
  if (is_dump && !options.every_edge && clocks.empty() && choice.names.size() < 2) return;
  if (design.clock.valid()) clocks.push_back(design.name_of(design.clock));
  for (const std::string& name : choice.names) {
    if (std::ranges::count(clocks, name) == 0)
      throw InputError("--clock: " +
                       unknown_name("input", name, Ports::inputs_of(design, order).choices()));
  }
}

void read_stimulus(const DesignOptions& options, BusOrder order, const Warn& warn, bool with_hashes,
                   DesignInput& input) {
  const Design& design = input.test.design;
  const std::string& file = input.file;
  std::optional<TemporaryFolder> folder;
  if (extension_of(file) == ".fst") folder.emplace();
  TextStream stream = folder ? convert_fst(file, *folder) : TextStream(file, with_hashes);
  const bool is_dump = extension_of(file) == ".vcd" || trim(stream.start()).starts_with('$');
  if (options.scope && !is_dump && options.vectors.size() == 1)
    throw InputError({file}, "is not a dump, so it has no --scope");
  check_named_clocks(options, design, order, is_dump);
  if (is_dump) {
    DumpSamples samples = read_vcd(stream, design, order, options, warn);
    if (input.elaboration) {
      const std::string conflict = parameter_conflict(*input.elaboration, samples.parameters);
      if (!conflict.empty()) throw InputError({file}, conflict);
      // Some simulators dump no parameters, and a width is then the only sign of another value.
      if (!samples.wider_bus.empty() && !input.elaboration->parameters.empty()) {
        throw InputError(
            {file},
            samples.wider_bus +
                "; give the bench's parameters with --param, or dump the design's own instance");
      }
    }
    input.test.vectors = std::move(samples.vectors);
    start_as_recorded(input.test, samples.outputs, samples.state, stream.name(), warn);
    input.recorded = std::move(samples.outputs);
  } else {
    input.test.vectors = read_vectors(stream, design, order, warn, &input.recorded);
  }
  if (with_hashes) input.hashes[file] = folder ? hash_file_bytes(file) : stream.finish_hash();
}

void set_length(std::uint32_t cycles, DesignInput& input) {
  LogicTable& vectors = input.test.vectors;
  const Design& design = input.test.design;
  if (cycles > most_vectors(design))
    throw InputError(
        fmt::format("--cycles: the limit for this design is {}", most_vectors(design)));
  if (input.file.empty() && !design.inputs.empty()) {
    throw InputError(
        fmt::format("the design has inputs, such as {}, so it needs --vectors; --cycles then holds "
                    "the last of them",
                    quote(Ports::inputs_of(design, BusOrder::FirstDeclared).choices().front())));
  }
  if (cycles > vectors.cycles && !design.clock_columns().empty()) {
    throw InputError(
        {input.file},
        fmt::format(
            "has {} cycles, and --cycles cannot add any, since the clocks would stand still",
            vectors.cycles));
  }
  const std::size_t given = vectors.values.size();
  vectors.values.resize(vectors.columns * cycles);
  for (std::size_t at = given; at < vectors.values.size(); ++at)
    vectors.values[at] = vectors.values[at - vectors.columns];
  vectors.cycles = cycles;
  if (!input.recorded) return;
  input.recorded->values.resize(input.recorded->columns * cycles, Logic::X);
  input.recorded->cycles = cycles;
}

// Several tests are named after their files, by as much of the path as tells them apart.
std::vector<std::string> names_of_tests(std::span<const std::string> files) {
  if (files.size() < 2) return {std::string(kVectorsTest)};
  const auto are_distinct = [](const std::vector<std::string>& names) {
    return std::set(names.begin(), names.end()).size() == names.size();
  };
  std::vector<std::string> names;
  for (const std::string& file : files) names.push_back(std::filesystem::path(file).stem());
  if (!are_distinct(names)) names.assign(files.begin(), files.end());
  if (!are_distinct(names)) throw InputError("--vectors names one file twice");
  return names;
}

std::vector<DesignInput> read_tests(DesignInput design, const DesignOptions& options,
                                    BusOrder order, const Warn& warn, bool with_hashes,
                                    const FindReleased& find_released) {
  design.strobes = read_strobes(options, design.test.design, order);
  design.test.roles = assign_roles(options, design.test.design, order, design.strobes);
  const std::vector<std::string> names = names_of_tests(options.vectors);
  std::vector<DesignInput> inputs(names.size() - 1, design);
  inputs.push_back(std::move(design));
  for (std::size_t n = 0; n < inputs.size(); ++n) {
    DesignInput& input = inputs[n];
    input.name = names[n];
    if (n < options.vectors.size()) {
      input.file = options.vectors[n];
      read_stimulus(options, order, warn, with_hashes, input);
    } else {
      check_named_clocks(options, input.test.design, order, false);
    }
    if (options.cycles) set_length(*options.cycles, input);
    connect_tester(input.test, input.recorded, find_released);
  }
  return inputs;
}

}  // namespace

std::vector<DesignInput> read_design_input(const DesignOptions& options, const Warn& warn,
                                           bool with_hashes) {
  DesignInput input;
  const BusOrder order = read_design(options, warn, with_hashes, input);
  input.test.init = options.init;
  pull_up(options.pull_up, input.test.design);
  if (!options.clock) warn_of_inputs_on_clocks(input.test.design, warn);
  input.probes = add_probes(input.test.design, watched_names(options));
  return read_tests(std::move(input), options, order, warn, with_hashes, find_released_in_design);
}

std::vector<DesignInput> read_vectors_for(Design ports, const DesignOptions& options,
                                          const Warn& warn, bool with_hashes,
                                          const FindReleased& find_released) {
  return read_tests({{std::move(ports)}}, options, BusOrder::HighestIndex, warn, with_hashes,
                    find_released);
}

std::uint64_t compare_recorded(const DesignInput& input, const LogicTable& responses,
                               const Warn& warn) {
  if (!input.recorded) return 0;
  const Design& design = input.test.design;
  const auto describe = [&](std::size_t at) {
    return fmt::format("{}: output {} is {} in cycle {}, but the fault-free run gives {}",
                       input.file,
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
      const bool has_parameters = input.elaboration && !input.elaboration->parameters.empty();
      throw MismatchError(
          describe(at) +
          (has_parameters ? ". If the bench sets parameters, give them with --param" : ""));
    } else if (unknowns++ == 0) {
      first_unknown = at;
    }
  }
  if (unknowns > 0 && warn) {
    warn(
        fmt::format("{}. Such values, {} in all, are not compared and detect nothing. They come "
                    "from registers without a start (see --init), or from an X on an input",
                    describe(first_unknown), unknowns));
  }
  return compared;
}

}  // namespace fabfault
