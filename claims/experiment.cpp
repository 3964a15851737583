#include "claims/experiment.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "netlist/formats/blif.h"
#include "sim/stimulus/vector_file.h"

namespace fabfault {
namespace {

DesignTest read_exhibit(const Exhibit& files) {
  const TextFile design{"claim.blif", files.design};
  DesignTest test{read_blif_design({&design, 1}, "", {})};
  TextStream vectors(TextFile{"claim.txt", files.vectors});
  test.vectors = read_vectors(vectors, test.design, BusOrder::HighestIndex);
  test.init = Exhibit::kInit;
  test.roles.assign(test.design.outputs.size(), OutputRole::Observed);
  return test;
}

}  // namespace

Experiment::Experiment(Circuit circuit, const Rows& rows, std::size_t first_read,
                       std::size_t last_read)
    : circuit_(std::move(circuit)),
      rows_(rows),
      files_(circuit_.files(rows, first_read, last_read)),
      trial_(read_exhibit(files_)) {}

FaultList Experiment::parse(const Names& sets) const {
  FaultList list;
  for (const std::string& set : sets) list.add(trial_.faults().parse(set));
  return list;
}

void Experiment::add_stuck(const Names& wires, KindSet kinds) {
  for (const std::string& wire : wires) {
    for (const std::string& segment : circuit_.segments_of(wire)) {
      for (const std::string_view kind : kind_names(kinds))
        problem_.candidates.push_back(trial_.faults().parse_site(parse_kind(kind), segment));
    }
  }
}

void Experiment::add_bridges(const Names& first, const Names& second, KindSet kinds) {
  std::vector<Fault>& candidates = problem_.candidates;
  for (const std::string& one : first) {
    for (const std::string& other : second) {
      const Names ones = circuit_.bridge_points_of(one);
      const Names others = circuit_.bridge_points_of(other);
      for (std::size_t point = 0; point < ones.size() && one != other; ++point) {
        for (const std::string_view kind : kind_names(kinds)) {
          const Fault bridge =
              trial_.faults().parse_site(parse_kind(kind), ones[point] + '~' + others[point]);
          if (std::find(candidates.begin(), candidates.end(), bridge) == candidates.end())
            candidates.push_back(bridge);
        }
      }
    }
  }
}

std::vector<std::vector<NetId>> Experiment::nets_of(const Names& wires) const {
  std::vector<std::vector<NetId>> chains;
  for (const std::string& wire : wires) {
    std::vector<NetId>& nets = chains.emplace_back();
    for (const std::string& segment : circuit_.segments_of(wire))
      nets.push_back(net_of(trial_.faults().parse_site(FaultKind::Sa0, segment)));
  }
  return chains;
}

void Experiment::leave_one_sound(const Names& wires) {
  problem_.limits.push_back({nets_of(wires), wires.size() - 1});
}

void Experiment::offer_symmetry(const std::vector<Names>& groups) {
  const std::set<std::string> rows(rows_.begin(), rows_.end());
  std::vector<std::vector<NetId>> parts;
  for (std::size_t n = 0; n < groups[0].size(); ++n) {
    const auto stays_a_row = [&](std::string row) {
      for (const Names& group : groups)
        std::swap(row[circuit_.column_of(group[0])], row[circuit_.column_of(group[n])]);
      return rows.contains(row);
    };
    if (!std::all_of(rows.begin(), rows.end(), stays_a_row)) continue;
    std::vector<NetId>& nets = parts.emplace_back();
    for (std::size_t segment = 0; segment < circuit_.segments_of("").size(); ++segment) {
      for (const Names& group : groups) nets.push_back(nets_of({group[n]})[0][segment]);
    }
  }
  problem_.interchangeable = parts;
}

Exhibit Experiment::exhibit(FaultSet set) const {
  return {files_.design, files_.vectors, trial_.faults().name_of(set)};
}

void Experiment::show_escape(FaultSet set, Reading& reading) {
  trial_.replay_escape(set);
  reading.exhibit = exhibit(set);
  reading.counterexample = reading.exhibit->fault;
}

Reading Experiment::prove(std::string name) {
  const prover::Escapes escapes = prover::find_escapes(problem_);
  Reading reading{std::move(name), escapes.holds, "none escapes"};
  if (!escapes.is_settled()) throw InternalError("a proof ended without an answer");
  if (!escapes.found) return reading;
  reading.computed = fmt::format("the smallest escape has size {}", escapes.found->size());
  show_escape(*escapes.found, reading);
  return reading;
}

// An engine tells only whether a run differs, so each row is read in a run of its own.
Rows read_flip_flop(const Circuit& circuit, const Rows& rows, std::size_t first_read,
                    const Names& sets) {
  Names faulty = sets;
  std::erase(faulty, "");
  Rows sequences(sets.size());
  for (std::size_t row = first_read; row < rows.size(); ++row) {
    Experiment experiment(circuit, rows, row, row);
    const bool good = experiment.trial().responses().values[2 * row + 1] == Logic::One;
    const std::vector<std::uint32_t> cycles =
        experiment.trial().run_and_replay(experiment.parse(faulty));
    auto cycle = cycles.begin();
    for (std::size_t n = 0; n < sets.size(); ++n)
      sequences[n] += good != (!sets[n].empty() && *cycle++ != 0) ? '1' : '0';
  }
  return sequences;
}

}  // namespace fabfault
