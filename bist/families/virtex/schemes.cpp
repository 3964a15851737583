#include "bist/families/virtex/schemes.h"

#include "bist/families/virtex/block_ram/scheme.h"
#include "bist/families/virtex/local/scheme.h"
#include "fabric/families/virtex/parts.h"

namespace fabfault::virtex {

std::vector<Scheme> schemes() {
  return {
      {"local", kFamily, local::generate},
      {"ram", kFamily, unseeded<block_ram::generate>},
  };
}

}  // namespace fabfault::virtex
