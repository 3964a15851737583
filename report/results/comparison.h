// What changed between two campaigns, and whether that is for the worse.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "report/results/row_meaning.h"
#include "report/results/totals.h"

namespace fabfault {

// The rows of one fault, as text that the caller keeps. One is empty if its campaign lacks it.
struct Change {
  std::string_view before;
  std::string_view after;

  [[nodiscard]] std::string name() const;
};

struct Comparison {
  Comparison(const RunRecord& before, const RunRecord& after);

  // That of the earlier campaign, so that to drop an alarm is to lose it.
  Purpose purpose;
  // Upsets and alarms are properties of a design. When that changes, so does what a name stands
  // for.
  bool is_by_totals;
  RowMeaning old_meaning;
  RowMeaning new_meaning;

  // Each list keeps the order of its rows. By totals, there are only alarms that were lost or won.
  std::vector<Change> worse;
  std::vector<Change> better;
  std::vector<Change> left;
  std::vector<Change> added;
  std::uint64_t added_bad = 0;

  std::vector<TotalChange> totals;
  std::optional<std::string> changed_scope;

  [[nodiscard]] bool reads_rows() const { return !is_by_totals || purpose != Purpose::Upsets; }
  // Faults pair up by name, or by position if the universes are known to be the same, since two
  // lists may spell one fault differently.
  void add_rows(std::string_view before, std::string_view after);

  // Takes each sample's share as the truth.
  void drop_margins();
  // Whether a total has risen, if only by as much as chance could explain.
  [[nodiscard]] bool may_be_worse() const;
  // A gain in one fault or population never offsets a loss in another.
  [[nodiscard]] std::uint64_t losses() const;
  // The fault's name, and what it was and is.
  [[nodiscard]] std::array<std::string, 3> describe(const Change& change) const;

 private:
  void add_pair(const ResultRow& before, const ResultRow& after);
  void add_by_name(std::string_view before, std::string_view after);

  bool is_same_universe_;
  bool is_design_;
};

// The losses of one campaign against several earlier ones, with each fault counted once.
std::uint64_t joint_losses(std::span<const Comparison> comparisons);

// What differs in the inputs, and so may explain a change.
std::vector<std::string> changed_inputs(const RunRecord& before, const RunRecord& after);

struct ChangeGate {
  std::uint64_t most_losses = 0;
  bool allows_changed_universe = false;

  // Why each is missed, if it is.
  [[nodiscard]] std::optional<std::string> losses_missed(Purpose purpose,
                                                         std::uint64_t losses) const;
  [[nodiscard]] std::optional<std::string> universe_missed(const Comparison& comparison) const;
};

}  // namespace fabfault
