#include "cli/run_options.h"

#include <fmt/format.h>
#include <tbb/info.h>

#include <algorithm>

#include "bist/schemes.h"
#include "fabric/catalog.h"
#include "faults/sampling.h"
#include "sim/campaign.h"
#include "sim/design/file_list.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// TBB provides this many workers on any machine.
constexpr int kMostThreadsAnywhere = 256;
constexpr std::uint64_t kLongestBurst = 32;
constexpr std::uint64_t kMostAccumulated = 100;
constexpr std::uint64_t kLastImage = 3;
constexpr std::uint64_t kMostRegisterUpsets = 10'000'000;

FaultRequest parse_fault_request(const Arguments& arguments) {
  FaultRequest request;
  if (const auto kinds = arguments.text("--kinds")) request.kinds = parse_kinds(*kinds);
  request.file = arguments.text("--faults");
  request.sample = arguments.number("--sample", 1, UINT32_MAX);
  request.multiple = arguments.number("--multiple", 2, kMostPartsPerSet);
  if (const auto most = arguments.number("--accumulate", 2, kMostAccumulated)) {
    if (request.sample < most || request.sample > kMostPartsPerSample / *most) {
      throw InputError(fmt::format("--accumulate {} takes a --sample of {} to {}", *most, *most,
                                   kMostPartsPerSample / *most));
    }
    if (request.kinds && request.kinds != kinds_of({FaultKind::Flip}))
      throw InputError("--accumulate is only for --kinds flip");
    request.kinds = kinds_of({FaultKind::Flip});
    request.multiple = most;
    request.accumulates = true;
  }
  request.seed = arguments.number("--seed", 0).value_or(request.seed);
  request.confidence = arguments.percentage("--confidence").value_or(request.confidence);
  // The lower limit catches 0.95 written for 95, whose interval would be far too narrow.
  if (request.confidence < 50 || request.confidence >= 100) {
    throw InputError(fmt::format("--confidence takes a percentage from 50 to below 100, not {}",
                                 request.confidence));
  }
  return request;
}

Logic parse_logic(const Arguments& arguments, const std::string& name, Logic otherwise) {
  if (!arguments.has(name)) return otherwise;
  const std::vector<std::string> values = {"0", "1", "x"};
  const std::string value = arguments.choice(name, name + " value", values);
  return value == "0" ? Logic::Zero : value == "1" ? Logic::One : Logic::X;
}

std::optional<std::uint32_t> parse_count(const Arguments& arguments, const std::string& name,
                                         std::uint32_t least) {
  const std::optional<std::uint64_t> count = arguments.number(name, least, UINT32_MAX);
  return count ? std::optional(static_cast<std::uint32_t>(*count)) : std::nullopt;
}

std::optional<Shard> parse_shard(const Arguments& arguments) {
  const std::optional<std::string> text = arguments.text("--shard");
  if (!text) return std::nullopt;
  for (const std::string name :
       {"--min-coverage", "--max-failing", "--min-diagnostic-coverage", "--flux", "--store"}) {
    if (arguments.has(name)) throw InputError("a --shard takes no " + name + "; give it to merge");
  }
  const std::vector<std::string_view> parts = split(*text, '/');
  const Shard shard{parse_unsigned(parts.front()).value_or(0),
                    parse_unsigned(parts.back()).value_or(0)};
  if (parts.size() == 2 && shard.index >= 1 && shard.index <= shard.count &&
      shard.count <= kMostShards)
    return shard;
  throw InputError(fmt::format("--shard takes I/N, with I from 1 to N and N up to {}, not {}",
                               kMostShards, quote(*text)));
}

Option package_option() {
  return {"--package", "NAME", "The iCE40's package (default: the one that nextpnr assumes)"};
}

Options bitstream_option_list() {
  return {{"--device", "FILE", "For a bitstream of your own fabric: the file that import wrote"},
          {"--pcf", "FILE", "For an iCE40's bitstream: the pin file that names its ports"},
          package_option(),
          {"--netlist", "FILE", "What nextpnr wrote with --write, which knows the modules better"},
          {"--image", "N",
           "Which of the images 0 to 3 of a multiboot file (default: that for power-up)"},
          {"--lock-after", "N", "A PLL's LOCK is low for the first N cycles (default: 64)"},
          database_option(),
          undriven_option(),
          {"--register-upsets", "N",
           "With --kinds flip: draw N of flip-flops and N of RAM cells (default: 1000)"},
          Option{"--burst", "N", "With --kinds flip: flip N neighbouring bits at once"}.excluding(
              {"--multiple"}),
          Option{"--accumulate", "M",
                 "With --sample: draw sets of 1 to M bits that flip at random times"}
              .needing("--sample")
              .excluding({"--multiple", "--burst", "--faults", "--alarm"}),
          {"--scrub-after", "N",
           "Repair a flipped bit after N cycles, and find the failures that persist"}};
}

Options verilog_option_list() {
  return {{"--param", "NAME=VALUE", "Set a parameter of the top module", true},
          {"--define", "NAME[=VALUE]", "Define a macro. SYNTHESIS is defined already", true},
          {"--undefine", "NAME", "Take a macro away, such as SYNTHESIS", true},
          {"--include", "DIR", "Look here too for files that are included or loaded", true},
          {"--file-list", "FILE", "Take files, +incdir+ and +define+ from this list", true},
          {"--ram-cells", "N", "A memory of up to N cells is a register for each (default: 4096)"},
          {"--liberty", "FILE", "Take the cells of a netlist from this library", true}};
}

void parse_verilog_options(const Arguments& arguments, DesignOptions& options) {
  VerilogOptions& verilog = options.verilog;
  verilog.includes = arguments.texts("--include");
  verilog.ram_cells = parse_count(arguments, "--ram-cells", 0).value_or(verilog.ram_cells);
  verilog.liberty = arguments.texts("--liberty");
  for (const std::string& list : arguments.texts("--file-list")) read_file_list(list, options);
  for (const std::string& item : arguments.texts("--define")) add_define(item, verilog);
  for (const std::string& name : arguments.texts("--undefine")) verilog.defines.erase(name);
  for (const std::string& item : arguments.texts("--param")) {
    const std::size_t sign = item.find('=');
    if (sign == std::string::npos) throw InputError("--param takes NAME=VALUE, not " + quote(item));
    if (!verilog.parameters.emplace(item.substr(0, sign), item.substr(sign + 1)).second)
      throw InputError("--param sets " + quote(item.substr(0, sign)) + " twice");
  }
}

void parse_bitstream_options(const Arguments& arguments, DesignOptions& options) {
  options.fabric = arguments.text("--device");
  if (options.fabric && !is_fabric_file(*options.fabric))
    throw InputError("with a design, --device takes the .json file of a fabric of your own");
  if (!options.fabric &&
      std::none_of(options.files.begin(), options.files.end(), bitstream_format_for)) {
    for (const Option& option : bitstream_option_list()) {
      if (arguments.has(option.name))
        throw InputError(option.name + " is only for a .asc or .bin bitstream");
    }
    return;
  }
  if (options.files.size() > 1)
    throw InputError("a bitstream is graded alone, without other design files");
  for (const std::string name :
       {"--top", "--init", "--pull-up", "--only", "--exclude", "--prove"}) {
    if (arguments.has(name)) throw InputError("a bitstream takes no " + name);
  }
  for (const Option& option : verilog_option_list()) {
    if (arguments.has(option.name)) throw InputError("a bitstream takes no " + option.name);
  }
  for (const std::string name :
       {"--pcf", "--package", "--db", "--netlist", "--image", "--lock-after"}) {
    if (options.fabric && arguments.has(name))
      throw InputError("a fabric of your own takes no " + name);
  }
  if (!options.fabric) options.pcf = arguments.required("--pcf");
  options.package = arguments.text("--package");
  options.database = arguments.text("--db");
  options.netlist = arguments.text("--netlist");
  if (const auto image = arguments.number("--image", 0, kLastImage))
    options.image = static_cast<std::uint32_t>(*image);
  options.lock_after = parse_count(arguments, "--lock-after", 0).value_or(options.lock_after);
  // Diagnostic coverage is one share, so it must not mix all the bits with a sample of the state.
  if (!options.alarm.empty()) options.register_upsets = 0;
  options.register_upsets = arguments.number("--register-upsets", 0, kMostRegisterUpsets)
                                .value_or(options.register_upsets);
  options.burst =
      static_cast<std::uint32_t>(arguments.number("--burst", 1, kLongestBurst).value_or(1));
  options.scrub_after = parse_count(arguments, "--scrub-after", 1);
}

}  // namespace

Options scheme_option_list() {
  return {
      {"--scheme-seed", "S", "The seed for generation (default: 1)"},
      {"--harness-tmr", "", "Triplicate the scheme's harness, with a voter on each output"},
      {"--harness-tap", "", "Start the harness and read its result through an IEEE 1149.1 port"},
      {"--max-tcs", "N", "With the scheme complete: make at most N TCs"},
      {"--target-coverage", "P", "With the scheme complete: stop at a test coverage of P percent"},
      {"--pcf", "FILE", "For an iCE40: the tester's four pins, and spare ones that may be driven"},
      package_option(),
  };
}

std::string parse_schemes(const Arguments& arguments, const Device& device) {
  const std::vector<std::string> known = scheme_names(device);
  if (!arguments.has("--scheme")) return arguments.choice("--scheme", "scheme", known);
  std::vector<std::string> names;
  for (const std::string& item : arguments.items("--scheme")) {
    const std::string name =
        Arguments(Arguments::Values{{"--scheme", {item}}}).choice("--scheme", "scheme", known);
    if (std::ranges::count(names, name) > 0)
      throw InputError("--scheme names " + quote(name) + " twice");
    names.push_back(name);
  }
  return fmt::to_string(fmt::join(names, ","));
}

SchemeOptions parse_scheme_options(const Arguments& arguments) {
  return {arguments.number("--scheme-seed", 0).value_or(SchemeOptions().seed),
          arguments.has("--harness-tmr"),
          arguments.has("--harness-tap"),
          static_cast<Recorder>(arguments.position("--record", "recorder", kRecorderNames)),
          arguments.number("--max-tcs", 1),
          arguments.percentage("--target-coverage"),
          parse_undriven(arguments),
          arguments.text("--pcf"),
          arguments.text("--package")};
}

Option database_option() {
  return {"--db", "FILE", "Build the fabric from this database of Project Combine or IceStorm"};
}

Option undriven_option() {
  return {"--undriven", "0|1|x", "What a pin reads from an undriven wire (default: 0)"};
}

Option recorder_option() {
  return {"--record", "WHAT", "Add a recorder to each harness: none, tiles or responses"};
}

Options fabric_option_list() {
  const Options first = {
      {"--device", "NAME",
       "A part from 'fabfault devices', or a .json file from 'fabfault import'"},
      database_option(),
      {"--scheme", "A,B", "Generate the tests with these schemes (default: the device's first)"},
  };
  const Options last = {
      recorder_option(),
      {"--tests", "DIR", "Read the tests from this folder, instead or after those of --scheme"},
      undriven_option(),
  };
  return first + scheme_option_list() + last;
}

FabricOptions parse_fabric_options(const Arguments& arguments) {
  FabricOptions options;
  options.database = arguments.text("--db");
  options.built = std::make_shared<const Device>(
      make_device(arguments.required("--device"), options.database, &options.database_hash));
  const Device& device = *options.built;
  options.device = device.name();
  if (is_fabric_file(arguments.required("--device")))
    options.description = arguments.text("--device");
  options.tests = arguments.text("--tests");
  if (!options.tests || arguments.has("--scheme"))
    options.scheme = parse_schemes(arguments, device);
  for (const Option& option : scheme_option_list()) {
    if (!options.scheme && arguments.has(option.name))
      throw InputError(option.name + " is for a --scheme, and not for the TCs of --tests");
  }
  options.generation = parse_scheme_options(arguments);
  return options;
}

Logic parse_undriven(const Arguments& arguments) {
  return parse_logic(arguments, "--undriven", Logic::Zero);
}

Options design_option_list() {
  const Options options = {
      {"DESIGN", "FILE", "One .bench or .blif file, one bitstream, or Verilog files", true},
      {"--vectors", "FILE", "One vector a line, or a VCD or FST dump. Each is a test of its own",
       true},
      {"--cycles", "N", "Run for N cycles, holding the last vector. Without inputs it needs none"},
      {"--top", "NAME", "The top module or model (default: the one that nothing uses)"},
      {"--clock", "A,B", "The clocks. With one, a dump is sampled before each rising edge", true},
      {"--every-edge", "", "Make a cycle of each edge even with one clock, and give that a column"},
      {"--scope", "PATH", "The design's instance in a dump, such as tb.dut"},
      {"--pull-up", "A,B", "The two-way ports that the board pulls up, as those of I2C", true},
      {"--init", "0|1|x", "Where registers start if the design does not say (default: x)"},
      {"--source-check", "SECONDS",
       "How long Icarus Verilog may check a Verilog source, 0 for none (default: 60)"},
      {"--observe", "A,B",
       "The functional outputs, or inner nets (default: all that are no alarms)", true},
      {"--strobe", "DATA:VALID",
       "Compare DATA only while VALID is high, or with VALID=low while it is low", true},
      {"--alarm", "A,B", "The outputs of checkers, each as NAME, NAME=high or NAME=low", true},
      Option{"--alarm-within", "N", "Credit an alarm only up to N cycles after the wrong output"}
          .needing("--alarm"),
      {"--only", "PATTERN", "Only the faults of these instances or nets, such as cpu.alu", true},
      {"--exclude", "PATTERN", "Leave out the faults of these instances or nets", true},
      {"--prove", "", "Prove by SAT which escapes are combinationally redundant"},
  };
  return options + verilog_option_list() + bitstream_option_list();
}

DesignOptions parse_design_options(const Arguments& arguments) {
  DesignOptions options;
  options.files = arguments.texts("DESIGN");
  parse_verilog_options(arguments, options);
  if (options.files.empty()) throw InputError("name a design file");
  options.vectors = arguments.texts("--vectors");
  options.cycles = parse_count(arguments, "--cycles", 1);
  if (options.vectors.empty() && !options.cycles)
    throw InputError("--vectors is required, or --cycles for a design without inputs");
  options.top = arguments.text("--top");
  if (arguments.has("--clock"))
    options.clock = fmt::to_string(fmt::join(arguments.items("--clock"), ","));
  options.every_edge = arguments.has("--every-edge");
  options.scope = arguments.text("--scope");
  options.init = parse_logic(arguments, "--init", Logic::X);
  options.source_check_seconds =
      parse_count(arguments, "--source-check", 0).value_or(options.source_check_seconds);
  options.pull_up = arguments.items("--pull-up");
  options.observe = arguments.items("--observe");
  options.alarm = arguments.items("--alarm");
  options.strobe = arguments.items("--strobe");
  options.alarm_within = parse_count(arguments, "--alarm-within", 0);
  for (const std::string& item : arguments.items("--flip-at")) {
    const std::optional<std::uint64_t> cycle = parse_unsigned(item);
    if (!cycle || *cycle == 0 || *cycle > UINT32_MAX) {
      throw InputError("--flip-at takes cycles that count from 1, not " + quote(item));
    }
    options.flip_at.push_back(static_cast<std::uint32_t>(*cycle));
  }
  options.only = arguments.items("--only");
  options.exclude = arguments.items("--exclude");
  options.proves_redundancy = arguments.has("--prove");
  parse_bitstream_options(arguments, options);
  return options;
}

Option flip_option() {
  return {"--flip-at", "A,B",
          "With --kinds flip: the cycles of the upsets (default: all; 1 for bits)", true};
}

Option threads_option() {
  return {"--threads", "N", "The number of threads (default: one per processor)"};
}

std::size_t parse_threads(const Arguments& arguments) {
  const int processors = tbb::info::default_concurrency();
  return arguments.number("--threads", 1, std::max(processors, kMostThreadsAnywhere))
      .value_or(processors);
}

Options recording_option_list() {
  return {
      {"--min-coverage", "P", "Exit with status 1 if test coverage is below P percent"},
      {"--max-failing", "N", "Exit with status 1 if more than N upsets fail or possibly fail"},
      {"--min-diagnostic-coverage", "P", "Exit with status 1 if that coverage is below P percent"},
      Option{"--cross-section", "CM2",
             "For a failure rate: the cross-section of one bit, in square centimetres"}
          .needing("--flux"),
      Option{"--flux", "N", "For a failure rate: the particles per square centimetre and second"}
          .needing("--cross-section"),
      {"--out", "DIR", "Write the results to this folder, where a stopped campaign also resumes"},
      {"--store", "FILE", "Add the campaign to this history"},
      {"--label", "L", "The series that it belongs to"},
      {"--revision", "R", "The revision of your inputs, such as a commit"},
      {"--date", "DATE", "Record it as of 2026-03-31 or 2026-03-31T02:00:00Z (default: now)"},
  };
}

Recording parse_recording(const Arguments& arguments) {
  return {arguments.percentage("--min-coverage"),
          arguments.text("--out"),
          arguments.text("--store"),
          arguments.text("--label"),
          arguments.text("--revision"),
          parse_date(arguments),
          arguments.number("--max-failing", 0),
          arguments.percentage("--min-diagnostic-coverage"),
          arguments.quantity("--cross-section"),
          arguments.quantity("--flux")};
}

std::optional<UtcTime> parse_date(const Arguments& arguments) {
  const std::optional<std::string> text = arguments.text("--date");
  if (!text) return std::nullopt;
  if (const std::optional<UtcTime> date = parse_utc(*text)) return date;
  throw InputError("--date takes a date such as 2026-03-31 or 2026-03-31T02:00:00Z, not " +
                   quote(*text));
}

Options campaign_option_list() {
  const Options options = {
      {"--kinds", "A,B", fmt::format("Only these of {}", fmt::join(kFaultKindNames, ", "))},
      {"--faults", "FILE", "Only the faults in this list: one name a line, or a faults.csv"},
      {"--sample", "N", "Draw N faults at random, and give a confidence interval"},
      Option{"--multiple", "M", "With --sample: draw sets of M faults that are present together"}
          .needing("--sample"),
      Option{"--confidence", "P",
             "With --sample: the interval's confidence in percent (default: 95)"}
          .needing("--sample"),
      {"--seed", "S", "The seed for --sample and --cross-check (default: 1)"},
      {"--engine", "NAME",
       fmt::format("One of {} (default: {})", fmt::join(engine_names(), ", "),
                   CampaignOptions().engine)},
      threads_option(),
      {"--simd", "NAME", "A vector target from 'fabfault --version' (default: the first)"},
      {"--cross-check", "N", "Replay N faults of mixed kinds and statuses in SystemC"},
      {"--shard", "I/N", "Run only the Ith of N parts of the faults, for merge"},
  };
  return options + recording_option_list();
}

RunOptions parse_campaign_options(const Arguments& arguments) {
  RunOptions options;
  options.engine = arguments.has("--engine")
                       ? arguments.choice("--engine", "engine", engine_names())
                       : CampaignOptions().engine;
  options.simd = arguments.choice("--simd", "vector target", simd_targets());
  if (options.engine != CampaignOptions().engine) options.simd.reset();
  options.threads = parse_threads(arguments);
  options.undriven = parse_undriven(arguments);

  options.faults = parse_fault_request(arguments);
  options.cross_check = arguments.number("--cross-check", 0).value_or(0);
  options.shard = parse_shard(arguments);
  options.recording = parse_recording(arguments);
  return options;
}

RunOptions parse_run(const Arguments& arguments) {
  const FabricOptions fabric = parse_fabric_options(arguments);
  RunOptions options = parse_campaign_options(arguments);
  options.fabric = fabric;
  return options;
}

RunOptions parse_grade(const Arguments& arguments) {
  const DesignOptions design = parse_design_options(arguments);
  RunOptions options = parse_campaign_options(arguments);
  options.design = design;
  const bool makes_flips = options.faults.kinds && !options.faults.file &&
                           (*options.faults.kinds & kinds_of({FaultKind::Flip})).any();
  for (const std::string name : {"--flip-at", "--register-upsets", "--burst"}) {
    if (arguments.has(name) && !makes_flips)
      throw InputError(name + " needs --kinds flip, and no --faults");
  }
  return options;
}

}  // namespace fabfault
