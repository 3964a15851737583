#include "netlist/importer.h"

namespace fabfault::netlist {

std::size_t OpHash::operator()(const Op& op) const {
  auto hash = static_cast<std::size_t>(op.kind);
  for (const Operand operand : op.operands()) hash = hash * 1000003 + operand.code();
  return hash;
}

Operand Importer::copy(Operand operand) {
  return Operand(copy_signal(operand.signal())).invert_if(operand.inverted() != 0);
}

Signal Importer::copy_signal(Signal signal) {
  std::optional<Signal>& copied = copies_[signal];
  if (copied) return *copied;
  Op op = from_[signal];
  if (op.kind == OpKind::Source) return copied.emplace(signal);
  // A loop has led back to this register, which needs a place before its operands have theirs.
  if (open_[signal] && op.is_register()) return copied.emplace(to_.add({}));
  open_[signal] = true;
  for (std::size_t n = 0; n < op.count; ++n) op.in[n] = copy(op.in[n]);
  if (copied) {
    to_[*copied] = op;
    return *copied;
  }
  if (earlier_ != nullptr) {
    if (const auto found = earlier_->find(op); found != earlier_->end())
      return copied.emplace(found->second);
  }
  const auto [found, fresh] = known_.try_emplace(op, to_.end());
  if (fresh) to_.add(op);
  return copied.emplace(found->second);
}

}  // namespace fabfault::netlist
