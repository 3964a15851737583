#include "bist/families/xc4000e/halves.h"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "fabric/families/xc4000e/grid.h"

namespace fabfault {

std::vector<Test> for_both_halves(const Device& device, std::size_t count,
                                  const std::function<void(const Turn&, Test&)>& build) {
  std::vector<Test> tests(2 * count);
  const xc4000e::Grid grid(device);
  tbb::parallel_for(std::size_t{0}, tests.size(), [&](std::size_t i) {
    const bool upper = i < count;
    const Region region = upper ? Region{1, grid.middle()} : Region{grid.middle() + 1, grid.size()};
    tests[i].name = fmt::format("{}-{:02}", upper ? "upper" : "lower", i % count + 1);
    build({region, i % count, i}, tests[i]);
  });
  return tests;
}

}  // namespace fabfault
