// What the behaviour of a site kind is written against. One behaviour serves a configured site, a
// faulty one, and a site whose settings are left open, since all that is constant is folded away.
#pragma once

#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "fabric/configuration.h"
#include "netlist/op.h"

namespace fabfault::netlist {

// A fault inside a site, as the builder takes it.
struct SiteInjection {
  enum class Type : std::uint8_t { StuckAt0, StuckAt1, MemoryDefect, Upset };

  Type type = Type::StuckAt0;
  std::uint32_t index = 0;  // Into the parts, the memory defects or the registers of the kind.

  friend auto operator<=>(const SiteInjection&, const SiteInjection&) = default;
};

// The named signals of a memory, such as its cells and strobes, by the numbers that CellArray gives
// them. A faulty site borrows those that its faults leave alone from the sound site.
using Pieces = std::unordered_map<std::uint64_t, Operand>;

struct SiteRequest {
  const SiteKind& kind;
  const Settings* settings = nullptr;  // Null makes each configuration bit a source.
  // In ascending order, except that the memory defects may have any order among themselves.
  std::span<const SiteInjection> faults;
  // Each fault is present only while a source of its own is high.
  bool switchable = false;
  // The pieces of the site without faults, if the result is only for what the faults change in it.
  const Pieces* sound_pieces = nullptr;
  // No clock of the site can have an edge in the round in which a fault's source rises. An upset
  // then needs no asynchronous load, and so is much quicker to simulate.
  bool has_clocks_at_rest = false;

  // The sources of the result: the pins, the faults' switches, and the configuration bits.
  [[nodiscard]] static Signal pin_source(std::size_t pin) {
    return kFirstInput + static_cast<Signal>(pin);
  }
  [[nodiscard]] Signal switch_source(std::size_t fault) const {
    return pin_source(kind.pins.size() + fault);
  }
  [[nodiscard]] Signal bit_source(std::size_t setting, std::uint32_t bit) const;
  [[nodiscard]] Signal source_count() const { return bit_source(kind.settings.size(), 0); }
};

struct SiteOutput {
  std::uint32_t pin = 0;
  Drive kind = Drive::Plain;
  Operand value;
  Operand enable = kOne;
};

// A mux that configuration bits control.
struct Selection {
  Signal result = 0;
  std::uint32_t setting = 0;
  std::uint32_t first_bit = 0;
  std::vector<Operand> inputs;

  // The input that a code of the setting picks.
  [[nodiscard]] std::size_t picked_by(std::uint32_t code) const;
};

struct SiteCircuit {
  OpList ops;
  std::vector<SiteOutput> outputs;
  // By fault: high whenever the fault, if it were alone, would change the part that it is in.
  std::vector<Operand> activations;
  Pieces pieces;
  // The sources that stand for sound pieces, each with its signal in the sound site.
  std::vector<std::pair<Signal, Signal>> borrowed;
  std::vector<Selection> selections;  // Only if the settings are open.
  // Only without faults: the stuck parts that change nothing, since they are constant at that
  // value, and the memories that are read-only.
  std::vector<SiteInjection> idle_faults;
  std::vector<std::uint32_t> read_only;
  // The registers that an upset can reach, each with its number.
  std::vector<std::pair<std::uint32_t, Signal>> registers;
};

class SiteBuilder {
 public:
  using Operands = std::vector<Operand>;

  // A register, whose value can be read before its inputs are known.
  struct State {
    Operand value;
    Signal signal = 0;
    Operand offset;  // What it holds is its value XOR this, so that it can start at 0.
    // An upset inverts the value when `upset` rises. It takes a second register to model that.
    Operand upset = kZero;
    Signal shadow = 0;
  };
  struct StateInputs {
    Operand clock = kZero;
    Operand data = kZero;
    Operand enable = kOne;
    Operand force = kZero;  // Asynchronous; it gives the register the value `forced`.
    Operand forced = kZero;
  };
  struct Defect {
    const MemoryDefect& what;
    Operand present;
    std::size_t fault;
  };

  explicit SiteBuilder(const SiteRequest& request);

  [[nodiscard]] const SiteKind& kind() const { return request_.kind; }
  // A proof pairs the registers of such a site with those of its faulty twin, so which registers a
  // behaviour makes must then not depend on what has folded.
  [[nodiscard]] bool has_open_settings() const { return request_.settings == nullptr; }

  // These three give the part's value with any fault in it. Ask for each part once.
  Operand input(std::uint32_t pin) { return net(pin, SiteRequest::pin_source(pin)); }
  Operand net(std::uint32_t part, Operand value);
  [[nodiscard]] Operand bit(std::uint32_t setting, std::uint32_t n = 0) const {
    if (bits_[setting].empty()) return request_.settings->bit(setting, n) ? kOne : kZero;
    return bits_[setting][n];
  }

  // A mux that the setting's bits control, from `first_bit` on. A code beyond the last input picks
  // that one.
  Operand select(std::uint32_t setting, const Operands& inputs, std::uint32_t first_bit = 0);
  Operand invert_by(std::uint32_t flag, Operand value) { return select(flag, {value, !value}); }

  Operand all_of(const Operands& inputs);
  Operand any_of(Operands inputs);
  Operand differ(Operand a, Operand b);
  Operand mux(Operand select, Operand if_zero, Operand if_one);
  // A table with an entry for each address. The lowest address bit comes first.
  Operand look_up(Operands entries, const Operands& address);

  // `start` may be X. `number` is its place among the registers of the site's kind, if it has one.
  State declare(Operand start, std::optional<std::uint32_t> number = {});
  void define(const State& state, const StateInputs& inputs);
  Operand add_register(Operand start, const StateInputs& inputs,
                       std::optional<std::uint32_t> number = {});

  // What `make` builds, once. A piece that no fault can change is borrowed where that is possible,
  // so that a defect in one cell does not cost a whole memory.
  template <typename Make>
  Operand piece(std::uint64_t number, bool is_sound, Make&& make) {
    if (const auto found = made_.pieces.find(number); found != made_.pieces.end())
      return found->second;
    const Operand value = is_sound && request_.sound_pieces != nullptr ? borrow(number) : make();
    return made_.pieces[number] = value;
  }

  [[nodiscard]] bool has_faults() const { return !request_.faults.empty(); }
  [[nodiscard]] bool has_stuck_parts() const {
    return has_faults() && request_.faults.front().type <= SiteInjection::Type::StuckAt1;
  }
  [[nodiscard]] std::vector<std::uint32_t> upset_registers() const;
  [[nodiscard]] std::vector<Defect> defects(std::uint32_t memory) const;
  // Says that no transition, coupling or decoder fault can act on the memory.
  void mark_read_only(std::uint32_t memory) { made_.read_only.push_back(memory); }
  // Adds a condition under which the defect changes something.
  void activates(const Defect& defect, Operand when);

  // Gives the pin's value with any fault in it. A pin that the settings turn off is left out.
  Operand drive(std::uint32_t pin, Operand value);
  // A stuck bus output drives at all times.
  void drive_bus(std::uint32_t pin, Drive kind, Operand enable, Operand value);

  SiteCircuit finish() && { return std::move(made_); }

 private:
  [[nodiscard]] bool is_turned_off(std::uint32_t pin) const;
  Operand borrow(std::uint64_t number);
  void add_upset(State& state, Operand start);
  void define_upset(const State& state, const StateInputs& inputs);
  [[nodiscard]] Operand presence(std::size_t fault) const;
  // The positions in the request of the faults of one part.
  [[nodiscard]] std::vector<std::size_t> faults_in(std::uint32_t part) const;
  Operand mux_tree(std::span<const Operand> inputs, std::span<const Operand> selects);

  const SiteRequest& request_;
  SiteCircuit made_;
  std::vector<Operands> bits_;  // By setting. Empty for contents that are given.
};

// The netlist of one site, with its settings and faults folded in.
SiteCircuit lower_site(const SiteRequest& request);

}  // namespace fabfault::netlist
