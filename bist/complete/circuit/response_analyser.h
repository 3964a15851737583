// The checkers: tables that form one tree, whose root feeds `fail`.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "bist/complete/circuit/controller.h"

namespace fabfault::complete {

struct Checker {
  TableAt table;
  std::uint32_t tree_inputs = 0;    // A bit for each pin.
  std::uint32_t side_function = 0;  // A table that depends only on the other pins.
  int depth = 0;
};

class ResponseAnalyser {
 public:
  ResponseAnalyser(PartialConfiguration& partial, Router& router, const Controller& controller);

  // Joins the tables of sites that are set as checkers. One that finds no way is left out.
  void grow(std::vector<SiteId> sites);
  // Takes two private signals to one checker, whose side function then shows if they differ.
  void compare(WireId first, WireId second);
  // Asks for a signal on each pin that is still free, and returns those pins.
  std::vector<WireId> open_side_inputs();

  // The first is the controller's root.
  [[nodiscard]] std::vector<Checker>& checkers() { return checkers_; }
  // Each checker joins its tree inputs and its side function in this way.
  enum class Join : std::uint8_t { Parity, Or };
  void write_tables(Join join);

 private:
  struct Slot {
    std::uint32_t checker = UINT32_MAX;
    std::uint32_t input = 0;
  };

  void add(const Checker& checker);
  [[nodiscard]] WireId pin_of(const Checker& checker, std::uint32_t input) const;
  [[nodiscard]] int free_pins(const Checker& checker) const;
  // Takes a private signal to a free pin of some checker.
  std::optional<Slot> extend(WireId wire, const std::function<EndCost(const Checker&)>& end_cost);

  PartialConfiguration& partial_;
  const RoutingGraph& graph_;
  Router& router_;
  TileId centre_;
  std::vector<Checker> checkers_;
  ByWire<Slot> slots_;
  std::uint32_t started_ = 0;  // The controller's input to the root.
};

}  // namespace fabfault::complete
