#include "sim/test_folder.h"

#include "fabric/names.h"
#include "tests/files.h"

namespace fabfault {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::vector<Test> read_folder(const std::filesystem::path& folder) {
  return read_test_folder(smallest_device(), folder).tests;
}

void write(const std::vector<Test>& tests, const ScratchFolder& scratch) {
  OutputFolder folder(scratch.path(), OutputFolder::Replace::AnyFile);
  write_test_folder(smallest_device(), tests, folder);
}

TEST(TestFolder, ReadsTheExample) {
  const auto tests = read_folder(example_folder());
  ASSERT_EQ(tests.size(), 2);
  const fabfault::Test& plain = tests[0];
  EXPECT_FALSE(plain.has_harness());
  EXPECT_EQ(plain.cycles, 4);
  EXPECT_EQ(plain.bench.name_of(plain.clock), "clock");
  EXPECT_EQ(plain.vectors.at(2, 0), Logic::Zero);
  EXPECT_EQ(plain.vectors.at(2, 1), Logic::One);
  EXPECT_EQ(plain.drives[1],
            (Connection{plain.vectors.inputs[1], parse_segment(smallest_device(), "R0C1/VL1")}));
  EXPECT_THAT(plain.observed, ElementsAre(Observation{plain.reads[0].net, {}}));
  EXPECT_EQ(tests[1].bench.registers.size(), 3);
  EXPECT_THAT(tests[1].observed[1].cycles, ElementsAre(CycleRange{3, 3}));
}

TEST(TestFolder, ReadsBackWhatItWritesUnderAnyName) {
  auto tests = read_folder(example_folder());
  tests[0].name = "../=a, \"b\"\n";
  tests[0].observed[0].cycles = {{1, 2}, {4, 4}};
  tests[0].vectors.values[0] = Logic::X;
  tests[0].configuration.use(smallest_device(), parse_site(smallest_device(), "R5C5/CLB"));
  tests.push_back(tests[1]);
  tests[2].name = "Inverter";
  const ScratchFolder scratch;
  write(tests, scratch);
  EXPECT_THAT(scratch.names(), ElementsAre("01-____a___b__.fasm", "02-inverter.blif",
                                           "02-inverter.fasm", "03-Inverter.fasm", "tests.json"));
  auto back = read_folder(scratch.path());
  // A harness also knows the file and the lines that it was read from.
  for (auto* const each : {&tests, &back}) {
    for (auto& test : *each) {
      test.bench.files.clear();
      test.bench.origins.clear();
    }
  }
  EXPECT_TRUE(back == tests);
}

TEST(TestFolder, HashesMeaningAndNotLayout) {
  const ScratchFolder scratch;
  std::filesystem::copy(example_folder(), scratch.path());
  const auto hash = [&] { return hash_tests(smallest_device(), read_folder(scratch.path())); };
  const std::string original = hash();
  scratch.edit("xor.fasm", "16'h55AA", "21930 # the same");
  EXPECT_EQ(hash(), original);
  scratch.edit("inverter.blif", "-00 1", "-01 1");
  EXPECT_NE(hash(), original);
}

TEST(TestFolder, RemovesOnlyItsOwnStaleFiles) {
  const ScratchFolder scratch;
  std::filesystem::copy(example_folder(), scratch.path());
  scratch.write("mine.fasm", "");
  scratch.edit("tests.json", "inverter.fasm", "faults.txt");
  write({read_folder(example_folder())[0]}, scratch);
  EXPECT_THAT(scratch.names(),
              ElementsAre("01-xor.fasm", "faults.txt", "inverter.fasm", "mine.fasm", "tests.json"));
}

TEST(TestFolder, NamesTheFileLineAndCauseOfAnError) {
  struct Case {
    const char* file;
    const char* from;
    const char* to;
    const char* message;
  };
  const char* const index = "tests.json";
  const std::vector<Case> cases = {
      {index, "2,", "3, \"new\": 0,", "json:2: format 3 is newer"},
      {index, "xc4003e", "xc4005e", "json:3: these tests are for device 'xc4005e'"},
      {index, "\"cycles\"", "\"cycle\"", "json:15: unknown key 'cycle'; did you mean 'cycles'?"},
      {index, "\"cycles\": 4,", "", "json:5: key 'cycles' is missing"},
      {index, ": 4,", ": 0,", "json:15: 'cycles' must be a whole number from 1 to 100000000"},
      {index, ": 4,", ": \"4\",", "json:15: 'cycles' must be a whole number"},
      {index, ": 4,", ": 3,", "json:15: in TC 'xor', the TC ends in cycle 3, before its 4"},
      {index, "\"inverter\"", "\"xor\"", "json:19: the TC of line 6 is called 'xor' too"},
      {index, "xor.fasm", "or.fasm", "or.fasm: no such file"},
      {index, "\"01\"", "\"011\"", "json:14: row '011' has a width of 3, but 'inputs' names 2"},
      {index, "\"01\"", "\"0z\"", "json:14: row '0z' may hold only 0, 1 and x"},
      {index, R"("00", "01", "10", "11")", "", "json:14: in TC 'xor', the vectors need at least"},
      {index, R"(["y"])", "[]", "json:16: in TC 'xor', the TC observes nothing"},
      {index, R"(["y"])", R"(["a"])", "json:16: in TC 'xor', 'a' reads no wire"},
      {index, R"(["y"])", R"(["y", "y"])", "json:16: in TC 'xor', 'y' is observed twice"},
      {index, "[3]", "[[2, 4]]", "json:28: in TC 'inverter', cycles 2 to 4 are not a range"},
      {index, "\"fail\"", "\"response\"",
       "json:28: in TC 'inverter', a self-test is observed only"},
      {index, "\"fail\", ", "", "json:28: in TC 'inverter', a self-test must be observed at both"},
      {index, "\"b\", \"d", "\"bb\", \"d", "json:11: unknown signal 'bb'; did you mean 'b'?"},
      {index, "\"y\", \"r", "\"y\", \"reads\": \"R1C0/HL1\"}, {\"signal\": \"a\", \"r",
       "json:12: in TC 'xor', signal 'a' has two sources"},
      {index, "\"response\"", "\"fail\"", "json:24: in TC 'inverter', 'fail' is not an input"},
      {index, "R0C1/VL1", "R0C1/VL7", "json:11: unknown wire 'R0C1/VL7'"},
      {index, "R0C1/VL1", "R1C1/HL2", "json:11: in TC 'xor', the net of R1C0/HL2 has two drivers"},
      {index, "R0C1/VL1", "R5C5/HS1", "json:11: in TC 'xor', signal 'b' touches R5C5/HS1, which"},
      {index, "R1C0/HL3", "R1C1/G1", "which lies wholly inside the region under test"},
      {"xor.fasm", "F1.R1C1.VL1", "F4.R1C1.HL3", "xor.fasm:3: in TC 'xor', two inputs of the mux"},
      {"xor.fasm", "T.ON", "T.NO", "xor.fasm:8: unknown feature"},
      {"inverter.blif", "clock response", "clock response spare",
       "json:21: in TC 'inverter', harness input 'spare' is not connected"},
      {"inverter.blif", "-11 1", "-11 0", "inverter.blif:13: the cover of 'failing' mixes"},
  };
  for (const Case& item : cases) {
    const ScratchFolder scratch;
    std::filesystem::copy(example_folder(), scratch.path());
    scratch.edit(item.file, item.from, item.to);
    EXPECT_THAT(input_error([&] { read_folder(scratch.path()); }), HasSubstr(item.message));
  }
}

TEST(TestFolder, RefusesAFolderWithoutTests) {
  const ScratchFolder scratch;
  EXPECT_THAT(input_error([&] { read_folder(scratch.path()); }),
              HasSubstr("tests.json: no such file"));
  scratch.write("tests.json", R"({"format": 1, "device": "XC4003E", "tests": []})");
  EXPECT_THAT(input_error([&] { read_folder(scratch.path()); }),
              HasSubstr("json:1: 'tests' is empty"));
}

}  // namespace
}  // namespace fabfault
