// Whole rails as operands. Highway's per-target guard lets each target include this again.
#if defined(FABFAULT_RAIL_OPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef FABFAULT_RAIL_OPS_INL_H
#undef FABFAULT_RAIL_OPS_INL_H
#else
#define FABFAULT_RAIL_OPS_INL_H
#endif

#include <hwy/highway.h>

#include "sim/packed/vector/instruction.h"

HWY_BEFORE_NAMESPACE();
namespace fabfault::packed {
namespace HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// A rail in registers: one vector of the widest target, or two halves.
template <std::size_t Limbs>
struct Part;

using RailTag = hn::CappedTag<std::uint64_t, kLimbs>;
constexpr std::size_t kVectorLimbs = hn::MaxLanes(RailTag());

template <>
struct Part<kVectorLimbs> {
  hn::Vec<RailTag> bits;

  static HWY_INLINE Part load(const std::uint64_t* from) { return {hn::Load(RailTag(), from)}; }
  // Each lane has the one before it. The very first is arbitrary.
  static HWY_INLINE Part shifted(const std::uint64_t* from, bool is_first) {
    static constexpr std::array<std::int64_t, kLimbs> kEarlier = {0, 0, 1, 2, 3, 4, 5, 6};
    const RailTag tag;
    const auto own = hn::Load(tag, from);
    const auto earlier = is_first
                             ? hn::TableLookupLanes(own, hn::SetTableIndices(tag, kEarlier.data()))
                             : hn::LoadU(tag, from - 1);
    return {hn::Or(hn::ShiftLeft<1>(own), hn::ShiftRight<63>(earlier))};
  }
  static HWY_INLINE Part repeat(std::uint64_t limb) { return {hn::Set(RailTag(), limb)}; }
  HWY_INLINE void store(std::uint64_t* to) const { hn::Store(bits, RailTag(), to); }
  HWY_INLINE Part operator&(Part other) const { return {hn::And(bits, other.bits)}; }
  HWY_INLINE Part operator|(Part other) const { return {hn::Or(bits, other.bits)}; }
  HWY_INLINE Part operator^(Part other) const { return {hn::Xor(bits, other.bits)}; }
  HWY_INLINE Part operator~() const { return {hn::Not(bits)}; }
  [[nodiscard]] HWY_INLINE bool any() const {
    return !hn::AllTrue(RailTag(), hn::Eq(bits, hn::Zero(RailTag())));
  }
};

template <std::size_t Limbs>
struct Part {
  using Half = Part<Limbs / 2>;
  Half low;
  Half high;

  static HWY_INLINE Part load(const std::uint64_t* from) {
    return {Half::load(from), Half::load(from + Limbs / 2)};
  }
  static HWY_INLINE Part shifted(const std::uint64_t* from, bool is_first) {
    return {Half::shifted(from, is_first), Half::shifted(from + Limbs / 2, false)};
  }
  static HWY_INLINE Part repeat(std::uint64_t limb) {
    return {Half::repeat(limb), Half::repeat(limb)};
  }
  HWY_INLINE void store(std::uint64_t* to) const {
    low.store(to);
    high.store(to + Limbs / 2);
  }
  HWY_INLINE Part operator&(Part other) const { return {low & other.low, high & other.high}; }
  HWY_INLINE Part operator|(Part other) const { return {low | other.low, high | other.high}; }
  HWY_INLINE Part operator^(Part other) const { return {low ^ other.low, high ^ other.high}; }
  HWY_INLINE Part operator~() const { return {~low, ~high}; }
  [[nodiscard]] HWY_INLINE bool any() const { return (low | high).any(); }
};

using Bits = Part<kLimbs>;

HWY_INLINE Bits load(const Rail& rail) {
  return Bits::load(rail.limbs.data());
}
HWY_INLINE void store(Bits bits, Rail& rail) {
  bits.store(rail.limbs.data());
}
// Returns kLanes if there is none.
HWY_INLINE std::uint32_t first_lane(Bits lanes) {
  if (!lanes.any()) return kLanes;
  Rail rail;
  store(lanes, rail);
  return rail.first();
}

// Every lane at the lowest bit of `bits`.
HWY_INLINE Bits spread(std::uint64_t bits) {
  // A broadcast from memory takes no vector port, unlike one from a register.
  static constexpr std::array<std::uint64_t, 2> kLevels = {0, UINT64_MAX};
  return Bits::repeat(kLevels[bits & 1]);
}

// Of a binary slot.
HWY_INLINE Bits value_of(const Rail* rails, Literal literal) {
  return load(rails[slot_of(literal)]) ^ spread(literal);
}

HWY_INLINE Bits apply(Operation operation, Bits a, Bits b, Bits c) {
  if (HWY_LIKELY(operation == Operation::And)) return a & b & c;
  return operation == Operation::Xor ? a ^ b ^ c : (~a & b) | (a & c);
}

}  // namespace HWY_NAMESPACE
}  // namespace fabfault::packed
HWY_AFTER_NAMESPACE();

#endif
