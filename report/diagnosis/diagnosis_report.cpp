#include "report/diagnosis/diagnosis_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "faults/device_faults.h"
#include "report/diagnosis/setting.h"
#include "report/format.h"

namespace fabfault {
namespace {

using diagnosis::Candidate;
using diagnosis::Diagnosis;

constexpr std::array<std::string_view, 4> kFindingNames = {"no_failure", "one_fault", "pair",
                                                           "unexplained"};

std::vector<std::string> tile_names(const Device& device, const std::set<TileId>& tiles) {
  std::vector<std::string> names;
  names.reserve(tiles.size());
  for (const TileId tile : tiles) names.push_back(device[tile].name);
  return names;
}

template <typename Predicate>
std::vector<std::string> tests_that(const DiagnosisResult& result, Predicate&& holds) {
  std::vector<std::string> names;
  for (std::size_t n = 0; n < result.readback.size(); ++n) {
    const std::optional<diagnosis::TestReadback>& read = result.readback[n];
    if (read && holds(*read)) names.push_back(result.tests[n]->test().name);
  }
  return names;
}

std::vector<std::string> tests_to_run(const DiagnosisResult& result) {
  std::vector<std::string> names;
  for (std::size_t n = result.readback.size(); n < result.tests.size(); ++n)
    names.push_back(result.tests[n]->test().name);
  return names;
}

bool has_failed(const diagnosis::TestReadback& read) {
  return read.fail == Logic::One || read.done == Logic::Zero;
}

bool has_overflowed(const diagnosis::TestReadback& read) {
  return std::any_of(read.records.begin(), read.records.end(),
                     [](const diagnosis::Record& record) { return record.overflowed; });
}

std::string describe_readback(const DiagnosisSetting& setting, const DiagnosisResult& result) {
  const std::size_t read = tests_that(result, [](const auto&) { return true; }).size();
  std::string text =
      fmt::format("{} of {} failed", tests_that(result, has_failed).size(), counted(read, "TC"));
  const std::size_t unsure =
      tests_that(result, [](const auto& each) { return each.fail == Logic::X; }).size();
  if (unsure > 0) text += fmt::format("; fail is X in {}", unsure);
  if (const std::size_t full = tests_that(result, has_overflowed).size(); full > 0)
    text += fmt::format("; the record overflowed in {}", full);
  if (read < result.readback.size())
    text += fmt::format("; {} more are not in it", result.readback.size() - read);
  text = field("Read-back", text);
  if (result.readback.size() > setting.tests)
    text +=
        field("Follow-ups", counted(result.readback.size() - setting.tests, "TC") + " among those");
  if (const std::vector<std::string> names = tests_to_run(result); !names.empty())
    text += field("To run next",
                  fmt::format("{}; add the results to the read-back", fmt::join(names, " ")));
  return text;
}

std::string describe_finding(const Device& device, const DiagnosisResult& result) {
  const Diagnosis& found = result.diagnosis;
  switch (found.finding) {
    case Diagnosis::Finding::NoFailure:
      return "nothing failed for certain, so there is nothing to locate";
    case Diagnosis::Finding::Pair:
      return "no single fault explains the evidence; each of these pairs does";
    case Diagnosis::Finding::Unexplained:
      return found.suspects.empty() ? "no single fault explains the evidence, nor any part of it"
                                    : "no single fault explains the evidence, nor any pair that "
                                      "was tried; these fit best";
    default:
      break;
  }
  const std::vector<Fault> faults = found.single_faults();
  std::string count = faults.size() == 1
                          ? "one fault explains the evidence"
                          : fmt::format("{} explain the evidence, and cannot be told apart by it",
                                        counted(faults.size(), "fault"));
  if (const auto resource = diagnosis::common_resource(device, faults))
    return fmt::format("{}; the defect is {}{}", count,
                       resource->sort == diagnosis::Resource::Sort::WirePair ? "" : "in ",
                       describe(device, *resource));
  if (result.tests.size() > result.readback.size()) return count;
  return count + (result.was_refined ? "; refining did not split them"
                                     : "; --refine makes TCs that split them");
}

std::string describe_candidates(const Device& device, const Diagnosis& found) {
  constexpr std::size_t kMostGroupsShown = 8;
  constexpr std::size_t kMostFaultsShown = 12;
  const std::vector<Candidate> groups = found.candidates();
  std::string text;
  for (std::size_t rank = 0; rank < std::min(groups.size(), kMostGroupsShown); ++rank) {
    const auto& [faults, fit] = groups[rank];
    text += fmt::format(
        "\nCandidate {}: {}", rank + 1,
        fit.errors() == 0 ? "exact"
                          : fmt::format("misses {} and predicts {} too many",
                                        counted(fit.missed, "failure"), grouped(fit.contradicted)));
    text += fit.unknown > 0
                ? fmt::format(", but gives X for {}\n", counted(fit.unknown, "known response"))
                : "\n";
    for (std::size_t n = 0; n < std::min(faults.size(), kMostFaultsShown); ++n)
      text += fmt::format("  {}\n", fault_name(device, faults[n]));
    if (faults.size() > kMostFaultsShown)
      text += fmt::format("  and {} more\n", grouped(faults.size() - kMostFaultsShown));
  }
  if (groups.size() > kMostGroupsShown)
    text += fmt::format("\nand {} more\n", counted(groups.size() - kMostGroupsShown, "candidate"));
  return text;
}

}  // namespace

std::string format_diagnosis(const DiagnosisSetting& setting, const DiagnosisResult& result) {
  constexpr std::size_t kMostTilesShown = 16;
  std::vector<std::string> tiles =
      tile_names(setting.device, result.diagnosis.tiles_to_avoid(setting.device));
  if (const std::size_t all = tiles.size(); all > kMostTilesShown) {
    tiles.resize(kMostTilesShown);
    tiles.push_back(fmt::format("and {} more", all - kMostTilesShown));
  }
  return describe_setting(setting) + describe_readback(setting, result) +
         field("Tiles to avoid", tiles.empty() ? "none" : fmt::to_string(fmt::join(tiles, " "))) +
         field("Finding", describe_finding(setting.device, result)) +
         describe_candidates(setting.device, result.diagnosis);
}

std::string diagnosis_json(const DiagnosisSetting& setting, const DiagnosisResult& result) {
  const Device& device = setting.device;
  const Diagnosis& found = result.diagnosis;
  Value root = setting_json(setting);
  root["finding"] = kFindingNames[static_cast<std::size_t>(found.finding)];
  const auto resource = diagnosis::common_resource(device, found.single_faults());
  root["resource"] = resource ? Value(describe(device, *resource)) : Value();
  root["tiles"] = tile_names(device, found.tiles_to_avoid(device));
  root["failing_tiles"] = tile_names(device, found.failing_tiles);
  root["failing_tcs"] = tests_that(result, has_failed);
  root["overflowed_tcs"] = tests_that(result, has_overflowed);
  root["follow_ups"] = {{"run", result.readback.size() - setting.tests},
                        {"to_run", tests_to_run(result)}};
  Value& candidates = root["candidates"] = Value::array();
  for (const Candidate& group : found.candidates()) {
    Value names = Value::array();
    for (const std::vector<Fault>& parts : group.faults) names.push_back(fault_name(device, parts));
    candidates.push_back({{"faults", names},
                          {"exact", group.is_exact()},
                          {"missed", group.fit.missed},
                          {"contradicted", group.fit.contradicted},
                          {"unknown", group.fit.unknown}});
  }
  return json_file_text(root);
}

}  // namespace fabfault
