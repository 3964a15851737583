#include "report/diagnosis/readback_file.h"

#include <fmt/format.h>

#include <algorithm>

#include "bist/diagnosis/evidence.h"
#include "fabric/names.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

using diagnosis::Record;
using diagnosis::TestReadback;

constexpr unsigned kReadbackFormat = 1;

const char* bit_text(Logic value) {
  return value == Logic::X ? "\"x\"" : value == Logic::One ? "1" : "0";
}

// A record takes one line, however many words it has.
std::string record_text(const Device& device, const Record& record) {
  std::vector<std::string> words;
  if (record.runs) {
    for (const auto [passed, count] : *record.runs)
      words.push_back(fmt::format("[{}, {}]", bit_text(passed), count));
  }
  if (record.tiles) {
    for (const auto [tile, failed] : *record.tiles)
      words.push_back(fmt::format("[{}, {}]", json_string(device[tile].name), bit_text(failed)));
  }
  return fmt::format(R"({{"overflow": {}, "{}": [{}]}})", record.overflowed ? 1 : 0,
                     record.runs ? "runs" : "tiles", fmt::join(words, ", "));
}

Logic read_bit(const Json& value) {
  if (value.is_number()) return value.whole_number(0, 1) == 1 ? Logic::One : Logic::Zero;
  const std::string text = to_lower(trim(value.text()));
  if (text != "0" && text != "1" && text != "x")
    value.refuse(quote(text) + " is not 0, 1 or \"x\"");
  return text == "x" ? Logic::X : text == "1" ? Logic::One : Logic::Zero;
}

const std::vector<Json>& read_word(const Json& word, std::string_view form) {
  if (!word.is_list() || word.list().size() != 2)
    word.refuse(fmt::format("a word of this record is {}", form));
  return word.list();
}

Record read_stored(const Device& device, const Json& entry) {
  entry.allow_only({"overflow", "runs", "tiles"});
  const Json* const runs = entry.optional("runs");
  const Json* const tiles = entry.optional("tiles");
  if ((runs == nullptr) == (tiles == nullptr))
    entry.refuse("a record has either 'runs' or 'tiles'");
  Record record{.overflowed = entry.required("overflow").whole_number(0, 1) == 1};
  if (runs != nullptr) {
    std::vector<diagnosis::StoredRun>& stored = record.runs.emplace();
    for (const Json& word : runs->list()) {
      const std::vector<Json>& parts = read_word(word, "[symbol, count]");
      stored.push_back({read_bit(parts[0]), static_cast<std::uint32_t>(
                                                parts[1].whole_number(1, diagnosis::kLongestRun))});
    }
    return record;
  }
  std::vector<diagnosis::StoredTile>& stored = record.tiles.emplace();
  for (const Json& word : tiles->list()) {
    const std::vector<Json>& parts = read_word(word, "[tile, 1] or [tile, \"x\"]");
    const std::string_view name = trim(parts[0].text());
    const TileId tile = at_place(word.place(), [&] { return parse_tile(device, name); });
    if (const Logic failed = read_bit(parts[1]); failed != Logic::Zero)
      stored.push_back({tile, failed});
  }
  return record;
}

}  // namespace

std::string format_readback(const Device& device, const ReadbackHeader& header,
                            const diagnosis::WatchedTests& tests,
                            const diagnosis::Readback& readback) {
  std::vector<std::string> entries;
  for (std::size_t n = 0; n < readback.size(); ++n) {
    const std::optional<TestReadback>& read = readback[n];
    if (!read) continue;
    std::vector<std::string> records;
    records.reserve(read->records.size());
    for (const Record& record : read->records)
      records.push_back("\n      " + record_text(device, record));
    entries.push_back(fmt::format(R"(    {{"name": {}, "fail": {}, "done": {}, "records": [{}]}})",
                                  json_string(tests[n]->test().name), bit_text(read->fail),
                                  bit_text(read->done), fmt::join(records, ",")));
  }
  return fmt::format(R"({{
  "format": {},
  "device": {},
  "record": {},
  "hash": {},
  "undriven": {}, "simulated": 1, "tests": [
{}
  ]
}}
)",
                     kReadbackFormat, json_string(device.name()),
                     json_string(recorder_name(header.recorder)), json_string(header.tests_hash),
                     bit_text(header.undriven), fmt::join(entries, ",\n"));
}

ReadbackFile::ReadbackFile(const TextFile& file) : root_(Json::parse(file)) {
  const Json& format = root_.required("format");
  if (format.whole_number(1, UINT32_MAX) > kReadbackFormat)
    format.refuse("this format is from a newer fabfault");
  root_.allow_only({"format", "device", "record", "hash", "undriven", "simulated", "tests"});
  if (root_.required("tests").list().empty()) root_.required("tests").refuse("no TC is listed");
}

std::optional<Recorder> ReadbackFile::recorder() const {
  const Json* const name = root_.optional("record");
  if (name == nullptr) return std::nullopt;
  for (std::size_t n = 0; n < kRecorderNames.size(); ++n) {
    if (equal_ignoring_case(trim(name->text()), kRecorderNames[n])) return static_cast<Recorder>(n);
  }
  name->refuse(
      unknown_name("recorder", name->text(),
                   std::vector<std::string>(kRecorderNames.begin(), kRecorderNames.end())));
}

std::optional<Logic> ReadbackFile::undriven() const {
  const Json* const value = root_.optional("undriven");
  return value == nullptr ? std::nullopt : std::optional(read_bit(*value));
}

bool ReadbackFile::has_hash(std::string_view tests_hash) const {
  const Json* const hash = root_.optional("hash");
  return hash != nullptr && equal_ignoring_case(trim(hash->text()), tests_hash);
}

std::set<std::string> ReadbackFile::names() const {
  std::set<std::string> names;
  for (const Json& entry : root_.required("tests").list())
    names.insert(to_lower(trim(entry.required("name").text())));
  return names;
}

void ReadbackFile::check_against(const Device& device, const ReadbackHeader& header) const {
  const Json& name = root_.required("device");
  if (!equal_ignoring_case(trim(name.text()), device.name()))
    name.refuse(fmt::format("this read-back is of device {}, not of {}", quote(name.text()),
                            device.name()));
  if (recorder().value_or(header.recorder) != header.recorder)
    root_.required("record").refuse(fmt::format("this read-back was not made with --record {}",
                                                recorder_name(header.recorder)));
  if (undriven().value_or(header.undriven) != header.undriven)
    root_.required("undriven")
        .refuse(fmt::format("this read-back was not made with --undriven {}",
                            to_char(header.undriven)));
  const Json* const hash = root_.optional("hash");
  if (hash != nullptr && !has_hash(header.tests_hash))
    hash->refuse(
        "this read-back is of other TCs; give the --db, scheme and options that it was made with");
}

diagnosis::Readback ReadbackFile::read(const Device& device,
                                       const diagnosis::WatchedTests& tests) const {
  std::vector<std::string> names;
  names.reserve(tests.size());
  for (const auto& test : tests) names.push_back(test->test().name);
  diagnosis::Readback readback(tests.size());
  for (const Json& entry : root_.required("tests").list()) {
    entry.allow_only({"name", "fail", "done", "records"});
    const Json& name = entry.required("name");
    const std::size_t n = std::find_if(names.begin(), names.end(),
                                       [&](const std::string& known) {
                                         return equal_ignoring_case(known, trim(name.text()));
                                       }) -
                          names.begin();
    if (n == names.size()) name.refuse(unknown_name("TC", name.text(), names));
    if (readback[n]) name.refuse("TC " + quote(names[n]) + " is listed twice");
    TestReadback& read = readback[n].emplace(
        TestReadback{read_bit(entry.required("fail")), read_bit(entry.required("done"))});
    if (const Json* const records = entry.optional("records")) {
      for (const Json& record : records->list())
        read.records.push_back(read_stored(device, record));
    }
    at_place(entry.place(), [&] { const diagnosis::Evidence has_its_shape(*tests[n], read); });
  }
  return readback;
}

}  // namespace fabfault
