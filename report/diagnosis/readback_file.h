// readback.json. docs/diagnosis.md describes it.
#pragma once

#include <optional>
#include <set>
#include <string>

#include "bist/diagnosis/readback.h"
#include "bist/diagnosis/watched_test.h"
#include "bist/scheme_options.h"
#include "support/text/json.h"

namespace fabfault {

constexpr std::string_view kReadbackFile = "readback.json";

// What a read-back says of the run that it comes from.
struct ReadbackHeader {
  Recorder recorder = Recorder::None;
  Logic undriven = Logic::Zero;
  std::string tests_hash;  // Of the TCs without the follow-ups.
};

// Of a simulated chip.
std::string format_readback(const Device& device, const ReadbackHeader& header,
                            const diagnosis::WatchedTests& tests,
                            const diagnosis::Readback& readback);

// Each function throws an InputError with file and line.
class ReadbackFile {
 public:
  explicit ReadbackFile(const TextFile& file);

  // These two are empty if the file does not say.
  [[nodiscard]] std::optional<Recorder> recorder() const;
  [[nodiscard]] std::optional<Logic> undriven() const;
  [[nodiscard]] bool is_simulated() const { return root_.optional("simulated") != nullptr; }
  // Whether it holds the hash of these TCs.
  [[nodiscard]] bool has_hash(std::string_view tests_hash) const;
  // Of its TCs, in lower case.
  [[nodiscard]] std::set<std::string> names() const;
  void check_against(const Device& device, const ReadbackHeader& header) const;
  [[nodiscard]] diagnosis::Readback read(const Device& device,
                                         const diagnosis::WatchedTests& tests) const;

 private:
  Json root_;
};

}  // namespace fabfault
