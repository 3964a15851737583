#include "sim/stimulus/vcd_structs.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <unordered_map>

#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr std::size_t kDeepestStruct = 16;
constexpr std::uint64_t kWidestMember = std::uint64_t{1} << 32;

struct StructParts {
  std::vector<const VcdVariable*> leaves;  // In the order of the dump, with all of every union.
  bool has_array = false;
};

// By scope and name.
using StructsByPlace = std::map<std::pair<std::string, std::string>, StructParts>;

// A member's path has the struct as one of its parts, be that a scope or a piece of its own name.
void add_to_structs(const VcdVariable& variable, const PortSpelling& ports, StructsByPlace& found) {
  const std::string whole = '.' + variable.scope + '.' + variable.name;
  const std::string_view path = without_ranges(whole);
  std::size_t dot = path.size();
  for (std::size_t depth = 0; depth < kDeepestStruct && dot > 0; ++depth) {
    dot = path.rfind('.', dot - 1);
    const std::string_view rest = path.substr(dot + 1);
    const std::string_view name = rest.substr(0, rest.find_first_of(".["));
    // At the end of the path, only a word of an array is a part. A single bit is bound by index.
    const bool is_part = depth > 0 || (name != rest && path.size() < whole.size());
    if (!is_part || !ports.has(name)) continue;
    StructParts& parts = found[{dot == 0 ? "" : whole.substr(1, dot - 1), std::string(name)}];
    parts.leaves.push_back(&variable);
    parts.has_array = parts.has_array || rest.find('[') != std::string_view::npos;
  }
}

// Codes count up in base 94, with their lowest digit first.
std::uint64_t number_of_code(const VcdVariable* variable) {
  std::uint64_t number = 0;
  for (auto digit = variable->code.rbegin(); digit != variable->code.rend(); ++digit)
    number = number * 94 + static_cast<unsigned char>(*digit) - ' ';
  return number;
}

// Verilator 5.006 lists the members of a struct by name, but hands out their codes from left to
// right. That fails where a member is a constant or a copy of another signal, which gets the code
// of that.
class MemberOrder {
 public:
  explicit MemberOrder(const VcdHeader& header) {
    for (const VcdVariable& variable : header.variables)
      by_code_[variable.code].push_back(&variable);
  }

  // Returns false if the codes cannot be trusted.
  bool restore(const std::string& scope, std::vector<const VcdVariable*>& leaves) const {
    std::stable_sort(leaves.begin(), leaves.end(), [](const VcdVariable* a, const VcdVariable* b) {
      return number_of_code(a) < number_of_code(b);
    });
    const auto leaves_gap = [](const VcdVariable* a, const VcdVariable* b) {
      const std::uint64_t step = number_of_code(b) - number_of_code(a);
      return step != 1 && step != (a->width + 31) / 32;
    };
    return std::adjacent_find(leaves.begin(), leaves.end(), leaves_gap) == leaves.end() &&
           std::none_of(leaves.begin(), leaves.end(),
                        [&](const VcdVariable* leaf) { return may_be_copy(scope, *leaf); });
  }

 private:
  // A scope gets its codes before those within it. The outermost has only the ports of the model.
  [[nodiscard]] bool may_be_copy(const std::string& scope, const VcdVariable& leaf) const {
    if (scope.find('.') == std::string::npos) return false;
    const std::string within = scope + '.';
    const std::vector<const VcdVariable*>& twins = by_code_.at(leaf.code);
    return std::any_of(twins.begin(), twins.end(), [&](const VcdVariable* twin) {
      return within.starts_with(twin->scope + '.') ||
             (twin->name != leaf.name && !twin->scope.starts_with(within));
    });
  }

  std::unordered_map<std::string_view, std::vector<const VcdVariable*>> by_code_;
};

}  // namespace

std::vector<VcdStruct> find_structs(const VcdHeader& header, const PortSpelling& ports) {
  StructsByPlace found;
  for (const VcdVariable& variable : header.variables) {
    if (variable.width > 0 && variable.width < kWidestMember)
      add_to_structs(variable, ports, found);
  }
  if (found.empty()) return {};
  const MemberOrder order(header);
  std::vector<VcdStruct> structs;
  structs.reserve(found.size());
  for (auto& [place, parts] : found) {
    VcdStruct& each = structs.emplace_back(VcdStruct{place.first, place.second});
    const bool is_ordered = !header.is_sorted || order.restore(each.scope, parts.leaves);
    for (const VcdVariable* leaf : parts.leaves) {
      if (leaf->repeats_union) continue;
      each.members.push_back(leaf);
      each.width += leaf->width;
    }
    if (each.members.size() < 2 || (is_ordered && !parts.has_array)) continue;
    each.obstacle = fmt::format(
        "scope {} has {} in parts, and does not show {}; dump it whole, in Verilator without "
        "--trace-structs",
        quote(each.scope), quote(each.name),
        parts.has_array ? "in which direction an array runs" : "the order of the struct's members");
  }
  return structs;
}

}  // namespace fabfault
