#include "bist/families/xc4000e/global/scheme.h"

#include <fmt/format.h>

#include <array>
#include <map>
#include <set>

#include "bist/families/xc4000e/global/paths.h"
#include "bist/harness/harness.h"

namespace fabfault::global {
namespace {

using Product = NetlistBuilder::Product;

constexpr std::size_t kCountBits = 8;
constexpr std::size_t kWalkBits = 5;
// Eight single lines and four double lines.
constexpr std::size_t kGroupWires = 12;
constexpr std::size_t kStepsPerVector = 2;
constexpr std::size_t kVectors = (1U << kCountBits) + 2 * (1U << kWalkBits);

class GlobalTest {
 public:
  GlobalTest(const Device& device, const Turn& turn, bool compares, Test& test)
      : test_(test),
        compares_(compares),
        logic_(begin_harness(test, compares ? "comparison_bist" : "global_bist")),
        paths_(lay_paths(device, turn, test.configuration)) {}

  void build() {
    const NetId done = add_generator();
    std::set<SegmentId> driven;
    for (const Path& path : paths_) {
      if (driven.insert(path.start).second) test_.drives.push_back({signal_of(path), path.start});
      responses_.push_back(test_.bench.add_input(fmt::format("response{}", responses_.size() + 1)));
      test_.reads.push_back({responses_.back(), path.end});
    }
    const NetId wrong = logic_.any("wrong", compares_ ? compare_pairs() : check_parities());
    finish_harness(test_, logic_, {wrong}, done, kVectors * kStepsPerVector);
  }

 private:
  [[nodiscard]] NetId signal_of(const Path& path) const {
    return signals_[compares_ ? 0 : path.group][path.wire];
  }

  // Test 1 counts, with group 2 the complement of group 1. Test 2 walks a one across both groups,
  // and Test 3 a zero. Returns `done`.
  NetId add_generator() {
    const NetId advance = logic_.ring(std::string(kStepPrefix), kStepsPerVector).back();
    const NetlistBuilder::Counter count = logic_.counter("count", kCountBits, advance);
    const NetlistBuilder::Counter walk = logic_.counter("walk", kWalkBits, advance);
    const Phases tests =
        add_phases(logic_, {{"test1", count.wraps}, {"test2", walk.wraps}, {"test3", walk.wraps}});
    for (std::size_t group = 0; group < (compares_ ? 1 : 2); ++group) {
      for (std::size_t wire = 0; wire < kGroupWires; ++wire) {
        const std::string name = fmt::format("wg{}_{}", group + 1, wire);
        const NetId here = logic_.all_of(
            name + "_walked", NetlistBuilder::equals(walk.bits, group * kGroupWires + wire));
        signals_[group].push_back(
            logic_.any_of(name, {{tests.running[0], {count.bits[wire % kCountBits], group == 1}},
                                 {tests.running[1], here},
                                 {tests.running[2], !here}}));
      }
    }
    return tests.done;
  }

  // The parity bit itself takes another way, which is part of the harness.
  Product check_parities() {
    std::map<std::size_t, std::pair<Nets, Nets>> bundles;  // What is sent, and what is received.
    for (std::size_t n = 0; n < paths_.size(); ++n) {
      bundles[paths_[n].bundle].first.push_back(signal_of(paths_[n]));
      bundles[paths_[n].bundle].second.push_back(responses_[n]);
    }
    std::map<Nets, NetId> parity_bits;
    Product errors;
    for (auto& [bundle, wires] : bundles) {
      auto& [sent, received] = wires;
      NetId& parity = parity_bits[sent];
      if (!parity.valid())
        parity = logic_.parity(fmt::format("parity{}", parity_bits.size()), sent);
      received.push_back(parity);
      errors.emplace_back(logic_.parity(fmt::format("check{}", bundle + 1), received));
    }
    return errors;
  }

  // An odd one out is compared with the one before it, or else with what was sent.
  Product compare_pairs() {
    std::map<NetId, Nets> by_signal;
    for (std::size_t n = 0; n < paths_.size(); ++n)
      by_signal[signal_of(paths_[n])].push_back(responses_[n]);
    Product errors;
    for (const auto& [signal, alike] : by_signal) {
      for (std::size_t n = 0; n < alike.size(); n += 2) {
        const NetId partner = n + 1 < alike.size() ? alike[n + 1] : n > 0 ? alike[n - 1] : signal;
        errors.emplace_back(
            logic_.differ(fmt::format("check{}", errors.size() + 1), alike[n], partner));
      }
    }
    return errors;
  }

  Test& test_;
  bool compares_;
  NetlistBuilder logic_;
  std::vector<Path> paths_;
  std::array<Nets, 2> signals_;  // By group and wire.
  Nets responses_;               // By path.
};

std::vector<Test> generate(const Device& device, bool compares) {
  return for_both_halves(device, kTcsPerHalf, [&](const Turn& turn, Test& test) {
    GlobalTest(device, turn, compares, test).build();
  });
}

}  // namespace

std::vector<Test> generate_with_parity(const Device& device) {
  return generate(device, false);
}

std::vector<Test> generate_with_comparison(const Device& device) {
  return generate(device, true);
}

}  // namespace fabfault::global
