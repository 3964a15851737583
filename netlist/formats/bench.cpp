#include "netlist/formats/bench.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <filesystem>
#include <utility>

#include "netlist/design/cover.h"
#include "netlist/design/design_builder.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr std::size_t kAnyCount = SIZE_MAX;
constexpr std::size_t kBytesPerBenchNet = 24;

struct BenchGate {
  std::string_view keyword;
  DriverKind kind;
  std::size_t pins;
  Logic start = Logic::X;
};

constexpr std::array<BenchGate, 21> kBenchGates{{
    {"NAND", DriverKind::Nand, kAnyCount},
    {"NOT", DriverKind::Not, 1},
    {"AND", DriverKind::And, kAnyCount},
    {"OR", DriverKind::Or, kAnyCount},
    {"DFF", DriverKind::Register, 1},
    {"NOR", DriverKind::Nor, kAnyCount},
    {"BUFF", DriverKind::Buffer, 1},
    {"BUF", DriverKind::Buffer, 1},
    {"XOR", DriverKind::Xor, kAnyCount},
    {"XNOR", DriverKind::Xnor, kAnyCount},
    {"NXOR", DriverKind::Xnor, kAnyCount},
    {"INV", DriverKind::Not, 1},
    {"MUX", DriverKind::Mux, 3},
    {"LUT", DriverKind::Cover, kAnyCount},
    {"DFF0", DriverKind::Register, 1, Logic::Zero},
    {"DFF1", DriverKind::Register, 1, Logic::One},
    {"DFFRSE", DriverKind::Register, 5},
    {"VDD", DriverKind::And, 0},
    {"VCC", DriverKind::And, 0},
    {"GND", DriverKind::Or, 0},
    {"VSS", DriverKind::Or, 0},
}};

constexpr std::array<bool, 256> kEndsBenchName = [] {
  std::array<bool, 256> ends{};
  for (const char c : std::string_view(" \t\n\v\f(),=#")) ends[c] = true;
  ends[0] = true;
  return ends;
}();

// Relies on the NUL that ends the text, and that a TextFile holds nowhere else.
class BenchReader {
 public:
  explicit BenchReader(const TextFile& file)
      : file_(file), at_(file.text.c_str()), builder_(file.text.size() / kBytesPerBenchNet) {}

  Design read(const ClockChoice& clocks) && {
    skip_blanks();
    if (*at_ == '\0') throw InputError({file_.name}, "holds no netlist");
    while (*at_ != '\0') read_statement();
    // ABC reads these without defining them.
    for (const auto& [name, value] : {std::pair("gnd", Logic::Zero), {"vdd", Logic::One}}) {
      const NetId net = builder_.find_undriven(name);
      if (net.valid()) builder_.add_constant(net, value);
    }
    return std::move(builder_).finish(file_.name, std::filesystem::path(file_.name).stem(), clocks);
  }

 private:
  void skip_blanks() {
    for (;; ++at_) {
      if (*at_ == '#') at_ += std::strcspn(at_, "\n");
      if (*at_ == '\n') {
        ++line_;
      } else if (*at_ != ' ' && (*at_ < '\t' || *at_ > '\f')) {
        return;
      }
    }
  }

  bool take(char mark) {
    if (*at_ != mark) return false;
    ++at_;
    skip_blanks();
    return true;
  }

  [[noreturn]] void refuse_next(std::string_view expected) const {
    const std::string_view rest(at_, std::strcspn(at_, "\n"));
    builder_.refuse(fmt::format("expected {}, not {}", expected,
                                rest.empty() ? "the end of the file" : quote(trim(rest))));
  }

  std::string_view take_word(std::string_view expected) {
    const char* end = at_;
    while (!kEndsBenchName[static_cast<unsigned char>(*end)]) ++end;
    if (end == at_) refuse_next(expected);
    const std::string_view word(at_, end);
    at_ = end;
    skip_blanks();
    return word;
  }

  void take_pin_names() {
    pin_names_.clear();
    if (!take('(')) refuse_next("'('");
    if (take(')')) return;
    do {
      pin_names_.push_back(take_word("the name of a net"));
    } while (take(','));
    if (!take(')')) refuse_next("',' or ')'");
  }

  void read_statement() {
    builder_.move_to(file_.name, line_);
    const std::string_view first = take_word("INPUT, OUTPUT or the name of a net");
    if (take('=')) {
      read_gate(builder_.net(first));
      return;
    }
    // The P forms are the two ends of a flip-flop that was cut out.
    const bool input = equal_ignoring_case(first, "INPUT") || equal_ignoring_case(first, "PINPUT");
    if (!input && !equal_ignoring_case(first, "OUTPUT") && !equal_ignoring_case(first, "POUTPUT")) {
      builder_.refuse(
          fmt::format("{} starts no statement; expected INPUT(net), OUTPUT(net) or "
                      "net = GATE(nets)",
                      quote(first)));
    }
    take_pin_names();
    if (pin_names_.empty()) builder_.refuse(fmt::format("{} names no net", first));
    for (const std::string_view name : pin_names_) {
      input ? builder_.add_input(builder_.net(name)) : builder_.add_output(builder_.net(name));
    }
  }

  [[nodiscard]] const BenchGate& find_gate(std::string_view keyword) const {
    for (const BenchGate& gate : kBenchGates) {
      if (gate.keyword.size() == keyword.size() && equal_ignoring_case(gate.keyword, keyword)) {
        return gate;
      }
    }
    std::vector<std::string> keywords;
    keywords.reserve(kBenchGates.size());
    for (const BenchGate& gate : kBenchGates) keywords.emplace_back(gate.keyword);
    builder_.refuse(unknown_name("gate", keyword, keywords));
  }

  void read_gate(NetId net) {
    const BenchGate& gate = find_gate(take_word("a gate"));
    const std::string_view mask = gate.kind == DriverKind::Cover ? take_word("a mask") : "";
    pin_names_.clear();
    if (gate.pins != 0 || *at_ == '(') take_pin_names();
    check_pin_count(gate, net);
    if (gate.kind == DriverKind::Register) drop_idle_controls(net);
    pins_.clear();
    for (const std::string_view name : pin_names_) pins_.push_back(builder_.net(name));
    if (gate.kind == DriverKind::Register) {
      builder_.add_register(net, {.start = gate.start}, pins_);
    } else if (gate.kind == DriverKind::Cover) {
      builder_.add_cover(net, cover_of_mask(mask), pins_);
    } else {
      // MUX(s, a, b) gives a where s is 1.
      if (gate.kind == DriverKind::Mux) std::swap(pins_[1], pins_[2]);
      builder_.add_gate(net, gate.kind, pins_);
    }
  }

  void check_pin_count(const BenchGate& gate, NetId net) const {
    const std::size_t count = pin_names_.size();
    if (gate.pins == kAnyCount ? count > 0 || gate.kind == DriverKind::Cover : count == gate.pins) {
      return;
    }
    builder_.refuse(fmt::format("the {} of net {} has {} inputs, but takes {}", gate.keyword,
                                quote(builder_.name_of(net)), count,
                                gate.pins == kAnyCount ? "at least 1" : std::to_string(gate.pins)));
  }

  // ABC writes a plain flip-flop as DFFRSE(d, gnd, gnd, gnd, gnd), and defines no other use.
  void drop_idle_controls(NetId net) {
    if (std::any_of(pin_names_.begin() + 1, pin_names_.end(),
                    [](std::string_view name) { return name != "gnd"; })) {
      builder_.refuse(
          fmt::format("the DFFRSE of net {} is supported only with its last four "
                      "inputs at gnd",
                      quote(builder_.name_of(net))));
    }
    pin_names_.resize(1);
  }

  // The first pin is the lowest address bit.
  [[nodiscard]] Cover cover_of_mask(std::string_view mask) const {
    if (pins_.size() > Cover::kMostTableInputs) {
      builder_.refuse(fmt::format("this LUT has {} inputs, and the limit is {}", pins_.size(),
                                  Cover::kMostTableInputs));
    }
    if (mask.size() < 3 || !equal_ignoring_case(mask.substr(0, 2), "0x") ||
        mask.find_first_not_of("0123456789abcdefABCDEF", 2) != std::string_view::npos) {
      builder_.refuse(fmt::format("the mask of a LUT looks like 0x8, not {}", quote(mask)));
    }
    TruthTable table(std::size_t{1} << pins_.size());
    for (std::size_t entry = 0; entry < 4 * (mask.size() - 2); ++entry) {
      const std::string_view digit = mask.substr(mask.size() - 1 - entry / 4, 1);
      if ((parse_unsigned(digit, 16).value_or(0) >> entry % 4 & 1) == 0) continue;
      if (entry >> pins_.size() != 0) {
        builder_.refuse(
            fmt::format("the mask {} is too long for {} inputs", quote(mask), pins_.size()));
      }
      table[entry] = true;
    }
    return cover_of_table(table);
  }

  const TextFile& file_;
  const char* at_;
  std::size_t line_ = 1;
  DesignBuilder builder_;
  std::vector<std::string_view> pin_names_;
  std::vector<NetId> pins_;
};

}  // namespace

Design read_bench(const TextFile& file, const ClockChoice& clocks) {
  return BenchReader(file).read(clocks);
}

std::string write_bench(const Design& design) {
  std::string text;
  for (const NetId input : design.inputs) text += fmt::format("INPUT({})\n", design.name_of(input));
  for (const ReaderId output : design.outputs)
    text += fmt::format("OUTPUT({})\n", design.name_of(design.net_of(output)));
  for (const NetId net : design.nets()) {
    const Driver& driver = design[net];
    if (driver.kind == DriverKind::Input) continue;
    const Logic start =
        driver.kind == DriverKind::Register ? design.register_of(net).start : Logic::X;
    const auto* const gate =
        std::find_if(kBenchGates.begin(), kBenchGates.end(), [&](const BenchGate& each) {
          return each.kind == driver.kind && each.start == start &&
                 (each.pins == driver.pin_count ||
                  (each.pins == kAnyCount && driver.pin_count > 0));
        });
    if (gate == kBenchGates.end() || driver.kind == DriverKind::Cover)
      throw InternalError("no .bench gate for " + design.name_of(net));
    std::vector<std::string_view> pins;
    for (const NetId pin : design.pins_of(net)) pins.emplace_back(design.name_of(pin));
    if (driver.kind == DriverKind::Mux) std::swap(pins[1], pins[2]);
    text += pins.empty() ? fmt::format("{} = {}\n", design.name_of(net), to_lower(gate->keyword))
                         : fmt::format("{} = {}({})\n", design.name_of(net), gate->keyword,
                                       fmt::join(pins, ", "));
  }
  return text;
}

}  // namespace fabfault
