#include "bist/complete/roles/site_roles.h"

#include <algorithm>

#include "bist/complete/roles/memory_role.h"

#include "fabric/catalog.h"
#include "support/error.h"

namespace fabfault::complete {
namespace {

std::vector<std::vector<SiteId>> sites_by_kind(const Device& device) {
  std::vector<std::vector<SiteId>> lists;
  for (const SiteId site : device.sites()) {
    const auto found = std::find_if(lists.begin(), lists.end(), [&](const auto& list) {
      return device[list.front()].kind == device[site].kind;
    });
    (found == lists.end() ? lists.emplace_back() : *found).push_back(site);
  }
  return lists;
}

}  // namespace

const Hints& hints_for(const Device& device) {
  static const Hints defaults;
  const Family* const family = find_family(device);
  const Hints* const hints = family != nullptr ? family->self_test_hints() : nullptr;
  return hints != nullptr ? *hints : defaults;
}

SiteRoles derive_roles(const Device& device, const Hints& hints) {
  SiteRoles roles{.memories = hints.memories};
  std::size_t most_tables = 0;
  std::size_t most_pads = 0;
  for (const std::vector<SiteId>& sites : sites_by_kind(device)) {
    // A site at the edge of the array may lack wires, so one from the middle stands for its kind.
    const SiteId sample = sites[sites.size() / 2];
    const SiteKind* const kind = device[sample].kind;
    if (kind->has_contents()) {
      if (std::any_of(hints.memories.begin(), hints.memories.end(),
                      [&](const MemoryRole& role) { return role.kind == kind; }))
        continue;
      for (MemoryRole& role : derive_memory_roles(device, sample, hints.warm_up > 0)) {
        // A single memory is compared with itself, which takes a third column.
        if (sites.size() > 1 || role.outputs.size() > 2) roles.memories.push_back(std::move(role));
      }
    } else if (const std::optional<PadRole> pad = derive_pad_role(device, sample)) {
      if (sites.size() <= most_pads) continue;
      most_pads = sites.size();
      roles.pad = *pad;
    } else if (const auto logic = derive_logic_role(device, sample, hints.register_settings)) {
      if (sites.size() * logic->tables.size() <= most_tables) continue;
      most_tables = sites.size() * logic->tables.size();
      roles.logic = *logic;
    }
  }
  if (most_tables == 0) {
    throw InputError("the scheme complete finds no site in " + device.name() +
                     " with a look-up table that feeds a flip-flop which starts at 0");
  }
  if (most_pads == 0) {
    throw InputError("the scheme complete finds no pad in " + device.name() +
                     " that can pass a signal each way without a clock");
  }
  return roles;
}

}  // namespace fabfault::complete
