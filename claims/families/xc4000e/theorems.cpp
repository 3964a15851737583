#include "claims/families/xc4000e/theorems.h"

#include <fmt/format.h>

#include <algorithm>

namespace fabfault::xu {
namespace {

constexpr std::size_t kFlipFlopRows = 8;

std::string with_parity(const std::string& wires) {
  return wires + (std::count(wires.begin(), wires.end(), '1') % 2 == 0 ? '0' : '1');
}

std::string inverted(std::string wires) {
  for (char& wire : wires) wire = wire == '0' ? '1' : '0';
  return wires;
}

std::string only_one(std::size_t position, std::size_t width) {
  std::string wires(width, '0');
  wires[position] = '1';
  return wires;
}

TestOfWidth in_turn(Rows (*test)(int, std::size_t), const std::vector<int>& numbers) {
  return [=](std::size_t k) {
    Rows rows;
    for (const int number : numbers) {
      const Rows more = test(number, k);
      rows.insert(rows.end(), more.begin(), more.end());
    }
    return rows;
  };
}

Rows one_group_test(std::size_t k) {
  Rows rows = two_group_test(1, k);
  for (std::string& row : rows) row.resize(k + 1);
  return rows;
}

}  // namespace

Rows two_group_test(int number, std::size_t k) {
  Rows rows;
  for (std::size_t n = 0; n < (number == 1 ? std::size_t{1} << k : 2 * k); ++n) {
    const std::string wires = number == 1   ? binary(n, k) + inverted(binary(n, k))
                              : number == 2 ? only_one(n, 2 * k)
                                            : inverted(only_one(n, 2 * k));
    rows.push_back(with_parity(wires.substr(0, k)) + with_parity(wires.substr(k)));
  }
  return rows;
}

Rows combined_test(int number, std::size_t k) {
  const std::size_t count = number == 1   ? std::max(std::size_t{1} << k, kFlipFlopRows)
                            : number == 2 ? kFlipFlopRows
                                          : 2 * kFlipFlopRows;
  Rows rows;
  for (std::size_t n = 0; n < count; ++n) {
    const std::string wires = number == 1         ? binary(n % (std::size_t{1} << k), k)
                              : number == 2       ? std::string(k, '0')
                              : n < kFlipFlopRows ? std::string(k, '1')
                                                  : only_one((n - kFlipFlopRows) % k, k);
    rows.push_back(with_parity(wires) + binary(n % kFlipFlopRows, flip_flop_wires().size()));
  }
  return rows;
}

Rows whole_combined_test(std::size_t k) {
  return in_turn(combined_test, {1, 2, 3})(k);
}

Rows flip_flop_test(std::size_t passes) {
  Rows rows;
  for (std::size_t n = 0; n < passes * kFlipFlopRows; ++n)
    rows.push_back(binary(n % kFlipFlopRows, flip_flop_wires().size()));
  return rows;
}

Theorem theorem(int number) {
  const std::vector<FlipFlopMode> both = {FlipFlopMode::Reset, FlipFlopMode::Set};
  switch (number) {
    case 2:
      return {2, {}, in_turn(two_group_test, {2}), false, kAndBridges};
    case 3:
      return {2, {}, in_turn(two_group_test, {3}), false, kOrBridges};
    case 4:
      return {2, {}, in_turn(two_group_test, {1, 2, 3}), true, kBridges, true, 1};
    case 6:
      return {0, both, [](std::size_t) { return flip_flop_test(2); }, true};
    case 7:
      return {1, both, in_turn(combined_test, {2}), false, kAndBridges};
    case 8:
      return {1, both, in_turn(combined_test, {3}), false, kOrBridges};
    default:  // Theorem 5 repeats Theorem 1.
      return {1, {}, one_group_test, true, {}, true, 1};
  }
}

std::vector<Names> wires_of(const Theorem& theorem, std::size_t k) {
  std::vector<Names> groups;
  for (std::size_t group = 0; group < theorem.groups; ++group) {
    const std::string letter(1, static_cast<char>('a' + group));
    groups.emplace_back(numbered(letter, k)).push_back(letter + 'p');
  }
  if (!theorem.modes.empty()) groups.push_back(flip_flop_wires());
  return groups;
}

std::unique_ptr<Experiment> set_up(const Theorem& theorem, std::size_t k) {
  const std::vector<Names> groups = wires_of(theorem, k);
  Circuit circuit(theorem.bridge_points);
  for (std::size_t n = 0; n < groups.size(); ++n) {
    const Names ends = circuit.add_wires(groups[n]);
    if (n < theorem.groups) {
      const std::string checker = fmt::format("error{}", n + 1);
      circuit.add_xor(checker, ends);
      circuit.observe(checker);
    } else {
      for (const FlipFlopMode mode : theorem.modes) circuit.add_flip_flop(mode, ends);
    }
  }
  auto experiment = std::make_unique<Experiment>(std::move(circuit), theorem.test(k));
  for (std::size_t n = 0; n < groups.size(); ++n) {
    if (theorem.has_faults_inside) {
      experiment->add_stuck(groups[n]);
      experiment->add_bridges(groups[n], groups[n], kBridges);
    }
    if (n > 0) experiment->add_bridges(groups[0], groups[n], theorem.bridges_between);
    if (n < theorem.groups && theorem.leaves_one_sound) experiment->leave_one_sound(groups[n]);
  }
  if (theorem.modes.empty()) experiment->offer_symmetry(groups);
  return experiment;
}

Reading check_widths(std::string name, const Theorem& theorem, std::size_t least, std::size_t most,
                     std::size_t step) {
  for (std::size_t k = least; k <= most; k += step) {
    Reading reading = set_up(theorem, k)->prove(name);
    if (reading.holds) continue;
    reading.computed = fmt::format("for k = {}, {}", k, reading.computed);
    if (k > least) reading.computed += ", and for a smaller k there is none";
    return reading;
  }
  return {std::move(name), true, "none escapes"};
}

}  // namespace fabfault::xu
