#include "sim/packed/vector/targets.h"

#include <hwy/targets.h>

#include "support/error.h"
#include "support/text/text.h"

namespace fabfault::packed {

std::vector<std::string> target_names() {
  std::vector<std::string> names;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    // Highway's own name for AVX-512 is AVX3.
    names.push_back(target == HWY_AVX3 ? "avx512" : to_lower(hwy::TargetName(target)));
  }
  return names;
}

std::size_t dispatch_index(std::string_view target) {
  const std::vector<std::string> names = target_names();
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!target.empty() && !equal_ignoring_case(target, names[i])) continue;
    hwy::ChosenTarget chosen;
    chosen.Update(hwy::SupportedAndGeneratedTargets()[i]);
    return chosen.GetIndex();
  }
  throw InputError(unknown_name("vector target", target, names));
}

}  // namespace fabfault::packed
