#include <fmt/format.h>

#include <numeric>

#include "claims/claim.h"
#include "synthesis/segmentation/study.h"

namespace fabfault {
namespace {

using segmentation::Method;
using segmentation::Pairing;
using segmentation::Shape;
using segmentation::Study;

using Distributions = std::vector<std::string_view>;

Distributions long_channel_rows() {
  return {"1,1,1,1,1",     ".1,.3,.5,.8,1", "1,.8,.5,.3,.1",  "1,.5,.3,.1,0",  "1,.5,.3,.5,1",
          ".2,.5,1,.5,.2", "1,.2,.1,0,0",   "geometric:0.95", "normal:35,100", "poisson:20"};
}

Distributions short_channel_rows(std::string_view geometric, std::string_view normal,
                                 std::string_view poisson) {
  return {"1,1,1,1,1",   "1,.8,.5,.3,.1", "1,.5,.3,.1,0", "1,.5,.3,.5,1", ".2,.5,1,.5,.2",
          "1,.2,.1,0,0", geometric,       normal,         poisson};
}

struct TableColumn {
  std::string_view name;
  std::function<segmentation::Channel(const Study&)> design;
};

std::vector<TableColumn> method_columns() {
  std::vector<TableColumn> columns;
  for (const Method method : {Method::Paper, Method::Pairing, Method::Staggered, Method::Search}) {
    columns.push_back({segmentation::kMethodNames[static_cast<std::size_t>(method)],
                       [method](const Study& study) { return study.design(method); }});
  }
  return columns;
}

std::string with_average(const std::vector<int>& values) {
  return fmt::format(
      "{} (average {:.1f})", fmt::join(values, " "),
      std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size()));
}

Finding reproduce(const Shape& shape, const Distributions& rows,
                  const std::vector<TableColumn>& columns) {
  std::vector<std::vector<int>> thresholds(columns.size());
  for (const std::string_view row : rows) {
    const Study study(shape, segmentation::Distribution(row, shape.columns), 1);
    for (std::size_t n = 0; n < columns.size(); ++n) {
      thresholds[n].push_back(study.measure(columns[n].design(study)).threshold.value_or(0));
    }
  }
  std::vector<std::string> lines;
  for (std::size_t n = 0; n < columns.size(); ++n) {
    lines.push_back(fmt::format("{}: {}", columns[n].name, with_average(thresholds[n])));
  }
  return {fmt::to_string(fmt::join(lines, "; ")),
          "threshold densities on random instances that no design saw",
          "our instance generator and router; the paper's are not described in full, so a gap "
          "refutes nothing",
          ClaimVerdict::Unknown};
}

}  // namespace

std::vector<Claim> segmentation_tables() {
  const auto table = [](const char* id, const char* source, std::string published, Shape shape,
                        const Distributions& rows, const std::vector<TableColumn>& columns) {
    return Claim{id, source, std::move(published), true,
                 [=] { return reproduce(shape, rows, columns); }};
  };
  const std::vector<TableColumn> pairings = {
      {"original", [](const Study& study) { return study.design_by_merging(Pairing::InOrder); }},
      {"different", [](const Study& study) { return study.design_by_merging(Pairing::Shifted); }}};
  return {
      table("C06", "Chang, Table I", with_average({31, 34, 28, 27, 30, 33, 27, 28, 31, 31}),
            {100, 36, 12, 1}, long_channel_rows(), method_columns()),
      table("C07", "Chang, Table II", with_average({33, 35, 32, 32, 33, 35, 28, 30, 33, 32}),
            {100, 36, 12, 2}, long_channel_rows(), method_columns()),
      table("C08", "Chang, Table III", with_average({17, 16, 17, 16, 17, 17, 16, 17, 16}),
            {20, 18, 6, 2}, short_channel_rows("geometric:0.7", "normal:4,10", "poisson:3"),
            method_columns()),
      table("C09", "Chang, Table IV", with_average({23, 24, 21, 21, 22, 22, 22, 21, 23}),
            {50, 24, 8, 3}, short_channel_rows("geometric:0.875", "normal:8,15", "poisson:8"),
            method_columns()),
      table("C10", "Chang, Table V",
            "original: " + with_average({32, 35, 32, 30, 32, 33, 20, 30, 32, 31}) +
                "; different: " + with_average({33, 34, 31, 26, 32, 33, 23, 26, 33, 32}),
            {100, 36, 12, 2}, long_channel_rows(), pairings),
  };
}

}  // namespace fabfault
