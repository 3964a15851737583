#include <algorithm>

#include "cli/console.h"
#include "cli/run_options.h"
#include "report/claims_report.h"
#include "report/history/store.h"
#include "sim/threads.h"
#include "support/output_folder.h"

namespace fabfault {
namespace {

ExitStatus verify(const Arguments& arguments) {
  std::vector<Claim> claims = all_claims();
  if (arguments.has("--claim")) {
    std::vector<std::string> ids;
    ids.reserve(claims.size());
    for (const Claim& claim : claims) ids.push_back(claim.id);
    const std::string id = arguments.choice("--claim", "claim", ids);
    std::erase_if(claims, [&](const Claim& claim) { return claim.id != id; });
  } else if (!arguments.has("--full")) {
    std::erase_if(claims, [](const Claim& claim) { return claim.is_slow; });
  }
  const std::optional<UtcTime> date = parse_date(arguments);
  std::optional<OutputFolder> folder;
  if (const auto out = arguments.text("--out")) folder.emplace(*out);
  std::optional<Store> store;
  if (const auto file = arguments.text("--store")) store.emplace(*file, Store::Access::Write);

  std::vector<CheckedClaim> checked;
  on_threads(parse_threads(arguments), [&] {
    for (const Claim& claim : claims) {
      show_progress("checking " + claim.id,
                    static_cast<double>(checked.size()) / static_cast<double>(claims.size()));
      checked.push_back({claim, claim.check()});
      print_result(format_claim(checked.back()));
    }
  });
  if (folder) {
    folder->add_file(std::string(kClaimsFile), format_claims_json(checked));
    folder->commit();
  }
  if (store) store->add_claims({date.value_or(utc_now()), format_claims_json(checked)});
  const bool is_unproved =
      arguments.has("--claim") && checked[0].finding.verdict != ClaimVerdict::Holds;
  return is_unproved ? ExitStatus::GateMissed : ExitStatus::Success;
}

}  // namespace

Command verify_command() {
  return {"verify",
          "Check published claims",
          {{"--claim", "ID", "Only this one; the exit status is 0 only if it holds"},
           {"--full", "", "Also the claims that take minutes"},
           threads_option(),
           {"--store", "FILE", "Add the findings to this history, for the dashboard"},
           {"--date", "DATE", "Record them as of this time (default: now)"},
           {"--out", "DIR", "Write claims.json to this folder"}},
          verify};
}

}  // namespace fabfault
