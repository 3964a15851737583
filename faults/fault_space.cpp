#include "faults/fault_space.h"

#include <fmt/format.h>

#include <algorithm>

#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// What two faults do that contradict one another.
std::string_view why_apart(const Fault& first, const Fault& second) {
  if (first.kind() == FaultKind::Flip || second.kind() == FaultKind::Flip)
    return "are flips of different sorts, or of state in different cycles, or of one bit";
  if (first.is<StuckWire>() || first.is<StuckLine>()) return "give one wire two values";
  return first.is<SiteDefect>() || first.is<MemoryFault>() ? "give one part two values"
                                                           : "mix AND and OR in one group";
}

}  // namespace

FaultList FaultSpace::draw_accumulations(std::uint64_t /*most*/, std::uint64_t /*count*/,
                                         std::uint64_t /*seed*/) const {
  throw InputError("--accumulate is only for a bitstream");
}

void FaultSpace::append_name(FaultSet parts, std::string& text) const {
  for (const Fault& part : parts) {
    if (&part != parts.data()) text += '+';
    text += kind_name(part.kind());
    text += ':';
    append_site(part, text);
  }
}

std::string FaultSpace::name_of(FaultSet parts) const {
  std::string text;
  append_name(parts, text);
  return text;
}

std::vector<Fault> FaultSpace::parse(std::string_view name) const {
  if (const std::vector<Fault> meant = parse_foreign(name); !meant.empty()) return {meant.front()};
  std::vector<Fault> parts;
  for (const std::string_view text : split(name, '+')) {
    // Each part is compared with every other.
    constexpr std::size_t kMostNamedParts = 1000;
    if (parts.size() == kMostNamedParts)
      throw InputError(fmt::format("a multiple fault has at most {} parts", kMostNamedParts));
    const std::size_t colon = text.find(':');
    if (colon == std::string_view::npos) {
      const FaultList stuck = universe(kinds_of({FaultKind::Sa0}));
      throw InputError(fmt::format("{} does not have the form KIND:SITE{}", quote(trim(text)),
                                   stuck.empty() ? "" : ", as in " + name_of(stuck[0])));
    }
    const FaultKind kind = parse_kind(trim(text.substr(0, colon)));
    check_kinds(kinds_of({kind}));
    const Fault part = parse_site(kind, trim(text.substr(colon + 1)));
    if (std::find(parts.begin(), parts.end(), part) != parts.end()) {
      throw InputError(fmt::format("{} is named twice in one multiple fault", quote(trim(text))));
    }
    parts.push_back(part);
  }
  if (const Contradiction pair = find_contradiction(parts)) {
    throw InputError(fmt::format("{} and {} cannot be present together: they {}",
                                 name_of({&pair->first, 1}), name_of({&pair->second, 1}),
                                 why_apart(pair->first, pair->second)));
  }
  return parts;
}

std::string_view FaultSpace::class_name(FaultSet parts) const {
  const std::size_t first = class_of(parts.front());
  for (const Fault& part : parts.subspan(1)) {
    if (class_of(part) != first) return kMixedClass;
  }
  return classes()[first];
}

void FaultSpace::check_kinds(KindSet asked) const {
  const KindSet lacking = asked & ~kinds();
  if (lacking.none()) return;
  throw InputError(fmt::format("{} has no faults of kind {}; its kinds are {}", name(),
                               kind_names(lacking).front(), fmt::join(kind_names(kinds()), ", ")));
}

FaultKind parse_kind(std::string_view name) {
  for (std::size_t kind = 0; kind < kFaultKindNames.size(); ++kind) {
    if (equal_ignoring_case(name, kFaultKindNames[kind])) return static_cast<FaultKind>(kind);
  }
  const std::vector<std::string> names(kFaultKindNames.begin(), kFaultKindNames.end());
  throw InputError(unknown_name("fault kind", name, names));
}

std::string_view kind_name(FaultSet parts) {
  return parts.size() == 1 ? kind_name(parts.front().kind()) : kMultipleKind;
}

std::vector<std::string_view> kind_names(KindSet kinds) {
  std::vector<std::string_view> names;
  for (std::size_t kind = 0; kind < kFaultKindNames.size(); ++kind) {
    if (kinds[kind]) names.push_back(kFaultKindNames[kind]);
  }
  return names;
}

std::pair<std::string_view, std::string_view> split_once(std::string_view text, char separator,
                                                         std::string_view form) {
  const std::vector<std::string_view> pieces = split(text, separator);
  if (pieces.size() != 2)
    throw InputError(fmt::format("{} does not have the form {}", quote(text), form));
  return {trim(pieces[0]), trim(pieces[1])};
}

}  // namespace fabfault
