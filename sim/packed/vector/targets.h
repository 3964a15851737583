// The vector instruction sets for which kernels are compiled, of which one is chosen at run time.
#pragma once

#include <cstddef>
#include <iterator>
#include <string>
#include <string_view>
#include <vector>

namespace fabfault::packed {

// Those that this processor can run, best first.
std::vector<std::string> target_names();
std::size_t dispatch_index(std::string_view target);

// The entry of a Highway dispatch table; that of the best target if the name is empty. Throws an
// InputError for a target that cannot run here.
template <typename Table>
auto for_target(const Table& table, std::string_view target) {
  const std::size_t index = dispatch_index(target);
  return table[std::size(table) == 1 ? 0 : index];
}

}  // namespace fabfault::packed
