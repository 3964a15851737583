// What the fuzzer found, each as the smallest change to a reader's sample.
#include <gmock/gmock.h>

#include "support/file_bytes.h"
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
  EXPECT_THAT(refusal_with("netlist", "attributes", "other"),
              ::testing::HasSubstr("of an unknown form: key 'attributes' not found"));
}

TEST(Fuzzed, ANumberDoesNotFitItsPlace) {
  for (const std::string number : {"1e+30", "-1", "1.5"}) {
    EXPECT_EQ(refusal_with("summary", R"("total": 3)", R"("total": )" + number),
              "in: has " + number + " in place of a whole number that fits");
  }
  // It would wrap round to the bit 6.
  EXPECT_THAT(refusal_with("netlist", "[ 6 ]", "[ 4294967302 ]"),
              ::testing::HasSubstr("has 4294967302 in place of"));
}

}  // namespace
}  // namespace fabfault::readers
