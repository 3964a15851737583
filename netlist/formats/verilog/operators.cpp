#include "netlist/formats/verilog/operators.h"

#include <algorithm>
#include <bit>
#include <functional>
#include <tuple>

namespace fabfault::verilog {
namespace {

Word extended(Word word, std::size_t width, bool is_signed) {
  const Node fill = is_signed && !word.empty() ? word.back() : kZero;
  word.resize(width, fill);
  return word;
}

class OperatorBuilder {
 public:
  OperatorBuilder(GateGraph& graph, const Operands& operands)
      : graph_(graph),
        in_(operands),
        is_signed_(operands.is_a_signed && (operands.is_b_signed || operands.b.empty())) {}

  std::optional<Word> build(std::string_view type) {
    for (const auto family : {&OperatorBuilder::bitwise, &OperatorBuilder::selection,
                              &OperatorBuilder::arithmetic, &OperatorBuilder::shift}) {
      if (std::optional<Word> word = (this->*family)(type))
        return extended(*word, in_.width, false);
    }
    for (const auto family : {&OperatorBuilder::reduction, &OperatorBuilder::comparison,
                              &OperatorBuilder::library_gate}) {
      if (const std::optional<Node> bit = (this->*family)(type))
        return extended({*bit}, in_.width, false);
    }
    return std::nullopt;
  }

 private:
  [[nodiscard]] Word a(std::size_t width) const { return extended(in_.a, width, is_signed_); }
  [[nodiscard]] Word b(std::size_t width) const { return extended(in_.b, width, is_signed_); }
  [[nodiscard]] std::size_t widest() const { return std::max(in_.a.size(), in_.b.size()); }

  Node gate(DriverKind kind, const Word& pins, bool is_written) {
    if (is_written && !std::ranges::all_of(pins, is_constant)) return graph_.written(kind, pins);
    if (kind == DriverKind::Not) return graph_.invert(pins[0]);
    if (kind == DriverKind::And) return graph_.all(pins);
    if (kind == DriverKind::Or) return graph_.any(pins);
    Word more = pins;
    if (kind == DriverKind::Xnor) more.push_back(kOne);
    return graph_.parity(more);
  }

  std::optional<Word> bitwise(std::string_view type) {
    static const std::map<std::string_view, DriverKind> kinds = {
        {"$not", DriverKind::Not},   {"$and", DriverKind::And},   {"$or", DriverKind::Or},
        {"$xor", DriverKind::Xor},   {"$xnor", DriverKind::Xnor}, {"$_NOT_", DriverKind::Not},
        {"$_AND_", DriverKind::And}, {"$_OR_", DriverKind::Or},   {"$_XOR_", DriverKind::Xor}};
    const auto kind = kinds.find(type);
    if (kind == kinds.end()) return std::nullopt;
    const Word left = a(in_.width);
    const Word right = b(in_.width);
    Word result;
    for (std::size_t n = 0; n < in_.width; ++n) {
      const Word pins = kind->second == DriverKind::Not ? Word{left[n]} : Word{left[n], right[n]};
      // A constant operand is a mask or a widening, and no gate.
      result.push_back(
          gate(kind->second, pins, in_.is_written && std::ranges::none_of(pins, is_constant)));
    }
    return result;
  }

  // Those of the gates that read_liberty makes which bitwise() does not cover.
  std::optional<Node> library_gate(std::string_view type) {
    if (!type.starts_with("$_") || in_.a.empty() || in_.b.empty()) return std::nullopt;
    const Node left = in_.a[0];
    const Node right = in_.b[0];
    if (type == "$_ANDNOT_") return graph_.all({left, graph_.invert(right)});
    if (type == "$_ORNOT_") return graph_.any({left, graph_.invert(right)});
    if (type == "$_NAND_") return graph_.invert(graph_.all({left, right}));
    if (type == "$_NOR_") return graph_.invert(graph_.any({left, right}));
    if (type == "$_XNOR_") return graph_.parity({left, right, kOne});
    return std::nullopt;
  }

  std::optional<Node> reduction(std::string_view type) {
    static const std::map<std::string_view, DriverKind> kinds = {
        {"$reduce_and", DriverKind::And},
        {"$reduce_or", DriverKind::Or},
        {"$reduce_xor", DriverKind::Xor},
        {"$reduce_xnor", DriverKind::Xnor}};
    if (const auto kind = kinds.find(type); kind != kinds.end()) {
      // The pins of a gate count from the left.
      return gate(kind->second, {in_.a.rbegin(), in_.a.rend()},
                  in_.is_written && in_.a.size() > 1 && std::ranges::none_of(in_.a, is_constant));
    }
    if (type == "$reduce_bool") return graph_.any(in_.a);
    if (type == "$logic_not") return graph_.invert(graph_.any(in_.a));
    if (type != "$logic_and" && type != "$logic_or") return std::nullopt;
    const Word pins = {graph_.any(in_.a), graph_.any(in_.b)};
    return gate(type == "$logic_and" ? DriverKind::And : DriverKind::Or, pins,
                in_.is_written && std::ranges::none_of(pins, is_constant));
  }

  // Hardware has no X, so an item of a case that asks for one never matches.
  Node are_equal(bool is_exact) {
    const Word left = a(widest());
    const Word right = b(widest());
    Word same;
    for (std::size_t n = 0; n < left.size(); ++n) {
      const bool is_left_unknown = left[n] == kUnknown || left[n] == kUnselected;
      const bool is_right_unknown = right[n] == kUnknown || right[n] == kUnselected;
      // But an x that reaches an item through a wire may be a wildcard of casex, which is lost.
      if (!in_.is_written && (left[n] == kUnknown || right[n] == kUnknown)) {
        same.push_back(kUnknown);
        continue;
      }
      if (is_exact && is_left_unknown != is_right_unknown) return kZero;
      if (!is_exact || !is_left_unknown) same.push_back(graph_.parity({left[n], right[n], kOne}));
    }
    return graph_.all(same);
  }

  Node is_less(Word left, Word right) {
    if (is_signed_ && !left.empty()) std::swap(left.back(), right.back());
    Node less = kZero;
    for (std::size_t n = 0; n < left.size(); ++n)
      less = majority(graph_.invert(left[n]), right[n], less);
    return less;
  }

  std::optional<Node> comparison(std::string_view type) {
    if (type == "$eq" || type == "$eqx") return are_equal(type == "$eqx" || !in_.is_written);
    if (type == "$ne" || type == "$nex") return graph_.invert(are_equal(type == "$nex"));
    if (type == "$lt") return is_less(a(widest()), b(widest()));
    if (type == "$gt") return is_less(b(widest()), a(widest()));
    if (type == "$ge") return graph_.invert(is_less(a(widest()), b(widest())));
    if (type == "$le") return graph_.invert(is_less(b(widest()), a(widest())));
    return std::nullopt;
  }

  // At most one select is high. Those that choose the same signal share a term.
  Node one_hot(std::size_t bit) {
    const Node otherwise = in_.a[bit];
    std::map<Node, Word> selects;
    for (std::size_t n = 0; n < in_.select.size(); ++n) {
      const Node value = in_.b[n * in_.width + bit];
      if (in_.select[n] == kOne) return value;
      if (value != kUnselected && value != otherwise && in_.select[n] != kZero)
        selects[value].push_back(in_.select[n]);
    }
    if (selects.empty()) return otherwise;
    if (selects.size() == 1)
      return graph_.mux(graph_.any(selects.begin()->second), otherwise, selects.begin()->first);
    Word terms;
    Word chosen;
    for (const auto& [value, those] : selects) {
      chosen.push_back(graph_.any(those));
      terms.push_back(graph_.all({chosen.back(), value}));
    }
    if (otherwise != kUnselected)
      terms.push_back(graph_.all({graph_.invert(graph_.any(chosen)), otherwise}));
    return graph_.any(terms);
  }

  std::optional<Word> selection(std::string_view type) {
    std::function<Node(std::size_t)> bit;
    if (type == "$mux" || type == "$_MUX_") {
      bit = [&](std::size_t n) { return graph_.mux(in_.select[0], in_.a[n], in_.b[n]); };
    } else if (type == "$bwmux") {
      bit = [&](std::size_t n) { return graph_.mux(in_.select[n], in_.a[n], in_.b[n]); };
    } else if (type == "$tribuf") {
      bit = [&](std::size_t n) { return graph_.mux(in_.select[0], kUnknown, in_.a[n]); };
    } else if (type == "$pmux") {
      bit = [&](std::size_t n) { return one_hot(n); };
    } else if (type == "$bmux") {
      bit = [&](std::size_t n) {
        Word column;
        for (; n < in_.a.size(); n += in_.width) column.push_back(in_.a[n]);
        std::ranges::replace(column, kUnselected, kUnknown);
        return pick(graph_, column, in_.select);
      };
    } else if (type == "$demux") {
      bit = [&](std::size_t n) {
        return graph_.all({equals(graph_, in_.select, static_cast<std::int64_t>(n / in_.a.size())),
                           in_.a[n % in_.a.size()]});
      };
    } else {
      return std::nullopt;
    }
    Word result(in_.width);
    for (std::size_t n = 0; n < result.size(); ++n) result[n] = bit(n);
    return result;
  }

  Node majority(Node x, Node y, Node z) {
    Word pins = {x, y, z};
    std::ranges::sort(pins);
    if (pins[0] == kZero) return graph_.all({pins[1], pins[2]});
    if (pins[0] == kOne) return graph_.any({pins[1], pins[2]});
    if (x == y) return x;
    return graph_.any({graph_.all({x, y}), graph_.all({graph_.any({x, y}), z})});
  }

  // A ripple-carry adder. The last bit of the result is the carry out.
  Word sum(const Word& left, const Word& right, Node carry) {
    Word result;
    for (std::size_t n = 0; n < left.size(); ++n) {
      result.push_back(graph_.parity({left[n], right[n], carry}));
      carry = majority(left[n], right[n], carry);
    }
    result.push_back(carry);
    return result;
  }

  Word inverted(Word word) {
    for (Node& bit : word) bit = graph_.invert(bit);
    return word;
  }

  Word negated_if(Node condition, Word word) {
    const std::size_t width = word.size();
    for (Node& bit : word) bit = graph_.parity({bit, condition});
    return extended(sum(word, Word(width, kZero), condition), width, false);
  }

  Word product(const Word& left, const Word& right) {
    Word total(left.size(), kZero);
    for (std::size_t row = 0; row < right.size(); ++row) {
      if (right[row] == kZero) continue;
      Word partial(left.size(), kZero);
      for (std::size_t n = row; n < left.size(); ++n)
        partial[n] = graph_.all({left[n - row], right[row]});
      total = extended(sum(total, partial, kZero), left.size(), false);
    }
    return total;
  }

  // An unsized number widens an expression to 32 bits, of which a divider needs only those that can
  // vary. A signed one keeps a spare bit, for the least number divided by -1.
  [[nodiscard]] std::size_t dividing_width() const {
    const std::size_t whole = std::max(widest(), in_.width);
    std::size_t needed = 1;
    for (Word word : {a(whole), b(whole)}) {
      while (word.size() > 1 && word.back() == (is_signed_ ? word[word.size() - 2] : kZero))
        word.pop_back();
      needed = std::max(needed, word.size() + (is_signed_ ? 1 : 0));
    }
    return std::min(needed, whole);
  }

  // Restoring division, of the magnitudes.
  Word divided(bool wants_quotient) {
    const std::size_t width = dividing_width();
    const Node is_a_negative = is_signed_ ? a(width).back() : kZero;
    const Node is_b_negative = is_signed_ ? b(width).back() : kZero;
    Word quotient = negated_if(is_a_negative, a(width));
    const Word divisor = inverted(extended(negated_if(is_b_negative, b(width)), width + 1, false));
    Word rest(width, kZero);
    for (std::size_t n = width; n-- > 0;) {
      rest.insert(rest.begin(), quotient[n]);
      const Word less = sum(rest, divisor, kOne);
      quotient[n] = less.back();
      rest.pop_back();
      for (std::size_t m = 0; m < width; ++m) rest[m] = graph_.mux(quotient[n], rest[m], less[m]);
    }
    return extended(wants_quotient
                        ? negated_if(graph_.parity({is_a_negative, is_b_negative}), quotient)
                        : negated_if(is_a_negative, rest),
                    in_.width, is_signed_);
  }

  Word power() {
    if (in_.is_b_signed && in_.b.back() != kZero)
      return Word(in_.width,
                  graph_.refusal("'**' with an exponent that may be negative is not supported"));
    Word exponent = in_.b;
    while (!exponent.empty() && exponent.back() == kZero) exponent.pop_back();
    Word result = extended({kOne}, in_.width, false);
    Word square = extended(in_.a, in_.width, in_.is_a_signed);
    for (std::size_t step = 0; step < exponent.size(); ++step) {
      if (step > 0) square = product(square, square);
      const Word more = product(square, result);
      for (std::size_t n = 0; n < result.size(); ++n)
        result[n] = graph_.mux(exponent[step], result[n], more[n]);
    }
    return result;
  }

  std::optional<Word> arithmetic(std::string_view type) {
    if (type == "$pos") return a(in_.width);
    if (type == "$neg") return negated_if(kOne, a(in_.width));
    if (type == "$add") return sum(a(in_.width), b(in_.width), kZero);
    if (type == "$sub") return sum(a(in_.width), inverted(b(in_.width)), kOne);
    if (type == "$mul") return product(a(in_.width), b(in_.width));
    if (type == "$div" || type == "$mod") return divided(type == "$div");
    if (type == "$pow") return power();
    return std::nullopt;
  }

  // A logarithmic shifter. Bit n of the result is `source` at n plus the weights of the high
  // selects.
  Word shifted(const std::function<Node(std::int64_t)>& source,
               const std::vector<std::pair<Node, std::int64_t>>& stages) {
    std::map<std::pair<std::size_t, std::int64_t>, Node> made;
    const std::function<Node(std::size_t, std::int64_t)> at = [&](std::size_t stage,
                                                                  std::int64_t position) {
      if (stage == stages.size()) return source(position);
      const auto [select, weight] = stages[stage];
      if (select == kZero || select == kOne)
        return at(stage + 1, position + (select == kOne ? weight : 0));
      if (const auto found = made.find({stage, position}); found != made.end())
        return found->second;
      const Node low = at(stage + 1, position);
      return made[{stage, position}] = graph_.mux(select, low, at(stage + 1, position + weight));
    };
    Word result(in_.width);
    for (std::size_t n = 0; n < result.size(); ++n) result[n] = at(0, static_cast<std::int64_t>(n));
    return result;
  }

  // A select of bits. An index that is out of range gives X, or else wraps around as hardware does.
  Word indexed() {
    const std::size_t ring = std::bit_ceil(in_.a.size() + std::max<std::size_t>(in_.width, 1) - 1);
    const Word index = extended(in_.b, std::countr_zero(ring), in_.is_b_signed);
    std::vector<std::pair<Node, std::int64_t>> stages;
    for (std::size_t n = 0; n < index.size(); ++n)
      stages.emplace_back(index[n], std::int64_t{1} << n);
    return shifted(
        [&](std::int64_t position) {
          const std::size_t wrapped = static_cast<std::size_t>(position) % ring;
          return wrapped < in_.a.size() ? in_.a[wrapped] : kUnknown;
        },
        stages);
  }

  std::optional<Word> shift(std::string_view type) {
    if (type == "$shiftx") return indexed();
    const bool is_left = type == "$shl" || type == "$sshl";
    if (!is_left && type != "$shr" && type != "$sshr" && type != "$shift") return std::nullopt;
    const Word source = extended(in_.a, std::max(in_.a.size(), in_.width), in_.is_a_signed);
    const Node fill = type == "$sshr" && in_.is_a_signed ? source.back() : kZero;
    const Node sign = type == "$shift" && in_.is_b_signed ? in_.b.back() : kZero;
    const std::size_t bits = std::bit_width(std::max<std::size_t>(source.size(), 1) - 1);
    const Word amount = extended(in_.b, std::max(in_.b.size(), bits), sign != kZero);
    std::vector<std::pair<Node, std::int64_t>> stages;
    Word excess;
    for (std::size_t n = 0; n < amount.size(); ++n) {
      if (n < bits) stages.emplace_back(amount[n], (is_left ? -1 : 1) * (std::int64_t{1} << n));
      if (n >= bits) excess.push_back(graph_.parity({amount[n], sign}));
    }
    stages.emplace_back(sign, -(std::int64_t{1} << bits));
    Word result = shifted(
        [&](std::int64_t position) {
          return position < 0 ? kZero : position < std::ssize(source) ? source[position] : fill;
        },
        stages);
    for (Node& bit : result) bit = graph_.mux(graph_.any(excess), bit, fill);
    return result;
  }

  GateGraph& graph_;
  const Operands& in_;
  bool is_signed_;
};

}  // namespace

std::optional<Word> build_operator(GateGraph& graph, std::string_view type,
                                   const Operands& operands) {
  return OperatorBuilder(graph, operands).build(type);
}

Node pick(GateGraph& graph, Word entries, const Word& address) {
  for (std::size_t bit = 0; entries.size() > 1; ++bit) {
    const Node select = bit < address.size() ? address[bit] : kZero;
    for (std::size_t n = 0; n < entries.size() / 2; ++n)
      entries[n] = graph.mux(select, entries[2 * n], entries[2 * n + 1]);
    entries.resize(entries.size() / 2);
  }
  return entries.at(0);
}

Node equals(GateGraph& graph, const Word& word, std::int64_t value) {
  Word same;
  for (std::size_t n = 0; n < word.size(); ++n) {
    const bool is_high = (value >> std::min<std::size_t>(n, 63) & 1) != 0;
    same.push_back(is_high ? word[n] : graph.invert(word[n]));
  }
  const bool fits = value < 0 || word.size() >= 63 || value >> word.size() == 0;
  return fits ? graph.all(same) : kZero;
}

}  // namespace fabfault::verilog
