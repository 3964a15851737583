#include "faults/fault_file.h"

#include "faults/device_faults.h"
#include "tests/files.h"

namespace fabfault {
namespace {

using ::testing::ElementsAre;
using ::testing::StartsWith;

NamedFaults read_faults(std::string_view text) {
  return read_fault_file(DeviceFaults(smallest_device()), text_file(text));
}

TEST(FaultFile, KeepsTheUsersOrderAndSpelling) {
  const NamedFaults list = read_faults("SA1:r3c5/hs2_w\nsa0:R1C1/X + sa0:R1C1/Y");
  EXPECT_THAT(list.spellings, ElementsAre("SA1:r3c5/hs2_w", "sa0:R1C1/X + sa0:R1C1/Y"));
  EXPECT_EQ(fault_name(smallest_device(), list.faults[0]), "sa1:R3C4/HS2");
  EXPECT_EQ(list.faults[1].size(), 2);
}

TEST(FaultFile, ReadsListsAndSpreadsheetsAlike) {
  for (const char* text : {
           "# it's \"mine\n\n  sa0:R1C1/X\t\r\n'sa1:R1C1/Y # not, sa0:R1C1/Y",
           "sep=;\nsa0:R1C1/X\n#,,\nsa1:R1C1/Y",
           "#,fault\n1,sa0:R1C1/X\n# 2,sa0:R1C1/Y\n3,sa1:R1C1/Y",
           "fault,kind,tc\nsa0:R1C1/X,sa0,\"two\nlines\"\nsa1:R1C1/Y,sa1,\n",
           "sa0:R1C1/X,sa0,output-pin\nsa1:R1C1/Y,sa1,output-pin\n",
           "sep=;\nEscapes: 3/4/2025;\n;\nNote;\"Fault\"\na, b;\"sa0:R1C1/X\"\n;\n;sa1:R1C1/Y\n",
           "Faults\nn\tfault\n1\tsa0:R1C1/X\nn\tfault\n2\t sa1:R1C1/Y\xc2\xa0\n",
       }) {
    EXPECT_THAT(read_faults(text).spellings, ElementsAre("sa0:R1C1/X", "sa1:R1C1/Y")) << text;
  }
}

TEST(FaultFile, NamesTheLineAndCauseOfAnError) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "in: lists no faults"},
      {"# none\nfault,kind\n", "in: lists no faults"},
      {"sa0:R1C1/X\nsa2:R1C1/X", "in:2: unknown fault kind 'sa2'"},
      {"sa2:R1C1/X\nfault\nsa0:R1C1/X", "in:1: unknown fault kind 'sa2'"},
      {"sa0:R3C4/HS2\n\nsa0:R3C5/HS2_W",
       "in:3: 'sa0:R3C5/HS2_W' is the same fault as 'sa0:R3C4/HS2' on line 1"},
      {"sa0:R1C1/X+sa0:R1C1/Y\nsa0:R1C1/Y+sa0:R1C1/X", "in:2: 'sa0:R1C1/Y+sa0:R1C1/X' is the same"},
      {"sa0:R1C1/X, sa0:R1C1/Y", "in:1: 'sa0:R1C1/Y' is a second fault on this line"},
      {"fault\nsa0:R1C1/X;sa0:R1C1/Y", "in:2: 'sa0:R1C1/Y' is a second fault on this line"},
      {"fault\nsa0:R1C1/X\n#REF!", "in:3: '#REF!' is a spreadsheet's error"},
      {"id,fault\n#1,sa0:R1C1/X\nok,sa0:R1C1/Y", "in:2: this could be a row or a comment"},
      {"fault,kind\n,sa0", "in:2: this row has nothing in the 'fault' column"},
      {"fault,fault\nsa0:R1C1/X,sa0:R1C1/Y", "in:1: two columns are called 'fault'"},
      {"sa0:R1C1/X,\"note\nsa0:R1C1/Y", "in:1: a double quote is never closed"},
      {"sa0:R1C1/X,\"note\nsa0:R1C1/Y,\"note", "in:1: a double quote is not closed"},
  };
  for (const auto& item : cases) {
    EXPECT_THAT(input_error([&] { read_faults(item.first); }), StartsWith(item.second));
  }
}

}  // namespace
}  // namespace fabfault
