#include "faults/design_faults.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "faults/memory_faults.h"
#include "netlist/design/ports.h"
#include "netlist/design/two_way.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr std::string_view kOutputSuffix = "output";
constexpr std::string_view kStatePart = ".Q";

enum DesignClass : std::size_t { InputClass, GateClass, RegisterClass, BranchClass, MemoryClass };

bool is_plain(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' ||
         c == '.' || c == '/' || c == ':' || c == '-';
}

// The one reader that a fault reaches. It is not valid if the fault reaches all of its net's.
ReaderId branch_of(const Fault& fault) {
  return fault.visit_design<ReaderId>(
      [](StuckLine stuck) { return stuck.reader; }, [](NetBridge) { return ReaderId(); },
      [](RegisterFlip) { return ReaderId(); }, [](MemoryFault) { return ReaderId(); });
}

}  // namespace

void append_escaped(std::string_view name, std::string& text) {
  if (std::all_of(name.begin(), name.end(), is_plain)) {
    text += name;
    return;
  }
  for (const char c : name) {
    text += is_plain(c) ? std::string(1, c) : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
}

std::string unescaped_name(std::string_view spelling) {
  std::string name;
  for (std::size_t i = 0; i < spelling.size(); ++i) {
    const bool escape = spelling[i] == '%' && i + 2 < spelling.size();
    const auto byte = escape ? parse_unsigned(spelling.substr(i + 1, 2), 16) : std::nullopt;
    name += byte ? static_cast<char>(*byte) : spelling[i];
    if (byte) i += 2;
  }
  return name;
}

std::vector<BridgedNets> bridged_groups(FaultSet parts) {
  std::vector<BridgedNets> groups;
  for (const Fault& part : parts) {
    const auto bridge = part.get_if<NetBridge>();
    if (!bridge) continue;
    BridgedNets joined{bridge->is_wired_and, {bridge->first, bridge->second}};
    std::erase_if(groups, [&](const BridgedNets& group) {
      if (std::none_of(group.nets.begin(), group.nets.end(),
                       [&](NetId net) { return net == bridge->first || net == bridge->second; })) {
        return false;
      }
      joined.nets.insert(joined.nets.end(), group.nets.begin(), group.nets.end());
      return true;
    });
    std::sort(joined.nets.begin(), joined.nets.end());
    joined.nets.erase(std::unique(joined.nets.begin(), joined.nets.end()), joined.nets.end());
    groups.push_back(std::move(joined));
  }
  return groups;
}

DesignFaults::DesignFaults(const Design& design, std::uint32_t cycles,
                           std::vector<std::uint32_t> flip_at)
    : design_(design), fanout_(design), cycles_(cycles), flip_at_(std::move(flip_at)) {
  modules_.reserve(design.instances.size());
  for (const std::string& path : design.instances)
    modules_.push_back(path.empty() ? design.name : design.name + '.' + path);
  std::sort(flip_at_.begin(), flip_at_.end());
  flip_at_.erase(std::unique(flip_at_.begin(), flip_at_.end()), flip_at_.end());
  if (!flip_at_.empty() && flip_at_.back() > cycles_) {
    throw InputError(fmt::format("--flip-at names cycle {}, but the vectors end with cycle {}",
                                 flip_at_.back(), cycles_));
  }
}

std::string DesignFaults::name() const {
  return "the design " + quote(design_.name);
}

KindSet DesignFaults::kinds() const {
  const KindSet of_memories = kinds_of({FaultKind::RamStuck, FaultKind::RamTransition,
                                        FaultKind::RamDecoder, FaultKind::RamCoupling});
  return default_kinds() | kinds_of({FaultKind::BridgeAnd, FaultKind::BridgeOr, FaultKind::Flip}) |
         (design_.memories.empty() ? KindSet() : of_memories);
}

KindSet DesignFaults::default_kinds() const {
  return kinds_of({FaultKind::Sa0, FaultKind::Sa1});
}

bool DesignFaults::has_faults(NetId net) const {
  const Provenance provenance = design_.origin_of(net).provenance;
  return provenance == Provenance::Written || provenance == Provenance::Elaborated;
}

bool DesignFaults::has_faults(ReaderId reader) const {
  const NetId owner = fanout_.owner_of(reader);
  // The tester looks at a two-way pad itself.
  if (!owner.valid() && is_two_way(design_, design_.net_of(reader))) return false;
  if (owner.valid() && !has_faults(owner))
    return design_.origin_of(owner).provenance == Provenance::Pin &&
           design_.origin_of(design_.net_of(reader)).provenance != Provenance::ClockTree;
  return has_faults(design_.net_of(reader));
}

NetId DesignFaults::with_faults(NetId net) const {
  if (has_faults(net)) return net;
  const std::string name = quote(design_.name_of(net));
  if (design_.origin_of(net).provenance == Provenance::Pin) {
    const Fault meant = on_reader(false, ReaderId(design_[net].first_pin));
    throw InputError(fmt::format(
        "{} is a pin of a cell, whose faults are on the branch that it reads; write a name such as "
        "{}",
        name, name_of({&meant, 1})));
  }
  throw InputError(name + (design_[net].pin_count == 0
                               ? " is a constant that the source does not name, so it has no faults"
                               : " is inside a cell, whose faults are on its pins"));
}

ReaderId DesignFaults::with_faults(ReaderId reader) const {
  if (has_faults(reader)) return reader;
  const NetId owner = fanout_.owner_of(reader);
  const NetId net = design_.net_of(reader);
  if (!owner.valid() && has_faults(net))
    throw InputError(quote(design_.name_of(net)) + " is a two-way port, so its output is its stem");
  const std::string name = quote(design_.name_of(has_faults(net) ? owner : net));
  throw InputError(fmt::format("this branch has no faults, since {} is {}", name,
                               !has_faults(net) && design_[net].pin_count == 0
                                   ? "a constant that the source does not name"
                                   : "inside a cell, whose faults are on its pins"));
}

FaultList DesignFaults::universe(KindSet kinds) const {
  if (has_kind(kinds, FaultKind::BridgeAnd) || has_kind(kinds, FaultKind::BridgeOr)) {
    throw InputError(
        "a netlist does not say which nets are neighbours; list the bridges with --faults");
  }
  FaultList faults;
  const auto add = [&](NetId net, ReaderId reader) {
    for (const bool value : {false, true}) {
      const Fault fault = StuckLine{net, reader, value};
      if (has_kind(kinds, fault.kind())) faults.add(fault);
    }
  };
  for (const NetId net : design_.nets()) {
    if (design_.is_clock(net)) continue;
    if (has_faults(net)) add(net, {});
    if (has_faults(net) && fanout_.readers_of(net).size() < 2) continue;
    for (const ReaderId reader : fanout_.readers_of(net)) {
      if (has_faults(reader)) add(net, reader);
    }
  }
  add_memory_defects(design_, kinds, faults);
  if (has_kind(kinds, FaultKind::Flip)) add_flips(faults);
  return faults;
}

void DesignFaults::add_flips(FaultList& faults) const {
  const std::size_t moments = flip_at_.empty() ? cycles_ : flip_at_.size();
  const std::uint64_t cells = count_memory_cells(design_);
  if (moments * (design_.registers.size() + cells) > kMostFlips) {
    throw InputError(fmt::format(
        "{} registers{} in {} cycles make more than {} flips; name cycles with --flip-at",
        design_.registers.size(), cells == 0 ? "" : fmt::format(" and {} cells of memory", cells),
        moments, kMostFlips));
  }
  const auto cycle = [&](std::uint32_t n) { return flip_at_.empty() ? n + 1 : flip_at_[n]; };
  for (const NetId net : design_.nets()) {
    if (!design_.holds_state(net)) continue;
    for (std::uint32_t n = 0; n < moments; ++n) faults.add(RegisterFlip{net, cycle(n)});
  }
  for (std::uint32_t cell = 0; cell < cells; ++cell) {
    for (std::uint32_t n = 0; n < moments; ++n)
      faults.add(MemoryFault{FaultKind::Flip, cell, cycle(n)});
  }
}

void DesignFaults::append_site(const Fault& fault, std::string& text) const {
  if (!fault.is<MemoryFault>()) append_escaped(design_.name_of(net_of(fault)), text);
  fault.visit_design(
      [&](StuckLine stuck) {
        if (stuck.reader.valid()) append_branch(stuck, text);
      },
      [&](NetBridge bridge) {
        text += '~';
        append_escaped(design_.name_of(bridge.second), text);
      },
      [&](RegisterFlip flip) { text += fmt::format("{}@{}", kStatePart, flip.cycle); },
      [&](MemoryFault inner) {
        if (inner.kind != FaultKind::Flip) return append_memory_defect(design_, inner, text);
        append_escaped(memory_part_name(design_, inner), text);
        text += fmt::format("{}@{}", kStatePart, inner.detail);
      });
}

void DesignFaults::append_branch(StuckLine branch, std::string& text) const {
  const NetId owner = fanout_.owner_of(branch.reader);
  text += owner.valid() ? '~' : '@';
  append_escaped(owner.valid() ? design_.name_of(owner) : kOutputSuffix, text);
  if (owner.valid() && readers_between(branch.net, owner).size() > 1)
    text += fmt::format("@{}", branch.reader.index() - design_[owner].first_pin + 1);
}

NetId DesignFaults::find_net(std::string_view name) const {
  std::call_once(indexed_, [&] {
    by_name_.reserve(design_.drivers.size());
    for (const NetId net : design_.nets()) by_name_.emplace(design_.name_of(net), net);
    for (const OtherName& other : design_.other_names) by_name_.emplace(other.name, other.net);
  });
  const auto found = by_name_.find(name);
  return found == by_name_.end() ? NetId() : found->second;
}

NetId DesignFaults::find_spelt_net(std::string_view spelling) const {
  const NetId net = find_net(unescaped_name(spelling));
  return net.valid() ? net : find_net(spelling);
}

NetId DesignFaults::named_net(std::string_view name) const {
  const NetId net = find_net(name);
  if (std::ranges::count(design_.memories, name, &DesignMemory::name) > 0)
    throw InputError(quote(name) + " is a memory, whose cells have the faults ram-stuck and so on");
  if (find_memory_cell(design_, name)) {
    throw InputError(
        quote(name) +
        " is a cell of a large memory; name it as ram-stuck:CELL:at-0, or raise --ram-cells");
  }
  if (!net.valid()) {
    const auto bus = by_name_.find(parse_bus_name(name).base);
    if (by_name_.contains(name) || (bus != by_name_.end() && !bus->second.valid())) {
      throw InputError(quote(name) +
                       " has no faults, since it is a constant or no output depends on it");
    }
    std::vector<std::string> names = design_.net_names;
    for (const OtherName& other : design_.other_names) names.push_back(other.name);
    throw InputError(unknown_name("net", name, names));
  }
  if (design_.is_clock(net) || design_.origin_of(net).provenance == Provenance::ClockTree)
    throw InputError(fmt::format("{} is the clock, which is free of faults", quote(name)));
  if (is_testers(design_, net))
    throw InputError(fmt::format("{} belongs to the tester, which is free of faults", quote(name)));
  return net;
}

NetId DesignFaults::spelt_net(std::string_view spelling) const {
  const std::string name = unescaped_name(spelling);
  return named_net(find_net(name).valid() || !find_net(spelling).valid() ? name : spelling);
}

Fault DesignFaults::on_reader(bool value, ReaderId reader) const {
  const NetId net = design_.net_of(reader);
  if (has_faults(net) && fanout_.readers_of(net).size() == 1) return StuckLine{net, {}, value};
  return StuckLine{net, with_faults(reader), value};
}

std::vector<ReaderId> DesignFaults::readers_between(NetId net, NetId owner) const {
  // A net's readers ascend, and a gate's pins are consecutive.
  const std::span<const ReaderId> all = fanout_.readers_of(net);
  auto next = owner.valid()
                  ? std::lower_bound(all.begin(), all.end(), ReaderId(design_[owner].first_pin))
                  : std::find_if(all.begin(), all.end(),
                                 [&](ReaderId id) { return !fanout_.owner_of(id).valid(); });
  std::vector<ReaderId> found;
  for (; next != all.end() && fanout_.owner_of(*next) == owner; ++next) found.push_back(*next);
  if (!found.empty()) return found;
  const std::string name = quote(design_.name_of(net));
  throw InputError(owner.valid() ? quote(design_.name_of(owner)) + " does not read " + name
                                 : name + " is not an output");
}

Fault DesignFaults::parse_stuck_at(bool value, std::string_view site) const {
  // A net's own name may hold a separator. That counts as one only after the name of a net.
  if (!find_spelt_net(trim(site.substr(0, site.find_first_of("~@")))).valid() &&
      find_spelt_net(site).valid())
    return StuckLine{with_faults(spelt_net(site)), {}, value};
  const bool has_suffix = site.find('@') != std::string_view::npos;
  const auto [place, suffix] = has_suffix ? split_once(site, '@', "NET~READER@PIN or NET@output")
                                          : std::pair(site, std::string_view());
  if (place.find('~') == std::string_view::npos) {
    const NetId net = spelt_net(place);
    if (!has_suffix) return StuckLine{with_faults(net), {}, value};
    if (!equal_ignoring_case(suffix, kOutputSuffix)) {
      throw InputError(quote(site) + " does not have the form NET@output");
    }
    return on_reader(value, readers_between(net, {}).front());
  }
  const auto [from, to] = split_once(place, '~', "NET~READER");
  const NetId owner = spelt_net(to);
  const std::vector<ReaderId> readers = readers_between(spelt_net(from), owner);
  std::vector<std::uint32_t> pins;
  for (const ReaderId reader : readers) {
    pins.push_back(reader.index() - design_[owner].first_pin + 1);
    if (has_suffix ? parse_unsigned(suffix) == pins.back() : readers.size() == 1) {
      return on_reader(value, reader);
    }
  }
  throw InputError(fmt::format("{} reads {} at pin {}; write {}", quote(to), quote(from),
                               fmt::join(pins, " and "),
                               quote(fmt::format("{}@{}", place, pins.front()))));
}

Fault DesignFaults::parse_flip(std::string_view site) const {
  auto [name, when] = split_once(site, '@', "REGISTER.Q@CYCLE");
  const std::size_t stem = name.size() - std::min(name.size(), kStatePart.size());
  if (equal_ignoring_case(name.substr(stem), kStatePart) &&
      (find_spelt_net(name.substr(0, stem)).valid() || !find_spelt_net(name).valid())) {
    name = name.substr(0, stem);
  }
  const std::optional<std::uint32_t> cell = find_memory_cell(design_, unescaped_name(name));
  const NetId net = cell ? NetId() : spelt_net(name);
  if (!cell && !design_.holds_state(net)) {
    throw InputError(quote(name) + " is not a register, so it cannot flip");
  }
  const std::optional<std::uint64_t> cycle = parse_unsigned(when);
  if (!cycle || *cycle == 0 || *cycle > cycles_) {
    throw InputError(fmt::format("{} is not a cycle from 1 to {}", quote(when), cycles_));
  }
  if (cell) return MemoryFault{FaultKind::Flip, *cell, static_cast<std::uint32_t>(*cycle)};
  return RegisterFlip{net, static_cast<std::uint32_t>(*cycle)};
}

Fault DesignFaults::parse_site(FaultKind kind, std::string_view site) const {
  switch (kind) {
    case FaultKind::Sa0:
    case FaultKind::Sa1:
      return parse_stuck_at(kind == FaultKind::Sa1, site);
    case FaultKind::BridgeAnd:
    case FaultKind::BridgeOr:
      return parse_bridge(kind == FaultKind::BridgeAnd, site);
    case FaultKind::Flip:
      return parse_flip(site);
    case FaultKind::RamStuck:
    case FaultKind::RamTransition:
    case FaultKind::RamDecoder:
    case FaultKind::RamCoupling:
      return parse_memory_defect(design_, kind, site);
    case FaultKind::Open:
    case FaultKind::StuckOff:
    case FaultKind::StuckOnAnd:
    case FaultKind::StuckOnOr:
    case FaultKind::CellSa0:
    case FaultKind::CellSa1:
    case FaultKind::StateFlip:
      break;
  }
  throw InternalError(fmt::format("a design has no faults of kind {}", kind_name(kind)));
}

Fault DesignFaults::parse_bridge(bool is_wired_and, std::string_view site) const {
  const auto [first, second] = split_once(site, '~', "NET~NET");
  const NetId a = with_faults(spelt_net(first));
  const NetId b = with_faults(spelt_net(second));
  if (a == b) throw InputError(quote(site) + " bridges a net with itself");
  for (const NetId net : {a, b}) gates_.refuse_bridge(net);
  return NetBridge{std::min(a, b), std::max(a, b), is_wired_and};
}

std::vector<Fault> DesignFaults::parse_foreign(std::string_view name) const {
  if (!name.ends_with("/0") && !name.ends_with("/1")) return {};
  const std::string_view spaced = name.substr(0, name.size() - 2);
  const std::string_view site = trim(spaced);
  const std::size_t arrow = find_net(site).valid() ? std::string_view::npos : site.find("->");
  // Without the blank, it may be one of our own names, of a net that ends in "/1".
  if (site.size() == spaced.size() && name.find(':') != std::string_view::npos) return {};
  const bool value = name.ends_with('1');
  if (arrow == std::string_view::npos) return {StuckLine{with_faults(named_net(site)), {}, value}};

  const std::string from(trim(site.substr(0, arrow)));
  const std::string to(trim(site.substr(arrow + 2)));
  if (from == to + "_DUMMY" && !find_net(from).valid()) {
    // HOPE puts a buffer of this name before a flip-flop that another one feeds.
    const Driver& driver = design_[named_net(to)];
    if (driver.kind == DriverKind::Register) return {on_reader(value, ReaderId(driver.first_pin))};
  }
  const NetId net = named_net(from);
  const bool is_output = to == from + "_PO" && !find_net(to).valid();
  std::vector<Fault> meant;
  for (const ReaderId reader : readers_between(net, is_output ? NetId() : named_net(to))) {
    meant.push_back(on_reader(value, reader));
  }
  return meant;
}

Contradiction DesignFaults::find_contradiction(FaultSet parts) const {
  const auto contradict = [](const Fault& a, const Fault& b) {
    return a.visit_design<bool>(
        [&](StuckLine stuck) {
          return b == StuckLine{stuck.net, stuck.reader, !stuck.value};
        },
        [&](NetBridge bridge) {
          const auto other = b.get_if<NetBridge>();
          if (!other || other->is_wired_and == bridge.is_wired_and) return false;
          const auto touches = [&](NetId net) {
            return other->first == net || other->second == net;
          };
          return touches(bridge.first) || touches(bridge.second);
        },
        [](RegisterFlip) { return false; },
        [&](MemoryFault inner) {
          return b.is<MemoryFault>() && fabfault::contradict(inner, b.as<MemoryFault>());
        });
  };
  return first_contradiction(parts, contradict);
}

std::span<const std::string> DesignFaults::classes() const {
  static const std::array<std::string, 5> names = {"input", "gate", "register", "branch", "memory"};
  return names;
}

std::size_t DesignFaults::class_of(const Fault& fault) const {
  if (fault.is<MemoryFault>()) return MemoryClass;
  if (branch_of(fault).valid()) return BranchClass;
  const DriverKind kind = design_[net_of(fault)].kind;
  return kind == DriverKind::Input      ? InputClass
         : kind == DriverKind::Register ? RegisterClass
                                        : GateClass;
}

const Origin& DesignFaults::origin_of(const Fault& fault) const {
  if (const auto inner = fault.get_if<MemoryFault>()) {
    const DesignMemory& memory = design_.memories[place_in_memory(design_, *inner).memory];
    return design_.origin_of(memory.readers.front().address.front());
  }
  const ReaderId branch = branch_of(fault);
  const NetId owner = branch.valid() ? fanout_.owner_of(branch) : NetId();
  return design_.origin_of(owner.valid() ? owner : net_of(fault));
}

SourcePlace DesignFaults::source_of(const Fault& fault) const {
  const Origin& origin = origin_of(fault);
  return {modules_[origin.instance], design_.files[origin.file], origin.line};
}

}  // namespace fabfault
