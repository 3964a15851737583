#include "sim/packed/native/assembler.h"

#include <asmjit/x86.h>

#include <algorithm>
#include <bit>

#include "support/error.h"

namespace fabfault::packed {

namespace x86 = asmjit::x86;

// It gives out the vector registers as it goes. When none is free, the value that is needed last
// gives way (Belady's rule).
class Assembler::Emitter {
 public:
  explicit Emitter(VectorUnit unit) : is_wide_(unit == VectorUnit::Avx512) {}

  Code assemble(std::span<const RailNetwork::Function> functions, std::vector<Rail>& scratch) {
    functions_ = functions;
    holder_.reset();
    asmjit::Error error = holder_.init(runtime_.environment());
    if (error == asmjit::kErrorOk) error = holder_.attach(&out_);
    if (error != asmjit::kErrorOk) return nullptr;
    holder_.setErrorHandler(&thrower_);
    find_next_uses();
    // AVX2 has half a rail in a register, and keeps its last one all ones.
    free_ = is_wide_ ? UINT32_MAX : (1U << kOnes) - 1;
    spills_ = 1;
    free_spills_.clear();
    const asmjit::Label next_half = out_.newLabel();
    if (!is_wide_) {
      out_.vpcmpeqd(vector(kOnes), vector(kOnes), vector(kOnes));
      out_.bind(next_half);
    }
    for (now_ = 0; now_ < functions.size(); ++now_) {
      if (functions[now_].uses > 0 && !functions[now_].is_input) emit(functions[now_]);
    }
    if (!is_wide_) {
      // Rails are aligned, so this bit of the address tells the halves apart.
      constexpr int kHalf = sizeof(Rail) / 2;
      out_.add(x86::rsi, kHalf);
      out_.add(x86::rdi, kHalf);
      out_.test(x86::dil, kHalf);
      out_.jnz(next_half);
    }
    out_.vzeroupper();
    out_.ret();
    scratch.resize(std::max<std::size_t>(scratch.size(), spills_));
    Code code = nullptr;
    return runtime_.add(&code, &holder_) == asmjit::kErrorOk ? code : nullptr;
  }

  void release(Code code) { runtime_.release(code); }

 private:
  static constexpr std::uint32_t kNever = UINT32_MAX;
  static constexpr std::uint32_t kNone = UINT32_MAX;
  static constexpr std::uint32_t kOnes = 15;
  // A value in memory is given a register if it is read again within so many functions.
  static constexpr std::uint32_t kSoon = 64;

  struct Place {
    std::uint32_t next_use = kNever;
    std::uint32_t reg = kNone;
    std::uint32_t spill = 0;  // In the scratch rails; 0 for none.
  };
  struct Thrower final : asmjit::ErrorHandler {
    void handleError(asmjit::Error, const char* message, asmjit::BaseEmitter*) override {
      throw InternalError(std::string("gates could not be assembled: ") + message);
    }
  };

  void find_next_uses() {
    places_.assign(functions_.size(), {});
    later_uses_.resize(functions_.size());
    for (auto n = static_cast<std::uint32_t>(functions_.size()); n-- > 0;) {
      for (std::size_t k = 0; k < functions_[n].count && functions_[n].uses > 0; ++k)
        later_uses_[n][k] = std::exchange(places_[functions_[n].in[k]].next_use, n);
    }
  }

  [[nodiscard]] x86::Vec vector(std::uint32_t reg) const {
    return is_wide_ ? x86::Vec(x86::zmm(reg)) : x86::Vec(x86::ymm(reg));
  }
  [[nodiscard]] x86::Mem memory_of(std::uint32_t function) const {
    const auto offset = [](std::uint32_t rail) { return static_cast<int>(rail * sizeof(Rail)); };
    const std::uint32_t rail = functions_[function].rail;
    return rail >= RailNetwork::kDoubtRail ? x86::ptr(x86::rsi, offset(places_[function].spill))
                                           : x86::ptr(x86::rdi, offset(rail));
  }
  [[nodiscard]] bool is_resident(std::uint32_t function) const {
    return places_[function].reg != kNone;
  }
  [[nodiscard]] asmjit::Operand operand_of(std::uint32_t function) const {
    if (is_resident(function)) return vector(places_[function].reg);
    return memory_of(function);
  }
  void move(const asmjit::Operand& to, const asmjit::Operand& from) {
    out_.emit(x86::Inst::kIdVmovaps, to, from);
  }

  // The register is no other operand's of the function at hand, since those are needed soonest.
  std::uint32_t take_register() {
    if (free_ == 0) {
      const auto end = held_.begin() + (is_wide_ ? held_.size() : kOnes);
      const std::uint32_t victim = *std::max_element(held_.begin(), end, [&](auto a, auto b) {
        return places_[a].next_use < places_[b].next_use;
      });
      Place& place = places_[victim];
      if (functions_[victim].rail == RailNetwork::kNoRail && place.spill == 0) {
        place.spill = free_spills_.empty() ? spills_++ : free_spills_.back();
        if (!free_spills_.empty()) free_spills_.pop_back();
        move(memory_of(victim), vector(place.reg));
      }
      return std::exchange(place.reg, kNone);
    }
    const auto reg = static_cast<std::uint32_t>(std::countr_zero(free_));
    free_ &= free_ - 1;
    return reg;
  }
  void hold(std::uint32_t function, std::uint32_t reg) {
    places_[function].reg = reg;
    held_[reg] = function;
  }
  void load(std::uint32_t function) {
    if (is_resident(function)) return;
    const std::uint32_t reg = take_register();
    move(vector(reg), memory_of(function));
    hold(function, reg);
  }
  // The register is kept from being taken again until the function is complete.
  std::uint32_t take_result_register() {
    const std::uint32_t reg = take_register();
    held_[reg] = now_;
    return reg;
  }
  // Finds an operand whose register is not needed again, or else gives their number.
  [[nodiscard]] std::size_t find_last_use(const RailNetwork::Function& function) const {
    std::size_t n = 0;
    while (n < function.count && (!is_resident(function.in[n]) || later_uses_[now_][n] != kNever))
      ++n;
    return n;
  }

  // vpternlog overwrites its first operand, and only its last can be in memory.
  std::uint32_t emit_wide(const RailNetwork::Function& function) {
    const auto& in = function.in;
    std::size_t first = find_last_use(function);
    std::uint32_t result = 0;
    if (first < function.count) {
      result = places_[in[first]].reg;
    } else {
      result = take_result_register();
      const auto absent = [&](std::size_t n) { return n < function.count && !is_resident(in[n]); };
      if (function.count == 3 || (absent(0) && absent(1))) {
        first = absent(0) ? 0 : absent(1) ? 1 : 2;
        move(vector(result), operand_of(in[first]));
      }
    }
    std::array<std::uint8_t, 3> tables{};
    std::array<std::size_t, 2> others{};
    std::size_t count = 0;
    for (std::size_t n = 0; n < function.count; ++n) {
      n == first ? void(tables[n] = RailNetwork::kOperandTables[0]) : void(others[count++] = n);
    }
    std::array<asmjit::Operand, 2> operands = {vector(result), vector(result)};
    if (count == 2) {
      if (is_resident(in[others[0]])) std::swap(others[0], others[1]);
      load(in[others[1]]);
      tables[others[1]] = RailNetwork::kOperandTables[1];
      operands[0] = operand_of(in[others[1]]);
    }
    if (count > 0) {
      tables[others[0]] = RailNetwork::kOperandTables[2];
      operands[1] = operand_of(in[others[0]]);
    }
    out_.emit(x86::Inst::kIdVpternlogd, vector(result), operands[0], operands[1],
              asmjit::Imm(RailNetwork::compose(function.table, tables)));
    return result;
  }

  std::uint32_t emit_narrow(const RailNetwork::Function& function) {
    constexpr unsigned kLeft = RailNetwork::kOperandTables[0];
    constexpr unsigned kRight = RailNetwork::kOperandTables[1];
    const unsigned table = function.table;
    const std::size_t last = find_last_use(function);
    const std::uint32_t result =
        last < function.count ? places_[function.in[last]].reg : take_result_register();
    const bool inverts = (table & 1) != 0;
    if (function.count < 2) {
      out_.emit(inverts == (function.count == 1) ? x86::Inst::kIdVpxor : x86::Inst::kIdVpand,
                vector(result), vector(kOnes),
                function.count == 1 ? operand_of(function.in[0]) : asmjit::Operand(vector(kOnes)));
      return result;
    }
    // vpandn inverts its first operand, which has to be in a register.
    const bool is_and_not = table == (kLeft & ~kRight) || table == (~kLeft & kRight);
    const bool swaps = is_and_not ? table == (kLeft & ~kRight) : !is_resident(function.in[0]);
    const std::uint32_t left = function.in[swaps ? 1 : 0];
    load(left);
    out_.emit(is_and_not                  ? x86::Inst::kIdVpandn
              : table == (kLeft & kRight) ? x86::Inst::kIdVpand
              : table == (kLeft | kRight) ? x86::Inst::kIdVpor
                                          : x86::Inst::kIdVpxor,
              vector(result), operand_of(left), operand_of(function.in[swaps ? 0 : 1]));
    return result;
  }

  void emit(const RailNetwork::Function& function) {
    const std::uint32_t first_use = std::exchange(places_[now_].next_use, now_);
    for (std::size_t n = 0; n < function.count; ++n) {
      if (later_uses_[now_][n] - now_ < kSoon) load(function.in[n]);
    }
    const std::uint32_t result = is_wide_ ? emit_wide(function) : emit_narrow(function);
    for (std::size_t n = 0; n < function.count; ++n) {
      Place& place = places_[function.in[n]];
      place.next_use = later_uses_[now_][n];
      if (place.next_use != kNever) continue;
      if (place.reg != kNone && place.reg != result) free_ |= 1U << place.reg;
      if (place.spill != 0) free_spills_.push_back(place.spill);
    }
    hold(now_, result);
    places_[now_].next_use = first_use;
    if (function.rail != RailNetwork::kNoRail) move(memory_of(now_), vector(result));
    if (first_use == kNever) free_ |= 1U << result;
  }

  const bool is_wide_;
  asmjit::JitRuntime runtime_;
  asmjit::CodeHolder holder_;
  x86::Assembler out_;
  Thrower thrower_;

  std::span<const RailNetwork::Function> functions_;
  std::uint32_t now_ = 0;
  std::vector<Place> places_;                             // By function.
  std::vector<std::array<std::uint32_t, 3>> later_uses_;  // By function, for each operand.
  std::array<std::uint32_t, 32> held_{};                  // By register.
  std::uint32_t free_ = 0;                                // A bit for each register.
  std::uint32_t spills_ = 0;
  std::vector<std::uint32_t> free_spills_;
};

Assembler::Assembler(VectorUnit unit) : unit_(unit), emitter_(std::make_unique<Emitter>(unit)) {}

Assembler::~Assembler() = default;

Assembler::Code Assembler::assemble(const RailNetwork& network, std::vector<Rail>& scratch) {
  return emitter_->assemble(network.functions(), scratch);
}

void Assembler::release(Code code) {
  emitter_->release(code);
}

}  // namespace fabfault::packed
