#include "report/results/result_folder.h"

#include "report/faults_csv.h"
#include "report/summary_json.h"
#include "support/bytes/sha256.h"
#include "support/error.h"
#include "support/files/file_bytes.h"

namespace fabfault {

RunRecord read_summary(const std::filesystem::path& folder) {
  const std::filesystem::path file = folder / kSummaryFile;
  std::error_code error;
  if (!std::filesystem::is_directory(folder, error))
    throw InputError({folder.string()}, "is not a folder of results");
  if (!std::filesystem::exists(file, error) && !error)
    throw InputError({folder.string()}, "has no summary.json, so no campaign has finished there");
  return parse_summary(read_file_bytes(file), file.string());
}

FaultsFile::FaultsFile(const std::filesystem::path& folder, const RunRecord& record)
    : text_(read_file_bytes(folder / kFaultsFile)) {
  if (sha256(text_) == record.hashes.faults_csv) return;
  throw InputError({(folder / kFaultsFile).string()},
                   "does not match the hash in summary.json: it was edited or cut short, or is "
                   "from another campaign");
}

}  // namespace fabfault
