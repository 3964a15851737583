#include "synthesis/datapath/gates.h"

#include <algorithm>

namespace fabfault::datapath {
namespace {

// A state is a polynomial over GF(2), and a step multiplies it by x.
std::uint32_t times(std::uint32_t a, std::uint32_t b, std::uint32_t taps, int width) {
  std::uint32_t product = 0;
  for (; b != 0; b >>= 1, a = lfsr_step(a, taps, width)) product ^= (b & 1) != 0 ? a : 0;
  return product;
}

bool returns_after(std::uint64_t steps, std::uint32_t taps, int width) {
  std::uint32_t power = 1;
  for (std::uint32_t square = 2; steps != 0;
       steps >>= 1, square = times(square, square, taps, width)) {
    if ((steps & 1) != 0) power = times(power, square, taps, width);
  }
  return power == 1;
}

}  // namespace

std::uint32_t lfsr_step(std::uint32_t state, std::uint32_t taps, int width) {
  return (state << 1 & largest_word(width)) ^ (state >> (width - 1) != 0 ? taps : 0);
}

std::uint32_t lfsr_taps(int width) {
  const std::uint64_t period = (std::uint64_t{1} << width) - 1;
  for (std::uint32_t taps = 3;; taps += 2) {
    bool is_longest = returns_after(period, taps, width);
    for (std::uint64_t factor = 3; is_longest && factor * factor <= period; factor += 2) {
      is_longest = period % factor != 0 || (!returns_after(factor, taps, width) &&
                                            !returns_after(period / factor, taps, width));
    }
    if (is_longest) return taps;
  }
}

Gates::Gates(Design& design, int width)
    : design_(design),
      width_(width),
      taps_(lfsr_taps(width)),
      constants_{design.add("const/0", DriverKind::Or), design.add("const/1", DriverKind::And)} {}

NetId Gates::add(DriverKind kind, const Bus& pins) {
  return design_.add(part_ + '/' + std::to_string(design_.drivers.size()), kind, pins,
                     design_.registers.size());
}

NetId Gates::add_flip_flop() {
  const NetId net = add(DriverKind::Register, {constants_[0]});
  design_.registers.push_back({.start = Logic::Zero});
  return net;
}

Bus Gates::add_flip_flops(int count) {
  Bus bits(count);
  for (NetId& bit : bits) bit = add_flip_flop();
  return bits;
}

NetId Gates::invert(NetId net) {
  if (net == constants_[0] || net == constants_[1]) return constants_[net == constants_[0] ? 1 : 0];
  return design_[net].kind == DriverKind::Not ? design_.pins_of(net)[0]
                                              : add(DriverKind::Not, {net});
}

NetId Gates::dominated_by(bool dominant, Bus nets) {
  const NetId deciding = constants_[dominant ? 1 : 0];
  if (std::find(nets.begin(), nets.end(), deciding) != nets.end()) return deciding;
  std::erase(nets, invert(deciding));
  if (nets.size() < 2) return nets.empty() ? invert(deciding) : nets[0];
  return add(dominant ? DriverKind::Or : DriverKind::And, nets);
}

NetId Gates::differ(NetId a, NetId b) {
  if (b == constants_[0] || b == constants_[1]) std::swap(a, b);
  return a == constants_[0] ? b : a == constants_[1] ? invert(b) : add(DriverKind::Xor, {a, b});
}

NetId Gates::choose(NetId select, NetId if_zero, NetId if_one) {
  if (select == constants_[0] || if_zero == if_one) return if_zero;
  if (select == constants_[1]) return if_one;
  if (if_zero == constants_[0]) return all_of({select, if_one});
  if (if_one == constants_[0]) return all_of({invert(select), if_zero});
  return add(DriverKind::Mux, {select, if_zero, if_one});
}

Bus Gates::constant(std::uint32_t value) const {
  Bus bits(width_);
  for (int n = 0; n < width_; ++n) bits[n] = constants_[value >> n & 1];
  return bits;
}

NetId Gates::equals(const Bus& bits, std::uint64_t value) {
  Bus matches;
  for (std::size_t n = 0; n < bits.size(); ++n)
    matches.push_back((value >> n & 1) != 0 ? bits[n] : invert(bits[n]));
  return all_of(matches);
}

Bus Gates::add_words(const Bus& a, const Bus& b, NetId carry) {
  Bus sum;
  for (std::size_t n = 0; n < a.size(); ++n) {
    const NetId half = differ(a[n], b[n]);
    sum.push_back(differ(half, carry));
    carry = any_of({all_of({a[n], b[n]}), all_of({half, carry})});
  }
  sum.push_back(carry);
  return sum;
}

// The last bit is 1 unless b is the greater.
Bus Gates::subtract(const Bus& a, Bus b) {
  for (NetId& bit : b) bit = invert(bit);
  return add_words(a, b, constants_[1]);
}

Bus Gates::multiply(const Bus& a, const Bus& b) {
  Bus product = constant(0);
  for (int shift = 0; shift < width_; ++shift) {
    Bus row = constant(0);
    for (int n = shift; n < width_; ++n) row[n] = all_of({a[n - shift], b[shift]});
    product = add_words(product, row, constants_[0]);
    product.pop_back();
  }
  return product;
}

// The remainder never has more bits than have been brought down.
Bus Gates::divide(const Bus& a, const Bus& b) {
  Bus quotient(width_);
  Bus remainder;
  for (int n = width_; n-- > 0;) {
    remainder.insert(remainder.begin(), a[n]);
    const auto high = b.begin() + std::ssize(remainder);
    const Bus difference = subtract(remainder, {b.begin(), high});
    quotient[n] = all_of({difference.back(), invert(any_of({high, b.end()}))});
    for (std::size_t bit = 0; bit < remainder.size(); ++bit)
      remainder[bit] = choose(quotient[n], remainder[bit], difference[bit]);
  }
  return quotient;
}

Bus Gates::operate(char symbol, const Bus& a, const Bus& b) {
  if (symbol == '*') return multiply(a, b);
  if (symbol == '/') return divide(a, b);
  Bus result = symbol == '+'   ? add_words(a, b, constants_[0])
               : symbol == '-' ? subtract(a, b)
                               : constant(0);
  result.resize(width_);
  if (symbol == '<') result[0] = invert(subtract(a, b).back());
  for (int n = 0; n < width_; ++n) {
    if (symbol == '&') result[n] = all_of({a[n], b[n]});
    if (symbol == '|') result[n] = any_of({a[n], b[n]});
    if (symbol == '^') result[n] = differ(a[n], b[n]);
  }
  return result;
}

Bus Gates::select(NetId condition, const Bus& otherwise, const Bus& chosen) {
  Bus bits(width_);
  for (int n = 0; n < width_; ++n)
    bits[n] = add(DriverKind::Mux, {condition, otherwise[n], chosen[n]});
  return bits;
}

// One step of the LFSR, which adds `taken_in` if there is any.
Bus Gates::shifted(const Bus& q, const Bus& taken_in) {
  Bus next(width_);
  for (int n = 0; n < width_; ++n) {
    next[n] = n == 0                  ? q.back()
              : (taps_ >> n & 1) != 0 ? add(DriverKind::Xor, {q[n - 1], q.back()})
                                      : q[n - 1];
    if (!taken_in.empty()) next[n] = add(DriverKind::Xor, {next[n], taken_in[n]});
  }
  return next;
}

void Gates::set_seeded(const Bus& q, const Bus& next, const Controls& controls,
                       std::uint32_t seed) {
  for (int n = 0; n < width_; ++n) {
    set_next(q[n], (seed >> n & 1) != 0 ? add(DriverKind::Or, {next[n], controls.seed})
                                        : add(DriverKind::And, {next[n], controls.not_seed}));
  }
}

Bus Gates::complete_register(Part kind, const Bus& q, const Bus& data, const Controls& controls,
                             std::uint32_t seed) {
  const Bus normal = kind == Part::ExtraTpg ? shifted(q, {}) : select(controls.load, q, data);
  if (kind == Part::Register) {
    for (int n = 0; n < width_; ++n) set_next(q[n], normal[n]);
  } else if (kind == Part::ExtraTpg) {
    set_seeded(q, normal, controls, seed);
  } else if (kind == Part::Sr) {
    set_seeded(q, select(controls.compact, normal, shifted(q, data)), controls, seed);
  } else if (kind == Part::Bilbo) {
    Bus gated(width_);
    for (int n = 0; n < width_; ++n) gated[n] = add(DriverKind::And, {data[n], controls.compact});
    set_seeded(q, select(controls.generate_or_compact, normal, shifted(q, gated)), controls, seed);
  } else {
    set_seeded(q, select(controls.generate, normal, shifted(q, {})), controls, seed);
  }
  if (kind != Part::Cbilbo) return q;
  // The second rank shifts all the time, since it is read straight after the last pattern.
  Bus second = add_flip_flops(width_);
  set_seeded(second, shifted(second, data), controls, seed);
  return second;
}

std::int64_t transistors_of(const Driver& gate) {
  const std::int64_t pins = gate.pin_count;
  switch (gate.kind) {
    case DriverKind::Register:
      return 24;
    case DriverKind::Mux:
      return 12;
    case DriverKind::Xor:
      return 12 * (pins - 1);
    case DriverKind::Not:
      return 2;
    case DriverKind::And:
    case DriverKind::Or:
      return pins == 0 ? 0 : 2 * pins + 2;
    default:
      return 0;
  }
}

PerPart derived_weights(int width) {
  PerPart weights;
  for (std::size_t n = 0; n < kPartNames.size(); ++n) {
    const auto part = static_cast<Part>(n);
    Design design;
    Gates gates(design, width);
    const Bus any = gates.constant(0);
    if (part != Part::MuxInput) {
      gates.complete_register(part, gates.add_flip_flops(width), any,
                              {any[0], any[0], any[0], any[0], any[0], any[0]}, 1);
    }
    if (part == Part::MuxInput || part == Part::ExtraTpg) gates.select(any[0], any, any);
    for (const Driver& gate : design.drivers) weights[part] += transistors_of(gate);
  }
  return weights;
}

}  // namespace fabfault::datapath
