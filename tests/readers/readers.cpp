#include "tests/readers/readers.h"

#include <fmt/format.h>

#include <array>

#include "claims/spec/spec.h"
#include "fabric/catalog.h"
#include "fabric/combine/database.h"
#include "fabric/families/ice40/asc.h"
#include "fabric/families/ice40/chipdb.h"
#include "fabric/families/ice40/placed_design.h"
#include "fabric/fasm.h"
#include "faults/bitstream_faults.h"
#include "faults/design_faults.h"
#include "faults/device_faults.h"
#include "faults/fault_file.h"
#include "netlist/formats/bench.h"
#include "netlist/formats/blif.h"
#include "netlist/formats/verilog/yosys_netlist.h"
#include "report/diagnosis/readback_file.h"
#include "report/results/result_rows.h"
#include "report/summary_json.h"
#include "sim/stimulus/vcd_vectors.h"
#include "sim/stimulus/vector_file.h"
#include "sim/test_folder.h"
#include "support/files/file_bytes.h"
#include "support/files/temporary_folder.h"
#include "synthesis/datapath/plan.h"
#include "synthesis/segmentation/instances.h"

namespace fabfault::readers {
namespace {

std::filesystem::path stored(std::string_view name) {
  return std::filesystem::path(FABFAULT_SOURCE_DIR) / "tests/stored/0.1" / name;
}

TextFile text_of(std::string_view bytes) {
  return decode_text_file("in", bytes);
}

// A copy of the stored files, for inputs that name other files.
const TemporaryFolder& scratch() {
  static const TemporaryFolder folder;
  if (std::filesystem::is_empty(folder.path()))
    std::filesystem::copy(stored(""), folder.path(), std::filesystem::copy_options::recursive);
  return folder;
}

const Device& xc4003e() {
  static const Device device = make_device("xc4003e");
  return device;
}

const Device& lp384() {
  static const Device device = make_device("lp384");
  return device;
}

const Design& sample_design() {
  static const TextFile file = read_text_file(find_reader("blif")->sample_path());
  static const Design design = read_blif_design({&file, 1}, "", {});
  return design;
}

std::string meaning_of(const FaultSpace& space, const FaultList& faults) {
  std::string text;
  for (std::size_t n = 0; n < faults.size(); ++n)
    text += fmt::format("{} {}\n", space.name_of(faults[n]), space.class_name(faults[n]));
  return text;
}

// A fault that we name must be read back as itself.
void check_names(const FaultSpace& space, const FaultList& faults) {
  for (std::size_t n = 0; n < faults.size(); ++n) {
    const std::string name = space.name_of(faults[n]);
    try {
      const std::vector<Fault> parts = space.parse(name);
      if (std::equal(parts.begin(), parts.end(), faults[n].begin(), faults[n].end())) continue;
    } catch (const InputError& error) {
      throw InternalError(name + " is refused: " + error.what());
    }
    throw InternalError(name + " is read as another fault");
  }
}

std::string meaning_of(const Design& design) {
  const DesignFaults space(design, 2);
  const FaultList faults = space.universe(space.default_kinds());
  check_names(space, faults);
  std::string text = meaning_of(space, faults);
  for (const NetId net : design.nets()) {
    text += fmt::format("\n{} {}:", design.name_of(net), static_cast<int>(design[net].kind));
    for (const NetId pin : design.pins_of(net)) text += ' ' + design.name_of(pin);
  }
  for (const Cover& cover : design.covers)
    text += fmt::format(" {} {}", fmt::join(cover.cubes, "|"), cover.value_on_match);
  for (const Register& each : design.registers)
    text += fmt::format(" {} {}", to_char(each.start), each.falling_edge);
  return text;
}

std::string meaning_of(const LogicTable& table) {
  std::string text = fmt::format("{} cycles: ", table.cycles);
  for (const Logic value : table.values) text += to_char(value);
  return text;
}

std::string listed_faults(const FaultSpace& space, std::string_view bytes) {
  const FaultList faults = read_fault_file(space, text_of(bytes)).faults;
  check_names(space, faults);
  return meaning_of(space, faults);
}

std::string bench(std::string_view bytes) {
  return meaning_of(read_bench(text_of(bytes), {}));
}

std::string blif(std::string_view bytes) {
  const TextFile file = text_of(bytes);
  return meaning_of(read_blif_design({&file, 1}, "", {}));
}

std::string yosys_netlist(std::string_view bytes) {
  const verilog::Source source{.map = {{"in"}}};
  Elaboration elaboration;
  verilog::FlatModule flat = verilog::read_yosys_netlist(bytes, source, elaboration);
  return meaning_of(verilog::make_design(flat, source.map, "top", {}));
}

std::string vectors(std::string_view bytes) {
  TextStream stream(text_of(bytes));
  return meaning_of(read_vectors(stream, sample_design(), BusOrder::HighestIndex));
}

std::string dump(std::string_view bytes) {
  TextStream stream(text_of(bytes));
  const DumpSamples samples = read_vcd(stream, sample_design(), BusOrder::HighestIndex, {}, {});
  return meaning_of(samples.vectors) + meaning_of(samples.outputs);
}

std::string device_faults(std::string_view bytes) {
  return listed_faults(DeviceFaults(xc4003e()), bytes);
}

std::string design_faults(std::string_view bytes) {
  return listed_faults(DesignFaults(sample_design(), 4), bytes);
}

std::string upsets(std::string_view bytes) {
  static const ice40::Ice40Design design(
      lp384(), ice40::parse_asc(lp384(), read_text_file(stored("toggle.asc"))));
  static const BitstreamFaults space(design, {.cycles = 4});
  return listed_faults(space, bytes);
}

std::string harness(std::string_view bytes) {
  return write_blif(read_blif_harness(text_of(bytes), "clock"));
}

std::string fasm(std::string_view bytes) {
  return write_fasm(xc4003e(), read_fasm(xc4003e(), text_of(bytes)).configuration,
                    FasmDialect::Standard);
}

std::string test_index(std::string_view bytes) {
  scratch().write("tcs/tests.json", bytes);
  return hash_tests(xc4003e(), read_test_folder(xc4003e(), scratch().path() / "tcs").tests);
}

std::string pins(std::string_view bytes) {
  std::string text;
  for (const NamedPin& pin : read_pin_file(lp384(), "qn32", text_of(bytes)))
    text += fmt::format("{} {}\n", pin.name, pin.pin);
  return text;
}

std::string bitstream(std::string_view bytes) {
  const TextFile file = text_of(bytes);
  const std::string part = ice40::part_of_asc(file);
  const ice40::Ice40Design design(lp384(), ice40::parse_asc(lp384(), file));
  return fmt::format("{} {} {}", part, design.bitstream().symbols.size(),
                     ice40::format_asc(lp384(), design.bitstream()));
}

// A sample is too small to make a device of, but a corpus may hold a whole database.
std::string device_from(std::string_view name, const TextFile& file) {
  try {
    return std::to_string(read_device(name, file).switches().size());
  } catch (const InputError&) {
    return "incomplete";
  }
}

std::string chip_database(std::string_view bytes) {
  const TextFile file = text_of(bytes);
  const ice40::ChipDb db = ice40::read_chipdb(file);
  return fmt::format("{} {} {} {}", db.die, db.nets.size(), db.muxes.size(),
                     device_from("lp384", file));
}

std::string combine_database(std::string_view bytes) {
  const TextFile file = text_of(bytes);
  const combine::Database database = combine::read_database(file);
  const auto smallest =
      std::min_element(database.devices.begin(), database.devices.end(),
                       [](const auto& a, const auto& b) { return a.second.rows < b.second.rows; });
  return fmt::format("{} {} {}", smallest->first, database.wires().size(),
                     device_from(smallest->first, file));
}

std::string claim_spec(std::string_view bytes) {
  scratch().write("spec.json", bytes);
  const Spec spec = read_spec(scratch().path() / "spec.json", {});
  FaultList candidates;
  for (const Fault& fault : spec.candidates) candidates.add(fault);
  return std::to_string(spec.multiplicity) + meaning_of(spec.trial->faults(), candidates);
}

std::string region_spec(std::string_view bytes) {
  scratch().write("tcs/tests.json", read_file_bytes(stored("tcs/tests.json")));
  return claim_spec(bytes);
}

std::string readback(std::string_view bytes) {
  static const std::vector<Test> tests = read_test_folder(xc4003e(), stored("tcs")).tests;
  static const diagnosis::WatchedTests watched =
      diagnosis::watch_tests(xc4003e(), tests, Logic::Zero);
  static const ReadbackHeader header{Recorder::AllResponses, Logic::Zero,
                                     hash_tests(xc4003e(), tests)};
  const ReadbackFile file(text_of(bytes));
  file.check_against(xc4003e(), header);
  const diagnosis::Readback read = file.read(xc4003e(), watched);
  return read[0] && read[1] ? format_readback(xc4003e(), header, watched, read) : "some TCs";
}

std::string instances(std::string_view bytes) {
  std::string text;
  for (const auto& instance : segmentation::read_instances(text_of(bytes), {.columns = 10})) {
    for (const segmentation::Span& net : instance)
      text += fmt::format("{}-{} ", net.first, net.last);
    text += '\n';
  }
  return text;
}

std::string distribution(std::string_view bytes) {
  Random random(1);
  const int length = segmentation::Distribution(bytes, 10).draw_length(random);
  if (length < 1 || length > 9) throw InternalError("a net does not fit the channel");
  return std::to_string(length);
}

std::string flow_graph(std::string_view bytes) {
  const datapath::FlowGraph graph = datapath::read_flow_graph(text_of(bytes));
  std::string text = fmt::format("{} {} {}", graph.width, fmt::join(graph.modules, " "),
                                 graph.widest_crossing().size());
  for (const datapath::Operation& each : graph.operations)
    text += fmt::format(" {}{}{}", graph.variables[each.result].name, each.symbol, each.step);
  return text;
}

std::string weights(std::string_view bytes) {
  return fmt::to_string(fmt::join(datapath::read_weights(text_of(bytes), {}).values, " "));
}

std::string summary(std::string_view bytes) {
  return format_summary(parse_summary(bytes, "in"));
}

std::string result_rows(std::string_view bytes) {
  std::string text;
  ResultRows rows(bytes.substr(first_row_length(bytes)));
  for (ResultRow row; rows.next(row);) text += field_text(row.fault) + field_text(row.test);
  return text;
}

std::string date(std::string_view bytes) {
  const std::optional<UtcTime> time = parse_utc(bytes);
  if (!time) throw InputError("no date");
  if (parse_utc(format_utc(*time)) != time) throw InternalError("a date is read back as another");
  return format_utc(*time);
}

constexpr std::array kReaders = {
    Reader{"bench", "tests/readers/samples/design.bench", bench,
           "INPUT OUTPUT NAND MUX LUT DFF1 NOT"},
    Reader{"blif", "tests/readers/samples/design.blif", blif,
           "model inputs outputs subckt cname gate latch re names conn end"},
    Reader{"netlist", "tests/readers/samples/netlist.json", yosys_netlist, "", false},
    Reader{"vectors", "tests/readers/samples/vectors.txt", vectors, ""},
    Reader{"table", "tests/readers/samples/table.csv", vectors, "cycle"},
    Reader{"dump", "tests/readers/samples/dump.vcd", dump,
           "timescale scope module var wire reg real upscope enddefinitions comment dumpvars end"},
    Reader{"device_faults", "tests/readers/samples/device-faults.txt", device_faults,
           "sa0 sa1 open stuck bridge cell R1C1 HL2 CLB at"},
    Reader{"design_faults", "tests/readers/samples/design-faults.csv", design_faults,
           "fault sa0 flip bridge output"},
    Reader{"upsets", "tests/stored/0.1/upsets.txt", upsets, "flip X0Y5 B0 PLB LC1_FF"},
    Reader{"harness", "tests/stored/0.1/tcs/inverter.blif", harness,
           "model inputs outputs latch re names end"},
    Reader{"fasm", "tests/stored/0.1/tcs/xor.fasm", fasm, "R1C1 F4 HL2 CLB F h55AA TBUF1 ON"},
    Reader{"tests", "tests/stored/0.1/tcs/tests.json", test_index,
           "format device xc4003e tests name connections signal drives reads R1C0 rows cycles "
           "observe"},
    Reader{"pins", "tests/stored/0.1/toggle.pcf", pins, "set_io nowarn"},
    Reader{"bitstream", "tests/stored/0.1/toggle.asc", bitstream,
           "comment device io_tile logic_tile sym"},
    Reader{"chipdb", "tests/readers/samples/chipdb.txt", chip_database, ""},
    Reader{"database", "tests/readers/samples/database.txt", combine_database, ""},
    Reader{"spec", "tests/stored/0.1/parity.json", claim_spec,
           "design vectors observe nets kinds sa0 bridge bridges multiplicity"},
    Reader{"region", "tests/readers/samples/region.json", region_spec,
           "device xc4003e tests tc tiles wires R1C1 HL2 sa0 method auto"},
    Reader{"readback", "tests/stored/0.1/chip/readback.json", readback,
           "format device record responses hash tests name xor fail done records overflow runs"},
    Reader{"instances", "tests/readers/samples/instances.txt", instances, ""},
    Reader{"distribution", "tests/readers/samples/distribution.txt", distribution, "", false},
    Reader{"graph", "examples/datapath/chapter.dfg", flow_graph, "width input output step on"},
    Reader{"weights", "tests/readers/samples/weights.csv", weights, "part register tpg mux_input"},
    Reader{"summary", "tests/stored/0.1/shard1/summary.json", summary, "", false},
    Reader{"rows", "tests/stored/0.1/upsets/faults.csv", result_rows, "", false},
    Reader{"date", "tests/readers/samples/date.txt", date, "", false},
};

}  // namespace

std::span<const Reader> all_readers() {
  return kReaders;
}

const Reader* find_reader(std::string_view name) {
  const auto* const found = std::find_if(kReaders.begin(), kReaders.end(),
                                         [&](const Reader& each) { return each.name == name; });
  return found == kReaders.end() ? nullptr : found;
}

}  // namespace fabfault::readers
