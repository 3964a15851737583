#include "cli/verify.h"

#include <algorithm>

#include "claims/spec/spec.h"
#include "cli/console.h"
#include "cli/run_options.h"
#include "report/claims_report.h"
#include "report/format.h"
#include "report/history/store.h"
#include "sim/threads.h"
#include "support/files/output_folder.h"

namespace fabfault {
namespace {

constexpr std::uint64_t kUsualTimeLimit = 600;

Claim claim_of_spec(const std::string& file, std::uint64_t seconds) {
  const prover::Deadline deadline(static_cast<double>(seconds));
  const auto spec = std::make_shared<const Spec>(read_spec(file, print_warning));
  Claim claim = spec->claim;
  claim.check = [spec, deadline] { return check_spec(*spec, deadline); };
  return claim;
}

std::vector<Claim> chosen_claims(const Arguments& arguments) {
  if (const auto file = arguments.text("--spec")) {
    return {claim_of_spec(
        *file, arguments.number("--time-limit", 1, UINT32_MAX).value_or(kUsualTimeLimit))};
  }
  if (arguments.has("--claim")) return {parse_claim(arguments)};
  std::vector<Claim> claims = all_claims(arguments.has("--full"));
  if (!arguments.has("--full"))
    std::erase_if(claims, [](const Claim& claim) { return claim.is_slow; });
  return claims;
}

// Any published claim may turn out to have a circuit as its counterexample. A spec never has.
void check_claim_names(std::span<const Claim> claims, bool is_spec, OutputFolder& folder) {
  for (const std::string_view name : {kClaimsPage, kClaimsFile})
    folder.check_name(std::string(name));
  if (is_spec) return;
  for (const Claim& claim : claims) {
    for (const char* ending : {".blif", ".txt"}) folder.check_name(claim.id + ending);
  }
}

void write_files(std::span<const CheckedClaim> checked, OutputFolder& folder) {
  for (const auto& [claim, finding] : checked) {
    if (!finding.exhibit) continue;
    folder.add_file(claim.id + ".blif", finding.exhibit->design);
    folder.add_file(claim.id + ".txt", finding.exhibit->vectors);
  }
  folder.add_file(std::string(kClaimsPage), format_claims_markdown(checked));
  folder.add_file(std::string(kClaimsFile), format_claims_json(checked));
  folder.commit();
}

ExitStatus verify(const Arguments& arguments) {
  const std::size_t threads = parse_threads(arguments);
  const std::optional<UtcTime> date = parse_date(arguments);
  std::vector<Claim> claims;
  on_threads(threads, [&] { claims = chosen_claims(arguments); });
  std::optional<OutputFolder> folder;
  if (const auto out = arguments.text("--out"))
    check_claim_names(claims, arguments.has("--spec"), folder.emplace(*out));
  std::optional<Store> store;
  if (const auto file = arguments.text("--store")) store.emplace(*file, Store::Access::Write);

  std::vector<CheckedClaim> checked;
  on_threads(threads, [&] {
    for (const Claim& claim : claims) {
      show_progress("checking " + printable(claim.id),
                    static_cast<double>(checked.size()) / static_cast<double>(claims.size()));
      Finding finding = claim.check();
      if (finding.exhibit)
        finding.explain =
            "fabfault explain --claim " + claim.id + (arguments.has("--full") ? " --full" : "");
      checked.push_back({claim, std::move(finding)});
      print_result(format_claim(checked.back()));
    }
  });
  const bool is_single = arguments.has("--claim") || arguments.has("--spec");
  if (!is_single) print_result(format_claims_table(checked));
  if (folder) write_files(checked, *folder);
  if (store) store->add_claims({date.value_or(utc_now()), format_claims_json(checked)});
  return is_single && checked[0].finding.verdict != ClaimVerdict::Holds ? ExitStatus::GateMissed
                                                                        : ExitStatus::Success;
}

}  // namespace

Claim parse_claim(const Arguments& arguments) {
  const std::vector<Claim> claims = all_claims(arguments.has("--full"));
  std::vector<std::string_view> ids;
  ids.reserve(claims.size());
  for (const Claim& claim : claims) ids.push_back(claim.id);
  return claims[arguments.position("--claim", "claim", ids)];
}

Command verify_command() {
  return {
      "verify",
      "Check published claims, or prove that your own test has no escape",
      {{"--claim", "ID", "Only this one; the exit status is 0 only if it holds"},
       {"--full", "", "Also the claims that take minutes, and the theorems for wider groups"},
       Option{"--spec", "FILE", "Your own claim, in JSON; the exit status is 0 only if it holds"}
           .excluding({"--claim", "--full"}),
       Option{"--time-limit", "SECONDS",
              "With --spec: answer unknown after this long (default: 600)"}
           .needing("--spec"),
       threads_option(),
       {"--store", "FILE", "Add the findings to this history, for the dashboard"},
       {"--date", "DATE", "Record them as of this time (default: now)"},
       {"--out", "DIR", "Write claims.json, claims.md and the circuits of counterexamples"}},
      verify};
}

}  // namespace fabfault
