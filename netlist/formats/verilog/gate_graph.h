// The gates that a design's operators become, before they get their names.
//
// Gates that elaboration makes fold their constants away and are shared within one operator, so
// that none is made that the source does not need. Gates that the user wrote are kept as they are.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "netlist/design/design.h"

namespace fabfault::verilog {

using Node = std::uint32_t;
using Word = std::vector<Node>;  // The least significant bit comes first.

constexpr Node kZero = 0;
constexpr Node kOne = 1;
constexpr Node kUnknown = 2;
// An input of a multiplexer that the source never selects. Anywhere else it is X.
constexpr Node kUnselected = 3;

constexpr bool is_constant(Node node) {
  return node <= kUnselected;
}

class GateGraph {
 public:
  enum class Sort : std::uint8_t {
    Constant,
    Gate,     // Also an input or a register.
    Wire,     // Stands for its one pin, once it has been driven.
    Refusal,  // Something that cannot be simulated, which matters only if an output needs it.
  };
  // Where gates are being made. The line is one of the preprocessed text.
  struct Site {
    std::uint32_t instance = 0;
    std::uint32_t line = 0;
    bool is_in_cell = false;
  };
  struct Entry {
    Sort sort = Sort::Gate;
    DriverKind kind = DriverKind::Buffer;
    Provenance provenance = Provenance::Elaborated;
    bool is_fusable = false;  // A step of an expression that the user wrote.
    Register state;           // The start value of a bus is the level to which it is pulled.
    Site site;
    Word pins;  // Those of a register start with its clock.
  };

  GateGraph() : entries_(kUnselected + 1, {Sort::Constant}) {}

  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  Entry& operator[](Node node) { return entries_[node]; }
  // What a wire stands for so far. A ring of wires is X.
  Node resolve(Node node);
  Word resolve(const Word& word);

  // Gates are shared only among operators that give the same `sharing`, and 0 is for none.
  void start_operator(const Site& site, std::uint32_t sharing = 0);
  [[nodiscard]] const Site& site() const { return site_; }

  Node wire() { return add({Sort::Wire}); }
  Node refusal(std::string cause);
  [[nodiscard]] const std::string& cause_of(Node refusal) const { return causes_.at(refusal); }
  Node kept(DriverKind kind, Word pins, Provenance provenance);
  // In a library cell, nothing is the user's own.
  Node written(DriverKind kind, Word pins);

  Node invert(Node a);
  Node all(Word pins) { return joined(DriverKind::And, std::move(pins)); }
  Node any(Word pins) { return joined(DriverKind::Or, std::move(pins)); }
  Node parity(const Word& pins);
  Node mux(Node select, Node if_zero, Node if_one);

 private:
  Node add(Entry entry);
  Node shared(DriverKind kind, Word pins);
  Node joined(DriverKind kind, Word pins);

  using Shared = std::map<std::pair<DriverKind, Word>, Node>;
  std::vector<Entry> entries_;
  std::map<Node, std::string> causes_;
  std::map<std::uint32_t, Shared> shared_;
  std::uint32_t sharing_ = 0;
  Node first_of_operator_ = 0;
  Site site_;
};

}  // namespace fabfault::verilog
