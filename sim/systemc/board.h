// Cells and their registers, and the rounds that settle them.
#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "sim/systemc/loops.h"
#include "sim/systemc/register.h"

namespace fabfault::systemc {

// SystemC elaborates once, so a process can make only one of these in its life.
class Board {
 public:
  template <typename Module, typename... Arguments>
  Module& add(const char* kind, Arguments&&... arguments) {
    return adopt(
        std::make_unique<Module>(next_name(kind).c_str(), std::forward<Arguments>(arguments)...));
  }
  template <typename Module>
  Module& adopt(std::unique_ptr<Module> made) {
    Module& added = *made;
    cells_.push_back(std::move(made));
    return added;
  }
  [[nodiscard]] std::string next_name(const std::string& kind) const;
  [[nodiscard]] RegisterBank& registers() { return registers_; }
  void end_elaboration();

  // Goes back to before cycle 1, with the connections that the cells have now.
  void restart();
  // Takes in those connections, and keeps the state.
  void rewire();
  void settle();

 private:
  void evaluate_logic();

  RegisterBank registers_;
  std::vector<std::unique_ptr<Cell>> cells_;
  std::vector<LoopCut> loop_cuts_;
};

}  // namespace fabfault::systemc
