#include <fmt/format.h>

#include <span>
#include <vector>

#include "netlist/formats/blif.h"
#include "support/error.h"

namespace fabfault {
namespace {

constexpr std::size_t kLineWidth = 96;

void append_nets(const Design& design, std::string_view keyword, std::span<const NetId> nets,
                 std::string& text) {
  if (nets.empty()) return;
  std::size_t line_start = text.size();
  text += keyword;
  for (const NetId net : nets) {
    if (text.size() - line_start + design.name_of(net).size() > kLineWidth) {
      text += " \\\n";
      line_start = text.size();
    }
    text += ' ';
    text += design.name_of(net);
  }
  text += '\n';
}

void append_cover(const Design& design, NetId net, std::string& text) {
  const std::span<const NetId> pins = design.pins_of(net);
  std::vector<NetId> nets(pins.begin(), pins.end());
  nets.push_back(net);
  append_nets(design, ".names", nets, text);
  const auto append_row = [&](const std::string& cube, bool value) {
    text += fmt::format("{}{}{:d}\n", cube, cube.empty() ? "" : " ", value);
  };
  const Cover& cover = design.cover_of(net);
  for (const std::string& cube : cover.cubes) append_row(cube, cover.value_on_match);
  // BLIF has no empty off-set.
  if (cover.cubes.empty() && !cover.value_on_match) append_row(std::string(pins.size(), '-'), true);
}

void append_latch(const Design& design, NetId net, std::string& text) {
  const Register& kind = design.register_of(net);
  if (!kind.has_clock_pin || kind.is_asynchronous())
    throw InternalError("a register of a harness needs a clock pin, and no reset or set");
  const std::span<const NetId> pins = design.pins_of(net);
  text += fmt::format(".latch {} {} {} {} {}\n", design.name_of(pins.front()), design.name_of(net),
                      kind.falling_edge ? "fe" : "re", design.name_of(pins.back()),
                      kind.start == Logic::X ? '3' : to_char(kind.start));
}

}  // namespace

std::string write_blif(const Design& harness) {
  std::string text = fmt::format(".model {}\n", is_blif_name(harness.name) ? harness.name : "top");
  append_nets(harness, ".inputs", harness.inputs, text);
  append_nets(harness, ".outputs", harness.output_nets(), text);
  std::string covers;
  for (const NetId net : harness.nets()) {
    if (harness[net].kind == DriverKind::Register) {
      append_latch(harness, net, text);
    } else if (harness[net].kind == DriverKind::Cover) {
      append_cover(harness, net, covers);
    } else if (harness[net].kind != DriverKind::Input) {
      throw InternalError("a gate of a harness must be a cover");
    }
  }
  return text + covers + ".end\n";
}

bool is_blif_name(std::string_view name) {
  return !name.empty() && !name.ends_with('\\') &&
         name.find_first_of(" \t\r\n\v\f#") == std::string_view::npos;
}

}  // namespace fabfault
