// A user's own Verilog, run by Icarus Verilog in a scratch folder.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sim/design/design_options.h"
#include "sim/design/design_test.h"
#include "sim/source_check/source_bench.h"
#include "support/files/temporary_folder.h"
#include "support/process/subprocess.h"
#include "support/stopwatch.h"

namespace fabfault {

struct SourceRun {
  LogicTable responses;      // Of the cycles that ran.
  bool all_started = false;  // Whether every register got the start value that was asked for.
  std::string cause;         // Why cycles are missing.
};

// All its work together takes at most DesignOptions::source_check_seconds.
class IcarusSource {
 public:
  // The arguments must outlive the object. An X in the vectors is applied as 0.
  IcarusSource(const DesignOptions& options, const DesignTest& test,
               const Elaboration& elaboration);

  // Runs the first `cycles` vectors. Unless `start` is X, the registers that the design gives no
  // start value get that one. Likewise, `for_x` takes the place of each X that the source assigns.
  SourceRun run(Logic start, std::uint32_t cycles, Logic for_x = Logic::X);
  // This is known after the first run.
  [[nodiscard]] bool assigns_x() const;

  [[nodiscard]] bool is_out_of_time() const;

 private:
  struct Program {
    std::string failure;  // Why there is none.
    bool sets_starts = false;
    bool names_every_register = false;
    std::string text;
  };

  std::string link_to(const std::filesystem::path& folder);
  std::string stage(const std::string& file);
  [[nodiscard]] std::string with_user_names(std::string_view text) const;
  [[nodiscard]] std::string cause_of(const SubprocessResult& result) const;
  [[nodiscard]] SubprocessResult execute(const std::vector<std::string>& command) const;
  SubprocessResult compile(const SourceBench& bench);
  Program build(bool sets_starts);
  std::string confined_program();

  const DesignOptions& options_;
  const DesignTest& test_;
  const Elaboration& elaboration_;
  Stopwatch watch_;
  TemporaryFolder folder_;
  std::vector<std::filesystem::path> linked_;  // The user's folders, by the number of their link.
  std::vector<std::string> sources_;           // The arguments that name files and macros.
  bool is_system_verilog_ = false;
  std::optional<Program> program_;
};

}  // namespace fabfault
