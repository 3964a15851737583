#include "faults/bitstream_faults.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "fabric/names.h"
#include "faults/design_faults.h"
#include "faults/load_faults.h"
#include "faults/sampling.h"
#include "support/error.h"
#include "support/random.h"
#include "support/text/csv.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// In the order of kUpsetClasses.
enum UpsetClass : std::uint8_t {
  RoutingBit,
  LutBit,
  LogicBit,
  IoBit,
  RamBit,
  OtherBit,
  FlipFlopState,
  RamCellState
};

bool is_flip(const Fault& fault) {
  return fault.is<BitFlip>();
}

BitId bit_of(const Fault& flip) {
  return BitId(flip.as<BitFlip>().bit);
}

// A stuck link of the chain, or a strobe that is stuck high, shows or not according to how the user
// loads the chip, and not to the design.
bool depends_on_loader(const Device& device, const Fault& fault) {
  const LoadLine* const line = load_line_of(device, fault);
  return line != nullptr && (line->role == LoadLine::Role::Chain ||
                             (line->role == LoadLine::Role::Strobe && fault.as<StuckWire>().value));
}

void check_flip_cycle(std::uint64_t cycle, std::uint32_t cycles) {
  if (cycle < 1 || cycle > cycles)
    throw InputError(
        fmt::format("no bit can flip in cycle {}: the vectors have 1 to {}", cycle, cycles));
}

}  // namespace

BitstreamFaults::BitstreamFaults(const PlacedDesign& design, UpsetPlan plan,
                                 const DesignModules* modules)
    : design_(design),
      modules_(modules),
      device_(design.device()),
      layout_(*bit_layout_of(device_)),
      plan_(std::move(plan)),
      defects_(device_),
      classes_(device_.resource_classes()) {
  std::vector<std::uint32_t>& cycles = plan_.flip_at;
  std::sort(cycles.begin(), cycles.end());
  cycles.erase(std::unique(cycles.begin(), cycles.end()), cycles.end());
  for (const std::uint32_t cycle : cycles) check_flip_cycle(cycle, plan_.cycles);
  classes_.insert(classes_.end(), kUpsetClasses.begin(), kUpsetClasses.end());
  for (const SiteId site : device_.sites()) {
    const std::vector<RegisterKind>& registers = device_[site].kind->registers;
    for (std::uint32_t n = 0; n < registers.size(); ++n) {
      if (design.uses_register(site, registers[n])) states_.push_back({site, n});
    }
  }
}

const BitstreamFaults::State* BitstreamFaults::state_of(const Fault& flip) const {
  const std::size_t number = flip.as<BitFlip>().bit;
  return number < layout_.bit_count() ? nullptr : &states_[number - layout_.bit_count()];
}

std::size_t BitstreamFaults::flip_flops() const {
  return std::count_if(states_.begin(), states_.end(),
                       [&](const State& state) { return !kind_of(state).is_memory_cell; });
}

std::map<std::string, std::uint64_t> BitstreamFaults::upsets_by_class() const {
  const std::uint64_t named = plan_.flip_at.size();
  const std::uint64_t cycles = named == 0 ? plan_.cycles : named;
  const auto name = [](UpsetClass each) { return std::string(kUpsetClasses.at(each)); };
  return {{name(RoutingBit), layout_.bit_count() * std::max<std::uint64_t>(named, 1)},
          {name(FlipFlopState), flip_flops() * cycles},
          {name(RamCellState), (states_.size() - flip_flops()) * cycles}};
}

// Floyd's way to draw without putting back.
void BitstreamFaults::draw_states(bool memory_cells, FaultList& faults) const {
  std::vector<std::uint32_t> numbers;
  for (std::size_t n = 0; n < states_.size(); ++n) {
    if (kind_of(states_[n]).is_memory_cell == memory_cells)
      numbers.push_back(static_cast<std::uint32_t>(layout_.bit_count() + n));
  }
  const std::uint64_t cycles = plan_.flip_at.empty() ? plan_.cycles : plan_.flip_at.size();
  const std::uint64_t all = numbers.size() * cycles;
  Random random(plan_.seed);
  std::set<std::uint64_t> drawn;
  for (std::uint64_t last = all - std::min(all, plan_.drawn); last < all; ++last) {
    if (!drawn.insert(random.below(last + 1)).second) drawn.insert(last);
  }
  for (const std::uint64_t each : drawn) {
    const auto when = static_cast<std::uint32_t>(each % cycles);
    faults.add(
        BitFlip{numbers[each / cycles], plan_.flip_at.empty() ? when + 1 : plan_.flip_at[when]});
  }
}

// A bit's name is that of its row or frame, a colon, and its place there.
std::vector<Fault> BitstreamFaults::burst_from(BitId bit, std::uint32_t cycle) const {
  std::vector<Fault> parts = {BitFlip{bit.index(), cycle}};
  if (plan_.burst == 1) return parts;
  const std::string name = layout_.name_of(bit);
  const std::size_t colon = name.find(':');
  const std::optional<std::uint64_t> place =
      colon == std::string::npos ? std::nullopt : parse_unsigned(name.substr(colon + 1));
  for (std::uint32_t step = 1; place && step < plan_.burst; ++step) {
    const BitId next = layout_.find_bit(layout_.tile_of(bit),
                                        fmt::format("{}:{}", name.substr(0, colon), *place + step));
    if (next.valid()) parts.emplace_back(BitFlip{next.index(), cycle});
  }
  std::ranges::sort(parts);
  return parts;
}

bool BitstreamFaults::is_of_tester(const Fault& defect) const {
  if (const auto stuck = defect.get_if<StuckWire>())
    return layout_.tester_wires.contains(stuck->wire);
  const auto inner = defect.get_if<SiteDefect>();
  if (!inner || !inner->inside.is_stuck_part()) return false;
  const std::span<const SegmentId> pins = device_.pins(inner->site);
  return inner->inside.index < pins.size() &&
         layout_.tester_wires.contains(device_.wire_of(pins[inner->inside.index]));
}

FaultList BitstreamFaults::draw_accumulations(std::uint64_t most, std::uint64_t count,
                                              std::uint64_t seed) const {
  // A failure can be told to persist only if each repair comes within the first half.
  std::uint64_t cycles = plan_.cycles;
  if (plan_.scrub_after)
    cycles = std::max<std::int64_t>(std::int64_t{plan_.cycles / 2 + 1} - *plan_.scrub_after, 1);
  Random random(seed);
  FaultList sets;
  for (std::uint64_t n = 0; n < count; ++n) {
    std::vector<Fault> parts;
    for (const std::uint32_t bit : draw_positions(layout_.bit_count(), 1 + n % most, random)) {
      parts.emplace_back(BitFlip{bit, plan_.flip_at.empty()
                                          ? static_cast<std::uint32_t>(1 + random.below(cycles))
                                          : plan_.flip_at[random.below(plan_.flip_at.size())]});
    }
    std::ranges::stable_sort(parts, {}, [](const Fault& flip) { return flip.as<BitFlip>().cycle; });
    sets.add(parts);
  }
  return sets;
}

FaultList BitstreamFaults::universe(KindSet kinds) const {
  FaultList faults = (kinds & kDeviceKinds).any() ? defects_.universe(kinds) : FaultList();
  if (embedded_fabric_of(device_) != nullptr || !layout_.tester_wires.empty()) {
    const FaultList all = std::exchange(faults, {});
    for (std::size_t n = 0; n < all.size(); ++n) {
      if (!depends_on_loader(device_, all[n].front()) && !is_of_tester(all[n].front()))
        faults.add(all[n]);
    }
  }
  if ((kinds & ~kDeviceKinds).none()) return faults;
  if (plan_.flip_at.size() * layout_.bit_count() > kMostFlips) {
    throw InputError(
        fmt::format("{} bits in {} cycles make more than {} flips; name fewer with --flip-at",
                    layout_.bit_count(), plan_.flip_at.size(), kMostFlips));
  }
  for (const std::uint32_t cycle : plan_.flip_at.empty() ? std::vector{1U} : plan_.flip_at) {
    for (std::uint32_t bit = 0; bit < layout_.bit_count(); ++bit)
      faults.add(burst_from(BitId(bit), cycle));
  }
  for (const bool memory_cells : {false, true}) draw_states(memory_cells, faults);
  return faults;
}

void BitstreamFaults::append_site(const Fault& fault, std::string& text) const {
  if (!is_flip(fault)) return defects_.append_site(fault, text);
  const State* const state = state_of(fault);
  fmt::format_to(std::back_inserter(text), "{}.{}@{}",
                 state != nullptr ? site_name(device_, state->site) : std::string(tile_of(fault)),
                 state != nullptr ? kind_of(*state).name : layout_.name_of(bit_of(fault)),
                 fault.as<BitFlip>().cycle);
}

std::size_t BitstreamFaults::parse_target(std::string_view text) const {
  const auto [place, spelled] = split_once(text, '.', "TILE.BIT or SITE.REGISTER");
  std::string part = to_upper(spelled);
  // IceStorm writes a bit as B3[41].
  std::replace(part.begin(), part.end(), '[', ':');
  std::erase(part, ']');
  if (place.find('/') != std::string_view::npos) {
    const SiteId site = fabfault::parse_site(device_, place);
    std::vector<std::string> names;
    for (auto at = std::lower_bound(states_.begin(), states_.end(), State{site});
         at != states_.end() && at->site == site; ++at) {
      if (kind_of(*at).name == part) return layout_.bit_count() + (at - states_.begin());
      names.push_back(kind_of(*at).name);
    }
    throw InputError(names.empty() ? "the design uses no register of " + quote(place)
                                   : unknown_name("register in use", spelled, names));
  }
  const TileId tile = parse_tile(device_, place);
  if (const BitId bit = layout_.find_bit(tile, part); bit.valid()) return bit.index();
  const std::string bits = layout_.describe_bits(tile);
  throw InputError(bits.empty() ? quote(place) + " has no bits"
                                : fmt::format("{} has no bit {}; its bits are {}", quote(place),
                                              quote(spelled), bits));
}

Fault BitstreamFaults::parse_site(FaultKind kind, std::string_view site) const {
  if (kind != FaultKind::Flip) {
    const Fault defect = defects_.parse_site(kind, site);
    if (depends_on_loader(device_, defect))
      throw InputError(
          "what this fault does depends on the loader, so it is for 'run' and not for a design");
    return defect;
  }
  const auto [target, when] = split_once(site, '@', "TILE.BIT@CYCLE");
  const std::optional<std::uint64_t> cycle = parse_unsigned(when);
  if (!cycle) throw InputError(quote(when) + " is not a cycle");
  check_flip_cycle(*cycle, plan_.cycles);
  return BitFlip{static_cast<std::uint32_t>(parse_target(target)),
                 static_cast<std::uint32_t>(*cycle)};
}

Contradiction BitstreamFaults::find_contradiction(FaultSet parts) const {
  if (std::none_of(parts.begin(), parts.end(), is_flip)) return defects_.find_contradiction(parts);
  return first_contradiction(parts, [&](const Fault& a, const Fault& b) {
    if (!is_flip(a) || !is_flip(b)) return is_flip(a) != is_flip(b);
    // A set is counted either with the bits or with one class of state.
    const bool has_state = state_of(a) != nullptr || state_of(b) != nullptr;
    if (has_state && class_of(a) != class_of(b)) return true;
    return a.as<BitFlip>().cycle != b.as<BitFlip>().cycle &&
           (has_state || plan_.joins_one_cycle || bit_of(a) == bit_of(b));
  });
}

std::size_t BitstreamFaults::class_of(const Fault& fault) const {
  if (!is_flip(fault)) return defects_.class_of(fault);
  const std::size_t first = defects_.classes().size();
  if (const State* const state = state_of(fault))
    return first + (kind_of(*state).is_memory_cell ? RamCellState : FlipFlopState);
  if (layout_.mux_of_bit[bit_of(fault).index()].valid()) return first + RoutingBit;
  const auto use = layout_.site_bits.find(bit_of(fault));
  if (use == layout_.site_bits.end()) return first + OtherBit;
  const SiteKind& kind = *device_[use->second.site].kind;
  if (kind.parts.front().resource_class == kMuxClass) return first + RoutingBit;
  if (kind.has_contents()) return first + RamBit;
  const auto is_pad = [](const PinKind& pin) { return pin.role == PinRole::PadOutput; };
  if (std::any_of(kind.pins.begin(), kind.pins.end(), is_pad)) return first + IoBit;
  return first + (kind.settings[use->second.setting].bits > 1 ? LutBit : LogicBit);
}

std::string_view BitstreamFaults::tile_of(const Fault& fault) const {
  if (!is_flip(fault)) return defects_.tile_of(fault);
  const State* const state = state_of(fault);
  return device_[state != nullptr ? device_[state->site].tile : layout_.tile_of(bit_of(fault))]
      .name;
}

BitstreamFaults::Whereabouts BitstreamFaults::whereabouts(const Fault& fault) const {
  const auto in_site = [&](SiteId site, const std::string& part) {
    return Whereabouts{fmt::format("{}.{}", site_name(device_, site), part),
                       design_.net_of_part(site, part)};
  };
  const auto on_wire = [&](SegmentId segment, SegmentId other = {}) {
    Whereabouts found{segment_name(device_, segment), design_.net_on(device_.wire_of(segment))};
    if (found.net.empty() && other.valid()) found.net = design_.net_on(device_.wire_of(other));
    return found;
  };
  if (const auto defect = fault.get_if<SiteDefect>())
    return in_site(defect->site, part_name(*device_[defect->site].kind, defect->inside));
  if (!is_flip(fault)) {
    return fault.visit_routing<Whereabouts>(
        [&](StuckWire stuck) { return on_wire(device_[stuck.wire].first_segment); },
        [&](OpenWire open) { return on_wire(open.segment); },
        [&](WireBridge bridge) { return on_wire(bridge.first, bridge.second); },
        [&](StuckOffSwitch off) { return on_wire(device_[off.id].to); },
        [&](StuckOnSwitch on) { return on_wire(device_[on.id].to); });
  }
  if (const State* const state = state_of(fault)) return in_site(state->site, kind_of(*state).name);

  if (const auto mux = layout_.mux_of_bit[bit_of(fault).index()]; mux.valid()) {
    const IdRange<SwitchId> inputs = layout_.muxes[mux.index()].inputs;
    return inputs.size() == 0 ? Whereabouts() : on_wire(device_[inputs.front()].to);
  }
  Whereabouts found;
  for (auto [at, end] = layout_.site_bits.equal_range(bit_of(fault));
       at != end && found.net.empty(); ++at) {
    const BitLayout::SiteBit& use = at->second;
    const SiteKind& kind = *device_[use.site].kind;
    found = in_site(use.site, kind.parts[kind.first_bits[use.setting] + use.position].name);
    if (!use.hands_over_to.empty()) found.resource = use.hands_over_to;
  }
  return found;
}

void BitstreamFaults::append_extra_fields(const Fault& fault, std::string& row) const {
  const auto [resource, net] = whereabouts(fault);
  fmt::format_to(std::back_inserter(row), ",{},{}", resource, net.empty() ? net : csv_field(net));
  if (modules_ == nullptr) return;
  const Mechanism mechanism = mechanism_of(fault);
  // A defect that joins two nets may have been filed under either.
  WireId other = mechanism.aggressor;
  if (other.valid() && design_.net_on(other) == net && design_.is_driven(mechanism.victim))
    other = mechanism.victim;
  const std::string other_net = other.valid() ? design_.net_on(other) : "";
  fmt::format_to(std::back_inserter(row), ",{},", mechanism.name());
  row += other_net.empty() ? ","
                           : csv_field(other_net) + ',' +
                                 csv_field(modules_->of_driver(mechanism.aggressor).instance);
}

std::vector<std::pair<SiteId, std::string>> BitstreamFaults::site_parts_of(
    const Fault& fault) const {
  if (const auto defect = fault.get_if<SiteDefect>())
    return {{defect->site, part_name(*device_[defect->site].kind, defect->inside)}};
  if (!is_flip(fault)) return {};
  if (const State* const state = state_of(fault)) return {{state->site, kind_of(*state).name}};
  std::vector<std::pair<SiteId, std::string>> found;
  for (auto [at, end] = layout_.site_bits.equal_range(bit_of(fault)); at != end; ++at) {
    const BitLayout::SiteBit& use = at->second;
    const SiteKind& kind = *device_[use.site].kind;
    found.emplace_back(use.site, kind.parts[kind.first_bits[use.setting] + use.position].name);
  }
  return found;
}

Mechanism BitstreamFaults::mechanism_of(const Fault& fault) const {
  using Type = Mechanism::Type;
  if (fault.is<SiteDefect>()) return {Type::Stuck};
  if (!is_flip(fault)) return mechanism_of_routing_defect(design_, fault);
  if (state_of(fault) != nullptr) return {Type::State};
  if (layout_.mux_of_bit[bit_of(fault).index()].valid())
    return mechanism_of_routing_flip(design_, bit_of(fault));
  auto [use, end] = layout_.site_bits.equal_range(bit_of(fault));
  if (use == end) return {Type::Unmodelled};
  for (; use != end; ++use) {
    const SiteKind& kind = *device_[use->second.site].kind;
    if (kind.settings[use->second.setting].name.ends_with("CLK") ||
        kind.parts.front().resource_class == kClockSourceClass)
      return {Type::Clock};
  }
  return {class_of(fault) == defects_.classes().size() + LutBit ? Type::Table : Type::Setting};
}

SourcePlace BitstreamFaults::source_of(const Fault& fault) const {
  const std::vector<std::pair<SiteId, std::string>> parts = site_parts_of(fault);
  const WireId wire = parts.empty() ? mechanism_of(fault).victim : WireId();
  const CellOrigin& origin = !parts.empty() ? modules_->of_part(parts[0].first, parts[0].second)
                             : wire.valid() ? modules_->of_wire(wire)
                                            : modules_->top();
  return {origin.instance, origin.file, origin.line};
}

// Most bits of a chip do nothing to a design, so this is the first part that may, if there is one.
const Fault& BitstreamFaults::telling_part(FaultSet parts) const {
  if (parts.size() == 1 || modules_ == nullptr) return parts.front();
  const auto found = std::ranges::find_if(parts, [&](const Fault& part) {
    const Mechanism::Type type = mechanism_of(part).type;
    return type != Mechanism::Type::None && type != Mechanism::Type::Unmodelled &&
           (!whereabouts(part).net.empty() || source_of(part).module != modules_->top().instance);
  });
  return found == parts.end() ? parts.front() : *found;
}

void BitstreamFaults::add_site_effects(BitId bit, std::vector<Fault>& effects) const {
  for (auto [at, end] = layout_.site_bits.equal_range(bit); at != end; ++at) {
    const BitLayout::SiteBit& use = at->second;
    if (use.is_idle_in(device_, design_.configuration())) continue;
    const bool rises =
        use.hands_over_to.empty() && design_.bitstream().bits[bit.index()] == use.is_inverted;
    const std::uint32_t part = device_[use.site].kind->first_bits[use.setting] + use.position;
    effects.emplace_back(
        SiteDefect{use.site, {rises ? FaultKind::CellSa1 : FaultKind::CellSa0, part}});
  }
}

void BitstreamFaults::add_effects(FaultSet flips, std::vector<Fault>& effects) const {
  std::map<std::uint32_t, std::uint32_t> flipped;  // By mux: the bits of its code.
  for (const Fault& flip : flips) {
    if (const State* const state = state_of(flip)) {
      effects.emplace_back(SiteDefect{state->site, {FaultKind::StateFlip, state->index}});
    } else if (const auto mux = layout_.mux_of_bit[bit_of(flip).index()]; mux.valid()) {
      const std::vector<BitId>& bits = layout_.muxes[mux.index()].bits;
      flipped[mux.index()] |=
          1U << (std::find(bits.begin(), bits.end(), bit_of(flip)) - bits.begin());
    } else {
      add_site_effects(bit_of(flip), effects);
    }
  }
  for (const auto& [number, change] : flipped) {
    const BitLayout::Mux& mux = layout_.muxes[number];
    const std::uint32_t code = design_.bitstream().code_of(mux);
    if (const SwitchId before = layout_.input_at(mux, code); before.valid())
      effects.emplace_back(StuckOffSwitch{before});
    // Together these two give X exactly where the wire has another driver that disagrees.
    if (const SwitchId after = layout_.input_at(mux, code ^ change); after.valid())
      effects.insert(effects.end(), {StuckOnSwitch{after, true}, StuckOnSwitch{after, false}});
  }
}

std::uint32_t BitstreamFaults::repair_of(const Fault& flip) const {
  const std::uint32_t cycle = flip.as<BitFlip>().cycle;
  const std::uint32_t delay = plan_.scrub_after.value_or(Onset::kNever);
  return state_of(flip) == nullptr && delay <= plan_.cycles - cycle ? cycle + delay : Onset::kNever;
}

std::vector<Fault> BitstreamFaults::effects_of(FaultSet faults) const {
  if (faults.empty()) return {};
  if (!is_flip(faults.front())) return after_loading(device_, faults).effects;
  std::set<std::uint32_t> moments;
  for (const Fault& flip : faults) moments.insert({flip.as<BitFlip>().cycle, repair_of(flip)});
  std::vector<Fault> effects;
  for (auto from = moments.begin(), to = std::next(from); to != moments.end(); from = to++) {
    std::vector<Fault> present;
    std::ranges::copy_if(faults, std::back_inserter(present), [&](const Fault& flip) {
      return flip.as<BitFlip>().cycle <= *from && *from < repair_of(flip);
    });
    if (present.empty()) continue;
    add_effects(present, effects);
    effects.emplace_back(Onset{*from, *to});
  }
  return effects;
}

}  // namespace fabfault
