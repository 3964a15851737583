#include <fmt/format.h>

#include <map>
#include <system_error>
#include <unordered_map>
#include <utility>

#include "fabric/fasm.h"
#include "fabric/names.h"
#include "netlist/formats/blif.h"
#include "sim/test_check.h"
#include "sim/test_folder.h"
#include "support/text/json.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

namespace fs = std::filesystem;

// Reads one item of `tests`.
class TestReader {
 public:
  TestReader(const Device& device, const fs::path& folder, FasmDialect dialect, const Json& entry,
             TestFolder& result)
      : device_(device), folder_(folder), dialect_(dialect), entry_(entry), result_(result) {}

  Test read() && {
    entry_.allow_only({"name", "fasm", "harness", "connections", "vectors", "cycles", "observe"});
    test_.name = entry_.required("name").text();
    if (trim(test_.name).empty()) entry_.required("name").refuse("a TC's name cannot be empty");
    test_.cycles = cycle(entry_.required("cycles"));

    const TextFile fasm = load(entry_.required("fasm"));
    fasm_name_ = fasm.name;
    fasm_ = read_fasm(device_, fasm, dialect_);
    warn_of_zeros();
    test_.configuration = std::move(fasm_.configuration);

    if (const Json* harness = entry_.optional("harness")) read_harness(*harness);
    test_.clock = declare(std::string(kClockInput));
    if (const Json* vectors = entry_.optional("vectors")) read_vectors(*vectors);
    // Reads come first, since without a harness they declare signals that others may use.
    const std::vector<Json>& connections = entry_.required("connections").list();
    for (const Json& connection : connections) add_read(connection);
    for (const Json& connection : connections) add_drives(connection);
    for (const Json& item : entry_.required("observe").list()) add_observation(item);

    if (const auto problem = check_test(device_, test_)) {
      throw InputError(place_of(*problem),
                       fmt::format("in TC {}, {}", quote(test_.name), problem->cause));
    }
    return std::move(test_);
  }

 private:
  // One warning is enough for a folder, since the remedy is the same for all its files.
  void warn_of_zeros() {
    if (fasm_.used_by_zeros.empty() || !result_.warnings.empty()) return;
    const SiteId site = *fasm_.used_by_zeros.begin();
    result_.warnings.push_back(fmt::format(
        "{}:{}: only a value of 0 puts {} in use, which holds in format 1 but not for other tools "
        "that read FASM; give such sites the feature IN_USE",
        fasm_name_, fasm_.site_lines.at(site), site_name(device_, site)));
  }

  TextFile load(const Json& name) {
    const std::string& text = name.text();
    if (text.empty() || text.find('\0') != std::string::npos) {
      name.refuse(quote(text) + " is not a file name");
    }
    TextFile file = at_place(name.place(), [&] { return read_text_file(folder_ / text); });
    result_.hashes[file.name] = file.sha256;
    return file;
  }

  void read_harness(const Json& name) {
    test_.bench = read_blif_harness(load(name), kClockInput);
    if (!test_.has_harness()) {
      name.refuse(quote(name.text()) + " holds no logic; for a TC without a harness, write null");
    }
    for (const NetId net : test_.bench.nets()) nets_.emplace(test_.bench.name_of(net), net);
  }

  NetId declare(const std::string& name) {
    const auto [net, fresh] = nets_.try_emplace(name, test_.bench.nets().size());
    if (fresh) test_.bench.add_input(name);
    return net->second;
  }

  [[nodiscard]] NetId known_signal(const Json& name) const {
    const auto found = nets_.find(name.text());
    if (found != nets_.end()) return found->second;
    name.refuse(unknown_name("signal", name.text(), test_.bench.net_names));
  }

  NetId input_signal(const Json& name) {
    if (trim(name.text()).empty()) name.refuse("a signal's name cannot be empty");
    return test_.has_harness() ? known_signal(name) : declare(name.text());
  }

  [[nodiscard]] SegmentId segment(const Json& name) const {
    const std::string_view text = trim(name.text());
    return at_place(name.place(), [&] { return parse_segment(device_, text); });
  }

  static std::uint32_t cycle(const Json& number) {
    return static_cast<std::uint32_t>(number.whole_number(1, kMostCycles));
  }

  void read_vectors(const Json& vectors) {
    vectors.allow_only({"inputs", "rows"});
    for (const Json& name : vectors.required("inputs").list()) {
      test_.vectors.inputs.push_back(input_signal(name));
    }
    for (const Json& row : vectors.required("rows").list()) add_row(row);
  }

  void add_row(const Json& row) {
    std::size_t width = 0;
    for (const char c : to_lower(row.text())) {
      if (c == ' ' || c == '\t' || c == '_') continue;
      if (c != '0' && c != '1' && c != 'x') {
        row.refuse(fmt::format("row {} may hold only 0, 1 and x", quote(row.text())));
      }
      test_.vectors.values.push_back(c == '0' ? Logic::Zero : c == '1' ? Logic::One : Logic::X);
      ++width;
    }
    if (width != test_.vectors.inputs.size()) {
      row.refuse(fmt::format("row {} has a width of {}, but 'inputs' names {}", quote(row.text()),
                             width, test_.vectors.inputs.size()));
    }
  }

  void add_read(const Json& connection) {
    connection.allow_only({"signal", "drives", "reads"});
    const Json* const wire = connection.optional("reads");
    if (wire == nullptr) return;
    test_.reads.push_back({input_signal(connection.required("signal")), segment(*wire)});
    read_items_.push_back(wire);
  }

  void add_drives(const Json& connection) {
    const Json* const wires = connection.optional("drives");
    if (wires == nullptr || wires->list().empty()) {
      if (connection.optional("reads") != nullptr) return;
      connection.refuse("a connection needs a wire in 'drives' or in 'reads'");
    }
    const NetId net = known_signal(connection.required("signal"));
    for (const Json& wire : wires->list()) {
      test_.drives.push_back({net, segment(wire)});
      drive_items_.push_back(&wire);
    }
  }

  void add_observation(const Json& item) {
    if (!item.is_object()) {
      test_.observed.push_back({known_signal(item), {}});
      return;
    }
    item.allow_only({"signal", "cycles"});
    Observation observation{known_signal(item.required("signal")), {}};
    if (const Json* ranges = item.optional("cycles")) {
      if (ranges->list().empty())
        ranges->refuse("'cycles' is empty; for every cycle, leave it out");
      for (const Json& range : ranges->list()) observation.cycles.push_back(cycle_range(range));
    }
    test_.observed.push_back(std::move(observation));
  }

  static CycleRange cycle_range(const Json& range) {
    if (!range.is_list()) return {cycle(range), cycle(range)};
    if (range.list().size() != 2) range.refuse("a range of cycles has the form [FIRST, LAST]");
    return {cycle(range.list()[0]), cycle(range.list()[1])};
  }

  [[nodiscard]] Place place_of(const TestProblem& problem) const {
    const auto key_or_entry = [&](std::string_view key) {
      const Json* const value = entry_.optional(key);
      return (value != nullptr ? *value : entry_).place();
    };
    switch (problem.part) {
      case TestProblem::Part::Switch:
        return {fasm_name_, fasm_.switch_lines.at(SwitchId(problem.index))};
      case TestProblem::Part::Site:
        return {fasm_name_, fasm_.site_lines.at(SiteId(problem.index))};
      case TestProblem::Part::Drive:
        return drive_items_[problem.index]->place();
      case TestProblem::Part::Read:
        return read_items_[problem.index]->place();
      case TestProblem::Part::Observation:
        return entry_.required("observe").list()[problem.index].place();
      case TestProblem::Part::Observed:
        return key_or_entry("observe");
      case TestProblem::Part::Bench:
        return key_or_entry("harness");
      case TestProblem::Part::Vectors:
        return key_or_entry("vectors");
      case TestProblem::Part::Cycles:
        return key_or_entry("cycles");
    }
    return entry_.place();
  }

  const Device& device_;
  const fs::path& folder_;
  FasmDialect dialect_;
  const Json& entry_;
  TestFolder& result_;
  Test test_;
  std::string fasm_name_;
  FasmFile fasm_;
  std::unordered_map<std::string, NetId> nets_;
  std::vector<const Json*> drive_items_;
  std::vector<const Json*> read_items_;
};

// Returns the format.
std::uint64_t check_header(const Device& device, const Json& index) {
  // The format comes first, since a newer one may well have keys that this one does not.
  const Json& format = index.required("format");
  const std::uint64_t number = format.whole_number(1, UINT32_MAX);
  if (number > kTestFolderFormat) {
    format.refuse(fmt::format("format {} is newer than the {} that this fabfault reads", number,
                              kTestFolderFormat));
  }
  index.allow_only({"format", "device", "tests"});
  const Json& name = index.required("device");
  if (!equal_ignoring_case(trim(name.text()), device.name())) {
    name.refuse(fmt::format("these tests are for device {}, not for {}", quote(name.text()),
                            device.name()));
  }
  return number;
}

}  // namespace

TestFolder read_test_folder(const Device& device, const fs::path& folder) {
  std::error_code error;
  if (fs::is_regular_file(folder, error)) {
    throw InputError({folder.string()},
                     fmt::format("is a file; name the folder that holds {}", kTestIndexFile));
  }
  const TextFile file = read_text_file(folder / kTestIndexFile);
  const Json index = Json::parse(file);
  const FasmDialect dialect = fasm_dialect_of(check_header(device, index));
  const Json& entries = index.required("tests");
  if (entries.list().empty()) entries.refuse("'tests' is empty");
  constexpr std::size_t kMostTests = 100'000;
  if (entries.list().size() > kMostTests)
    entries.refuse(fmt::format("the limit is {} TCs", kMostTests));

  TestFolder result{{}, {{file.name, file.sha256}}};
  std::map<std::string, std::size_t> name_lines;
  for (const Json& entry : entries.list()) {
    result.tests.push_back(TestReader(device, folder, dialect, entry, result).read());
    const Json& name = entry.required("name");
    if (const auto [first, fresh] = name_lines.emplace(name.text(), name.place().line); !fresh) {
      name.refuse(
          fmt::format("the TC of line {} is called {} too", first->second, quote(name.text())));
    }
  }
  return result;
}

}  // namespace fabfault
