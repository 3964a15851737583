// The results of an earlier campaign.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "report/results/result_rows.h"
#include "report/run_record.h"

namespace fabfault {

// Both throw an InputError that names the folder or the file.
RunRecord read_summary(const std::filesystem::path& folder);

class FaultsFile {
 public:
  // It must be the very file that `record` was written with.
  FaultsFile(const std::filesystem::path& folder, const RunRecord& record);

  [[nodiscard]] std::string_view header() const { return {text_.data(), first_row_length(text_)}; }
  [[nodiscard]] std::string_view rows() const {
    return std::string_view(text_).substr(header().size());
  }

 private:
  std::string text_;
};

}  // namespace fabfault
