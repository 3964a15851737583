// Tests 1 to 3 of Giasson's thesis, from its Tables 3.1 and 3.2.
#pragma once

#include <algorithm>

#include "claims/circuit.h"

namespace fabfault::giasson {

constexpr std::size_t kDataWires = 7;

// A row has the data wires, and then CE and SR.
inline Rows test(int number) {
  Rows rows;
  for (std::size_t n = 0; n < 8 && number == 1; ++n)
    rows.push_back(std::string(kDataWires, n < 4 ? '0' : '1') + binary(n % 4, 2));
  for (std::size_t n = 0; n < 1U << kDataWires && number == 2; ++n) {
    std::string data = binary(n, kDataWires);
    std::reverse(data.begin(), data.end());
    rows.push_back(data + "10");
  }
  for (std::size_t n = 0; n < 2 * kDataWires && number == 3; ++n)
    rows.push_back(binary(1U << (kDataWires - 1 - n / 2), kDataWires) + (n % 2 == 0 ? "01" : "10"));
  return rows;
}

inline std::uint64_t vector_count() {
  return test(1).size() + test(2).size() + test(3).size();
}

}  // namespace fabfault::giasson
