#include <filesystem>
#include <utility>

#include "bist/schemes.h"
#include "fabric/catalog.h"
#include "faults/device_faults.h"
#include "report/subject.h"
#include "sim/test_folder.h"
#include "support/stopwatch.h"

namespace fabfault {
namespace {

class FabricSubject final : public Subject {
 public:
  FabricSubject(const FabricOptions& options, const RunListener& listener)
      : options_(options), listener_(listener), device_(make_device(options.device)) {}

  [[nodiscard]] const FaultSpace& faults() const override { return faults_; }

  void prepare(const CampaignOptions& options, RunRecord& record) override {
    if (options_.tests) {
      listener_.announce("reading tests");
      TestFolder folder = read_test_folder(device_, *options_.tests);
      tests_ = std::move(folder.tests);
      record.hashes.inputs.merge(folder.hashes);
      // A bad last TC should not come to light only after all the others have run.
      at_place({(std::filesystem::path(*options_.tests) / kTestIndexFile).string()},
               [&] { check_fault_free(device_, tests_, options); });
    } else {
      listener_.announce("generating tests");
      const Stopwatch watch;
      tests_ = generate_tests(device_, options_.scheme.value_or(""), options_.scheme_seed);
      record.seconds.generate = watch.seconds();
    }
    for (const Test& test : tests_) {
      record.tests.push_back({test.name, test.cycles, test.has_harness()});
    }
  }

  std::vector<Verdict> run(const FaultList& faults, const CampaignOptions& options) override {
    return run_campaign(device_, tests_, faults, options);
  }

  [[nodiscard]] std::string hash_tests() const override {
    return fabfault::hash_tests(device_, tests_);
  }

 private:
  const FabricOptions& options_;
  const RunListener& listener_;
  Device device_;
  DeviceFaults faults_{device_};
  std::vector<Test> tests_;
};

}  // namespace

std::unique_ptr<Subject> make_fabric_subject(const FabricOptions& options,
                                             const RunListener& listener) {
  return std::make_unique<FabricSubject>(options, listener);
}

}  // namespace fabfault
