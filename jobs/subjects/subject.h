// What a campaign runs on: a device under its TCs, or a design under its vectors.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "report/run_record.h"
#include "sim/campaign.h"
#include "sim/lower/lowered.h"
#include "support/files/output_folder.h"

namespace fabfault {

// Each may be empty, and may be called from several threads at once.
struct RunListener {
  Warn warn;
  std::function<void(std::string_view activity, double fraction)> progress;
  Warn notify;

  void announce(std::string_view activity) const {
    if (progress) progress(activity, 0);
  }
  [[nodiscard]] SchemeListener of_scheme() const {
    return {[this](double fraction) {
              if (progress) progress("generating tests", fraction);
            },
            warn};
  }
};

class Subject {
 public:
  virtual ~Subject() = default;

  [[nodiscard]] virtual const FaultSpace& faults() const = 0;

  // Which of them the user wants, where that is up to the subject's own options.
  [[nodiscard]] virtual FaultFilter filter() const { return {}; }

  // Obtains the tests, and says in `record` what they are.
  virtual void prepare(const CampaignOptions& options, RunRecord& record) = 0;
  // Says in `record` what only the choice of faults decides. Throws if they do not go together.
  virtual void take_note_of(const FaultSelection& /*selection*/, RunRecord& /*record*/) const {}
  // Throws unless a user's tests do without faults what they claim.
  virtual void check(const CampaignOptions& options, RunRecord& record) = 0;
  // One verdict per fault.
  virtual std::vector<Verdict> run(const FaultList& faults, const CampaignOptions& options) = 0;
  // The same as if there were only one of the tests.
  virtual std::vector<Verdict> run_one(std::size_t /*test*/, const FaultList& faults,
                                       const CampaignOptions& options) {
    return run(faults, options);
  }
  // The same with the outputs observed that --observe leaves out.
  virtual std::vector<Verdict> run_seeing_all(const FaultList& faults,
                                              const CampaignOptions& options) {
    return run(faults, options);
  }
  // For each upset that is scrubbed, the status that it has at the end of the test alone.
  virtual std::vector<Status> run_late(const FaultList& /*faults*/,
                                       std::span<const Verdict> /*verdicts*/,
                                       const CampaignOptions& /*options*/) {
    return {};
  }
  // The fault-free outputs.
  virtual LogicTable responses(std::size_t test, const CampaignOptions& options) = 0;
  [[nodiscard]] virtual std::unique_ptr<LoweredTest> lower(
      std::size_t test, const CampaignOptions& options) const = 0;
  // What the engines are given for a fault that a user names.
  [[nodiscard]] virtual std::vector<Fault> effects_of(FaultSet faults) const {
    return {faults.begin(), faults.end()};
  }
  // What the observed outputs did.
  virtual OutputActivity activity(const CampaignOptions& options) = 0;
  // Empty for a design.
  struct Fabric {
    const Device* device = nullptr;
    std::span<const Test> tests;
  };
  [[nodiscard]] virtual Fabric fabric() const { return {}; }
  // Where a fault is, in words.
  [[nodiscard]] virtual std::string locate(const Fault& fault) const = 0;

  // SHA-256 of what the tests mean, however their files were laid out.
  [[nodiscard]] virtual std::string hash_tests() const = 0;
  // For each fault, the position of the first that is equivalent to it. Empty without collapsing.
  [[nodiscard]] virtual std::vector<std::uint32_t> equivalents(const FaultList& /*faults*/) const {
    return {};
  }
  // Results that only this sort of subject has.
  virtual void write_files(const CampaignOptions& /*options*/, OutputFolder& /*folder*/) {}
};

bool is_upset(FaultSet faults);
// Throws an InputError for a flip among several tests, since its cycle would not say of which.
void check_flips_have_one_test(const FaultList& faults, std::size_t tests);
// Marks the faults of which `all` shows more, or shows it earlier, than `observed` does. They
// change an output that is left out, and a real bench might have answered that with other inputs.
std::vector<bool> find_uncertain(std::span<const Verdict> observed, std::span<const Verdict> all);

std::string locate_defect(const Device& device, const Fault& fault);
// Those of one test follow those of the one before.
void write_responses(std::span<const GoodTest> tests, OutputFolder& folder);

// All keep their references. The last two read the design and its vectors.
std::unique_ptr<Subject> make_fabric_subject(const FabricOptions& options,
                                             const RunListener& listener);
std::unique_ptr<Subject> make_design_subject(const DesignOptions& options,
                                             const RunListener& listener, bool with_hashes);

std::unique_ptr<Subject> make_bitstream_subject(const RunOptions& options,
                                                const RunListener& listener);

inline std::unique_ptr<Subject> make_subject(const RunOptions& options,
                                             const RunListener& listener) {
  if (options.design && options.design->is_bitstream())
    return make_bitstream_subject(options, listener);
  return options.design
             ? make_design_subject(*options.design, listener, options.recording.keeps_rows())
             : make_fabric_subject(options.fabric.value(), listener);
}

}  // namespace fabfault
