#include "sim/packed/ppsfp/faulty_run.h"

namespace fabfault::packed {

bool ResponseLog::look_at(const GoodWord& word, std::size_t output, const Word& faulty,
                          std::uint32_t exact) {
  const auto& [low, high] = word.expected[output].can_be;
  const Rail unknown = faulty.can_be[0] & faulty.can_be[1] & (low | high);
  const Rail wrong = ((low & faulty.can_be[1]) | (high & faulty.can_be[0])) & ~unknown;
  const std::uint32_t index = (word.first_cycle - 1) / kLanes;
  if (!forbidden.empty() &&
      (wrong & forbidden[index * word.expected.size() + output]).first() < exact)
    return false;
  if (exact >= word.lanes && (wrong | unknown).any())
    seen.push_back({index, static_cast<std::uint32_t>(output), wrong, unknown});
  return true;
}

}  // namespace fabfault::packed
