#include "netlist/formats/cells.h"

#include <fmt/format.h>

#include <array>
#include <optional>

#include "netlist/design/cover.h"
#include "netlist/formats/families/registry.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr std::array<GateCell, 16> kGateCells{{
    {"$_BUF_", "A Y", DriverKind::Buffer},
    {"$_NOT_", "A Y", DriverKind::Not},
    {"$_AND_", "A B Y", DriverKind::And},
    {"$_NAND_", "A B Y", DriverKind::Nand},
    {"$_OR_", "A B Y", DriverKind::Or},
    {"$_NOR_", "A B Y", DriverKind::Nor},
    {"$_XOR_", "A B Y", DriverKind::Xor},
    {"$_XNOR_", "A B Y", DriverKind::Xnor},
    {"$_MUX_", "S A B Y", DriverKind::Mux},
    {"$_ANDNOT_", "A B Y", DriverKind::Cover, "10"},
    {"$_ORNOT_", "A B Y", DriverKind::Cover, "01", false},
    {"$_NMUX_", "S A B Y", DriverKind::Cover, "01- 1-1", false},
    {"$_AOI3_", "A B C Y", DriverKind::Cover, "11- --1", false},
    {"$_OAI3_", "A B C Y", DriverKind::Cover, "00- --0"},
    {"$_AOI4_", "A B C D Y", DriverKind::Cover, "11-- --11", false},
    {"$_OAI4_", "A B C D Y", DriverKind::Cover, "00-- --00"},
}};

// After the family's name comes a letter for each polarity, and a digit for the reset's value.
std::optional<FlipFlopCell> yosys_flip_flop(std::string_view type) {
  const std::vector<std::string_view> parts = split(type, '_');
  if (parts.size() != 4 || parts[0] != "$") return {};
  const std::string_view code = parts[2];
  std::string form = fmt::format("{} ", parts[1]);
  for (const char c : code) form += c == 'P' || c == 'N' ? 'p' : c == '0' || c == '1' ? 'v' : '?';
  const auto control = [&](std::size_t at) {
    return code[at] == 'P' ? Control::ActiveHigh : Control::ActiveLow;
  };
  FlipFlopCell cell{
      {.falling_edge = code.starts_with('N'), .is_latch = form.starts_with("DLATCH")}};
  if (cell.kind.is_latch) form.replace(0, std::string_view("DLATCH").size(), "DFF");
  const DataStage enable{"E", code.ends_with('P')};
  if (form == "DFF ppv" || form == "DFFE ppvp") {
    (code[2] == '1' ? cell.kind.set : cell.kind.reset) = control(1);
    cell.set_pin = "R";
  } else if (form == "DFFSR ppp" || form == "DFFSRE pppp") {
    cell.kind.set = control(1);
    cell.kind.reset = control(2);
  } else if (form == "SDFF ppv" || form == "SDFFE ppvp" || form == "SDFFCE ppvp") {
    cell.stages = {{"R", code[1] == 'P', static_cast<Logic>(code[2] == '1')}};
  } else if (form != "DFF p" && form != "DFFE pp") {
    return {};
  }
  if (parts[1].ends_with('E')) {
    cell.stages.insert(parts[1] == "SDFFE" ? cell.stages.begin() : cell.stages.end(), enable);
  }
  return cell;
}

class CellAdder {
 public:
  CellAdder(DesignBuilder& builder, const CellInstance& cell) : builder_(builder), cell_(cell) {}

  void add(const GateCell& gate) {
    std::vector<NetId> pins;
    for (const std::string_view name : split_words(gate.pins)) pins.push_back(pin(name));
    const NetId output = pins.back();
    pins.pop_back();
    if (gate.kind != DriverKind::Cover) return builder_.add_gate(output, gate.kind, pins);
    const std::vector<std::string_view> cubes = split_words(gate.cubes);
    builder_.add_cover(output, {{cubes.begin(), cubes.end()}, gate.value_on_match}, pins);
  }

  void add(FlipFlopCell flip_flop) {
    const NetId q = pin("Q");
    std::vector<NetId> pins = {pin("D")};
    for (const DataStage& stage : flip_flop.stages) pins[0] = add_stage(stage, q, pins[0]);
    if (flip_flop.kind.reset != Control::Absent) pins.push_back(pin(flip_flop.reset_pin));
    if (flip_flop.kind.set != Control::Absent) pins.push_back(pin(flip_flop.set_pin));
    if (cell_.start != Logic::X) flip_flop.kind.start = cell_.start;
    builder_.add_register(q, flip_flop.kind, pins, pin(flip_flop.kind.is_latch ? "E" : "C"));
  }

  // A pin that is left open reads 0.
  void add_table() {
    if (cell_.table.empty() || cell_.table.find_first_not_of("01") != std::string_view::npos ||
        cell_.table.find('1') <
            cell_.table.size() - std::min<std::size_t>(cell_.table.size(), 16)) {
      builder_.refuse(fmt::format(
          "an {} needs a LUT_INIT of 16 binary digits, as write_blif -param gives", cell_.type));
    }
    std::vector<NetId> pins;
    std::vector<std::size_t> entries = {0};
    for (std::size_t n = 0; n < 4; ++n) {
      const std::string name = fmt::format("I{}", n);
      if (!cell_.pins.contains(name)) continue;
      pins.push_back(pin(name));
      for (const std::size_t entry : std::vector(entries)) entries.push_back(entry | 1U << n);
    }
    TruthTable table;
    for (const std::size_t entry : entries) {
      table.push_back(entry < cell_.table.size() && cell_.table.rbegin()[entry] == '1');
    }
    builder_.add_cover(pin("O"), cover_of_table(table), pins);
  }

  void check_all_used() const {
    if (used_ == cell_.pins.size()) return;
    builder_.refuse(fmt::format("this {} has a pin that the cell lacks", cell_.type));
  }

 private:
  NetId pin(std::string_view name) {
    const auto found = cell_.pins.find(name);
    if (found == cell_.pins.end()) {
      builder_.refuse(fmt::format("pin {} of this {} is not connected", name, cell_.type));
    }
    ++used_;
    return found->second;
  }

  NetId add_stage(const DataStage& stage, NetId q, NetId data) {
    const NetId control = pin(stage.pin);
    const NetId net = builder_.derived_net(q, stage.constant ? "reset" : "enable");
    if (!stage.constant) {
      const std::array pins = {control, stage.active_high ? q : data, stage.active_high ? data : q};
      builder_.add_gate(net, DriverKind::Mux, pins);
      return net;
    }
    const bool clears = stage.constant == Logic::Zero;
    const std::string passes = {stage.active_high ? '0' : '1', clears ? '1' : '0'};
    builder_.add_cover(net, {{passes}, clears}, std::array{control, data});
    return net;
  }

  DesignBuilder& builder_;
  const CellInstance& cell_;
  std::size_t used_ = 0;
};

const std::vector<BuiltInLibrary>& built_in_libraries() {
  static const std::vector<BuiltInLibrary> libraries = [] {
    std::vector<BuiltInLibrary> all = family_cell_libraries();
    all.insert(all.begin(), {"Yosys", kGateCells, yosys_flip_flop});
    return all;
  }();
  return libraries;
}

bool add_cell_of(const BuiltInLibrary& library, std::string_view type, CellAdder& adder) {
  const auto gate = std::find_if(library.gates.begin(), library.gates.end(),
                                 [&](const GateCell& each) { return each.type == type; });
  if (gate != library.gates.end()) {
    adder.add(*gate);
  } else if (!library.table.empty() && type == library.table) {
    adder.add_table();
  } else if (const auto flip_flop = library.flip_flop(type)) {
    adder.add(*flip_flop);
  } else {
    return false;
  }
  adder.check_all_used();
  return true;
}

}  // namespace

std::string built_in_library_titles() {
  std::vector<std::string_view> titles;
  for (const BuiltInLibrary& library : built_in_libraries()) titles.push_back(library.title);
  return fmt::to_string(fmt::join(titles, " or "));
}

bool add_library_cell(DesignBuilder& builder, const CellInstance& cell) {
  CellAdder adder(builder, cell);
  for (const BuiltInLibrary& library : built_in_libraries()) {
    if (add_cell_of(library, cell.type, adder)) return true;
  }
  return false;
}

}  // namespace fabfault
