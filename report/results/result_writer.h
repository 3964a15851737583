// Takes a finished campaign to its folder and its store, whether it ran here or was merged.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "report/history/store.h"
#include "report/pages/survey.h"
#include "support/files/output_folder.h"

namespace fabfault {

constexpr std::string_view kResponsesFile = "responses.txt";

class ResultWriter {
 public:
  // Proves that both can be written, and that no result would replace one of `inputs`.
  ResultWriter(const Recording& recording, std::span<const std::string> inputs);

  // Null without --out. Other files go in before start_faults().
  [[nodiscard]] OutputFolder* folder() { return folder_.get(); }

  // Proves that responses.txt can be written too, which only the campaign of a design has.
  void expect_responses();

  void start_faults(const RunRecord& record);
  // First the header, and then whole rows.
  void add_faults(std::string_view text);
  // Sets the record's time. The folder comes first, so that a failing store costs no results.
  void finish(RunRecord& record);

 private:
  std::unique_ptr<OutputFolder> folder_;
  std::unique_ptr<Store> store_;
  std::optional<Survey> survey_;
  RowBlocks blocks_;
  bool has_header_ = false;
};

}  // namespace fabfault
