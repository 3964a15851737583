#include "report/claims_report.h"

#include "report/format.h"
#include "report/json_values.h"
#include "support/text.h"

namespace fabfault {
namespace {

std::string verdict_name(const Finding& finding) {
  return std::string(kClaimVerdictNames[static_cast<std::size_t>(finding.verdict)]);
}

std::string lines_of_field(std::string_view label, std::string_view text) {
  std::string lines;
  for (const std::string_view part : split(text, ';'))
    lines += field(lines.empty() ? label : "", std::string(trim(part)));
  return lines;
}

}  // namespace

std::string format_claim(const CheckedClaim& checked) {
  const auto& [claim, finding] = checked;
  std::string text = field(claim.id + ' ' + verdict_name(finding), claim.source) +
                     lines_of_field("  published", claim.published) +
                     lines_of_field("  computed", finding.computed) +
                     lines_of_field("  scope", finding.scope);
  if (finding.condition) text += lines_of_field("  condition", *finding.condition);
  if (finding.counterexample) text += field("  fails for", *finding.counterexample);
  return text + '\n';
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
                    {"verdict", verdict_name(finding)},
                    {"condition", or_null(finding.condition)},
                    {"counterexample", or_null(finding.counterexample)}});
  }
  return json_file_text({{"format", 1}, {"version", FABFAULT_VERSION}, {"claims", list}});
}

}  // namespace fabfault
