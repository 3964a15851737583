// A campaign on Slurm: arrays of shards, and a collector that runs once they have all ended,
// however they ended. The collector merges, or submits the missing shards and another collector.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "jobs/slurm_client.h"

namespace fabfault {

struct SlurmRequest {
  std::uint64_t shards = 1;
  std::filesystem::path out;
  std::optional<std::uint64_t> threads;
  std::vector<std::string> sbatch_options;  // Without their dashes.
  // Arguments of fabfault. The first get --shard and --out, and the second --round.
  std::vector<std::string> shard_words;
  std::vector<std::string> collector_words;
};

struct SubmittedJobs {
  std::vector<std::string> arrays;
  std::string collector;
};

// One job array. Task n runs shard `base` + n.
struct ArrayPlan {
  std::uint64_t base = 0;
  std::vector<std::uint64_t> tasks;
  std::string log;  // A pattern of sbatch that gives SHARD.log.
};

// Slurm's refusals are ResourceErrors.
class SlurmCampaign {
 public:
  SlurmCampaign(SlurmRequest request, SlurmClient::Listener warn);

  // Refuses if jobs for the same folder are still queued. Forgets earlier shards' results.
  void start_anew() const;
  [[nodiscard]] SubmittedJobs submit(const std::vector<std::uint64_t>& shards,
                                     std::uint64_t round) const;

  [[nodiscard]] std::vector<std::uint64_t> unfinished() const;
  [[nodiscard]] std::vector<std::string> shard_folders() const;
  [[nodiscard]] std::filesystem::path work_folder() const { return request_.out / "shards"; }
  [[nodiscard]] const std::string& job_name() const { return job_name_; }
  [[nodiscard]] std::string command_to_cancel() const {
    return slurm_.command_to_cancel(job_name_);
  }
  // The last lines of the log, where Slurm says why it ended a task. Empty if there is none.
  [[nodiscard]] std::string end_of_shard_log(std::uint64_t shard) const;

  struct Ending {
    int status = 0;
    std::string output;
    std::string errors;
  };
  // Returns when no job is left, with what the collectors printed.
  [[nodiscard]] Ending wait() const;

 private:
  [[nodiscard]] SlurmJob sbatch(std::vector<std::string> options, const std::string& log,
                                const std::string& cluster, const std::string& body) const;
  [[nodiscard]] SlurmJob submit_array(const ArrayPlan& array, const std::string& cluster) const;

  SlurmRequest request_;
  SlurmClient::Listener warn_;
  SlurmClient slurm_;
  std::string job_name_;
};

}  // namespace fabfault
