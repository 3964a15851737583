// The recorders of Giasson's chapter 5, response by response, and a chip that runs them.
#pragma once

#include "bist/diagnosis/readback.h"
#include "bist/diagnosis/watched_test.h"
#include "bist/scheme_options.h"

namespace fabfault::diagnosis {

// Takes the responses in order, and stores a word each time that a run ends or its count is full.
class RunLengthEncoder {
 public:
  explicit RunLengthEncoder(std::size_t words) : words_(words) {}

  void take(Logic passed, std::uint64_t count);
  Record finish() &&;

 private:
  void store();

  std::size_t words_;
  StoredRun current_;
  std::vector<StoredRun> stored_;
  bool overflowed_ = false;
};

struct RecorderSetup {
  Recorder recorder = Recorder::None;
  std::size_t words = 0;  // Of each recorder's RAM.
};

RecorderSetup recorder_setup(const Device& device, Recorder recorder);

// What a chip with these faults would give. Without a harness, the tester keeps every response.
TestReadback run_on_chip(const WatchedTest& test, RecorderSetup setup, FaultSet faults);
Readback run_on_chip(const WatchedTests& tests, RecorderSetup setup, FaultSet faults);

}  // namespace fabfault::diagnosis
