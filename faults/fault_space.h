// The faults of one device or design: what there is, and how it is named and filed. Lists, samples
// and reports know no more than this about what is being tested.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "faults/fault_list.h"

namespace fabfault {

constexpr std::string_view kMultipleKind = "multiple";
// The class of a multiple fault whose parts differ in class.
constexpr std::string_view kMixedClass = "mixed";

// Where a fault of a design stands in the user's files.
struct SourcePlace {
  std::string_view module;  // The instance's path, which starts with the design's name.
  std::string_view file;    // Empty if it is not known.
  std::uint32_t line = 0;   // 0 if it is not known.
};

using Contradiction = std::optional<std::pair<Fault, Fault>>;

template <typename Contradict>
Contradiction first_contradiction(FaultSet parts, Contradict&& contradict) {
  for (std::size_t i = 0; i < parts.size(); ++i) {
    for (std::size_t j = i + 1; j < parts.size(); ++j) {
      if (contradict(parts[i], parts[j])) return std::pair(parts[i], parts[j]);
    }
  }
  return std::nullopt;
}

class FaultSpace {
 public:
  virtual ~FaultSpace() = default;

  [[nodiscard]] virtual std::string name() const = 0;
  // The kinds that a list may hold, and those that make up the universe unless others are asked.
  [[nodiscard]] virtual KindSet kinds() const = 0;
  [[nodiscard]] virtual KindSet default_kinds() const = 0;
  // Throws an InputError for a kind that can only come from a list.
  [[nodiscard]] virtual FaultList universe(KindSet kinds) const = 0;

  // What follows "KIND:" in a name. Parsing throws an InputError that names the cause and the
  // nearest valid name.
  virtual void append_site(const Fault& fault, std::string& text) const = 0;
  [[nodiscard]] virtual Fault parse_site(FaultKind kind, std::string_view site) const = 0;
  // The faults that a name from another tool can mean, or none if it is not such a name.
  [[nodiscard]] virtual std::vector<Fault> parse_foreign(std::string_view /*name*/) const {
    return {};
  }

  // Two parts that cannot be present together, if there are any.
  [[nodiscard]] virtual Contradiction find_contradiction(FaultSet parts) const = 0;

  [[nodiscard]] virtual std::span<const std::string> classes() const = 0;
  [[nodiscard]] virtual std::size_t class_of(const Fault& fault) const = 0;
  // Only devices have tiles.
  [[nodiscard]] virtual std::string_view tile_of(const Fault& /*fault*/) const { return {}; }
  [[nodiscard]] virtual bool is_interior(const Fault& /*fault*/) const { return false; }

  // Gives `count` sets of upsets that come at random times, with 1, 2 and so on up to `most` parts
  // in turn. Throws an InputError if the space has no such upsets.
  [[nodiscard]] virtual FaultList draw_accumulations(std::uint64_t most, std::uint64_t count,
                                                     std::uint64_t seed) const;

  // The part of a set whose place the results give.
  [[nodiscard]] virtual const Fault& telling_part(FaultSet parts) const { return parts.front(); }
  // Only a user's design has a source.
  [[nodiscard]] virtual bool has_source() const { return false; }
  [[nodiscard]] virtual SourcePlace source_of(const Fault& /*fault*/) const { return {}; }

  // Further columns of faults.csv, each with the comma before it.
  [[nodiscard]] virtual std::string_view extra_titles() const { return {}; }
  virtual void append_extra_fields(const Fault& /*fault*/, std::string& /*row*/) const {}

  void append_name(FaultSet parts, std::string& text) const;
  [[nodiscard]] std::string name_of(FaultSet parts) const;
  [[nodiscard]] std::vector<Fault> parse(std::string_view name) const;
  [[nodiscard]] std::string_view class_name(FaultSet parts) const;
  // Throws an InputError unless these are among kinds().
  void check_kinds(KindSet asked) const;
};

FaultKind parse_kind(std::string_view name);
std::string_view kind_name(FaultSet parts);
std::vector<std::string_view> kind_names(KindSet kinds);

// The two sides of a name. Throws an InputError that shows `form` unless there are exactly two.
std::pair<std::string_view, std::string_view> split_once(std::string_view text, char separator,
                                                         std::string_view form);

}  // namespace fabfault
