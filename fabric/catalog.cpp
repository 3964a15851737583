#include "fabric/catalog.h"

#include <algorithm>
#include <array>

#include "fabric/xc4000e/parts.h"
#include "support/error.h"
#include "support/text.h"

namespace fabfault {
namespace {

struct Family {
  std::vector<std::string> (*part_names)();
  Device (*make_part)(std::string_view name);
};

constexpr std::array kFamilies = {
    Family{xc4000e::part_names, xc4000e::make_part},
};

}  // namespace

std::vector<std::string> device_names() {
  std::vector<std::string> names;
  for (const Family& family : kFamilies) {
    for (std::string& name : family.part_names()) names.push_back(std::move(name));
  }
  return names;
}

Device make_device(std::string_view name) {
  const std::string wanted = to_lower(name);
  for (const Family& family : kFamilies) {
    const std::vector<std::string> names = family.part_names();
    if (std::find(names.begin(), names.end(), wanted) != names.end())
      return family.make_part(wanted);
  }
  if (name.find_first_of("/.") != std::string_view::npos) {
    throw InputError("device " + quote(name) +
                     " names a fabric file, and only built-in devices are supported");
  }
  throw InputError(unknown_name("device", name, device_names()));
}

}  // namespace fabfault
