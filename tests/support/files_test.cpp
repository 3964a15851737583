// Reading and writing files: encodings, hashes, CSV, JSON and safe output.
#include "tests/files.h"

#include "support/bytes/sha256.h"
#include "support/text/csv.h"
#include "support/text/json.h"

namespace fabfault {
namespace {

using namespace std::string_view_literals;
using ::testing::ElementsAre;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::StartsWith;

TEST(Sha256, MatchesTheStandardsExample) {
  Sha256 hash;
  hash.add("a");
  hash.add("bc");
  EXPECT_EQ(hash.finish(), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
}

TEST(TextFile, UnifiesEncodingsAndLineEnds) {
  EXPECT_EQ(text_file("a\r\nb\rc\n\rd").text, "a\nb\nc\n\nd");
  EXPECT_EQ(text_file("\xef\xbb\xbfx").text, "x");
  EXPECT_EQ(text_file("\xff\xfex\0\r\0\n\0\xe9\0\xac\x20"sv).text, "x\né€");
  EXPECT_EQ(text_file("\xfe\xff\0x\xd8\x3d\xde\x00"sv).text, "x\U0001F600");
}

TEST(TextFile, RefusesWhatIsNotText) {
  EXPECT_THAT(input_error([] { text_file("a\0b"sv); }), StartsWith("in: holds binary data"));
  EXPECT_THAT(input_error([] { text_file("PK\x03\x04"); }), HasSubstr("save it as CSV"));
  EXPECT_THAT(input_error([] { text_file("\xff\xfe\n\0x"sv); }), StartsWith("in:2: the UTF-16"));
  // The second half of a surrogate pair stands alone.
  EXPECT_THAT(input_error([] { text_file("\xfe\xff\0\n\xde\0\0x"sv); }),
              StartsWith("in:2: the UTF-16"));
  const ScratchFolder scratch;
  EXPECT_THAT(input_error([&] { read_text_file(scratch / "x"); }), EndsWith("x: no such file"));
  EXPECT_THAT(input_error([&] { read_text_file(scratch.path()); }), HasSubstr("is a folder"));
}

TEST(Csv, KeepsUserTextAsText) {
  EXPECT_EQ(csv_field("plain"), "plain");
  EXPECT_EQ(csv_field("=1+1"), "'=1+1");
  EXPECT_EQ(csv_field("-a,\"b\""), R"("'-a,""b""")");
  const TextFile file = text_file(csv_field("'x") + ',' + csv_field("@a\n\"b\";c") + "\n\nlast");
  CsvReader reader(file);
  CsvRow row;
  ASSERT_TRUE(reader.next(row));
  EXPECT_THAT(row.cells, ElementsAre("'x", "@a\n\"b\";c"));
  ASSERT_TRUE(reader.next(row));
  EXPECT_EQ(row.line, 4);
  EXPECT_FALSE(reader.next(row));
}

TEST(Json, KnowsTheLineOfEachValue) {
  const Json root = Json::parse(text_file("{\"a\": 1\n,\n\"B\": [\n2\n,\n\"x\"]}"));
  EXPECT_EQ(root.required("a").place().line, 1);
  const std::vector<Json>& items = root.required("b").list();
  EXPECT_EQ(items[0].place().line, 4);
  EXPECT_EQ(input_error([&] { return items[1].whole_number(0, 9); }),
            "in:6: an item of 'B' must be a whole number from 0 to 9, not the text 'x'");
}

TEST(Json, RefusesBadDocuments) {
  const auto error = [](const std::string& text) {
    return input_error([&] { Json::parse(text_file(text)); });
  };
  EXPECT_EQ(error("{\"a\": 1,\n\"A\": 2}"), "in:2: key 'A' appears twice");
  EXPECT_THAT(error("[1,\n2,\n]"), StartsWith("in:3: not valid JSON: unexpected ']'"));
  EXPECT_THAT(error("{}\n{}"), StartsWith("in:2: not valid JSON"));
  EXPECT_THAT(error(std::string(100'000, '[')), HasSubstr("nest more than 64"));
  EXPECT_EQ(error(" \n"), "in: is empty");
}

}  // namespace
}  // namespace fabfault
