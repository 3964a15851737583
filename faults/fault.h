// One defect of a device or a design: a value of one of the types in fault_types.h. It is like a
// std::variant of those, but takes 12 bytes where that would take 16.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <span>
#include <tuple>
#include <type_traits>

#include "faults/fault_types.h"
#include "support/overloaded.h"

namespace fabfault {

template <typename Type>
concept FaultType = requires {
  Type::kDomain;
};

class Fault {
 public:
  Fault() = default;
  template <FaultType Type>
  Fault(const Type& fault) : Fault(number_of<Type>(), fault.pack()) {}  // Implicit on purpose.

  [[nodiscard]] FaultKind kind() const { return kind_; }

  // These three are for code that is about one type. Code that must know every type visits.
  template <FaultType Type>
  [[nodiscard]] bool is() const {
    return type_ == number_of<Type>();
  }
  template <FaultType Type>
  [[nodiscard]] std::optional<Type> get_if() const {
    return is<Type>() ? std::optional(unpack<Type>()) : std::nullopt;
  }
  // Throws an InternalError if it is of another type.
  template <FaultType Type>
  [[nodiscard]] Type as() const {
    if (!is<Type>()) throw_unexpected();
    return unpack<Type>();
  }

  // Each of these calls the handler that takes the fault's type. It does not compile unless every
  // type of its domains has a handler, and it throws an InternalError for a fault of another
  // domain. NOLINTBEGIN(modernize-use-nodiscard): the result may be void.
  template <typename Result = void, typename... Handlers>
  Result visit_routing(Handlers... handlers) const {
    return dispatch<Result, 0, FaultDomain::Routing>(Overloaded{handlers...});
  }
  template <typename Result = void, typename... Handlers>
  Result visit_device(Handlers... handlers) const {
    return dispatch<Result, 0, FaultDomain::Routing, FaultDomain::Device>(Overloaded{handlers...});
  }
  template <typename Result = void, typename... Handlers>
  Result visit_design(Handlers... handlers) const {
    return dispatch<Result, 0, FaultDomain::Design>(Overloaded{handlers...});
  }
  // NOLINTEND(modernize-use-nodiscard)

  friend auto operator<=>(const Fault&, const Fault&) = default;

 private:
  Fault(std::uint8_t type, PackedFault bits)
      : kind_(bits.kind), type_(type), first_(bits.first), second_(bits.second) {}

  // The position of the type in FaultTypes.
  template <typename Type, std::uint8_t Number = 0>
  static consteval std::uint8_t number_of() {
    if constexpr (std::is_same_v<Type, std::tuple_element_t<Number, FaultTypes>>) {
      return Number;
    } else {
      return number_of<Type, Number + 1>();
    }
  }

  template <typename Type>
  [[nodiscard]] Type unpack() const {
    return Type::unpack({kind_, first_, second_});
  }

  // Tries the types from `Number` on. The compiler makes one switch of that.
  template <typename Result, std::size_t Number, FaultDomain... Domains, typename Handle>
  [[nodiscard, gnu::always_inline]] inline Result dispatch(const Handle& handle) const {
    if constexpr (Number == std::tuple_size_v<FaultTypes>) {
      throw_unexpected();
    } else {
      using Type = std::tuple_element_t<Number, FaultTypes>;
      if constexpr (((Type::kDomain == Domains) || ...)) {
        if (type_ == Number) return handle(unpack<Type>());
      }
      return dispatch<Result, Number + 1, Domains...>(handle);
    }
  }

  [[noreturn]] void throw_unexpected() const;

  FaultKind kind_ = FaultKind::Sa0;
  std::uint8_t type_ = 0;
  std::uint32_t first_ = 0;
  std::uint32_t second_ = 0;
};

static_assert(sizeof(Fault) == 12, "a campaign holds millions of faults");

// Faults that are present together: one, or the parts of a multiple fault.
using FaultSet = std::span<const Fault>;

inline Onset onset_of(FaultSet faults) {
  return !faults.empty() && faults.back().is<Onset>() ? faults.back().as<Onset>() : Onset();
}

inline FaultSet without_onset(FaultSet faults) {
  return !faults.empty() && faults.back().is<Onset>() ? faults.first(faults.size() - 1) : faults;
}

// The net on which a fault of a design lies, or the first of a bridge's two. It is not valid
// for a fault in a memory.
inline NetId net_of(const Fault& fault) {
  return fault.visit_design<NetId>(
      [](StuckLine stuck) { return stuck.net; }, [](NetBridge bridge) { return bridge.first; },
      [](RegisterFlip flip) { return flip.net; }, [](MemoryFault) { return NetId(); });
}

}  // namespace fabfault
