// Builds a gate netlist from words: arithmetic, multiplexers and test registers.
#pragma once

#include <initializer_list>
#include <string>
#include <vector>

#include "netlist/design/design.h"
#include "synthesis/datapath/plan.h"

namespace fabfault::datapath {

using Bus = std::vector<NetId>;  // The lowest bit first.

// The taps of a Galois LFSR of the longest period: the bits that take in the highest one.
std::uint32_t lfsr_taps(int width);
std::uint32_t lfsr_step(std::uint32_t state, std::uint32_t taps, int width);

class Gates {
 public:
  Gates(Design& design, int width);

  // Gates are named after the part that they belong to.
  void start_part(const std::string& name) { part_ = name; }
  NetId add(DriverKind kind, std::initializer_list<NetId> pins) { return add(kind, Bus(pins)); }
  NetId add(DriverKind kind, const Bus& pins);
  // It starts at 0.
  NetId add_flip_flop();
  void set_next(NetId flip_flop, NetId value) {
    design_.reads[design_[flip_flop].first_pin] = value;
  }
  Bus add_flip_flops(int count);

  // These leave out what constants make needless.
  NetId invert(NetId net);
  NetId all_of(Bus nets) { return dominated_by(false, std::move(nets)); }
  NetId any_of(Bus nets) { return dominated_by(true, std::move(nets)); }
  NetId differ(NetId a, NetId b);
  NetId choose(NetId select, NetId if_zero, NetId if_one);
  [[nodiscard]] Bus constant(std::uint32_t value) const;
  NetId equals(const Bus& bits, std::uint64_t value);
  Bus operate(char symbol, const Bus& a, const Bus& b);

  // One more input for a multiplexer.
  Bus select(NetId condition, const Bus& otherwise, const Bus& chosen);

  struct Controls {
    NetId load;
    NetId seed;
    NetId not_seed;
    NetId generate;
    NetId compact;
    NetId generate_or_compact;
  };
  // Gives the flip-flops `q` their next values. Returns the bits that hold the signature.
  Bus complete_register(Part kind, const Bus& q, const Bus& data, const Controls& controls,
                        std::uint32_t seed);

 private:
  NetId dominated_by(bool dominant, Bus nets);
  // With the carry as one more bit.
  Bus add_words(const Bus& a, const Bus& b, NetId carry);
  Bus subtract(const Bus& a, Bus b);
  Bus multiply(const Bus& a, const Bus& b);
  Bus divide(const Bus& a, const Bus& b);
  Bus shifted(const Bus& q, const Bus& taken_in);
  void set_seeded(const Bus& q, const Bus& next, const Controls& controls, std::uint32_t seed);

  Design& design_;
  int width_;
  std::uint32_t taps_;
  std::string part_ = "control";
  std::array<NetId, 2> constants_;
};

// Of a static CMOS gate or flip-flop.
std::int64_t transistors_of(const Driver& gate);
// The transistors in each part as Gates builds it.
PerPart derived_weights(int width);

}  // namespace fabfault::datapath
