#include "sim/verilator/verilog_logic.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <utility>

namespace fabfault::verilator {
namespace {

std::string bit_of(Logic value) {
  return fmt::format("1'b{}", to_char(value));
}

// `select ? if_one : if_zero`, without the choice where `select` is constant.
std::string choice(const std::string& select, const std::string& if_one,
                   const std::string& if_zero) {
  if (select == bit_of(Logic::One)) return if_one;
  if (select == bit_of(Logic::Zero)) return if_zero;
  return fmt::format("({} ? {} : {})", select, if_one, if_zero);
}

}  // namespace

std::string Identifiers::take(std::string_view wish) {
  std::string name;
  for (const unsigned char c : wish) {
    // Preprocessors and simulators disagree about these, even in an escaped name.
    const bool is_safe =
        c > ' ' && c < 127 && std::string_view("`\"\\/*.%").find(c) == std::string::npos;
    name += is_safe ? static_cast<char>(c) : '_';
  }
  while (name.empty() || !taken_.insert(name).second) name += '_';
  const bool is_simple = std::isdigit(name[0]) == 0 &&
                         std::all_of(name.begin(), name.end(),
                                     [](char c) { return std::isalnum(c) != 0 || c == '_'; });
  // Every keyword starts with two letters, and has no capitals.
  const bool could_be_keyword =
      name.size() > 1 && std::islower(name[0]) != 0 && std::islower(name[1]) != 0 &&
      std::none_of(name.begin(), name.end(), [](char c) { return std::isupper(c) != 0; });
  return is_simple && !could_be_keyword ? name : '\\' + name + ' ';
}

VerilogLogic::VerilogLogic(const netlist::OpList& ops, std::vector<std::string> names,
                           Identifiers& identifiers)
    : ops_(ops), identifiers_(identifiers), names_(std::move(names)), zero_rails_(ops.size()) {
  names_.resize(ops.size());
  for (const Logic constant : {Logic::Zero, Logic::One, Logic::X}) {
    names_[netlist::constant(constant)] = bit_of(constant);
  }
  names_[netlist::kUndriven] = zero_rails_[netlist::kUndriven] = bit_of(Logic::Zero);
  for (Signal signal = netlist::kClock; signal < ops.end(); ++signal) {
    if (names_[signal].empty()) names_[signal] = identifiers.take(fmt::format("s{}", signal));
    if (ops[signal].kind >= OpKind::Offer) {
      zero_rails_[signal] = identifiers.take(fmt::format("s{}_low", signal));
    }
  }
}

std::string VerilogLogic::value(Operand operand) const {
  return (operand.inverted() != 0 ? "(~" : "") + names_[operand.signal()] +
         (operand.inverted() != 0 ? ")" : "");
}

std::string VerilogLogic::can_be(Operand operand, bool level) const {
  const Signal signal = operand.signal();
  level = level != (operand.inverted() != 0);
  if (has_two_rails(signal)) return level ? names_[signal] : zero_rails_[signal];
  if (signal == netlist::kUnknown) return bit_of(Logic::One);
  return fmt::format("({} !== 1'b{:d})", names_[signal], !level);
}

std::string VerilogLogic::expression(Signal signal) const {
  const Op& op = ops_[signal];
  if (op.kind == OpKind::Pin && has_two_rails(op.in[0].signal())) {
    return choice(can_be(op.in[0], false), choice(can_be(op.in[0], true), "1'bx", "1'b0"),
                  choice(can_be(op.in[0], true), "1'b1", value(op.in[1])));
  }
  if (op.kind == OpKind::Pin) return value(op.in[0]);
  if (op.kind == OpKind::Mux) return choice(value(op.in[0]), value(op.in[2]), value(op.in[1]));
  std::vector<std::string> operands;
  for (const Operand operand : op.operands()) operands.push_back(value(operand));
  return fmt::format("{}", fmt::join(operands, op.kind == OpKind::And  ? " & "
                                               : op.kind == OpKind::Or ? " | "
                                                                       : " ^ "));
}

std::string VerilogLogic::rail(const Op& op, bool level) const {
  const auto any = [&](bool wanted) {
    std::vector<std::string> terms;
    for (const Operand operand : op.operands()) terms.push_back(can_be(operand, wanted));
    return fmt::format("{}", fmt::join(terms, " | "));
  };
  const std::string own = can_be(op.in[0], level);
  if (op.kind == OpKind::Offer) return can_be(op.in[0], true) + " & " + can_be(op.in[1], level);
  if (op.kind == OpKind::PulledBus) return level ? own + " | " + can_be(op.in[1], false) : own;
  if (op.kind == OpKind::FloatingBus) {
    return fmt::format("{} | {} & {}", own, can_be(op.in[0], !level), can_be(op.in[1], false));
  }
  if (op.kind == OpKind::Merge || level == (op.kind == OpKind::WiredOr)) return any(level);
  // The weak level of a short needs that no operand is certain to have the other.
  std::string text = '(' + any(level) + ')';
  for (const Operand operand : op.operands()) {
    text += fmt::format(" & ({} | ~{})", can_be(operand, level), can_be(operand, !level));
  }
  return text;
}

void VerilogLogic::declare_wires(std::string& text) const {
  for (Signal signal = 0; signal < ops_.end(); ++signal) {
    if (ops_[signal].kind == OpKind::Source) continue;
    text += fmt::format("  wire {}{}{};\n", names_[signal], has_two_rails(signal) ? ", " : "",
                        zero_rails_[signal]);
  }
}

void VerilogLogic::assign_logic(const WrapPin& wrap, std::string& text) const {
  for (Signal signal = 0; signal < ops_.end(); ++signal) {
    const Op& op = ops_[signal];
    if (op.kind == OpKind::Source || op.is_register()) continue;
    if (has_two_rails(signal)) {
      text += fmt::format("  assign {} = {};\n  assign {} = {};\n", names_[signal], rail(op, true),
                          zero_rails_[signal], rail(op, false));
      continue;
    }
    text += fmt::format(
        "  assign {} = {};\n", names_[signal],
        wrap && op.kind == OpKind::Pin ? wrap(signal, expression(signal)) : expression(signal));
  }
}

std::string VerilogLogic::controlled(const Op& op, std::string otherwise) const {
  if (op.count > netlist::Set) otherwise = choice(value(op.in[netlist::Set]), "1'b1", otherwise);
  return choice(value(op.in[netlist::SetReset]), value(op.in[netlist::SetResetValue]), otherwise);
}

std::string VerilogLogic::add_register(std::string_view role, Signal of, Logic start,
                                       std::string& text) {
  std::string name = identifiers_.take(fmt::format("s{}_{}", of, role));
  text += fmt::format("  reg {}{};\n", name, start == Logic::X ? "" : " = " + bit_of(start));
  return name;
}

void VerilogLogic::add_clocked_registers(std::string& text) {
  for (Signal signal = 0; signal < ops_.end(); ++signal) {
    const Op& op = ops_[signal];
    if (!op.is_register()) continue;
    const std::string held = add_register("held", signal, op.start, text);
    text += fmt::format("  assign {} = {};\n  always @(posedge {}) {} <= {};\n", names_[signal],
                        controlled(op, held), names_[netlist::kClock], held,
                        controlled(op, op.in[netlist::Enable] == netlist::kOne
                                           ? value(op.in[netlist::Data])
                                           : choice(value(op.in[netlist::Enable]),
                                                    value(op.in[netlist::Data]), held)));
  }
}

VerilogLogic::Rounds VerilogLogic::add_round_registers(std::string& text) {
  Rounds rounds;
  std::vector<std::string> changes;
  for (Signal signal = 0; signal < ops_.end(); ++signal) {
    const Op& op = ops_[signal];
    if (!op.is_register()) continue;
    const auto remember = [&](std::string_view role, Logic start, const std::string& from) {
      std::string name = add_register(role, signal, start, text);
      rounds.update += fmt::format("    {} <= {};\n", name, from);
      return name;
    };
    const std::string next = identifiers_.take(fmt::format("s{}_next", signal));
    const std::string held = remember("held", op.start, next);
    // The first round has no edge.
    const std::string clock = remember("clock", Logic::One, value(op.in[netlist::Clock]));
    const std::string data = remember("data", Logic::Zero, value(op.in[netlist::Data]));
    std::string loads = fmt::format("~{} & {}", clock, value(op.in[netlist::Clock]));
    if (op.in[netlist::Enable] != netlist::kOne) {
      loads += " & " + remember("enable", Logic::Zero, value(op.in[netlist::Enable]));
    }
    text += fmt::format("  wire {} = {};\n  assign {} = {};\n", next,
                        controlled(op, choice(loads, data, held)), names_[signal], held);
    changes.push_back(fmt::format("({} !== {})", next, held));
  }
  rounds.busy = any_of(std::move(changes), text);
  return rounds;
}

std::string VerilogLogic::any_of(std::vector<std::string> terms, std::string& text) {
  constexpr std::size_t kWidest = 16;
  if (terms.empty()) return bit_of(Logic::Zero);
  std::size_t next = 0;
  for (; terms.size() - next > kWidest; next += kWidest) {
    const std::string name = identifiers_.take(fmt::format("s_any{}", text.size()));
    text += fmt::format("  wire {} = {};\n", name,
                        fmt::join(&terms[next], &terms[next + kWidest], " | "));
    terms.push_back(name);
  }
  return fmt::format("{}", fmt::join(std::span(terms).subspan(next), " | "));
}

}  // namespace fabfault::verilator
