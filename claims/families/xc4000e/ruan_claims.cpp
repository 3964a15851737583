// R01 and R02: the fewest configurations that use every input of every mux of a site.
#include "bist/minimum/site_graph.h"
#include "claims/published.h"
#include "fabric/families/xc4000e/iob.h"
#include "fabric/families/xc4000e/sites.h"
#include "support/error.h"

namespace fabfault {
namespace {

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

std::vector<Claim> ruan_claims() {
  return {{"R01", "Ruan and others", "the XC4000 CLB needs 5 configurations", true, check_clb},
          {"R02", "Ruan and others", "the XC4000 IOB needs 3 configurations", true, check_iob}};
}

}  // namespace fabfault
