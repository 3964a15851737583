#include "fabric/families/registry.h"

#include <array>

#include "fabric/families/ice40/parts.h"
#include "fabric/families/imported/family.h"
#include "fabric/families/virtex/parts.h"
#include "fabric/families/xc4000e/parts.h"

namespace fabfault {

std::span<const Family* const> all_families() {
  static const std::array families = {
      &xc4000e::family(),
      &virtex::family(),
      &ice40::family(),
      &imported::family(),
  };
  return families;
}

}  // namespace fabfault
