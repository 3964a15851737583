#include "support/sat.h"

#include <gtest/gtest.h>

#include <bit>

namespace fabfault {
namespace {

TEST(Sat, AtMostAllowsExactlyTheAssignmentsWithinItsLimit) {
  constexpr unsigned kVariables = 5;
  for (std::size_t limit = 0; limit <= kVariables; ++limit) {
    for (unsigned assignment = 0; assignment < 1U << kVariables; ++assignment) {
      Sat sat;
      Sat::Literals literals;
      for (unsigned n = 0; n < kVariables; ++n) {
        literals.push_back(sat.variable());
        sat.any({(assignment >> n & 1) != 0 ? literals.back() : -literals.back()});
      }
      sat.at_most(limit, literals);
      EXPECT_EQ(sat.solve(1000), static_cast<std::size_t>(std::popcount(assignment)) <= limit);
    }
  }
}

TEST(Sat, ReportsTheValueOfEitherSign) {
  Sat sat;
  const Sat::Literal a = sat.variable();
  const Sat::Literal b = sat.variable();
  sat.exactly_one({a, b});
  sat.any({-a});
  ASSERT_TRUE(sat.solve(1000));
  EXPECT_TRUE(sat.is_true(b) && sat.is_true(-a));
  EXPECT_FALSE(sat.is_true(a) || sat.is_true(-b));
}

}  // namespace
}  // namespace fabfault
