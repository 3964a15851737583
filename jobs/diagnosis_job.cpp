#include "jobs/diagnosis_job.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "bist/schemes.h"
#include "faults/device_faults.h"
#include "faults/load_faults.h"
#include "report/diagnosis/diagnosis_report.h"
#include "report/diagnosis/readback_file.h"
#include "sim/test_folder.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr std::string_view kFollowUpFolder = "follow-ups";
// For one visit to the tester.
constexpr std::size_t kMostFollowUps = 16;

class DiagnosisJob {
 public:
  // All that can be wrong in the request comes to light before the slow steps.
  DiagnosisJob(const Device& device, DiagnosisRequest request, const RunListener& listener)
      : device_(device), request_(std::move(request)), listener_(listener) {
    if (request_.injected) {
      LoadedFaults loaded = after_loading(device, parse_fault(device, *request_.injected));
      if (loaded.breaks_chain)
        throw InputError("a chip with a stuck chain cannot be loaded, and so gives no read-back");
      injected_ = std::move(loaded.effects);
    }
    if (request_.refines && embedded_fabric_of(device) != nullptr)
      throw InputError("--refine makes no follow-up TCs for a fabric of your own");
    if (request_.fabric.scheme && request_.fabric.tests)
      throw InputError("a diagnosis takes --scheme or --tests, but not both");
    if (request_.readback) file_.emplace(read_text_file(*request_.readback));
    if (request_.out) folder_.emplace(*request_.out);
    Recorder& recorder = request_.fabric.generation.recorder;
    if (!request_.has_chosen_recorder)
      recorder = (file_ ? file_->recorder() : std::nullopt).value_or(Recorder::AllResponses);
    header_.recorder = recorder;
    header_.undriven = request_.undriven.value_or(
        (file_ ? file_->undriven() : std::nullopt).value_or(Logic::Zero));
    if (folder_ && request_.injected) spare_real_readback(folder_->path() / kReadbackFile);
    if (folder_) check_names(*folder_);
    if (folder_ && request_.refines && !request_.sample &&
        std::filesystem::exists(folder_->path() / kFollowUpFolder / kTestIndexFile))
      kept_follow_ups_ = read_tests(folder_->path() / kFollowUpFolder);
    recorder_ = diagnosis::recorder_setup(device, recorder);
  }

  std::string run() && {
    listener_.announce("preparing tests");
    const FabricOptions& fabric = request_.fabric;
    std::vector<Test> tests = fabric.tests ? read_tests(*fabric.tests) : tests_of_scheme();
    const DiagnosisSetting setting{device_, fabric, header_.undriven,
                                   estimate_test_time(device_, tests, header_.recorder),
                                   tests.size()};
    if (file_ || (folder_ && !request_.sample)) header_.tests_hash = hash_tests(device_, tests);
    if (file_) {
      file_->check_against(device_, header_);
      add_earlier_follow_ups(*file_, tests);
    }
    result_.tests = diagnosis::watch_tests(device_, std::move(tests), header_.undriven);
    if (request_.refines) refiner_.emplace(device_, header_.undriven);
    return request_.sample ? study(setting, *request_.sample) : diagnose(setting);
  }

 private:
  // A read-back is diagnosed with the TCs that the chip ran, even if the scheme has changed since.
  [[nodiscard]] std::vector<Test> tests_of_scheme() const {
    const std::string scheme = request_.fabric.scheme.value_or("");
    const SchemeOptions& options = request_.fabric.generation;
    if (file_) {
      std::vector<Test> earlier = superseded_tests(device_, scheme, options);
      if (!earlier.empty() && file_->has_hash(hash_tests(device_, earlier))) return earlier;
    }
    return generate_tests(device_, scheme, options, listener_.of_scheme());
  }

  [[nodiscard]] std::vector<Test> read_tests(const std::filesystem::path& folder) const {
    std::vector<Test> tests = read_test_folder(device_, folder).tests;
    at_place({(folder / kTestIndexFile).string()},
             [&] { check_fault_free(device_, tests, {.undriven = header_.undriven}); });
    return tests;
  }

  void check_names(OutputFolder& folder) const {
    if (request_.sample) return folder.check_name(std::string(kResolutionFile));
    if (!file_) folder.check_name(std::string(kReadbackFile));
    folder.check_name(std::string(kDiagnosisFile));
    if (request_.refines)
      OutputFolder(folder.path() / kFollowUpFolder).check_name(std::string(kTestIndexFile));
  }

  static void spare_real_readback(const std::filesystem::path& path) {
    if (std::filesystem::is_regular_file(path) &&
        !ReadbackFile(read_text_file(path)).is_simulated())
      throw InputError(
          {path.string()},
          "is not from a simulated chip, and so is not replaced; choose another --out");
  }

  void add_earlier_follow_ups(const ReadbackFile& file, std::vector<Test>& tests) const {
    std::set<std::string> wanted = file.names();
    for (const Test& test : tests) wanted.erase(to_lower(test.name));
    const auto is_follow_up = [](const std::string& name) {
      return name.starts_with(diagnosis::kFollowUpPrefix);
    };
    if (!request_.follow_ups && std::none_of(wanted.begin(), wanted.end(), is_follow_up)) return;
    const std::filesystem::path beside =
        std::filesystem::path(request_.readback.value_or("")).parent_path() / kFollowUpFolder;
    for (Test& test : read_tests(request_.follow_ups.value_or(beside.string()))) {
      if (wanted.contains(to_lower(test.name))) tests.push_back(std::move(test));
    }
  }

  std::string study(const DiagnosisSetting& setting, std::size_t count) {
    diagnosis::Study study{device_, result_.tests, recorder_, refiner_ ? &*refiner_ : nullptr,
                           request_.seed};
    if (listener_.progress)
      study.progress = [&](std::size_t done) {
        listener_.progress("diagnosing", static_cast<double>(done) / static_cast<double>(count));
      };
    const std::vector<diagnosis::Trial> trials = measure_resolution(study, count);
    if (folder_) {
      folder_->add_file(std::string(kResolutionFile), resolution_json(setting, trials));
      folder_->commit();
    }
    return format_resolution(setting, trials);
  }

  std::string diagnose(const DiagnosisSetting& setting) {
    listener_.announce("diagnosing");
    auto& [found, readback, tests, was_refined] = result_;
    readback = file_ ? file_->read(device_, tests) : run_on_chip(tests, recorder_, injected_);
    const diagnosis::Diagnoser diagnoser(device_);
    found = diagnoser.diagnose(tests, readback);
    if (refiner_) {
      was_refined = true;
      Random random(request_.seed + tests.size() - setting.tests);
      if (file_) {
        refiner_->add_follow_ups(found, kMostFollowUps, tests, random);
      } else {
        refiner_->refine(
            diagnoser,
            [&](const diagnosis::WatchedTest& test) {
              return run_on_chip(test, recorder_, injected_);
            },
            found, tests, readback, random);
      }
    }
    if (folder_) write_files(setting, *folder_);
    return format_diagnosis(setting, result_);
  }

  void write_files(const DiagnosisSetting& setting, OutputFolder& folder) const {
    if (!file_)
      folder.add_file(std::string(kReadbackFile),
                      format_readback(device_, header_, result_.tests, result_.readback));
    folder.add_file(std::string(kDiagnosisFile), diagnosis_json(setting, result_));
    if (refiner_ && result_.tests.size() > setting.tests) {
      // Other read-backs may cover those that are there.
      std::vector<Test> follow_ups = kept_follow_ups_;
      for (const auto& made : std::span(result_.tests).subspan(setting.tests)) {
        const auto is_it = [&](const Test& test) { return test.name == made->test().name; };
        if (std::none_of(follow_ups.begin(), follow_ups.end(), is_it))
          follow_ups.push_back(made->test());
      }
      OutputFolder own(folder.path() / kFollowUpFolder);
      write_test_folder(device_, follow_ups, own);
    }
    folder.commit();
  }

  const Device& device_;
  DiagnosisRequest request_;
  const RunListener& listener_;
  std::vector<Fault> injected_;
  std::optional<ReadbackFile> file_;
  std::optional<OutputFolder> folder_;
  std::vector<Test> kept_follow_ups_;
  ReadbackHeader header_;
  diagnosis::RecorderSetup recorder_;
  std::optional<diagnosis::Refiner> refiner_;
  DiagnosisResult result_;
};

}  // namespace

std::string run_diagnosis(const DiagnosisRequest& request, const RunListener& listener) {
  return DiagnosisJob(*request.fabric.built, request, listener).run();
}

}  // namespace fabfault
