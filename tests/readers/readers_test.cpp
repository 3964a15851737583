#include "tests/readers/readers.h"

#include <regex>

#include "support/files/file_bytes.h"
#include "support/text/text.h"
#include "tests/errors.h"
#include "tests/files.h"

namespace fabfault::readers {
namespace {

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = text.find(from); at != std::string::npos;
       at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

// The samples are ASCII.
std::string as_utf16(std::string_view text, bool big_endian) {
  std::string bytes = big_endian ? "\xfe\xff" : "\xff\xfe";
  for (const char c : text) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

std::string in_other_case(std::string text, std::string_view keywords) {
  for (const std::string_view word : split_words(keywords)) {
    const std::string other = to_lower(word) == word ? to_upper(word) : to_lower(word);
    const std::string changed =
        std::regex_replace(text, std::regex("\\b" + std::string(word) + "\\b"), other);
    EXPECT_NE(changed, text) << "the sample lacks " << word;
    text = changed;
  }
  return text;
}

// Blanks within double quotes are the user's text.
std::string with_tabs(std::string text) {
  bool is_quoted = false;
  for (char& c : text) {
    is_quoted = c != '\n' && is_quoted != (c == '"');
    if (c == ' ' && !is_quoted) c = '\t';
  }
  return text;
}

class EveryReader : public ::testing::TestWithParam<std::string> {
 protected:
  void expect_same(const std::string& change, const std::string& bytes) const {
    std::string found;
    EXPECT_EQ(refusal_of([&] { found = reader.read(bytes); }), "accepted") << change;
    EXPECT_EQ(found, reader.read(sample)) << change;
  }

  const Reader& reader = *find_reader(GetParam());
  const std::string sample = read_file_bytes(reader.sample_path());
};

TEST_P(EveryReader, GivesTheSameHoweverTheFileIsSaved) {
  ASSERT_FALSE(reader.read(sample).empty());
  if (!reader.is_saved_by_people) return;
  const std::string windows = replaced(sample, "\n", "\r\n");
  expect_same("CRLF", windows);
  expect_same("CR", replaced(sample, "\n", "\r"));
  expect_same("a byte-order mark", "\xef\xbb\xbf" + sample);
  expect_same("UTF-16 from Windows", as_utf16(windows, false));
  expect_same("big-endian UTF-16", as_utf16(sample, true));
  expect_same("tabs", with_tabs(sample));
  expect_same("trailing blanks", replaced(sample, "\n", " \t \n"));
  expect_same("empty lines", replaced(replaced('\n' + sample, "\n", "\n\n"), "\\\n\n", "\\\n"));
  expect_same("no last newline", std::string(trim(sample)));
  expect_same("another case", in_other_case(sample, reader.keywords));
  if (!reader.sample.ends_with(".csv")) return;
  expect_same("semicolons", replaced(sample, ",", ";"));
  expect_same("tabs between cells", replaced(sample, ",", "\t"));
  expect_same("a title", "Last night,,\n,,\n" + sample);
}

std::vector<std::string> reader_names() {
  std::vector<std::string> names;
  for (const Reader& reader : all_readers()) names.emplace_back(reader.name);
  return names;
}

INSTANTIATE_TEST_SUITE_P(Readers, EveryReader, ::testing::ValuesIn(reader_names()),
                         [](const auto& each) { return each.param; });

}  // namespace
}  // namespace fabfault::readers
