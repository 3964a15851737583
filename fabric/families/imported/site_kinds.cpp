#include "fabric/families/imported/site_kinds.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "fabric/sites/description.h"
#include "fabric/sites/mux_codes.h"
#include "support/text/text.h"

namespace fabfault::imported {
namespace {

using Element = SiteShape::Element;
using To = SiteShape::Ref::To;

// The name of a class is cut to this length, from the front.
constexpr std::size_t kLongestClassName = 40;

struct KindNames {
  std::string kind;
  std::string resource_class;
  std::vector<std::string> inputs;
  std::vector<std::string> outputs;
  std::vector<std::string> settings;  // It has an entry for each bit.
  std::vector<std::string> elements;  // An entry is empty where the source has no name.
};

bool may_be_routing(const SiteShape& shape) {
  return shape.outputs.size() == 1 && std::ranges::all_of(shape.elements, [](const Element& each) {
           return each.type <= GateType::Bus || each.type == GateType::Bit;
         });
}

KindNames names_for_routing(const ShapedSite& site) {
  const std::vector<Element>& elements = site.shape.elements;
  const bool is_buffer = elements.size() == 1 && elements[0].type == GateType::Buffer;
  KindNames names{is_buffer ? "buffer" : fmt::format("mux{}", site.inputs.size()),
                  is_buffer ? "" : std::string(kMuxClass)};
  for (std::size_t n = 0; n < site.inputs.size(); ++n)
    names.inputs.push_back(fmt::format("I{}", n));
  names.outputs = {"O"};
  names.settings.assign(site.bits.size(), "SEL");
  names.elements.resize(elements.size());
  return names;
}

// FABulous names the bits of a BEL in attributes of its module, such as INIT_3=3.
std::string setting_name(const FlatFabric& fabric, const NetName* port) {
  if (port == nullptr) return "CONFIG";
  const verilog::Module& module = *fabric.scopes[port->scope].module;
  const verilog::Signal& signal = fabric.signal_of(*port);
  for (const auto& [name, value] : module.attributes) {
    if (!module.attributes.contains("BelMap") || name == "BelMap" || name == "FABulous" ||
        name == "dynports" || name == "cells_not_processed" ||
        static_cast<std::int64_t>(value) != signal.index_of(port->bit))
      continue;
    const std::size_t end = name.find_last_not_of("0123456789");
    return name.substr(0, name[end] == '_' ? end : name.size());
  }
  return signal.name;
}

KindNames names_from_source(const FlatFabric& fabric, const Partition& partition, BlockPorts& ports,
                            const ShapedSite& site) {
  const std::string& module = fabric.scopes[site.block].module->name;
  KindNames names{module, to_lower(plain_name(module.substr(
                              module.size() - std::min(module.size(), kLongestClassName))))};
  const auto port_name = [&](Net net, std::string_view otherwise) {
    const NetName* const port = ports.find(site.block, net);
    return port == nullptr ? std::string(otherwise) : fabric.signal_of(*port).name_of(port->bit);
  };
  const auto net_of = [&](std::uint32_t element) {
    return fabric.gates[site.gates[element]].output;
  };
  for (const Net input : site.inputs) names.inputs.push_back(port_name(input, "IN"));
  for (const std::uint32_t output : site.shape.outputs) {
    const bool is_pad = site.shape.elements[output].type == GateType::Pad;
    names.outputs.push_back(is_pad ? "PAD_OUT" : port_name(net_of(output), "OUT"));
  }
  for (const std::uint32_t bit : site.bits)
    names.settings.push_back(setting_name(fabric, ports.find(site.block, net_of(bit))));
  for (std::uint32_t element = 0; element < site.gates.size(); ++element) {
    const Gate& gate = fabric.gates[site.gates[element]];
    const Net named = partition.named_from(gate.output);
    names.elements.push_back(gate.type == GateType::Memory
                                 ? fabric.scopes[gate.scope].module->memories[gate.detail].name
                             : named == kUnknown ? ""
                                                 : fabric.name_of(named, site.block));
  }
  return names;
}

class KindWriter {
 public:
  KindWriter(const FlatFabric& fabric, const ShapedSite& site, const KindNames& names)
      : fabric_(fabric),
        site_(site),
        elements_(site.shape.elements),
        description_{names.kind, names.resource_class},
        nets_(elements_.size()) {
    name_pins(names);
    name_settings(names);
    name_nets(names);
  }

  ShapeKind write() && {
    for (std::uint32_t n = 0; n < elements_.size(); ++n) add_cell(n);
    for (std::uint32_t n = 0; n < elements_.size(); ++n) {
      if (elements_[n].type == GateType::Read) add_read(n);
      if (elements_[n].type == GateType::FlipFlop || elements_[n].type == GateType::Memory)
        mark_clocks(elements_[n].inputs[0]);
    }
    made_.kind = site::make_kind(description_);
    for (const Part& part : made_.kind->parts) {
      const auto element = parts_.find(part.name);
      made_.part_elements.push_back(element == parts_.end() ? kNone : element->second);
    }
    return std::move(made_);
  }

 private:
  std::string claim(const std::string& name) { return unique_name(plain_name(name), taken_); }
  std::string temporary() { return fmt::format("${}", ++temporaries_); }

  void name_pins(const KindNames& names) {
    for (std::size_t n = 0; n < names.inputs.size(); ++n) {
      // What the tester does not drive is X, whatever an open reads.
      description_.pins.push_back(
          {.name = claim(names.inputs[n]),
           .tied_to = site_.shape.reads_port[n] ? std::optional(Logic::X) : std::nullopt});
    }
    for (std::size_t n = 0; n < names.outputs.size(); ++n) {
      const std::uint32_t element = site_.shape.outputs[n];
      const bool is_pad = elements_[element].type == GateType::Pad;
      description_.pins.push_back(
          {claim(names.outputs[n]), is_pad ? PinRole::PadOutput : PinRole::Output});
      parts_[nets_[element] = description_.pins.back().name] = element;
    }
  }

  void name_settings(const KindNames& names) {
    std::vector<SettingKind>& settings = description_.settings;
    for (std::size_t n = 0; n < names.settings.size(); ++n) {
      if (n == 0 || names.settings[n] != names.settings[n - 1])
        settings.push_back({claim(names.settings[n])});
      const std::uint32_t position = settings.back().bits++;
      made_.bit_places.emplace_back(settings.size() - 1, position);
      const std::string bit = fmt::format("{}:{}", settings.back().name, position);
      parts_[bit] = site_.bits[n];
      // A bit may itself be an output of the site.
      std::string& net = nets_[site_.bits[n]];
      if (!net.empty()) description_.gates.push_back({net, site::Gate::Type::And, {bit}});
      net = bit;
    }
  }

  void name_nets(const KindNames& names) {
    std::size_t nameless = 0;
    for (std::uint32_t n = 0; n < elements_.size(); ++n) {
      if (!nets_[n].empty()) continue;
      const std::string& name = names.elements[n];
      nets_[n] = !elements_[n].has_faults
                     ? temporary()
                     : claim(name.empty() ? fmt::format("N{}", nameless++) : name);
      parts_[nets_[n]] = n;
    }
  }

  [[nodiscard]] site::Net net_of(SiteShape::Ref ref) const {
    const std::string name = ref.to == To::Constant ? std::string(1, "01x"[ref.index])
                             : ref.to == To::Pin    ? description_.pins[ref.index].name
                                                    : nets_[ref.index];
    return ref.inverted ? '!' + name : name;
  }

  static site::Net inverse(const site::Net& net) {
    return net.starts_with('!') ? net.substr(1) : '!' + net;
  }

  site::Net add_mux(const site::Net& select, const site::Net& if_zero, const site::Net& if_one) {
    return description_.muxes.emplace_back(site::Mux{temporary(), {select}, {if_zero, if_one}})
        .output;
  }
  site::Net add_or(const site::Net& a, const site::Net& b) {
    if (a == "0" || b == "0") return a == "0" ? b : a;
    return description_.gates.emplace_back(site::Gate{temporary(), site::Gate::Type::Or, {a, b}})
        .output;
  }

  // The bus is X while no driver is enabled, and while two that are enabled disagree.
  site::Net resolve_bus(const site::Bus& in) {
    if (in.size() == 4 && in[2] == inverse(in[0])) return add_mux(in[0], in[3], in[1]);
    site::Net value = "x";
    site::Net is_driven = "0";
    for (std::size_t n = 0; n < in.size(); n += 2) {
      const site::Net offered =
          n == 0 ? in[1] : add_mux(is_driven, in[n + 1], add_mux("x", value, in[n + 1]));
      value = add_mux(in[n], value, offered);
      if (n + 2 < in.size()) is_driven = add_or(is_driven, in[n]);
    }
    return value;
  }

  // The result is X while any of the nets is, and otherwise 0.
  site::Net unknown_among(const site::Bus& nets) {
    const auto [entry, is_new] = unknowns_.try_emplace(nets);
    if (!is_new) return entry->second;
    site::Gate any{entry->second = temporary(), site::Gate::Type::Or};
    for (const site::Net& net : nets) {
      any.inputs.push_back(temporary());
      description_.gates.push_back({any.inputs.back(), site::Gate::Type::And, {net, inverse(net)}});
    }
    return description_.gates.emplace_back(std::move(any)).output;
  }

  void add_cell(std::uint32_t number) {
    using Type = site::Gate::Type;
    const Element& element = elements_[number];
    const site::Net& output = nets_[number];
    site::Bus in;
    for (const SiteShape::Ref ref : element.inputs) in.push_back(net_of(ref));
    const auto add_gate = [&](Type plain, Type inverting, const site::Bus& inputs) {
      description_.gates.push_back({output, element.inverts ? inverting : plain, inputs});
    };
    switch (element.type) {
      case GateType::Buffer:
      case GateType::And:
        return add_gate(Type::And, Type::Nand, in);
      case GateType::Not:
        return add_gate(Type::Nand, Type::And, in);
      case GateType::Or:
        return add_gate(Type::Or, Type::Nor, in);
      case GateType::Xor:
        return add_gate(Type::Xor, Type::Xnor, in);
      case GateType::Mux:
        return description_.muxes.push_back({output, {in[0]}, {in[1], in[2]}});
      case GateType::Guard:
        return add_gate(Type::Xor, Type::Xnor, {in[0], unknown_among({in.begin() + 1, in.end()})});
      case GateType::Bus:
        return add_gate(Type::And, Type::Nand, {resolve_bus(in)});
      case GateType::FlipFlop:
        return description_.flip_flops.push_back({output, in[0], in[1], in[4], add_or(in[2], in[3]),
                                                  in[3] == "0" ? "0" : inverse(in[2])});
      case GateType::Latch:
        return description_.latches.push_back({output, in[0], in[1]});
      case GateType::Memory:
        return add_memory(number, in);
      case GateType::Pad:
        return description_.drivers.push_back({output, in[0], in[1]});
      case GateType::Read:
      case GateType::Input:
      case GateType::Output:
      case GateType::Bit:
        return;
    }
  }

  void add_memory(std::uint32_t number, const site::Bus& in) {
    const Gate& gate = fabric_.gates[site_.gates[number]];
    const verilog::MemoryShape& shape = fabric_.scopes[gate.scope].module->memories[gate.detail];
    memories_[number] = description_.memories.size();
    site::Memory& memory =
        description_.memories.emplace_back(site::Memory{nets_[number], shape.depth, shape.width});
    auto next = in.begin();
    const auto take = [&](std::size_t count) {
      const auto first = std::exchange(next, next + static_cast<std::ptrdiff_t>(count));
      return site::Bus(first, next);
    };
    while (next != in.end()) {
      site::Memory::Writer writer{take(1)[0], "1", take(std::countr_zero(shape.depth))};
      writer.bit_enables = take(shape.width);
      writer.data = take(shape.width);
      if (std::ranges::count(writer.bit_enables, writer.bit_enables[0]) == shape.width)
        writer.enable = std::exchange(writer.bit_enables, {})[0];
      memory.writers.push_back(std::move(writer));
    }
  }

  void add_read(std::uint32_t number) {
    const Element& element = elements_[number];
    site::Memory& memory = description_.memories[memories_.at(element.inputs[0].index)];
    const auto [port, is_new] = readers_.try_emplace(
        {element.inputs[0].index, element.detail / memory.width}, memory.readers.size());
    if (is_new) {
      site::Memory::Reader& reader = memory.readers.emplace_back();
      for (std::size_t n = 1; n < element.inputs.size(); ++n)
        reader.address.push_back(net_of(element.inputs[n]));
      while (reader.data.size() < memory.width) reader.data.push_back(temporary());
    }
    memory.readers[port->second].data[element.detail % memory.width] = nets_[number];
  }

  void mark_clocks(SiteShape::Ref ref) {
    if (ref.to == To::Pin) description_.pins[ref.index].is_clock = true;
    if (ref.to != To::Element || elements_[ref.index].type > GateType::Bus) return;
    if (!in_clock_cone_.insert(ref.index).second) return;
    for (const SiteShape::Ref input : elements_[ref.index].inputs) mark_clocks(input);
  }

  const FlatFabric& fabric_;
  const ShapedSite& site_;
  const std::vector<Element>& elements_;
  site::Description description_;
  ShapeKind made_;
  std::vector<site::Net> nets_;  // It has the output of each element.
  std::set<std::string> taken_ = {"IN_USE"};
  std::size_t temporaries_ = 0;
  std::map<std::string, std::uint32_t> parts_;
  std::map<std::uint32_t, std::size_t> memories_;
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> readers_;
  std::set<std::uint32_t> in_clock_cone_;
  std::map<site::Bus, site::Net> unknowns_;
};

}  // namespace

const ShapeKind& KindLibrary::kind_of(const ShapedSite& site) {
  const auto write = [&](const KindNames& names) {
    try {
      return KindWriter(fabric_, site, names).write();
    } catch (const InputError& error) {
      throw InputError(
          fabric_.scopes[site.block].module->place,
          fmt::format("{} cannot be simulated: {}", fabric_.describe(site.block), error.what()));
    }
  };
  if (may_be_routing(site.shape)) {
    const auto [entry, is_new] = routing_.try_emplace(site.shape);
    ShapeKind& known = entry->second;
    if (is_new) {
      known = write(names_for_routing(site));
      const bool has_no_bits = site.bits.empty() && known.kind->parts.empty();
      known.is_routing = has_no_bits || (!site.bits.empty() && !site.inputs.empty() &&
                                         !find_mux_codes(*known.kind).empty());
    }
    if (known.is_routing) return known;
  }
  const auto [entry, is_new] = others_.try_emplace({fabric_.scopes[site.block].module, site.shape});
  if (is_new) entry->second = write(names_from_source(fabric_, partition_, ports_, site));
  return entry->second;
}

}  // namespace fabfault::imported
