#include "fabric/sites/site_builder.h"

#include <algorithm>
#include <bit>

#include "netlist/truth_table.h"

namespace fabfault::netlist {
namespace {

using Injected = SiteInjection::Type;

bool is_constant(Operand operand) {
  return operand.signal() <= kOne;
}

// A constant has only one spelling.
Operand plain(Operand operand) {
  return is_constant(operand) ? Operand(operand.signal() ^ operand.inverted()) : operand;
}

}  // namespace

Signal SiteRequest::bit_source(std::size_t setting, std::uint32_t bit) const {
  Signal source = switch_source(switchable ? faults.size() : 0);
  for (std::size_t n = 0; settings == nullptr && n < setting; ++n)
    source += kind.settings[n].width();
  return source + bit;
}

std::size_t Selection::picked_by(std::uint32_t code) const {
  return std::min(code >> first_bit & (std::bit_ceil(inputs.size()) - 1), inputs.size() - 1);
}

SiteBuilder::SiteBuilder(const SiteRequest& request) : request_(request) {
  const SiteKind& kind = request.kind;
  for (Signal left = request.source_count(); left > 0; --left) made_.ops.add({});
  made_.activations.resize(request.faults.size(), kZero);
  for (std::size_t setting = 0; setting < kind.settings.size(); ++setting) {
    Operands& bits = bits_.emplace_back();
    if (kind.settings[setting].is_content && request.settings != nullptr) continue;
    const std::uint32_t width = kind.settings[setting].width();
    bits.reserve(width);
    for (std::uint32_t n = 0; n < width; ++n) {
      const Operand sound = request.settings == nullptr ? request.bit_source(setting, n)
                            : kind.settings[setting].bit(*request.settings, setting, n) ? kOne
                                                                                        : kZero;
      bits.push_back(setting < kind.first_bits.size() ? net(kind.first_bits[setting] + n, sound)
                                                      : sound);
    }
  }
}

Operand SiteBuilder::borrow(std::uint64_t number) {
  const Operand sound = request_.sound_pieces->at(number);
  if (is_constant(sound)) return plain(sound);
  made_.borrowed.emplace_back(made_.ops.add({}), sound.signal());
  return Operand(made_.borrowed.back().first).invert_if(sound.inverted() != 0);
}

Operand SiteBuilder::presence(std::size_t fault) const {
  return request_.switchable ? request_.switch_source(fault) : kOne;
}

std::vector<std::size_t> SiteBuilder::faults_in(std::uint32_t part) const {
  std::vector<std::size_t> found;
  const std::span<const SiteInjection> faults = request_.faults;
  for (const Injected type : {Injected::StuckAt0, Injected::StuckAt1}) {
    const SiteInjection wanted{type, part};
    const auto at = std::lower_bound(faults.begin(), faults.end(), wanted);
    if (at != faults.end() && *at == wanted) found.push_back(at - faults.begin());
  }
  return found;
}

Operand SiteBuilder::net(std::uint32_t part, Operand value) {
  Operand result = plain(value);
  const std::vector<PinKind>& pins = request_.kind.pins;
  // A stuck bus output also drives when it should not.
  if (request_.faults.empty() && is_constant(result) &&
      (part >= pins.size() || pins[part].role == PinRole::Output))
    made_.idle_faults.push_back({result == kOne ? Injected::StuckAt1 : Injected::StuckAt0, part});
  for (const std::size_t fault : faults_in(part)) {
    const bool high = request_.faults[fault].type == Injected::StuckAt1;
    made_.activations[fault] = plain(value.invert_if(high));
    result = mux(presence(fault), result, high ? kOne : kZero);
  }
  return result;
}

Operand SiteBuilder::mux_tree(std::span<const Operand> inputs, std::span<const Operand> selects) {
  if (inputs.size() == 1) return plain(inputs[0]);
  const std::size_t half = std::bit_floor(inputs.size() - 1);
  const Operand low = mux_tree(inputs.first(half), selects);
  std::span<const Operand> upper = inputs.subspan(half);
  // Without this, the codes beyond the last input would go round the upper inputs again.
  Operands padded;
  if (upper.size() > 1 && upper.size() < half) {
    padded.assign(upper.begin(), upper.end());
    padded.resize(half, upper.back());
    upper = padded;
  }
  return mux(selects[std::countr_zero(half)], low, mux_tree(upper, selects));
}

Operand SiteBuilder::select(std::uint32_t setting, const Operands& inputs,
                            std::uint32_t first_bit) {
  const Operand result = mux_tree(inputs, std::span(bits_[setting]).subspan(first_bit));
  if (request_.settings != nullptr) return result;
  made_.selections.push_back({made_.ops.add({OpKind::And, {result}}), setting, first_bit, inputs});
  return made_.selections.back().result;
}

Operand SiteBuilder::all_of(const Operands& inputs) {
  Operands open;
  for (const Operand input : inputs) {
    if (plain(input) == kZero) return kZero;
    if (!is_constant(input)) open.push_back(input);
  }
  return open.empty() ? kOne : made_.ops.combine(OpKind::And, std::move(open));
}

Operand SiteBuilder::any_of(Operands inputs) {
  for (Operand& input : inputs) input = !input;
  return plain(!all_of(inputs));
}

Operand SiteBuilder::differ(Operand a, Operand b) {
  if (is_constant(a)) return plain(b.invert_if(plain(a) == kOne));
  if (is_constant(b)) return a.invert_if(plain(b) == kOne);
  return made_.ops.add({OpKind::Xor, {a, b}});
}

Operand SiteBuilder::mux(Operand select, Operand if_zero, Operand if_one) {
  if_zero = plain(if_zero);
  if_one = plain(if_one);
  if (plain(select) == kZero || if_zero == if_one) return if_zero;
  if (plain(select) == kOne) return if_one;
  if (if_zero == kZero) return all_of({select, if_one});
  if (if_zero == kOne) return any_of({!select, if_one});
  if (if_one == kZero) return all_of({!select, if_zero});
  if (if_one == kOne) return any_of({select, if_zero});
  return made_.ops.add({OpKind::Mux, {select, if_zero, if_one}});
}

Operand SiteBuilder::look_up(Operands entries, const Operands& address) {
  Operands open;
  for (const Operand line : address) {
    if (!is_constant(line)) {
      open.push_back(line);
      continue;
    }
    // The open lines so far are the lower address bits of what is left.
    std::size_t kept = 0;
    for (std::size_t entry = 0; entry < entries.size(); ++entry) {
      if ((entry >> open.size() & 1) == plain(line).signal()) entries[kept++] = entries[entry];
    }
    entries.resize(kept);
  }
  if (!std::all_of(entries.begin(), entries.end(), is_constant)) return mux_tree(entries, open);
  TruthTable table;
  for (const Operand entry : entries) table.push_back(plain(entry) == kOne);
  return lower_table(made_.ops, table, [&](std::size_t n) { return open[n]; });
}

SiteBuilder::State SiteBuilder::declare(Operand start, std::optional<std::uint32_t> number) {
  Op op(OpKind::Register, {});
  const bool is_unknown = start.signal() == kUnknown;
  // A proof sees a start value only through the offset, so there even a constant goes that way.
  const Operand offset =
      is_unknown || (is_constant(start) && !has_open_settings()) ? kZero : plain(start);
  op.start = is_unknown                                ? Logic::X
             : plain(start) == kOne && offset == kZero ? Logic::One
                                                       : Logic::Zero;
  const Signal signal = made_.ops.add(op);
  if (number) made_.registers.emplace_back(*number, signal);
  State state{differ(signal, offset), signal, offset};
  const std::span<const SiteInjection> faults = request_.faults;
  const SiteInjection flip{Injected::Upset, number.value_or(UINT32_MAX)};
  const auto at = std::lower_bound(faults.begin(), faults.end(), flip);
  if (at == faults.end() || *at != flip) return state;
  made_.activations[at - faults.begin()] = kOne;
  state.upset = presence(at - faults.begin());
  add_upset(state, start);
  return state;
}

// An upset comes between two rounds, so an edge in the next round already overwrites it. For that,
// the shadow is loaded with the register's inverse until the upset, and takes its place from then
// on. Without such an edge, it is enough to invert the value until the shadow has seen a clock.
void SiteBuilder::add_upset(State& state, Operand start) {
  if (request_.has_clocks_at_rest) {
    state.shadow = declare(kZero).signal;
    state.value = differ(state.value, differ(state.upset, state.shadow));
  } else {
    state.shadow = declare(!start).signal;
    state.value = mux(state.upset, state.value, state.shadow);
  }
}

void SiteBuilder::define_upset(const State& state, const StateInputs& inputs) {
  const State own{.signal = state.signal, .offset = state.offset};
  const State shadow{.signal = state.shadow, .offset = kZero};
  if (request_.has_clocks_at_rest) {
    define(own, {inputs.clock, mux(inputs.enable, state.value, inputs.data), kOne, inputs.force,
                 inputs.forced});
    define(shadow, {inputs.clock, state.upset, kOne, inputs.force, state.upset});
  } else {
    define(own, inputs);
    define(shadow, {inputs.clock, inputs.data, inputs.enable, any_of({!state.upset, inputs.force}),
                    mux(state.upset, !Operand(state.signal), inputs.forced)});
  }
}

void SiteBuilder::define(const State& state, const StateInputs& inputs) {
  if (state.upset != kZero) return define_upset(state, inputs);
  // What is never clocked is put on the tester's clock, which the engines handle best.
  const bool is_clocked = !is_constant(inputs.clock) && plain(inputs.enable) != kZero;
  const bool is_forced = plain(inputs.force) != kZero;
  Op op(OpKind::Register,
        {is_clocked ? inputs.clock : kClock, is_clocked ? differ(inputs.data, state.offset) : kZero,
         is_clocked ? plain(inputs.enable) : kZero, plain(inputs.force),
         is_forced ? differ(inputs.forced, state.offset) : kZero});
  op.start = made_.ops[state.signal].start;
  made_.ops[state.signal] = op;
}

std::vector<std::uint32_t> SiteBuilder::upset_registers() const {
  std::vector<std::uint32_t> found;
  for (const SiteInjection fault : request_.faults) {
    if (fault.type == Injected::Upset) found.push_back(fault.index);
  }
  return found;
}

Operand SiteBuilder::add_register(Operand start, const StateInputs& inputs,
                                  std::optional<std::uint32_t> number) {
  const State state = declare(start, number);
  define(state, inputs);
  return state.value;
}

std::vector<SiteBuilder::Defect> SiteBuilder::defects(std::uint32_t memory) const {
  std::vector<Defect> found;
  for (std::size_t fault = 0; fault < request_.faults.size(); ++fault) {
    if (request_.faults[fault].type != Injected::MemoryDefect) continue;
    const MemoryDefect& defect = request_.kind.memory_defects[request_.faults[fault].index];
    if (defect.memory == memory) found.push_back({defect, presence(fault), fault});
  }
  return found;
}

void SiteBuilder::activates(const Defect& defect, Operand when) {
  Operand& known = made_.activations[defect.fault];
  known = any_of({known, when});
}

bool SiteBuilder::is_turned_off(std::uint32_t pin) const {
  return request_.settings != nullptr && !pin_drives(request_.kind.pins[pin], *request_.settings);
}

Operand SiteBuilder::drive(std::uint32_t pin, Operand value) {
  const Operand shown = net(pin, value);
  if (!is_turned_off(pin)) made_.outputs.push_back({pin, Drive::Plain, shown});
  return shown;
}

void SiteBuilder::drive_bus(std::uint32_t pin, Drive kind, Operand enable, Operand value) {
  if (is_turned_off(pin)) return;
  SiteOutput output{pin, kind, net(pin, value), plain(enable)};
  for (const std::size_t fault : faults_in(pin)) {
    made_.activations[fault] = any_of({made_.activations[fault], !enable});
    output.enable = any_of({output.enable, presence(fault)});
  }
  made_.outputs.push_back(output);
}

SiteCircuit lower_site(const SiteRequest& request) {
  SiteBuilder site(request);
  request.kind.behaviour(site);
  return std::move(site).finish();
}

}  // namespace fabfault::netlist
