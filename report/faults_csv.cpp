#include "report/faults_csv.h"

#include <fmt/format.h>
#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "support/bytes/sha256.h"
#include "support/text/csv.h"

namespace fabfault {
namespace {

constexpr std::string_view kHeader = "fault,kind,class,tile,status,reason,tc,cycle";
constexpr std::size_t kRowsPerChunk = 4096;

struct Chunk {
  std::string names;
  std::string rows;
};

// Neighbouring rows mostly share their module and file, which are then quoted only once.
class SourceFields {
 public:
  void append(const SourcePlace& place, std::string& row) {
    if (text_.empty() || place.module != last_.module || place.file != last_.file) {
      text_ = fmt::format(",{},{},", csv_field(place.module), csv_field(place.file));
      last_ = place;
    }
    row += text_;
    if (place.line != 0) row += fmt::format_int(place.line).c_str();
  }

 private:
  SourcePlace last_;
  std::string text_;
};

Chunk format_chunk(const FaultSpace& space, const NamedFaults& list,
                   std::span<const Verdict> verdicts, std::span<const std::string> test_fields,
                   const ExtraColumns& extras, std::size_t first) {
  Chunk chunk;
  std::string& rows = chunk.rows;
  SourceFields source;
  for (std::size_t i = first; i < std::min(first + kRowsPerChunk, verdicts.size()); ++i) {
    const FaultSet parts = list.faults[i];
    const Verdict& verdict = verdicts[i];
    const std::size_t name_start = chunk.names.size();
    space.append_name(parts, chunk.names);
    // Our own names start with a kind, and hold nothing that needs quotes.
    if (list.spellings.empty()) {
      rows.append(chunk.names, name_start);
    } else {
      rows += csv_field(list.spellings[i]);
    }
    chunk.names += '\n';
    for (const std::string_view field :
         {kind_name(parts), space.class_name(parts), space.tile_of(parts.front()),
          status_name(verdict.status), reason_name(verdict.reason)}) {
      rows += ',';
      rows += field;
    }
    const bool detected = verdict.status == Status::Detected;
    rows += ',';
    if (detected) rows += test_fields[verdict.test];
    rows += ',';
    if (detected) rows += fmt::format_int(verdict.cycle).c_str();
    if (extras.alarms) rows += ',';
    if (verdict.alarm_cycle != 0) rows += fmt::format_int(verdict.alarm_cycle).c_str();
    const Fault& telling = space.telling_part(parts);
    space.append_extra_fields(telling, rows);
    if (extras.uncertain != nullptr) rows += ',';
    if (extras.uncertain != nullptr && (*extras.uncertain)[i]) rows += kUncertainMark;
    if (space.has_source()) source.append(space.source_of(telling), rows);
    if (extras.late != nullptr) {
      const Status late = (*extras.late)[i];
      rows += late == Status::Detected           ? ",yes"
              : late == Status::PossiblyDetected ? ",possibly"
                                                 : ",";
    }
    rows += '\n';
  }
  return chunk;
}

}  // namespace

std::string faults_header(bool with_alarms, std::string_view extra_titles, bool with_uncertain,
                          bool with_source, bool with_persistent) {
  return fmt::format("{}{}{}{}{}{}\n", kHeader, with_alarms ? ",alarm_cycle" : "", extra_titles,
                     with_uncertain ? ",uncertain" : "", with_source ? ",module,file,line" : "",
                     with_persistent ? ",persistent" : "");
}

std::string hash_universe(const FaultSpace& space, const FaultList& faults) {
  Sha256 hash;
  std::string name;
  for (std::size_t i = 0; i < faults.size(); ++i) {
    name.clear();
    space.append_name(faults[i], name);
    hash.add(name += '\n');
  }
  return hash.finish();
}

FaultHashes write_faults_csv(const FaultSpace& space, const NamedFaults& list,
                             std::span<const Verdict> verdicts,
                             std::span<const std::string> test_names, const ExtraColumns& extras,
                             const std::function<void(std::string_view)>& write) {
  std::vector<std::string> test_fields;
  for (const std::string& name : test_names) test_fields.push_back(csv_field(name));
  Sha256 names;
  Sha256 rows;
  const std::string header =
      faults_header(extras.alarms, space.extra_titles(), extras.uncertain != nullptr,
                    space.has_source(), extras.late != nullptr);
  rows.add(header);
  write(header);

  std::size_t next = 0;
  const auto start = [&](tbb::flow_control& flow) {
    if (next >= verdicts.size()) flow.stop();
    return std::exchange(next, next + kRowsPerChunk);
  };
  const auto format = [&](std::size_t first) {
    return format_chunk(space, list, verdicts, test_fields, extras, first);
  };
  const auto hash = [&](Chunk chunk) {
    names.add(chunk.names);
    rows.add(chunk.rows);
    return std::move(chunk.rows);
  };
  constexpr auto kInOrder = tbb::filter_mode::serial_in_order;
  tbb::parallel_pipeline(
      2 * static_cast<std::size_t>(tbb::this_task_arena::max_concurrency()),
      tbb::make_filter<void, std::size_t>(kInOrder, start) &
          tbb::make_filter<std::size_t, Chunk>(tbb::filter_mode::parallel, format) &
          tbb::make_filter<Chunk, std::string>(kInOrder, hash) &
          tbb::make_filter<std::string, void>(kInOrder,
                                              [&](const std::string& text) { write(text); }));
  return {names.finish(), rows.finish()};
}

}  // namespace fabfault
