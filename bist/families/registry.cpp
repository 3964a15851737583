#include "bist/families/registry.h"

#include "bist/families/virtex/schemes.h"
#include "bist/families/xc4000e/schemes.h"

namespace fabfault {

std::vector<Scheme> family_schemes() {
  std::vector<Scheme> all;
  for (const std::vector<Scheme>& more : {xc4000e::schemes(), virtex::schemes()})
    all.insert(all.end(), more.begin(), more.end());
  return all;
}

}  // namespace fabfault
