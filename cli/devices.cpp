#include "cli/console.h"
#include "cli/run_options.h"
#include "fabric/catalog.h"
#include "fabric/names.h"
#include "report/device_listing.h"

namespace fabfault {
namespace {

ExitStatus devices(const Arguments& arguments) {
  if (arguments.has("--names")) {
    for (const std::string& name : device_names()) print_result(name + '\n');
    return ExitStatus::Success;
  }
  if (!arguments.has("NAME")) {
    print_result(list_devices());
    return ExitStatus::Success;
  }
  const Device device = make_device(arguments.required("NAME"), arguments.text("--db"));
  const std::optional<std::string> tile = arguments.text("--tile");
  print_result(tile ? describe_tile(device, parse_tile(device, *tile)) : describe_device(device));
  return ExitStatus::Success;
}

}  // namespace

Command devices_command() {
  return {
      "devices",
      "List the parts, or describe one part or tile",
      {{"NAME", "DEVICE", "The part to describe"},
       database_option().needing("NAME"),
       Option{"--tile", "TILE", "List this tile's wires, FASM features and fault names"}.needing(
           "NAME"),
       Option{"--names", "", "List only the names of the parts, which is quick"}.excluding(
           {"NAME"})},
      devices};
}

}  // namespace fabfault
