#include "report/pages/weak_spots.h"

#include <fmt/format.h>

#include <algorithm>
#include <regex>
#include <set>

#include "faults/bitstream_faults.h"

namespace fabfault {
namespace {

constexpr std::size_t kCopies = 3;

// Gives the path with the mark of a copy taken out of its last name: a number, an ordinal, or a
// last letter such as that of "cpu_a" or "cpuA".
std::string stem_of(const std::string& path) {
  static const std::regex mark(R"((\d+|first|second|third|_[a-c]$|[A-C]$)(?=[^.\d]*$))");
  return std::regex_replace(path, mark, "#");
}

}  // namespace

// The copies are three instances side by side, whose names differ only in that mark.
WeakSpots::WeakSpots(const RunRecord& record) {
  std::map<std::string, std::set<std::string>> alike;
  for (const Group& module : record.tally.by_module) {
    const std::string path = module.name + '.';
    for (std::size_t dot = path.find('.'); record.is_of_bitstream() && dot != std::string::npos;
         dot = path.find('.', dot + 1))
      alike[stem_of(path.substr(0, dot))].insert(path.substr(0, dot));
  }
  for (const auto& [stem, paths] : alike) {
    if (paths.size() != kCopies) continue;
    for (const std::string& path : paths) copies_[path] = stem;
  }
}

std::string WeakSpots::copy_of(const std::string& module) const {
  const std::string path = module + '.';
  for (std::size_t dot = path.find('.'); dot != std::string::npos; dot = path.find('.', dot + 1)) {
    if (copies_.contains(path.substr(0, dot))) return path.substr(0, dot);
  }
  return "";
}

std::string WeakSpots::role_among_copies(const ResultRow& row, const RowMeaning& meaning) const {
  if (copies_.empty()) return "";
  const std::string module = meaning.source_of(row)[0];
  const std::string own = copy_of(module);
  return own.empty() ? "outside the copies, in " + module : "within " + own;
}

std::string WeakSpots::joined_by(const ResultRow& row, const RowMeaning& meaning) const {
  const std::string other =
      copies_.empty() ? "" : copy_of(meaning.place_of(row, RowMeaning::OtherModule));
  if (other.empty()) return "";
  const std::string own = copy_of(meaning.source_of(row)[0]);
  if (own.empty() || own == other || copies_.at(other) != copies_.at(own)) return "";
  return fmt::format("{} and {}", std::min(own, other), std::max(own, other));
}

void WeakSpots::count(Ranking ranking, const std::string& name, const ResultRow& row) {
  if (name.empty()) return;
  Rank& rank = ranks_[ranking].try_emplace(name, Rank{name}).first->second;
  ++rank.total;
  if (is_dangerous(row.status)) ++(row.is_detected() ? rank.failing : rank.possibly_failing);
}

void WeakSpots::add(const ResultRow& row, const RowMeaning& meaning) {
  // The upsets of state are drawn at another rate than the bits.
  if (is_class_of_state(row.fault_class)) return;
  count(Joins, joined_by(row, meaning), row);
  if (meaning.severity(row) == 0) return;
  count(Nets, meaning.place_of(row, RowMeaning::Net), row);
  count(Mechanisms, meaning.place_of(row, RowMeaning::MechanismName), row);
  count(SinglePoints, role_among_copies(row, meaning), row);
}

std::vector<WeakSpots::Rank> WeakSpots::worst(Ranking ranking, std::size_t most) const {
  std::vector<Rank> found;
  for (const auto& [name, rank] : ranks_[ranking]) found.push_back(rank);
  std::ranges::stable_sort(found, std::greater(), &Rank::total);
  found.resize(std::min(found.size(), most));
  return found;
}

}  // namespace fabfault
