#include "bist/families/virtex/local/parities.h"

#include <bit>
#include <utility>

namespace fabfault::local {
namespace {

class ParitySearch {
 public:
  ParitySearch(const TileGraph& graph, const Colour& colour, bool inverts)
      : graph_(graph), colour_(colour), inverts_(inverts) {}

  Parities search(Random& random) && {
    constexpr int kSteps = 4000;
    std::vector<int> data_lines;
    for (int line = 0; line < kLines; ++line) {
      if (colour_.lines[line].carried == Data) data_lines.push_back(line);
    }
    const auto any_signal = [&] { return static_cast<Parity>(1U << random.below(kDataBits)); };
    for (const int line : data_lines) made_.lines[line] = any_signal();
    int score = evaluate();
    for (int step = 0; step < kSteps && score < 2 * kDataBits; ++step) {
      Parity& line = made_.lines[random.pick(data_lines)];
      const Parity before = std::exchange(line, any_signal());
      const int tried = evaluate();
      if (tried >= score) {
        score = tried;
      } else {
        line = before;
      }
    }
    evaluate();
    return made_;
  }

 private:
  [[nodiscard]] Parity at_pin(int pin) const {
    const std::optional<int> source = colour_.sources[pin];
    if (!source) return 0;
    const TileGraph::Node& node = graph_.nodes[*source];
    if (node.sort == TileGraph::Sort::Output) return at_output(node.number);
    const int carried = colour_.lines[node.number].carried;
    return carried == Data ? made_.lines[node.number] : at_output(carried);
  }

  // A register counts as what it stores.
  [[nodiscard]] Parity at_output(int output) const {
    using namespace virtex::slice;
    const int which = output / kSliceOutputs;
    const std::uint32_t pin = X + output % kSliceOutputs;
    if (pin == Xb || pin == Yb) return at_pin(slice_pin(which, pin == Xb ? Bx : By));
    Parity sum = inverts_ ? kInverted : 0;
    for (std::uint32_t n = 0; n < 4; ++n)
      sum ^= at_pin(slice_pin(which, (pin == X || pin == Xq ? F1 : G1) + n));
    return sum;
  }

  // An output that never changes could not show a fault.
  int evaluate() {
    constexpr int kPerConstant = 100;
    const auto signals_in = [](Parity parity) {
      return std::popcount(parity % unsigned{kInverted});
    };
    int score = 0;
    for (int which = 0; which < 2; ++which) {
      made_.slices[which] = at_output(colour_.parity_output(which));
      score += signals_in(made_.slices[which]);
      for (const auto pin : {virtex::slice::X, virtex::slice::Y}) {
        if (signals_in(at_output(slice_output(which, pin))) == 0) score -= kPerConstant;
      }
    }
    for (int line = 0; line < kLines; ++line) {
      if (colour_.lines[line].carried < kOutputs)
        made_.lines[line] = at_output(colour_.lines[line].carried);
    }
    return score;
  }

  const TileGraph& graph_;
  const Colour& colour_;
  bool inverts_;
  Parities made_;
};

}  // namespace

Parities choose_parities(const TileGraph& graph, const Colour& colour, bool inverts,
                         Random& random) {
  return ParitySearch(graph, colour, inverts).search(random);
}

}  // namespace fabfault::local
