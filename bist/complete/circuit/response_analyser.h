// The output response analyser (ORA): one tree of look-up tables, whose root feeds `fail`.
//
// Each table of the tree is a checker. Some of its pins are tree inputs, which take the outputs of
// other checkers. The rest are side inputs, which take the signals under test. A checker's output
// is the parity, or else the OR, of its tree inputs and of a function of its side inputs. So a
// change in any one side function reaches the root.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "bist/complete/circuit/controller.h"

namespace fabfault::complete {

struct Checker {
  TableAt table;
  std::uint32_t tree_inputs = 0;  // Bit n is set if input n of the table is one.
  TruthTable side_function;       // It has all entries, but depends on no tree input.
  int depth = 0;
};

class ResponseAnalyser {
 public:
  ResponseAnalyser(PartialConfiguration& partial, Router& router, const Controller& controller);

  // Joins the tables of these sites to the tree, the nearest first. The sites must already be set
  // as checkers. A table whose output finds no route is left out.
  void grow(std::vector<SiteId> sites);
  // Routes two reserved signals to one checker, whose side function is then high if they differ.
  void compare(WireId first, WireId second);
  // Makes a side input of each pin that is still free, and returns those pins for routing.
  std::vector<WireId> open_side_inputs();

  // The first checker is the root.
  [[nodiscard]] std::vector<Checker>& checkers() { return checkers_; }
  // Each checker joins its tree inputs and its side function in this way.
  enum class Join : std::uint8_t { Parity, Or };
  void write_tables(Join join);

 private:
  struct Slot {
    std::uint32_t checker = UINT32_MAX;
    std::uint32_t input = 0;
  };

  void add(TableAt table, int depth);
  [[nodiscard]] WireId pin_of(const Checker& checker, std::uint32_t input) const;
  [[nodiscard]] int free_pins(const Checker& checker) const;
  // Routes a reserved signal to a free pin of the checker that costs least.
  std::optional<Slot> extend(WireId wire, const std::function<EndCost(const Checker&)>& end_cost);

  PartialConfiguration& partial_;
  const RoutingGraph& graph_;
  Router& router_;
  TileId centre_;
  std::vector<Checker> checkers_;
  ByWire<Slot> slots_;
  std::uint32_t started_ = 0;  // This input of the root is low only in cycle 1.
};

}  // namespace fabfault::complete
