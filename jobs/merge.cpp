#include "jobs/merge.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

#include "report/faults_csv.h"
#include "report/format.h"
#include "report/gates.h"
#include "report/results/result_folder.h"
#include "report/results/result_writer.h"
#include "support/bytes/sha256.h"
#include "support/error.h"
#include "support/files/file_bytes.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

struct ShardFolder {
  std::string path;
  Shard shard;
  RunRecord record;
};

// What all shards of a campaign have in common, by the name that an error gives it. Paths may
// differ, and so may the engine, which never changes a verdict.
using Traits = std::vector<std::pair<std::string_view, std::string>>;

Traits shard_traits(const ShardFolder& folder) {
  const RunRecord& record = folder.record;
  const FaultRequest& request = record.options.faults;
  const std::optional<DesignOptions>& design = record.options.design;
  std::multiset<std::string> inputs;
  for (const auto& [path, hash] : record.hashes.inputs) inputs.insert(hash);
  std::string levels;
  if (record.design) {
    for (const AlarmLevel& level : record.design->alarm_levels)
      levels += level.is_active_high ? '1' : '0';
  }
  return {{"number of shards", std::to_string(folder.shard.count)},
          {"version of fabfault", record.version},
          {"device or design", record.subject_name()},
          {"faults", fmt::format("{} {} {}", record.hashes.universe, record.whole.faults,
                                 record.whole.candidates)},
          {"tests", fmt::format("{} {}", record.hashes.tests, record.tests.size())},
          {"input files", fmt::to_string(fmt::join(inputs, " "))},
          {"--undriven", std::string(1, to_char(record.options.undriven))},
          {"levels of the alarms", levels},
          {"--alarm-within", std::to_string(record.alarm_window().value_or(UINT32_MAX))},
          {"--scrub-after", std::to_string(design ? design->scrub_after.value_or(0) : 0)},
          {"--prove", fmt::to_string(design && design->proves_redundancy)},
          {"--confidence", fmt::to_string(request.confidence)}};
}

// The odd ones out are those that differ from most.
void find_mismatches(const std::vector<ShardFolder>& folders, std::vector<std::string>& problems) {
  std::map<Traits, std::size_t> votes;
  for (const ShardFolder& folder : folders) ++votes[shard_traits(folder)];
  const ShardFolder& usual = *std::max_element(
      folders.begin(), folders.end(), [&](const ShardFolder& a, const ShardFolder& b) {
        return votes[shard_traits(a)] < votes[shard_traits(b)];
      });
  const Traits expected = shard_traits(usual);
  for (const ShardFolder& folder : folders) {
    const Traits traits = shard_traits(folder);
    std::vector<std::string_view> differences;
    for (std::size_t n = 0; n < traits.size(); ++n) {
      if (traits[n] != expected[n]) differences.push_back(traits[n].first);
    }
    if (differences.empty()) continue;
    problems.push_back(fmt::format("{} (shard {}/{}) does not match {} in its {}", folder.path,
                                   folder.shard.index, folder.shard.count, usual.path,
                                   fmt::join(differences, ", ")));
  }
}

void find_gaps(const std::vector<ShardFolder>& folders, std::vector<std::string>& problems) {
  const std::uint64_t count = folders.front().shard.count;
  std::vector<std::vector<std::string>> paths(count + 1);
  for (const ShardFolder& folder : folders) paths[folder.shard.index].push_back(folder.path);
  for (std::uint64_t index = 1; index <= count; ++index) {
    if (paths[index].size() > 1) {
      problems.push_back(fmt::format("shard {}/{} is repeated, in {}", index, count,
                                     listed(paths[index], " and ")));
    }
    if (!paths[index].empty()) continue;
    std::uint64_t last = index;
    while (last < count && paths[last + 1].empty()) ++last;
    if (last - index < 8) {
      problems.push_back(fmt::format("shard {}/{} is missing", index, count));
    } else {
      problems.push_back(fmt::format("shards {0}/{2} to {1}/{2} are missing", index, last, count));
      index = last;
    }
  }
}

std::vector<ShardFolder> read_shards(std::span<const std::string> paths) {
  std::vector<ShardFolder> folders;
  std::vector<std::string> problems;
  for (const std::string& path : paths) {
    try {
      RunRecord record = read_summary(path);
      const std::optional<Shard> shard = record.options.shard;
      if (!shard) throw InputError({path}, "holds a whole campaign, not a shard");
      folders.push_back({path, *shard, std::move(record)});
    } catch (const InputError& error) {
      problems.emplace_back(error.what());
    }
  }
  if (!folders.empty()) {
    const std::size_t unreadable = problems.size();
    find_mismatches(folders, problems);
    if (problems.size() == unreadable) find_gaps(folders, problems);
  }
  if (!problems.empty())
    throw InputError(fmt::format("cannot merge: {}", fmt::join(problems, "; ")));
  std::sort(folders.begin(), folders.end(), [](const ShardFolder& a, const ShardFolder& b) {
    return a.shard.index < b.shard.index;
  });
  return folders;
}

// Times add up, as if one machine had run the shards in turn.
void add_shard(const RunRecord& shard, RunRecord& sum) {
  if (sum.design && shard.design) sum.design->collapsed += shard.design->collapsed;
  sum.seconds.simulate += shard.seconds.simulate;
  sum.seconds.total += shard.seconds.total;
  if (sum.seconds.generate) *sum.seconds.generate += shard.seconds.generate.value_or(0);
  if (sum.options.simd != shard.options.simd) sum.options.simd.reset();
  if (sum.options.engine.find(shard.options.engine) == std::string::npos)
    sum.options.engine += ',' + shard.options.engine;
  if (const std::optional<CompiledRuns>& runs = shard.compiled) {
    const CompiledRuns before = sum.compiled.value_or(CompiledRuns());
    sum.compiled = {before.runs + runs->runs, before.referred + runs->referred,
                    before.compile_seconds + runs->compile_seconds,
                    before.referred_seconds + runs->referred_seconds};
  }
  if (shard.kernels) sum.kernels = sum.kernels.value_or(KernelWork()) += *shard.kernels;
  if (const std::optional<CrossCheck>& check = shard.cross_check) {
    CrossCheck& all = sum.cross_check ? *sum.cross_check : sum.cross_check.emplace();
    all.faults += check->faults;
    all.mismatches.insert(all.mismatches.end(), check->mismatches.begin(), check->mismatches.end());
  }
}

RunRecord sum_records(const std::vector<ShardFolder>& folders) {
  RunRecord sum = folders.front().record;
  std::vector<Tally> tallies;
  for (const ShardFolder& folder : folders) {
    if (!tallies.empty()) add_shard(folder.record, sum);
    tallies.push_back(folder.record.tally);
  }
  sum.tally = sum_tallies(tallies, sum.whole.classes);
  sum.options.shard.reset();
  sum.estimate = estimate_of(sum, sum.whole.candidates);
  return sum;
}

void copy_responses(const std::vector<ShardFolder>& folders, OutputFolder& out) {
  const auto path = [](const ShardFolder& folder) {
    return std::filesystem::path(folder.path) / kResponsesFile;
  };
  const std::string responses = read_file_bytes(path(folders.front()));
  for (const ShardFolder& folder : std::span(folders).subspan(1)) {
    if (read_file_bytes(path(folder)) != responses)
      throw InputError({path(folder).string()}, "differs from " + path(folders.front()).string());
  }
  out.add_file(std::string(kResponsesFile), responses);
}

void check_counts(const ShardFolder& folder, std::string_view rows) {
  Counts counts;
  ResultRow row;
  for (ResultRows reader(rows); reader.next(row);)
    ++counts.by_status[static_cast<std::size_t>(row.status)];
  if (counts.by_status != folder.record.tally.all.by_status)
    throw InputError({folder.path}, "the counts in its summary.json are not those of its rows");
}

std::optional<std::string> common_text(const std::vector<ShardFolder>& folders,
                                       std::optional<std::string> Recording::*text,
                                       std::string_view option) {
  const ShardFolder& first = folders.front();
  for (const ShardFolder& folder : folders) {
    if (folder.record.options.recording.*text == first.record.options.recording.*text) continue;
    throw InputError(fmt::format("{} and {} differ in their {}; give one to merge", first.path,
                                 folder.path, option));
  }
  return first.record.options.recording.*text;
}

// Deals the rows back, in the runs in which Shard dealt the faults out. Returns their hash.
std::string join_rows(const std::vector<ShardFolder>& folders, ResultWriter& writer) {
  std::vector<FaultsFile> files;
  files.reserve(folders.size());
  std::vector<std::string_view> rests;
  for (const ShardFolder& folder : folders) {
    rests.push_back(files.emplace_back(folder.path, folder.record).rows());
    const std::uint64_t expected = folder.shard.positions(folder.record.whole.faults).size();
    if (folder.record.tally.all.total != expected)
      throw InputError({folder.path}, "should have " + counted(expected, "fault"));
    check_counts(folder, rests.back());
    if (files.back().header() != files.front().header())
      throw InputError({folder.path}, "its faults.csv has other columns than " + folders[0].path);
  }
  Sha256 hash;
  const auto write = [&](std::string_view text) {
    hash.add(text);
    writer.add_faults(text);
  };
  write(files.front().header());
  const std::uint64_t faults = folders.front().record.whole.faults;
  const std::uint64_t length = folders.front().shard.run_length(faults);
  for (std::uint64_t first = 0; first < faults; first += length) {
    const std::size_t turn = first / length % folders.size();
    std::string_view& rest = rests[turn];
    std::size_t bytes = 0;
    for (std::uint64_t n = first; n < std::min(first + length, faults); ++n) {
      if (bytes == rest.size()) throw InputError({folders[turn].path}, "has too few rows");
      bytes += first_row_length(rest.substr(bytes));
    }
    write(rest.substr(0, bytes));
    rest.remove_prefix(bytes);
  }
  return hash.finish();
}

}  // namespace

RunRecord merge_shards(std::span<const std::string> folders, const Recording& recording) {
  const std::vector<ShardFolder> shards = read_shards(folders);
  std::vector<std::string> inputs;
  inputs.reserve(shards.size());
  for (const ShardFolder& shard : shards)
    inputs.push_back(std::filesystem::path(shard.path) / kFaultsFile);
  ResultWriter writer(recording, inputs);

  RunRecord record = sum_records(shards);
  Recording& merged = record.options.recording = recording;
  if (!merged.label) merged.label = common_text(shards, &Recording::label, "--label");
  if (!merged.revision) merged.revision = common_text(shards, &Recording::revision, "--revision");
  check_gates(record);
  if (OutputFolder* const out = writer.folder(); out != nullptr && record.design)
    copy_responses(shards, *out);
  writer.start_faults(record);
  record.hashes.faults_csv = join_rows(shards, writer);
  writer.finish(record);
  return record;
}

}  // namespace fabfault
