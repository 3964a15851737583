#include "claims/flip_flop_tables.h"

#include <fmt/format.h>

#include <algorithm>

#include "claims/published.h"
#include "support/text/text.h"

namespace fabfault {

std::string fault_of_label(std::string_view label) {
  std::string text(label);
  std::erase(text, '/');
  Names parts;
  for (const std::string_view part : split(text, ',')) {
    std::vector<std::string_view> words = split_words(part);
    std::erase_if(words, [](std::string_view word) { return word == "and" || word == "with"; });
    if (words.size() == 2) parts.push_back(fmt::format("sa{}:{}", words[1].back(), words[0]));
    for (std::size_t n = 2; n + 1 < words.size(); ++n) {
      parts.push_back(fmt::format("bridge-{}:{}~{}", words.back().ends_with("AND)") ? "and" : "or",
                                  words[0], words[n]));
    }
  }
  return fmt::to_string(fmt::join(parts, "+"));
}

Reading compare_sequences(std::string name, const Names& labels,
                          const std::vector<QColumn>& columns, const Rows& test,
                          const std::vector<std::size_t>& passes_before) {
  Names faults;
  for (const std::string& label : labels) faults.push_back(fault_of_label(label));
  Rows rows;
  std::size_t first_read = 0;
  std::vector<Cell> cells;
  std::optional<Exhibit> exhibit;
  for (const QColumn& column : columns) {
    Rows computed(labels.size());
    for (const std::size_t passes : passes_before) {
      first_read = passes * test.size();
      rows.resize(first_read + test.size());
      for (std::size_t n = 0; n < rows.size(); ++n) rows[n] = test[n % test.size()];
      const Rows sequences = read_flip_flop(column.circuit, rows, first_read, faults);
      for (std::size_t n = 0; n < labels.size(); ++n) {
        if (computed[n] != column.printed[n]) computed[n] = sequences[n];
      }
    }
    for (std::size_t n = 0; n < labels.size(); ++n) {
      cells.push_back(
          {fmt::format("Q for {} in {}", labels[n], column.name), column.printed[n], computed[n]});
      if (exhibit || computed[n] == column.printed[n]) continue;
      exhibit = column.circuit.files(rows, first_read);
      exhibit->fault = faults[n];
    }
  }
  Reading reading = compare_cells(std::move(name), cells);
  reading.exhibit = exhibit;
  return reading;
}

Reading count_detected(std::string name, Experiment& experiment, const Names& faults,
                       std::size_t expected) {
  const FaultList sets = experiment.parse(faults);
  const std::vector<std::uint32_t> cycles = experiment.trial().run_and_replay(sets);
  const std::size_t detected = sets.size() - std::count(cycles.begin(), cycles.end(), 0U);
  Reading reading{std::move(name), detected == expected,
                  fmt::format("{} of {}", detected, sets.size())};
  if (detected < expected)
    experiment.show_escape(sets[std::find(cycles.begin(), cycles.end(), 0U) - cycles.begin()],
                           reading);
  if (detected > expected) reading.counterexample = reading.computed + " are detected";
  return reading;
}

}  // namespace fabfault
