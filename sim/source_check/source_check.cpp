// Gates and a simulator of Verilog treat X differently. A gate passes on an X that could not
// matter, and an `if` takes an X for false, and so gives a value that hardware need not have.
// Neither is a wrong elaboration. So where the two runs differ and X may be the cause, both are
// repeated with values in place of the Xs, and only a difference that remains stops the grade.
#include "sim/source_check/source_check.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <optional>
#include <sstream>

#include "sim/source_check/icarus_source.h"
#include "support/bytes/sha256.h"
#include "support/files/cache_folder.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// How far the repeated runs follow an output that is X. They need only tell why it is.
constexpr std::uint32_t kCyclesAfterFirstUnknown = 1000;

struct SourceVerdict {
  SourceCheckRecord record;
  std::string first_unconfirmed;  // A sentence about it, or empty.
};

constexpr bool are_opposite(Logic a, Logic b) {
  return a != b && a != Logic::X && b != Logic::X;
}

class SourceComparison {
 public:
  SourceComparison(const DesignOptions& options, const DesignTest& test,
                   const Elaboration& elaboration, const LogicTable& responses,
                   const FaultFreeRun& run_fault_free)
      : test_(test),
        run_fault_free_(run_fault_free),
        icarus_(options, test, elaboration),
        circuit_(responses.values) {}

  SourceVerdict run() {
    const bool has_unstarted = !unstarted_registers(test_.design).empty();
    SourceRun source = icarus_.run(has_unstarted ? test_.init : Logic::X, test_.vectors.cycles);
    const std::uint32_t cycles = source.responses.cycles;
    if (cycles == 0) return {{.state = SourceCheckRecord::State::NotRun, .cause = source.cause}};
    source_ = std::move(source.responses.values);
    if (std::ranges::count(test_.vectors.values, Logic::X) > 0)
      circuit_ = run_circuit(test_.init, cycles);

    if (has_unstarted && test_.init != Logic::X && !source.all_started) excuse_init(cycles);
    const std::vector<Logic> started =
        has_unstarted && test_.init == Logic::X ? try_both_starts() : circuit_;
    find_opposite_values();
    if (!first_difference_) find_lost_outputs(started);
    if (const std::optional<Difference> difference = first_difference_) {
      if (!depends_on_assigned_x(difference->at, has_unstarted)) stop(*difference);
      // From here on, the source's state is one that hardware need not have.
      source.cause =
          describe_source_value(difference->at) + " only by an X that the source assigns";
      source_.resize((cycle_of(difference->at) - 1) * outputs());
    }
    return conclude(source.cause);
  }

  [[nodiscard]] bool is_out_of_time() const { return icarus_.is_out_of_time(); }

 private:
  struct Difference {
    std::size_t at = 0;
    std::string_view remark;
  };

  void note_difference(std::size_t at, std::string_view remark = "") {
    if (!first_difference_ || at < first_difference_->at) first_difference_ = {at, remark};
  }

  [[nodiscard]] std::size_t outputs() const { return test_.design.outputs.size(); }
  [[nodiscard]] std::uint32_t cycle_of(std::size_t at) const {
    return static_cast<std::uint32_t>(at / outputs() + 1);
  }

  // As in Icarus, an X in the vectors is 0. That changes no value that was known.
  [[nodiscard]] std::vector<Logic> run_circuit(Logic init, std::uint32_t cycles) const {
    DesignTest test = test_;
    test.init = init;
    test.vectors.cycles = cycles;
    test.vectors.values.resize(test.vectors.columns * cycles);
    std::ranges::replace(test.vectors.values, Logic::X, Logic::Zero);
    return run_fault_free_(test).values;
  }

  [[nodiscard]] std::string describe_source_value(std::size_t at) const {
    const Design& design = test_.design;
    return fmt::format("in Icarus Verilog, output {} is {} in cycle {}",
                       quote(design.name_of(design.net_of(design.outputs[at % outputs()]))),
                       to_char(source_[at]), cycle_of(at));
  }

  [[noreturn]] void stop(const Difference& difference) const {
    const Design& design = test_.design;
    const Origin& driver =
        design.origin_of(design.net_of(design.outputs[difference.at % outputs()]));
    throw MismatchError(fmt::format(
        "{}{}, but the fault-free run gives {}{}. The circuit that was elaborated is not the one "
        "that the source simulates, so rewrite what drives that output. To grade the circuit as "
        "it is, give --source-check 0",
        driver.line == 0 ? "" : fmt::format("{}:{}: ", design.files[driver.file], driver.line),
        describe_source_value(difference.at), to_char(circuit_[difference.at]), difference.remark));
  }

  // The cycles in which the runs differ in a way that X may explain.
  [[nodiscard]] std::uint32_t cycles_in_doubt() const {
    std::uint32_t last = 0;
    std::uint32_t first_unknown = 0;
    for (std::size_t at = 0; at < source_.size(); ++at) {
      if (source_[at] == Logic::X || source_[at] == circuit_[at]) continue;
      if (circuit_[at] == Logic::X && first_unknown == 0) first_unknown = cycle_of(at);
      if (circuit_[at] != Logic::X || cycle_of(at) - first_unknown < kCyclesAfterFirstUnknown)
        last = cycle_of(at);
    }
    return last;
  }

  // Starts the registers that have no start value at 0 and then at 1, on both sides. A value of the
  // source that changes with them came from an `if` on an X, and is forgotten. Returns the
  // circuit's responses from 0.
  std::vector<Logic> try_both_starts() {
    const std::uint32_t cycles = cycles_in_doubt();
    if (cycles == 0) return {};
    const std::array sources = {icarus_.run(Logic::Zero, cycles), icarus_.run(Logic::One, cycles)};
    std::array circuits = {run_circuit(Logic::Zero, cycles), run_circuit(Logic::One, cycles)};
    const std::vector<Logic>& from_zero = sources[0].responses.values;
    const std::vector<Logic>& from_one = sources[1].responses.values;
    const bool all_started = sources[0].all_started && sources[1].all_started;
    for (std::size_t at = 0; at < std::min(from_zero.size(), from_one.size()); ++at) {
      const Logic value = source_[at];
      if (are_opposite(value, circuit_[at])) {
        if (from_zero[at] != value && from_one[at] != value) source_[at] = Logic::X;
      } else if (circuit_[at] == Logic::X && (from_zero[at] != value || from_one[at] != value)) {
        source_[at] = Logic::X;
      } else if (all_started &&
                 (are_opposite(value, circuits[0][at]) || are_opposite(value, circuits[1][at]))) {
        note_difference(at, ", as a register lacks the start value that it has in the source");
      }
    }
    return std::move(circuits[0]);
  }

  // Some registers of the source are X in spite of --init, so a value that depends on --init proves
  // nothing.
  void excuse_init(std::uint32_t cycles) {
    if (cycles_in_doubt() == 0) return;
    const std::vector<Logic> from_unknown = run_circuit(Logic::X, cycles);
    for (std::size_t at = 0; at < source_.size(); ++at) {
      if (are_opposite(source_[at], circuit_[at])) circuit_[at] = from_unknown[at];
    }
  }

  void find_opposite_values() {
    for (std::size_t at = 0; at < source_.size(); ++at) {
      if (are_opposite(source_[at], circuit_[at])) note_difference(at);
    }
  }

  bool depends_on_assigned_x(std::size_t at, bool has_unstarted) {
    if (!icarus_.assigns_x()) return false;
    return std::ranges::any_of(std::array{Logic::Zero, Logic::One}, [&](Logic value) {
      const Logic start = !has_unstarted ? Logic::X : test_.init == Logic::X ? value : test_.init;
      const LogicTable again = icarus_.run(start, cycle_of(at), value).responses;
      return at < again.values.size() && again.values[at] != source_[at];
    });
  }

  // An output has lost its logic if the circuit gives it no value wherever the source does,
  // although every register and input has one. `started` is such a run, of some first cycles.
  void find_lost_outputs(const std::vector<Logic>& started) {
    for (std::size_t output = 0; output < outputs(); ++output) {
      std::optional<std::size_t> first;
      bool has_value = false;
      for (std::size_t at = output; at < source_.size() && !has_value; at += outputs()) {
        if (source_[at] == Logic::X) continue;
        has_value = circuit_[at] != Logic::X || (at < started.size() && started[at] != Logic::X);
        if (!first && at < started.size()) first = at;
      }
      if (first && !has_value) note_difference(*first, " wherever the source gives a value");
    }
  }

  [[nodiscard]] SourceVerdict conclude(const std::string& cause) const {
    using State = SourceCheckRecord::State;
    SourceVerdict verdict{{.state = cause.empty() ? State::Passed : State::EndedEarly,
                           .cycles = cycle_of(source_.size()) - 1,
                           .cause = cause}};
    SourceCheckRecord& record = verdict.record;
    for (std::size_t at = 0; at < source_.size(); ++at) {
      if (source_[at] == Logic::X) continue;
      if (source_[at] == circuit_[at]) {
        ++record.values;
      } else if (record.unconfirmed++ == 0) {
        verdict.first_unconfirmed = describe_source_value(at);
      }
    }
    if (record.values > 0) return verdict;
    record.state = State::Inconclusive;
    if (cause.empty())
      record.cause = "no output has a value both in Icarus Verilog and in the fault-free run";
    return verdict;
  }

  const DesignTest& test_;
  const FaultFreeRun& run_fault_free_;
  IcarusSource icarus_;
  // The responses of the two sides, row by row. The source may have fewer.
  std::vector<Logic> source_;
  std::vector<Logic> circuit_;
  std::optional<Difference> first_difference_;
};

// Only a verdict that lets the grade go on is kept, so the responses are part of its name.
std::string source_verdict_name(const DesignOptions& options, const DesignTest& test,
                                const Elaboration& elaboration, const LogicTable& responses,
                                std::string_view icarus_version) {
  Sha256 hash;
  hash.add(fmt::format("{}\n{}\n{}\n{}\n{} {} {}\n{}\n", FABFAULT_VERSION, elaboration.front_end,
                       elaboration.digest, elaboration.top, to_char(test.init), test.vectors.cycles,
                       options.source_check_seconds, icarus_version));
  for (const LogicTable* table : {&test.vectors, &responses})
    hash.add({reinterpret_cast<const char*>(table->values.data()), table->values.size()});
  return "source-check-" + hash.finish();
}

std::string format_source_verdict(const SourceVerdict& verdict) {
  const SourceCheckRecord& record = verdict.record;
  return fmt::format("{} {} {} {}\n{}\n{}\n", name_of(record.state), record.cycles, record.values,
                     record.unconfirmed, record.cause, verdict.first_unconfirmed);
}

SourceVerdict parse_source_verdict(const std::string& text) {
  SourceVerdict verdict;
  SourceCheckRecord& record = verdict.record;
  std::istringstream lines(text);
  std::string state;
  lines >> state >> record.cycles >> record.values >> record.unconfirmed;
  record.state = source_check_state_named(state);
  std::getline(lines.ignore(), record.cause);
  std::getline(lines, verdict.first_unconfirmed);
  return verdict;
}

SourceVerdict source_not_run(const std::string& cause) {
  return {{.state = SourceCheckRecord::State::NotRun, .cause = cause}};
}

SourceVerdict judge_source(const DesignOptions& options, const DesignTest& test,
                           const Elaboration& elaboration, const LogicTable& responses,
                           const FaultFreeRun& run_fault_free) {
  for (const std::string& file : options.files) {
    std::error_code missing;
    if (!std::filesystem::is_regular_file(file, missing))
      return source_not_run(quote(file) + " is no file that can be read a second time");
  }
  SubprocessResult version;
  try {
    version = run_subprocess({{"vvp", "-V"}, "iverilog"});
  } catch (const ResourceError& error) {
    return source_not_run(error.what());
  }
  const std::string name =
      source_verdict_name(options, test, elaboration, responses, version.errors + version.output);
  if (const std::optional<std::string> entry = read_cache_entry(name))
    return parse_source_verdict(*entry);

  SourceComparison comparison(options, test, elaboration, responses, run_fault_free);
  SourceVerdict verdict = comparison.run();
  // A failure to compile is quick to repeat, and the user may mend it.
  if (verdict.record.cycles > 0 || comparison.is_out_of_time())
    write_cache_entry(name, format_source_verdict(verdict));
  return verdict;
}

// Icarus and Yosys may name the nets inside a design differently, so those are not compared.
SourceVerdict judge_at_ports(const DesignOptions& options, const DesignInput& input,
                             const Elaboration& elaboration, const FaultFreeRun& run_fault_free) {
  DesignTest test = input.test;
  test.roles.assign(test.roles.size() - input.probes, OutputRole::Observed);
  if (test.roles.empty()) return source_not_run("the design has no output port");
  test.design.outputs.resize(test.roles.size());
  return judge_source(options, test, elaboration, run_fault_free(test), run_fault_free);
}

}  // namespace

SourceCheckRecord check_source(const DesignOptions& options, const DesignInput& input,
                               const LogicTable& responses, const FaultFreeRun& run_fault_free,
                               const Warn& warn) {
  if (!input.elaboration) throw InternalError("only Verilog has a source to check");
  if (options.source_check_seconds == 0) return {};
  const SourceVerdict verdict =
      input.probes == 0
          ? judge_source(options, input.test, *input.elaboration, responses, run_fault_free)
          : judge_at_ports(options, input, *input.elaboration, run_fault_free);
  if (!warn) return verdict.record;
  if (verdict.record.state != SourceCheckRecord::State::Passed)
    warn("the source was " + describe(verdict.record));
  if (verdict.record.unconfirmed > 0) {
    warn(fmt::format(
        "{}, where the fault-free run {}. Such values, {} in all, are not confirmed",
        verdict.first_unconfirmed,
        input.test.init == Logic::X ? "is X and detects nothing" : "is X or depends on --init",
        verdict.record.unconfirmed));
  }
  return verdict.record;
}

}  // namespace fabfault
