#include "sim/redundancy/random_patterns.h"

#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <functional>
#include <numeric>

#include "support/random.h"

namespace fabfault::redundancy {
namespace {

using packed::limb_of;

constexpr int kMostRounds = 256;
// A round costs about as much as one proof for each so many nodes.
constexpr std::size_t kNodesPerProof = 20'000;
constexpr int kMostIdleRounds = 8;

// Wide gates and comparisons open only if nearly all their inputs agree. So the lanes come in eight
// groups, in which a 1 has the odds 1/2, 1/2, 1/4, 3/4, 1/8, 7/8, 1/32 and 31/32.
std::uint64_t weighted_bits(Random& random) {
  std::uint64_t bits = random.bits();
  for (const int unweighted : {16, 32, 48, 48}) bits &= random.bits() | ~(UINT64_MAX << unweighted);
  return bits ^ 0xff00ff00ff00ff00;
}

Operands read_operands(const Instruction& gate, std::span<const Limb> values) {
  Operands in;
  for (std::size_t pin = 0; pin < in.size(); ++pin)
    in[pin] = with_sign_of(gate.in[pin], values[slot_of(gate.in[pin])]);
  return in;
}

// What the readers of each node see without a fault.
void draw_patterns(const Regions& regions, Random& random, std::vector<Limb>& values) {
  for (Node node = 0; node < values.size(); ++node) {
    const Logic constant = regions.constants.value_of(node);
    if (constant != Logic::X || node < packed::kConstantSlots) {
      values[node] = limb_of(constant);
    } else if (regions.is_free(node)) {
      const std::uint64_t ones = weighted_bits(random);
      values[node] = {~ones, ones};
    } else {
      const Instruction& gate = regions.graph[node];
      values[node] = evaluate(gate.operation, read_operands(gate, values));
    }
  }
}

// Follows one fault after another, on one thread.
class FaultTracer {
 public:
  FaultTracer(const Regions& regions, std::span<const Limb> good)
      : regions_(regions), good_(good), faulty_(good.begin(), good.end()) {}

  bool makes_clash(const Force& fault) {
    is_on_constant_ = regions_.constants.is_on_constant(fault);
    const Limb stuck = limb_of(static_cast<Logic>(fault.value));
    fault.pin == kResultPin ? change(fault.node, stuck) : add_due(fault.node);
    bool clashes = false;
    while (!due_.empty() && !clashes) {
      const Node node = take_least();
      const Instruction& gate = regions_.graph[node];
      Operands in = read_operands(gate, faulty_);
      if (node == fault.node && fault.pin != kResultPin) in[fault.pin] = stuck;
      const Limb value = evaluate(gate.operation, in);
      if (!regions_.is_cut(node)) {
        change(node, value);
        continue;
      }
      const Limb good = evaluate(gate.operation, read_operands(gate, good_));
      clashes = ((good[0] & value[0]) | (good[1] & value[1])) != UINT64_MAX;
    }
    for (const Node node : changed_) faulty_[node] = good_[node];
    changed_.clear();
    due_.clear();
    return clashes;
  }

 private:
  void change(Node node, const Limb& value) {
    // To compare the arrays would call memcmp, which takes longer than the gate does.
    if (value[0] == faulty_[node][0] && value[1] == faulty_[node][1]) return;
    faulty_[node] = value;
    changed_.push_back(node);
    regions_.for_each_reader(node, is_on_constant_, [&](Node reader) { add_due(reader); });
  }
  void add_due(Node node) {
    due_.push_back(node);
    std::ranges::push_heap(due_, std::greater());
  }
  Node take_least() {
    const Node node = due_.front();
    while (!due_.empty() && due_.front() == node) {
      std::ranges::pop_heap(due_, std::greater());
      due_.pop_back();
    }
    return node;
  }

  const Regions& regions_;
  std::span<const Limb> good_;
  std::vector<Limb> faulty_;
  std::vector<Node> changed_;
  std::vector<Node> due_;  // A heap.
  bool is_on_constant_ = false;
};

}  // namespace

std::vector<std::uint32_t> survivors_of_random_patterns(const Regions& regions,
                                                        std::span<const Force> faults) {
  std::vector<std::uint32_t> survivors(faults.size());
  std::iota(survivors.begin(), survivors.end(), 0U);
  std::vector<Limb> good(regions.graph.size());
  std::vector<std::uint8_t> clashes(faults.size());
  Random random(1);
  for (int round = 0, idle = 0; round < kMostRounds && idle < kMostIdleRounds && !survivors.empty();
       ++round) {
    draw_patterns(regions, random, good);
    tbb::enumerable_thread_specific<FaultTracer> tracers(
        [&] { return FaultTracer(regions, good); });
    tbb::parallel_for(std::size_t{0}, survivors.size(), [&](std::size_t n) {
      clashes[survivors[n]] = tracers.local().makes_clash(faults[survivors[n]]) ? 1 : 0;
    });
    const std::size_t dropped =
        std::erase_if(survivors, [&](std::uint32_t n) { return clashes[n] != 0; });
    idle = dropped > good.size() / kNodesPerProof ? 0 : idle + 1;
  }
  return survivors;
}

}  // namespace fabfault::redundancy
