#include "fabric/bitstream/design_modules.h"

#include <algorithm>
#include <cctype>
#include <utility>

namespace fabfault {
namespace {

bool has_pad(const SiteKind& kind) {
  return std::ranges::count(kind.pins, PinRole::PadOutput, &PinKind::role) > 0;
}

}  // namespace

std::optional<std::string> instance_in_name(std::string_view name,
                                            const std::set<std::string>& blocks) {
  if (name.empty() || name.starts_with('$')) return std::nullopt;
  std::string_view path = name.substr(0, name.find('$'));
  // The blocks of a memory are numbered after it, as in "cpu.registers.0.1".
  for (bool is_number = true; is_number || blocks.contains(std::string(path));) {
    const std::size_t dot = path.rfind('.');
    const std::string_view last = path.substr(dot + 1);
    is_number = !last.empty() && std::isdigit(last.front() & 0xFF) != 0;
    path = path.substr(0, dot == std::string_view::npos ? 0 : dot);
  }
  return std::string(path);
}

template <typename Visit>
void DesignModules::for_each_pin(Visit&& visit) const {
  const Device& device = design_.device();
  for (const SiteId site : device.sites()) {
    const SiteKind& kind = *device[site].kind;
    if (has_pad(kind)) continue;
    for (std::size_t pin = 0; pin < kind.pins.size(); ++pin)
      visit(site, kind.pins[pin], device.wire_of(device.pins(site)[pin]));
  }
}

DesignModules::DesignModules(const PlacedDesign& design, const std::string& top, CellOrigins known)
    : design_(design), top_{top}, cells_(std::move(known.cells)) {
  name_cells_by_nets(known.blocks);
  name_shared_pins();
  mark_wires();
  while (name_cells_by_readers()) mark_wires();
  for (auto& [name, origin] : cells_)
    origin.instance = origin.instance.empty() ? top : top + '.' + origin.instance;
}

void DesignModules::name_cells_by_nets(const std::set<std::string>& blocks) {
  const std::map<WireId, std::string>& symbols = design_.bitstream().symbols;
  for_each_pin([&](SiteId site, const PinKind& pin, WireId wire) {
    const auto symbol = symbols.find(wire);
    if (pin.role == PinRole::Input || symbol == symbols.end()) return;
    if (const auto instance = instance_in_name(symbol->second, blocks))
      cells_.try_emplace({site, std::string(design_.cell_prefix(pin.name))}, CellOrigin{*instance});
  });
}

// The clock, the enable and the reset of a site go with most of the registers that share them.
void DesignModules::name_shared_pins() {
  const Device& device = design_.device();
  for (const SiteId site : device.sites()) {
    if (device[site].kind->has_contents()) continue;
    std::map<std::string, std::size_t> votes;
    for (const RegisterKind& each : device[site].kind->registers) {
      const CellOrigin* const origin = find(site, each.name);
      if (origin != nullptr && design_.uses_register(site, each)) ++votes[origin->instance];
    }
    const auto most = std::ranges::max_element(
        votes, [](const auto& a, const auto& b) { return a.second < b.second; });
    if (most != votes.end()) cells_.try_emplace({site, ""}, CellOrigin{most->first});
  }
}

void DesignModules::mark_wires() {
  readers_.assign(design_.device().wires().size(), nullptr);
  drivers_ = readers_;
  for_each_pin([&](SiteId site, const PinKind& pin, WireId wire) {
    const CellOrigin* const origin = find(site, pin.name);
    if (origin == nullptr) return;
    if (pin.role != PinRole::Input) {
      drivers_[wire.index()] = origin;
      return;
    }
    for (; wire.valid(); wire = design_.feeder_of(wire)) {
      const CellOrigin*& reader = readers_[wire.index()];
      if (reader == nullptr) reader = origin;
      if (reader->instance != origin->instance) reader = &several_;
    }
  });
}

// The router adds cells of its own, such as those that start a carry chain.
bool DesignModules::name_cells_by_readers() {
  const std::size_t before = cells_.size();
  for_each_pin([&](SiteId site, const PinKind& pin, WireId wire) {
    const CellOrigin* const reader = readers_[wire.index()];
    if (pin.role != PinRole::Input && reader != nullptr && reader != &several_)
      cells_.try_emplace({site, std::string(design_.cell_prefix(pin.name))},
                         CellOrigin{reader->instance});
  });
  return cells_.size() > before;
}

const CellOrigin* DesignModules::find(SiteId site, std::string_view part) const {
  const auto found = cells_.find({site, std::string(design_.cell_prefix(part))});
  return found == cells_.end() ? nullptr : &found->second;
}

const CellOrigin& DesignModules::of_part(SiteId site, std::string_view part) const {
  const CellOrigin* const origin = find(site, part);
  return origin != nullptr ? *origin : top_;
}

const CellOrigin& DesignModules::of_wire(WireId wire) const {
  const CellOrigin* const reader = readers_[wire.index()];
  return reader != nullptr && reader != &several_ ? *reader : of_driver(wire);
}

const CellOrigin& DesignModules::of_driver(WireId wire) const {
  const CellOrigin* const driver = drivers_[design_.source_of(wire).index()];
  return driver != nullptr ? *driver : top_;
}

}  // namespace fabfault
