// G18, R01 and R02: the fewest configurations that use every input of every mux.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "bist/minimum/site_graph.h"
#include "claims/published.h"
#include "fabric/families/xc4000e/iob.h"
#include "fabric/families/xc4000e/sites.h"
#include "support/error.h"
#include "support/sat.h"
#include "support/text.h"

namespace fabfault {
namespace {

// Each switch needs a TC in which no other switch has its pin or its source.
bool can_colour(const std::map<std::string, std::vector<std::size_t>>& switches_at,
                std::size_t switches, std::size_t colours) {
  Sat sat;
  std::vector<Sat::Literals> has_colour(switches, Sat::Literals(colours));
  for (Sat::Literals& choices : has_colour) {
    for (Sat::Literal& choice : choices) choice = sat.variable();
    sat.any(choices);
  }
  for (const auto& [vertex, edges] : switches_at) {
    for (std::size_t colour = 0; colour < colours; ++colour) {
      Sat::Literals users;
      for (const std::size_t edge : edges) users.push_back(has_colour[edge][colour]);
      sat.at_most_one(users);
      if (edges.size() == colours) sat.any(users);
    }
  }
  return sat.decide([] { return false; }).value_or(false);
}

Finding check_virtex(std::size_t published) {
  std::map<std::string, std::vector<std::size_t>> switches_at;
  std::size_t switches = 0;
  for (const PrintedRow& row : printed_table("virtex-input-muxes")) {
    for (const std::string_view source : split_words(row[1])) {
      switches_at[row[0]].push_back(switches);
      switches_at[std::string(source)].push_back(switches++);
    }
  }
  std::size_t fewest = 0;
  for (const auto& [vertex, edges] : switches_at) fewest = std::max(fewest, edges.size());
  const std::size_t degree = fewest;
  while (!can_colour(switches_at, switches, fewest)) ++fewest;
  return judge({{"", fewest == published,
                 fmt::format("the graph has degree {}, and {} TCs colour its {} switches", degree,
                             fewest, switches),
                 fmt::format("the fewest is {}", fewest)}},
               "edge colouring with SAT",
               "the input muxes of Project Combine's CLB tile; not the feedback that the thesis "
               "also routes in those TCs");
}

Reading fewest_for(std::string name, const SiteKind& kind, const std::vector<minimum::Ban>& bans,
                   const std::string& printed) {
  const minimum::Configurations found = minimum::fewest_configurations(kind, bans);
  if (!found.is_proved) throw InternalError("the fewest configurations were not proved");
  return compare_cells(std::move(name),
                       {quotient_cell("the fewest", printed, found.fewest.size())});
}

Finding check_clb() {
  const SiteKind& kind = xc4000e::clb::kind();
  return judge({fewest_for("without RAM", kind, minimum::ban_memory_modes(kind), "5"),
                fewest_for("with RAM", kind, {}, "5")},
               "SAT", "every input of every configuration mux of our CLB");
}

Finding check_iob() {
  namespace iob = xc4000e::iob;
  const std::vector<minimum::Ban> beyond_the_paper = {{{iob::SelectOut, iob::FromO1}},
                                                      {{iob::SelectOut, iob::FromNotO1}},
                                                      {{iob::SelectOut, iob::FromNotO2}},
                                                      {{iob::OutFromO2, 0}},
                                                      {{iob::Control, iob::AlwaysOff}},
                                                      {{iob::Control, iob::AlwaysOn}},
                                                      {{iob::OutInvertK, 1}},
                                                      {{iob::InInvertK, 1}}};
  return judge({fewest_for("with the paper's one output signal and T pin", iob::kind(),
                           beyond_the_paper, "3"),
                fewest_for("with all the choices of our IOB", iob::kind(), {}, "3")},
               "SAT", "every input of every configuration mux");
}

}  // namespace

std::vector<Claim> configuration_counts() {
  return {{"G18", "Giasson, 4.3.5", "26 TCs are the fewest for the input switches of a Virtex tile",
           true, [] { return check_virtex(26); }},
          {"R01", "Ruan and others", "the XC4000 CLB needs 5 configurations", true, check_clb},
          {"R02", "Ruan and others", "the XC4000 IOB needs 3 configurations", true, check_iob}};
}

}  // namespace fabfault
