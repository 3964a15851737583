#include "sim/packed/vector/gate_ops.h"

#include "sim/packed/vector/targets.h"

// Highway includes this file again for each target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sim/packed/vector/gate_ops.cpp"
#include <hwy/foreach_target.h>

#include "sim/packed/vector/rail_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace fabfault::packed {
namespace HWY_NAMESPACE {
namespace {

HWY_INLINE void run_ternary(const Instruction& step, Rail* rails) {
  const auto [a, b, c] = step.in;
  const Bits a1 = load(rails[a]);
  const Bits a0 = load(rails[a ^ 1]);
  const Bits b1 = load(rails[b]);
  const Bits b0 = load(rails[b ^ 1]);
  const Bits c1 = load(rails[c]);
  const Bits c0 = load(rails[c ^ 1]);
  Rail* const out = rails + literal_of(step.out);
  if (step.operation == Operation::And) {
    store(a1 & b1 & c1, out[0]);
    store(a0 | b0 | c0, out[1]);
  } else if (step.operation == Operation::Mux) {
    store((a0 & b1) | (a1 & c1), out[0]);
    store((a0 & b0) | (a1 & c0), out[1]);
  } else if (step.operation == Operation::Default) {
    store(a1 | (~a0 & b1), out[0]);
    store(a0 | (~a1 & b0), out[1]);
  } else {
    const Bits unknown = (a0 & a1) | (b0 & b1) | (c0 & c1);
    store((a1 ^ b1 ^ c1) | unknown, out[0]);
    store((a0 ^ b0 ^ c0) | unknown, out[1]);
  }
}

void run(std::span<const Instruction> program, Values& values) {
  Rail* const rails = values.rails();
  if (values.is_ternary()) {
    for (const Instruction& step : program) run_ternary(step, rails);
    return;
  }
  for (const Instruction& step : program) {
    store(apply(step.operation, value_of(rails, step.in[0]), value_of(rails, step.in[1]),
                value_of(rails, step.in[2])),
          rails[step.out]);
  }
}

void broadcast(std::span<const Tap> taps, std::uint32_t cycle, Values& values) {
  Rail* const rails = values.rails();
  if (!values.is_ternary()) {
    for (const Tap& tap : taps) store(spread(tap.good[1] >> cycle), rails[tap.slot]);
    return;
  }
  for (const Tap& tap : taps) {
    store(spread(tap.good[1] >> cycle), rails[literal_of(tap.slot)]);
    store(spread(tap.good[0] >> cycle), rails[literal_of(tap.slot, true)]);
  }
}

std::size_t find_deviation(std::span<const Tap> taps, std::uint32_t cycle, const Values& values,
                           const Rail& lanes) {
  const Rail* const rails = values.rails();
  const Bits wanted = load(lanes);
  std::size_t n = 0;
  if (!values.is_ternary()) {
    while (n < taps.size() &&
           !((load(rails[taps[n].slot]) ^ spread(taps[n].good[1] >> cycle)) & wanted).any()) {
      ++n;
    }
    return n;
  }
  for (; n < taps.size(); ++n) {
    const Rail* const slot = rails + literal_of(taps[n].slot);
    const Bits differs = (load(slot[0]) ^ spread(taps[n].good[1] >> cycle)) |
                         (load(slot[1]) ^ spread(taps[n].good[0] >> cycle));
    if ((differs & wanted).any()) break;
  }
  return n;
}

Symptoms observe(std::span<const Tap> taps, std::uint32_t cycle, const Values& values) {
  const Rail* const rails = values.rails();
  Bits wrong = spread(0);
  Bits unknown = spread(0);
  for (const Tap& tap : taps) {
    if (!values.is_ternary()) {
      wrong = wrong | (load(rails[tap.slot]) ^ spread(tap.good[1] >> cycle));
      continue;
    }
    const Logic good = lane_of(tap.good, cycle);
    if (good == Logic::X) continue;
    const Literal agrees = literal_of(tap.slot, good == Logic::Zero);
    wrong = wrong | ~load(rails[agrees]);
    unknown = unknown | (load(rails[agrees]) & load(rails[agrees ^ 1]));
  }
  Symptoms symptoms;
  store(wrong, symptoms.wrong);
  store(unknown, symptoms.unknown);
  return symptoms;
}

// Returns the lanes that change.
HWY_INLINE Bits delay_rail(const Rail& data, Bits inversion, Rail& out) {
  static constexpr Rail kFirstLane = {{1}};
  const Bits moved = (Bits::shifted(data.limbs.data(), true) ^ inversion) & ~load(kFirstLane);
  const Bits before = load(out);
  store(moved | (before & load(kFirstLane)), out);
  return before ^ load(out);
}

bool delay(std::span<const Delay> registers, Values& values, const Rail& lanes) {
  Rail* const rails = values.rails();
  Bits moved = spread(0);
  for (const auto [slot, data] : registers) {
    if (!values.is_ternary()) {
      moved = moved | delay_rail(rails[slot_of(data)], spread(data), rails[slot]);
      continue;
    }
    for (const Literal level : {0U, 1U})
      moved = moved | delay_rail(rails[data ^ level], spread(0), rails[literal_of(slot) ^ level]);
  }
  return (moved & load(lanes)).any();
}

}  // namespace

const GateOps* target_gate_ops() {
  constexpr VectorUnit kUnit = !HWY_ARCH_X86_64         ? VectorUnit::None
                               : HWY_TARGET <= HWY_AVX3 ? VectorUnit::Avx512
                               : HWY_TARGET == HWY_AVX2 ? VectorUnit::Avx2
                                                        : VectorUnit::None;
  static constexpr GateOps kOps = {kUnit, run, broadcast, find_deviation, observe, delay};
  return &kOps;
}

}  // namespace HWY_NAMESPACE
}  // namespace fabfault::packed
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fabfault::packed {

HWY_EXPORT(target_gate_ops);

const GateOps& gate_ops_for(std::string_view target) {
  return *for_target(HWY_DISPATCH_TABLE(target_gate_ops), target)();
}

}  // namespace fabfault::packed
#endif
