// A campaign on Slurm: an array of shards, and a collector that runs once they have all ended,
// however they ended. The collector merges, or submits the missing shards and another collector.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace fabfault {

struct SlurmRequest {
  std::uint64_t shards = 1;
  std::filesystem::path out;
  std::optional<std::uint64_t> threads;
  std::vector<std::string> sbatch_options;
  // Arguments of fabfault. The first get --shard and --out, and the second --round.
  std::vector<std::string> shard_words;
  std::vector<std::string> collector_words;
};

struct SubmittedJobs {
  std::string array;
  std::string collector;
};

// Slurm's refusals are ResourceErrors.
class SlurmCampaign {
 public:
  explicit SlurmCampaign(SlurmRequest request);

  // Refuses if jobs for the same folder are still queued. Forgets earlier shards' results.
  void start_anew() const;
  [[nodiscard]] SubmittedJobs submit(const std::vector<std::uint64_t>& shards,
                                     std::uint64_t round) const;

  [[nodiscard]] std::vector<std::uint64_t> unfinished() const;
  [[nodiscard]] std::vector<std::string> shard_folders() const;
  [[nodiscard]] std::filesystem::path work_folder() const { return request_.out / "shards"; }
  [[nodiscard]] const std::string& job_name() const { return job_name_; }

  struct Ending {
    int status = 0;
    std::string output;
    std::string errors;
  };
  // Returns when no job is left, with what the collectors printed.
  [[nodiscard]] Ending wait() const;

 private:
  [[nodiscard]] std::string sbatch(std::vector<std::string> options, const std::string& body) const;
  [[nodiscard]] bool has_jobs() const;

  SlurmRequest request_;
  std::string job_name_;
};

}  // namespace fabfault
