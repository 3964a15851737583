// Why a fault escapes. One routine serves every engine, so that reasons cannot differ between them.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "faults/verdict.h"
#include "sim/engine.h"
#include "sim/packed/prepared_test.h"

namespace fabfault {

class EscapeReasons {
 public:
  explicit EscapeReasons(const FaultList& faults)
      : faults_(faults), reasons_(faults.size(), Reason::Unused) {}

  // Takes in what one TC shows of the faults that it did not detect.
  void note(packed::PreparedTest& prepared, std::span<const std::uint32_t> tried,
            std::span<const Outcome> outcomes);

  // For a fault that no TC detected.
  [[nodiscard]] Verdict verdict(std::uint32_t fault) const;

 private:
  const FaultList& faults_;
  std::vector<Reason> reasons_;
};

}  // namespace fabfault
