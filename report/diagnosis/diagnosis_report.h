// A diagnosis, or a study of many, for people and as JSON.
#pragma once

#include <string>

#include "bist/diagnosis/resolution.h"
#include "report/run_record.h"

namespace fabfault {

constexpr std::string_view kDiagnosisFile = "diagnosis.json";
constexpr std::string_view kResolutionFile = "resolution.json";

// What was run.
struct DiagnosisSetting {
  const Device& device;
  const FabricOptions& options;
  Logic undriven = Logic::Zero;
  TestTime test_time;
  std::size_t tests = 0;  // Without follow-ups.
};

struct DiagnosisResult {
  diagnosis::Diagnosis diagnosis;
  diagnosis::Readback readback;  // It stops short of the follow-ups that are still to be run.
  diagnosis::WatchedTests tests;
  bool was_refined = false;
};

std::string format_diagnosis(const DiagnosisSetting& setting, const DiagnosisResult& result);
std::string diagnosis_json(const DiagnosisSetting& setting, const DiagnosisResult& result);

std::string format_resolution(const DiagnosisSetting& setting,
                              std::span<const diagnosis::Trial> trials);
std::string resolution_json(const DiagnosisSetting& setting,
                            std::span<const diagnosis::Trial> trials);

}  // namespace fabfault
