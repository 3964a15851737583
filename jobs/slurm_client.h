// Slurm's commands, as a campaign calls them. Neither the user's options nor their environment can
// change what the campaign relies on.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace fabfault {

struct SlurmJob {
  std::string id;
  std::string cluster;  // Empty unless the user named clusters.
};

// Slurm's refusals are ResourceErrors, which quote its message.
class SlurmClient {
 public:
  using Listener = std::function<void(const std::string& message)>;

  // `user_options` are for every sbatch, as NAME or NAME=VALUE. One that would replace an option of
  // ours is an InputError. `warn` gets what a command says although it succeeds. This also removes
  // from the process's environment the variables that would change what the commands do.
  SlurmClient(const std::vector<std::string>& user_options, bool sets_processors, Listener warn);

  // An empty `cluster` lets Slurm choose among the user's.
  [[nodiscard]] SlurmJob submit(const std::vector<std::string>& options, const std::string& cluster,
                                const std::string& script) const;
  void cancel(const SlurmJob& job) const;
  [[nodiscard]] bool has_jobs_named(const std::string& name) const;
  // An array may have this many tasks, numbered from 0, on each of the user's clusters.
  [[nodiscard]] std::uint64_t largest_array() const;
  // The line that a user types to end the jobs.
  [[nodiscard]] std::string command_to_cancel(const std::string& name) const;

 private:
  void add_user_option(const std::string& option, bool sets_processors);
  [[nodiscard]] std::string ask(const std::vector<std::string>& command,
                                const std::string& input = "") const;

  std::vector<std::string> user_options_;  // With their dashes, and without the clusters.
  std::string clusters_;                   // Separated by commas.
  Listener warn_;
};

}  // namespace fabfault
