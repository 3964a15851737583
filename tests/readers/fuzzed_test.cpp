// What the fuzzer found, each as the smallest change to a reader's sample.
#include <gmock/gmock.h>

#include "support/files/file_bytes.h"
#include "tests/errors.h"
#include "tests/readers/readers.h"

namespace fabfault::readers {
namespace {

std::string refusal_with(std::string_view name, std::string_view sound, const std::string& broken) {
  const Reader& reader = *find_reader(name);
  std::string text = read_file_bytes(reader.sample_path());
  text.replace(text.find(sound), sound.size(), broken);
  return refusal_of([&] { reader.read(text); });
}

TEST(Fuzzed, ANetlistFromYosysLacksAKey) {
  EXPECT_THAT(refusal_with("netlist", "cells", "other"),
              ::testing::HasSubstr("of an unknown form: key 'cells' not found"));
}

TEST(Fuzzed, ANumberDoesNotFitItsPlace) {
  for (const std::string number : {"1e+30", "-1", "1.5"}) {
    EXPECT_EQ(refusal_with("summary", R"("total": 3)", R"("total": )" + number),
              "in: has " + number + " in place of a whole number that fits");
  }
  EXPECT_THAT(refusal_with("netlist", "[ 6 ]", "[ -6 ]"),
              ::testing::HasSubstr("has -6 in place of"));
}

}  // namespace
}  // namespace fabfault::readers
