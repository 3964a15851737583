#include "report/claims_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>

#include "report/format.h"
#include "report/json_values.h"
#include "report/results/ci_files.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

std::string verdict_name(const Finding& finding) {
  return std::string(kClaimVerdictNames[static_cast<std::size_t>(finding.verdict)]);
}

std::string lines_of_field(std::string_view label, std::string_view text) {
  std::string lines;
  for (const std::string_view part : split(text, ';'))
    lines += field(lines.empty() ? label : "", printable(trim(part)));
  return lines;
}

// As in "nets w*: w0 = c[0], w1, w2 (no net)". Names after the first `most` are only counted.
std::string describe_match(const NameMatch& match, std::size_t most = SIZE_MAX) {
  std::vector<std::string> names;
  for (const auto& [name, net] : std::span(match.items).first(std::min(most, match.items.size())))
    names.push_back(name + (!net ? " (no net)" : *net == name ? "" : " = " + *net));
  if (match.items.size() > most)
    names.push_back(fmt::format("and {} more, which --out lists", match.items.size() - most));
  return fmt::format("{} {}: {}", match.key, match.pattern, fmt::join(names, ", "));
}

Value matches_as_json(const Finding& finding) {
  Value list = Value::array();
  for (const NameMatch& match : finding.matched) {
    Value names = Value::array();
    for (const auto& [name, net] : match.items)
      names.push_back({{"name", name}, {"net", or_null(net)}});
    list.push_back({{"key", match.key}, {"pattern", match.pattern}, {"names", names}});
  }
  return list;
}

std::string tally(std::span<const CheckedClaim> claims) {
  std::vector<std::string> counts;
  for (const std::string_view name : kClaimVerdictNames) {
    const auto count = std::count_if(claims.begin(), claims.end(), [&](const CheckedClaim& each) {
      return verdict_name(each.finding) == name;
    });
    if (count > 0) counts.push_back(fmt::format("{} {}", count, name));
  }
  return fmt::format("{}: {}", counted(claims.size(), "claim"), fmt::join(counts, ", "));
}

}  // namespace

std::string format_claim(const CheckedClaim& checked) {
  const auto& [claim, finding] = checked;
  std::string text =
      field(printable(claim.id) + ' ' + verdict_name(finding) + ' ', printable(claim.source)) +
      lines_of_field("  published", claim.published) +
      lines_of_field("  computed", finding.computed) + lines_of_field("  scope", finding.scope);
  constexpr std::size_t kMostNamesShown = 40;
  for (const NameMatch& match : finding.matched)
    text += field("  matched", printable(describe_match(match, kMostNamesShown)));
  if (finding.condition) text += lines_of_field("  condition", *finding.condition);
  if (finding.counterexample) text += field("  fails for", *finding.counterexample);
  if (finding.explain) text += field("  see", printable(*finding.explain));
  return text + '\n';
}

std::string format_claims_table(std::span<const CheckedClaim> claims) {
  std::string text;
  for (const auto& [claim, finding] : claims)
    text += fmt::format("{}  {:<11}  {}\n", claim.id, verdict_name(finding), claim.source);
  return text + '\n' + tally(claims) + '\n';
}

std::string format_claims_markdown(std::span<const CheckedClaim> claims) {
  std::vector<TableRow> rows = {{"Claim", "Verdict", "Published", "Computed", "Method and scope"}};
  std::vector<TableRow> failures = {{"Claim", "Readings", "Fails for", "Shown by"}};
  for (const auto& [claim, finding] : claims) {
    std::string scope = finding.method + ": " + finding.scope;
    for (const NameMatch& match : finding.matched) scope += "; " + describe_match(match);
    rows.push_back({claim.id, verdict_name(finding), claim.source + ": " + claim.published,
                    finding.computed, scope});
    if (!finding.counterexample) continue;
    failures.push_back({claim.id, finding.condition.value_or(""), *finding.counterexample,
                        finding.explain.value_or("")});
  }
  return fmt::format(
      "# Claims\n\nWritten by `fabfault verify`. {}.\n\n{}{}", tally(claims),
      markdown_table(rows, false),
      failures.size() > 1 ? "## Where they fail\n\n" + markdown_table(failures, false) : "");
}

std::string format_claims_json(std::span<const CheckedClaim> claims) {
  Value list = Value::array();
  for (const auto& [claim, finding] : claims) {
    list.push_back({{"id", claim.id},
                    {"source", claim.source},
                    {"published", claim.published},
                    {"computed", finding.computed},
                    {"method", finding.method},
                    {"scope", finding.scope},
                    {"matched", matches_as_json(finding)},
                    {"verdict", verdict_name(finding)},
                    {"condition", or_null(finding.condition)},
                    {"counterexample", or_null(finding.counterexample)},
                    {"explain", or_null(finding.explain)}});
  }
  return json_file_text({{"format", 1}, {"version", FABFAULT_VERSION}, {"claims", list}});
}

}  // namespace fabfault
