#include "netlist/formats/blif.h"

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "netlist/formats/blif_syntax.h"
#include "support/text.h"

namespace fabfault {
namespace {

constexpr std::size_t kLineWidth = 96;

class BlifReader {
 public:
  BlifReader(const TextFile& file, std::string_view default_clock)
      : file_(file), default_clock_(default_clock) {}

  Netlist read() && {
    for (const BlifStatement& statement : split_blif(file_)) {
      line_ = statement.line;
      read_statement(statement.words);
    }
    if (!started_) throw InputError({file_.name}, "holds no BLIF model");
    // A cover that has lost its last rows would otherwise pass for another function.
    if (!ended_) refuse("the model has no .end; is the file cut short?");
    add_default_clock();
    check_all_driven();
    return std::move(netlist_);
  }

 private:
  struct Lines {
    std::size_t first_use = 0;
    std::size_t driver = 0;
  };

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(file_.line(line_), cause);
  }

  void read_statement(BlifWords words) {
    if (ended_) refuse("text follows .end; only one flat model is supported");
    if (!words[0].starts_with('.')) {
      read_cover_row(words);
      return;
    }
    const std::string keyword = to_lower(words[0]);
    const BlifWords rest = words.subspan(1);
    in_cover_ = keyword == ".names";
    if (keyword == ".model") {
      if (started_) refuse(".model must come first; only one flat model is supported");
      netlist_.name = fmt::format("{}", fmt::join(rest, " "));
    } else if (keyword == ".inputs") {
      for (const std::string_view name : rest) netlist_.inputs.push_back(drive(name));
    } else if (keyword == ".outputs") {
      for (const std::string_view name : rest) netlist_.outputs.push_back(use(name));
    } else if (keyword == ".names") {
      read_names(rest);
    } else if (keyword == ".latch") {
      read_latch(rest);
    } else if (keyword == ".end") {
      ended_ = true;
    } else {
      refuse(fmt::format(
          "{} is not supported; flatten the model to .inputs, .outputs, .names and .latch",
          quote(words[0])));
    }
    started_ = true;
  }

  void read_names(BlifWords nets) {
    if (nets.empty()) refuse(".names needs at least an output");
    if (nets.size() - 1 > Gate::kMostInputs) {
      refuse(fmt::format("the cover of {} has {} inputs, and the limit is {}", quote(nets.back()),
                         nets.size() - 1, Gate::kMostInputs));
    }
    Gate gate;
    for (const std::string_view name : nets.first(nets.size() - 1)) {
      gate.inputs.push_back(use(name));
    }
    gate.output = drive(nets.back());
    netlist_.gates.push_back(std::move(gate));
  }

  void read_cover_row(BlifWords words) {
    if (!in_cover_) refuse(fmt::format("{} is not a BLIF statement", quote(words[0])));
    Gate& gate = netlist_.gates.back();
    Cover cover{std::move(gate.cubes), gate.value_on_match};
    at_place(file_.line(line_), [&] {
      add_cover_row(words, netlist_.name_of(gate.output), gate.inputs.size(), cover);
    });
    gate.cubes = std::move(cover.cubes);
    gate.value_on_match = cover.value_on_match;
  }

  void read_latch(BlifWords words) {
    const BlifLatch latch = at_place(file_.line(line_), [&] { return parse_latch(words); });
    if (latch.clock.empty()) clockless_line_ = line_;
    const FlipFlop flip_flop{use(latch.data), drive(latch.output),
                             use(latch.clock.empty() ? default_clock_ : latch.clock),
                             latch.falling_edge, latch.start};
    netlist_.flip_flops.push_back(flip_flop);
  }

  NetId use(std::string_view name) {
    const auto [entry, fresh] = ids_.try_emplace(name, netlist_.nets.size());
    if (fresh) {
      netlist_.add_net(std::string(name));
      lines_.push_back({line_});
    }
    return entry->second;
  }

  NetId drive(std::string_view name) {
    const NetId net = use(name);
    std::size_t& driver = lines_[net.index()].driver;
    if (driver != 0)
      refuse(fmt::format("net {} is already driven by line {}", quote(name), driver));
    driver = line_;
    return net;
  }

  void add_default_clock() {
    if (clockless_line_ == 0) return;
    line_ = clockless_line_;
    const NetId clock = use(default_clock_);
    std::vector<NetId>& inputs = netlist_.inputs;
    if (lines_[clock.index()].driver == 0) inputs.push_back(drive(default_clock_));
    if (std::find(inputs.begin(), inputs.end(), clock) == inputs.end()) {
      refuse(
          fmt::format("this latch names no clock, and {} is not an input", quote(default_clock_)));
    }
  }

  void check_all_driven() const {
    for (std::size_t net = 0; net < lines_.size(); ++net) {
      if (lines_[net].driver != 0) continue;
      throw InputError(file_.line(lines_[net].first_use),
                       fmt::format("nothing drives net {}", quote(netlist_.nets[net].name)));
    }
  }

  const TextFile& file_;
  std::string_view default_clock_;
  Netlist netlist_;
  std::unordered_map<std::string_view, NetId> ids_;
  std::vector<Lines> lines_;  // By net.
  std::size_t line_ = 0;      // Where the current statement starts.
  std::size_t clockless_line_ = 0;
  bool started_ = false;
  bool ended_ = false;
  bool in_cover_ = false;
};

void append_nets(const Netlist& netlist, std::string_view keyword, std::span<const NetId> nets,
                 std::string& text) {
  if (nets.empty()) return;
  std::size_t line_start = text.size();
  text += keyword;
  for (const NetId net : nets) {
    if (text.size() - line_start + netlist.name_of(net).size() > kLineWidth) {
      text += " \\\n";
      line_start = text.size();
    }
    text += ' ';
    text += netlist.name_of(net);
  }
  text += '\n';
}

void append_gate(const Netlist& netlist, const Gate& gate, std::string& text) {
  std::vector<NetId> nets = gate.inputs;
  nets.push_back(gate.output);
  append_nets(netlist, ".names", nets, text);
  const auto append_row = [&](const std::string& cube, bool value) {
    text += fmt::format("{}{}{:d}\n", cube, cube.empty() ? "" : " ", value);
  };
  for (const std::string& cube : gate.cubes) append_row(cube, gate.value_on_match);
  // BLIF has no empty off-set.
  if (gate.cubes.empty() && !gate.value_on_match) {
    append_row(std::string(gate.inputs.size(), '-'), true);
  }
}

}  // namespace

Netlist read_blif(const TextFile& file, std::string_view default_clock) {
  return BlifReader(file, default_clock).read();
}

std::string write_blif(const Netlist& netlist) {
  std::string text = fmt::format(".model {}\n", is_blif_name(netlist.name) ? netlist.name : "top");
  append_nets(netlist, ".inputs", netlist.inputs, text);
  append_nets(netlist, ".outputs", netlist.outputs, text);
  for (const FlipFlop& flip_flop : netlist.flip_flops) {
    text += fmt::format(".latch {} {} {} {} {}\n", netlist.name_of(flip_flop.data),
                        netlist.name_of(flip_flop.output), flip_flop.falling_edge ? "fe" : "re",
                        netlist.name_of(flip_flop.clock),
                        flip_flop.start == Logic::X ? '3' : to_char(flip_flop.start));
  }
  for (const Gate& gate : netlist.gates) append_gate(netlist, gate, text);
  return text + ".end\n";
}

bool is_blif_name(std::string_view name) {
  return !name.empty() && !name.ends_with('\\') &&
         name.find_first_of(" \t\r\n\v\f#") == std::string_view::npos;
}

}  // namespace fabfault
