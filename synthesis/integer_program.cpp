#include "synthesis/integer_program.h"

#include <fmt/format.h>

#include <charconv>

#include "support/error.h"
#include "support/files/temporary_folder.h"
#include "support/process/subprocess.h"
#include "support/text/text.h"

namespace fabfault {

Sum& Sum::operator+=(const Sum& other) {
  constant += other.constant;
  for (const auto& [variable, factor] : other.factors) {
    if ((factors[variable] += factor) == 0) factors.erase(variable);
  }
  return *this;
}

Sum operator*(std::int64_t factor, Sum sum) {
  sum.constant *= factor;
  for (auto& [variable, own] : sum.factors) own *= factor;
  return sum;
}

Sum IntegerProgram::add_variable(std::int64_t cost) {
  Sum variable;
  variable.factors[costs_.size()] = 1;
  costs_.push_back(cost);
  return variable;
}

void IntegerProgram::add_row(const Sum& sum, std::string_view relation) {
  if (sum.factors.empty()) {
    is_contradictory_ =
        is_contradictory_ || sum.constant > 0 || (relation == "=" && sum.constant != 0);
    return;
  }
  for (const auto& [variable, factor] : sum.factors)
    rows_ += fmt::format(" {:+} x{}", factor, variable);
  rows_ += fmt::format(" {} {}\n", relation, -sum.constant);
}

IntegerProgram::Result IntegerProgram::solve(int seconds) {
  if (is_contradictory_) return Result::Infeasible;
  std::string objective;
  std::string binaries;
  for (std::size_t n = 0; n < costs_.size(); ++n) {
    objective += fmt::format(" {:+} x{}\n", costs_[n], n);
    binaries += fmt::format(" x{}\n", n);
  }
  const TemporaryFolder folder;
  folder.write("model.lp", fmt::format("Minimize\n cost:{}Subject To\n{}Binaries\n{}End\n",
                                       objective, rows_, binaries));
  const SubprocessResult run = run_subprocess(
      {{"cbc", "model.lp", "seconds", std::to_string(seconds), "solve", "solution", "solution.txt"},
       "coinor-cbc",
       folder.path()});
  if (!run.succeeded())
    throw ResourceError(fmt::format("cbc ended with status {}: {}", run.status, quote(run.errors)));

  const std::string text = folder.read("solution.txt");
  const std::vector<std::string_view> lines = split(text, '\n');
  const std::string status = to_lower(lines[0]);
  if (status.starts_with("infeasible") || status.starts_with("integer infeasible"))
    return Result::Infeasible;
  if (status.find("no integer solution") != std::string::npos) return Result::OutOfTime;
  if (!status.starts_with("optimal") && !status.starts_with("stopped on")) {
    throw ResourceError("cbc gave no solution: " + quote(lines[0]));
  }
  solution_.assign(costs_.size(), false);
  for (const std::string_view line : std::span(lines).subspan(1)) {
    const std::vector<std::string_view> words =
        split_words(line.substr(std::min(line.find('x'), line.size())));
    double value = 0;
    if (words.size() >= 2)
      std::from_chars(words[1].data(), words[1].data() + words[1].size(), value);
    if (value > 0.5) solution_.at(parse_unsigned(words[0].substr(1)).value_or(SIZE_MAX)) = true;
  }
  return status.starts_with("optimal") ? Result::Optimal : Result::Feasible;
}

bool IntegerProgram::is_set(const Sum& sum) const {
  std::int64_t value = sum.constant;
  for (const auto& [variable, factor] : sum.factors) value += solution_[variable] ? factor : 0;
  return value > 0;
}

}  // namespace fabfault
