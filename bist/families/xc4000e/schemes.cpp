#include "bist/families/xc4000e/schemes.h"

#include "bist/families/xc4000e/global/scheme.h"
#include "bist/families/xc4000e/interconnect/scheme.h"
#include "bist/families/xc4000e/iob/scheme.h"
#include "bist/families/xc4000e/logic/scheme.h"
#include "bist/families/xc4000e/published/scheme.h"
#include "fabric/families/xc4000e/parts.h"

namespace fabfault::xc4000e {

std::vector<Scheme> schemes() {
  return {
      {"interconnect", kFamily, seeded<interconnect::generate>},
      {"logic", kFamily, unseeded<logic::generate>, logic::printed_repairs},
      {"logic-printed", kFamily, unseeded<logic::generate_printed>, logic::printed_repairs},
      {"iob", kFamily, unseeded<iob_test::generate>, nullptr, true,
       iob_test::generate_with_inner_taps},
      {"global", kFamily, unseeded<global::generate_with_parity>, nullptr, true},
      {"merged", kFamily, seeded<logic::generate_merged>, logic::merged_repairs},
      {"comparison", kFamily, unseeded<global::generate_with_comparison>, nullptr, true},
      {"as-published", kFamily, unseeded<published::generate>, published::repairs},
  };
}

}  // namespace fabfault::xc4000e
