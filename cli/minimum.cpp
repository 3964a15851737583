#include <algorithm>

#include "cli/command.h"
#include "cli/console.h"
#include "fabric/catalog.h"
#include "report/families/registry.h"
#include "report/minimum_report.h"
#include "support/error.h"

namespace fabfault {
namespace {

void print_site(const Arguments& arguments) {
  const Device device = make_device(arguments.text("--device").value_or(device_names().front()));
  std::vector<std::string> names;
  std::vector<const SiteKind*> kinds;
  for (const auto& kind : device.site_kinds()) {
    if (kind->has_contents()) continue;
    kinds.push_back(kind.get());
    names.push_back(kind->name.substr(kind->name.find('-') + 1));
  }
  const std::string name = arguments.choice("--site", "site kind", names);
  const SiteKind& kind = *kinds[std::find(names.begin(), names.end(), name) - names.begin()];
  const bool without_ram = arguments.has("--no-ram");
  const auto bans = without_ram ? minimum::ban_memory_modes(kind) : std::vector<minimum::Ban>();
  print_result(format_configurations(kind.name + (without_ram ? ", without RAM" : ""), kind,
                                     minimum::fewest_configurations(kind, bans)));
}

ExitStatus find_minimum(const Arguments& arguments) {
  if (arguments.has("--site")) {
    print_site(arguments);
  } else if (!arguments.has("--carry")) {
    throw InputError("give --site KIND or --carry");
  } else if (arguments.has("--list")) {
    const std::size_t model = arguments.position("--list", "fault model", carry_fault_models());
    print_result(format_carry_model(model));
  } else {
    print_result(format_carry_study());
  }
  return ExitStatus::Success;
}

}  // namespace

Command minimum_command() {
  return {
      "minimum",
      "Find the fewest configurations that test a site, or the fewest carry modes",
      {Option{"--site", "KIND", "Use Ruan's method on a kind of site, such as clb or iob"}
           .excluding({"--carry"}),
       Option{"--device", "NAME", "With --site: a part that has such sites (default: the first)"}
           .needing("--site"),
       Option{"--no-ram", "", "With --site: leave the RAM modes out, as Ruan's paper does"}.needing(
           "--site"),
       {"--carry", "", "Use Xu's method on the XC4000E's carry logic"},
       Option{"--list", "MODEL",
              "With --carry: all equations and sets for single, multiple or universal"}
           .needing("--carry")},
      find_minimum};
}

}  // namespace fabfault
