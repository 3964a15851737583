// G18: the fewest configurations that use every input of every input mux of a tile.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "claims/published.h"
#include "support/sat.h"
#include "support/text/text.h"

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

}  // namespace

std::vector<Claim> giasson_mux_claims() {
  return {{"G18", "Giasson, 4.3.5", "26 TCs are the fewest for the input switches of a Virtex tile",
           true, [] { return check_virtex(26); }}};
}

}  // namespace fabfault
