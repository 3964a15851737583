#include "fabric/families/imported/guesses.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "support/text/text.h"

namespace fabfault::imported {
namespace {

using PortDirection = FabricPort::Direction;

// Each is a port by which one of OpenFPGA's other protocols is known.
constexpr std::array<std::pair<std::string_view, std::string_view>, 4> kOtherProtocols = {
    {{"data_in", "OpenFPGA's frame_based or memory_bank protocol, with address decoders"},
     {"bl_address", "OpenFPGA's memory_bank protocol"},
     {"wl_config_region_0", "OpenFPGA's ql_memory_bank protocol"},
     {"wl", "OpenFPGA's standalone protocol"}}};

// An input that feeds this many blocks serves the whole fabric, as a reset does.
constexpr std::size_t kFewestGlobalReaders = 2;

bool has_word(const std::string& name, std::initializer_list<std::string_view> words) {
  const std::string lower = to_lower(name.substr(0, name.find('[')));
  return std::ranges::any_of(split(lower, '_'), [&](std::string_view word) {
    return std::ranges::count(words, word) != 0;
  });
}

// Only the last word counts, since FABulous has ports such as Tile_X0Y1_B_T_top.
bool looks_active_low(const std::string& name) {
  std::string stem = to_lower(name.substr(0, name.find('[')));
  if (stem.ends_with("_top")) stem.resize(stem.size() - 4);
  return has_word(stem.substr(stem.rfind('_') + 1), {"n", "b", "ni"}) ||
         has_word(name, {"rstn", "resetn", "resetb", "rstb", "nreset", "nrst"});
}

class PortGuesser {
 public:
  PortGuesser(const FlatFabric& fabric, const Storage& storage, Description& description,
              std::vector<std::string>& assumptions)
      : fabric_(fabric),
        storage_(storage),
        readers_(fabric.find_readers()),
        description_(description),
        assumptions_(assumptions) {}

  void guess(bool reaches_all) {
    find_clocks();
    for (const FlatPort& port : fabric_.ports) {
      if (port.is_for_loading) continue;
      const std::string owner =
          port.origin.scope == 0 ? "" : fabric_.scopes[port.origin.scope].module->name;
      if (port.direction == PortDirection::Output &&
          to_lower(owner + leaf_name(port)).find("boot") != std::string::npos && !is_wired(port))
        add_once(description_.idle, whole_name(port), looks_active_low(leaf_name(port)));
      if (port.origin.scope == 0) classify(port);
    }
    for (const auto& [block, ports] : by_block_) add_pad(ports);
    if (description_.clocks.empty()) choose_routed_clock();
    if (reaches_all) {
      description_.pads.clear();
      description_.reached = {{"*"}};
    }
    explain(reaches_all);
  }

 private:
  [[nodiscard]] const std::string& leaf_name(const FlatPort& port) const {
    return fabric_.signal_of(port.origin).name;
  }
  [[nodiscard]] std::string whole_name(const FlatPort& port) const {
    return port.origin.scope == 0 ? leaf_name(port)
                                  : fabric_.path_of(port.origin.scope) + '.' + leaf_name(port);
  }

  // No configuration can change such an output.
  [[nodiscard]] bool is_wired(const FlatPort& port) const {
    return fabric_.root_of(port.net) < kFirstNet || fabric_.input_behind(port.net).port != kNone;
  }

  static void add_once(std::vector<PortPattern>& list, const std::string& name,
                       bool level = false) {
    if (list.empty() || list.back().text != name) list.push_back({name, {}, level});
  }

  [[nodiscard]] bool is_clocked(std::uint32_t number) const {
    const Gate& gate = fabric_.gates[number];
    return (gate.type == GateType::FlipFlop || gate.type == GateType::Memory) &&
           fabric_.driver_of(gate.output) == number;
  }

  // These are the inputs that lead to a register's clock, through any gates and muxes, and nearest
  // first. If every way leads through the routing, they include the pads.
  void find_clocks() {
    std::vector<Net> queue;
    for (std::uint32_t gate = 0; gate < fabric_.gates.size(); ++gate) {
      if (!is_clocked(gate)) continue;
      const std::span<const Net> pins = fabric_.pins_of(fabric_.gates[gate]);
      queue.push_back(pins[0]);
      for (std::size_t n = 2; fabric_.gates[gate].type == GateType::FlipFlop && n < pins.size();
           ++n) {
        const auto [port, level] = fabric_.input_behind(pins[n]);
        reset_levels_.try_emplace(port, level);
      }
    }
    std::vector<bool> is_seen(fabric_.net_count());
    for (std::size_t next = 0; next < queue.size(); ++next) {
      const Net net = fabric_.root_of(queue[next]);
      if (is_seen[net] || fabric_.driver_of(net) == kNone) continue;
      is_seen[net] = true;
      const Gate& gate = fabric_.gates[fabric_.driver_of(net)];
      if (gate.type == GateType::Input && fabric_.ports[gate.detail].origin.scope == 0)
        clock_sources_.push_back(&fabric_.ports[gate.detail]);
      if (is_clocked(fabric_.driver_of(net))) continue;
      queue.insert(queue.end(), fabric_.pins_of(gate).begin(), fabric_.pins_of(gate).end());
    }
  }

  // These are the blocks in which the port's net begins, or in which it first meets a gate.
  [[nodiscard]] std::set<std::uint32_t> blocks_at(const FlatPort& port) const {
    std::set<std::uint32_t> blocks;
    const auto is_block = [&](const Gate& gate) {
      return gate.type != GateType::Buffer ||
             fabric_.scopes[storage_.blocks[gate.scope]].module->net_count > kFirstNet + 2;
    };
    if (port.direction != PortDirection::Input) {
      Net net = port.net;
      while (fabric_.root_of(net) != kUnknown && fabric_.is_driven_by(net, GateType::Buffer) &&
             fabric_.gates[fabric_.driver_of(net)].scope == 0)
        net = fabric_.pins_of(fabric_.gates[fabric_.driver_of(net)])[0];
      const std::uint32_t driver = fabric_.driver_of(net);
      if (driver != kNone) blocks.insert(storage_.blocks[fabric_.gates[driver].scope]);
      return blocks;
    }
    for (std::vector<Net> waiting = {port.net}; !waiting.empty();) {
      const Net net = waiting.back();
      waiting.pop_back();
      for (const std::uint32_t reader : readers_[net]) {
        const Gate& gate = fabric_.gates[reader];
        if (gate.type == GateType::Buffer) waiting.push_back(gate.output);
        if (gate.type != GateType::Buffer || (net == port.net && is_block(gate)))
          blocks.insert(storage_.blocks[gate.scope]);
      }
    }
    return blocks;
  }

  // This counts the blocks in which the input meets logic before it meets any mux of the routing.
  [[nodiscard]] std::size_t count_logic_readers(const FlatPort& port) const {
    std::set<std::uint32_t> blocks;
    for (std::vector<Net> waiting = {port.net}; !waiting.empty();) {
      const Net net = waiting.back();
      waiting.pop_back();
      for (const std::uint32_t reader : readers_[net]) {
        const Gate& gate = fabric_.gates[reader];
        const bool is_data_of_mux = (gate.type == GateType::Mux || gate.type == GateType::Bus) &&
                                    fabric_.pins_of(gate)[0] != net;
        if (gate.type == GateType::Buffer || gate.type == GateType::Not) {
          waiting.push_back(gate.output);
        } else if (!is_data_of_mux && gate.type != GateType::Output) {
          blocks.insert(storage_.blocks[gate.scope]);
        }
      }
    }
    return blocks.size();
  }

  void classify(const FlatPort& port) {
    const bool is_input = port.direction == PortDirection::Input;
    const bool is_global = is_input && count_logic_readers(port) >= kFewestGlobalReaders;
    const bool is_named_clock = to_lower(port.name).find("clk") != std::string::npos ||
                                to_lower(port.name).find("clock") != std::string::npos;
    const bool leads_to_clock = std::ranges::count(clock_sources_, &port) != 0;
    const auto number = static_cast<std::uint32_t>(&port - fabric_.ports.data());
    if (const auto held = storage_.resets.find(number); held != storage_.resets.end()) {
      description_.held.push_back({port.name, {}, held->second});
    } else if (const auto reset = reset_levels_.find(number); reset != reset_levels_.end()) {
      description_.controls.push_back({port.name, {}, reset->second});
    } else if (leads_to_clock && (is_named_clock || clock_sources_.size() == 1)) {
      add_once(description_.clocks, leaf_name(port));
    } else if (is_global) {
      add_once(description_.controls, leaf_name(port), looks_active_low(port.name));
    } else if (port.direction == PortDirection::Pad) {
      add_once(description_.reached, leaf_name(port));
    } else if (const std::set<std::uint32_t> blocks = blocks_at(port); !blocks.empty()) {
      by_block_[*blocks.begin()].push_back(&port);
    }
  }

  // An I/O cell has one input, one output and one enable at the top.
  void add_pad(std::vector<const FlatPort*> ports) {
    const auto is_enable = [](const FlatPort* port) {
      return has_word(port->name, {"t", "dir", "oe", "oeb", "oen", "en", "enable"});
    };
    std::ranges::stable_sort(ports, {}, [&](const FlatPort* port) {
      return port->direction == PortDirection::Input ? 0 : is_enable(port) ? 2 : 1;
    });
    if (ports.size() != 3 || ports[0]->direction != PortDirection::Input ||
        ports[1]->direction != PortDirection::Output || is_enable(ports[1]) || !is_enable(ports[2]))
      return;
    const bool is_low =
        has_word(ports[2]->name, {"dir", "oeb", "oen"}) || looks_active_low(ports[2]->name);
    description_.pads.push_back({ports[0]->name, ports[1]->name, ports[2]->name, !is_low});
  }

  void choose_routed_clock() {
    for (const FlatPort* const port : clock_sources_) {
      if (std::ranges::count(description_.pads, port->name, &PackagePad::input) == 0) continue;
      description_.clocks.push_back({port->name});
      return;
    }
  }

  void explain(bool reaches_all) {
    const auto names = [](const std::vector<PortPattern>& list, bool with_levels) {
      std::vector<std::string> texts;
      texts.reserve(list.size());
      for (const PortPattern& each : list)
        texts.push_back(each.text + (!with_levels ? "" : each.level ? " at 1" : " at 0"));
      return fmt::format("{}", fmt::join(texts, ", "));
    };
    if (!description_.clocks.empty())
      assumptions_.push_back("the tester's clock goes to " + names(description_.clocks, false));
    if (!description_.controls.empty())
      assumptions_.push_back("the controls rest so: " + names(description_.controls, true));
    if (!description_.held.empty())
      assumptions_.push_back("these clear the configuration, and are held so: " +
                             names(description_.held, true));
    if (!description_.idle.empty())
      assumptions_.push_back("these must never fire, and stay so: " +
                             names(description_.idle, true));
    if (!description_.pads.empty()) {
      const PackagePad& pad = description_.pads.front();
      assumptions_.push_back(fmt::format(
          "{} I/O cells lead to pads of the package, which are driven while an enable such as {} "
          "is {:d}",
          description_.pads.size(), pad.enable, pad.drives_at));
    }
    if (!reaches_all && !description_.reached.empty())
      assumptions_.push_back("the tester reaches " + names(description_.reached, false));
  }

  const FlatFabric& fabric_;
  const Storage& storage_;
  Adjacency<std::uint32_t> readers_;
  Description& description_;
  std::vector<std::string>& assumptions_;
  std::vector<const FlatPort*> clock_sources_;
  std::map<std::uint32_t, bool> reset_levels_;  // By port, it has the level that resets nothing.
  std::map<std::uint32_t, std::vector<const FlatPort*>> by_block_;
};

// The stock loader skips the first and last rows, unless bits lie in them.
void guess_rows(const Storage& storage, Protocol& protocol, std::vector<std::string>& assumptions) {
  protocol.skips_outer_rows = std::ranges::none_of(storage.bits, [&](const StoredBit& bit) {
    return bit.line < kBitsPerRow || bit.line >= storage.data_width - kBitsPerRow;
  });
  if (protocol.skips_outer_rows)
    assumptions.emplace_back("the loader skips the first and last rows, which have no bits");
}

}  // namespace

bool may_load_configuration(std::string_view port) {
  return port == "FrameStrobe" || port == "ccff_head" || port == "bl_address" ||
         port == "wl_config_region_0" || port.starts_with("gfpga_pad_");
}

Protocol guess_protocol(const FlatFabric& fabric) {
  const verilog::Module& top = *fabric.scopes.front().module;
  const auto has = [&](std::string_view name) {
    return std::ranges::any_of(top.signals, [&](const verilog::Signal& signal) {
      return signal.name == name && signal.direction != verilog::Signal::Direction::Inner;
    });
  };
  if (has("ccff_head"))
    return {Protocol::Type::Chain, top.place, "ccff_head", "prog_clk", "ccff_tail"};
  if (has("FrameStrobe")) {
    Protocol protocol{Protocol::Type::Frames, top.place, "FrameData", "FrameStrobe"};
    if (const auto count = top.parameters.find("MaxFramesPerCol"); count != top.parameters.end())
      protocol.frames_per_column = static_cast<std::uint32_t>(count->second);
    if (protocol.frames_per_column < 1 || protocol.frames_per_column > Protocol().frames_per_column)
      throw InputError(top.place, "a column may have 1 to 20 frames, as in FABulous's bitstream");
    return protocol;
  }
  const auto* const other =
      std::ranges::find_if(kOtherProtocols, [&](const auto& each) { return has(each.first); });
  throw InputError(
      top.place,
      fmt::format("module {} {}; only frames on FrameData and FrameStrobe, and a chain from "
                  "ccff_head, are supported",
                  quote(top.name),
                  other == kOtherProtocols.end() ? "has no configuration port that is known"
                                                 : fmt::format("is loaded by {}", other->second)));
}

void guess_ports(const FlatFabric& fabric, const Storage& storage, bool reaches_all,
                 Description& description, std::vector<std::string>& assumptions) {
  if (description.protocol.type == Protocol::Type::Frames)
    guess_rows(storage, description.protocol, assumptions);
  PortGuesser(fabric, storage, description, assumptions).guess(reaches_all);
}

}  // namespace fabfault::imported
