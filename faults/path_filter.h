// Chooses among a design's faults by patterns of instance paths and nets: --only and --exclude.
#pragma once

#include <set>
#include <span>
#include <string>
#include <vector>

#include "faults/design_faults.h"

namespace fabfault {

class PathFilter {
 public:
  // Keeps a reference to `faults`. Throws an InputError for a pattern that matches nothing.
  PathFilter(const DesignFaults& faults, std::span<const std::string> only,
             std::span<const std::string> exclude);

  [[nodiscard]] bool keeps(const Fault& fault) const {
    return matches(only_, fault) && !matches(exclude_, fault);
  }

 private:
  using Paths = std::set<std::string_view>;
  struct Matches {
    std::vector<bool> instances;
    std::vector<bool> nets;
    std::vector<bool> memories;
    std::vector<bool> pins;          // By net: it is an input of one of those memories.
    std::vector<std::string> words;  // Patterns for some words or cells of a memory.
  };

  [[nodiscard]] Matches find(std::string_view option, std::span<const std::string> patterns) const;
  [[nodiscard]] Paths add_instances(std::string_view pattern, Matches& found) const;
  [[nodiscard]] bool add_nets(std::string_view pattern, const Paths& instances,
                              Matches& found) const;
  [[nodiscard]] bool add_memories(std::string_view pattern, Matches& found) const;
  [[nodiscard]] bool matches(const Matches& found, const Fault& fault) const;

  const DesignFaults& faults_;
  const Design& design_;
  Matches only_;
  Matches exclude_;
};

}  // namespace fabfault
