#include "sim/lower/site_class.h"
#include "fabric/sites/cell_array.h"

#include <tbb/concurrent_unordered_map.h>

#include <algorithm>
#include <utility>

namespace fabfault::netlist {
namespace {

const SiteChange& no_change() {
  static const SiteChange nothing;
  return nothing;
}

// Copying merges equal operations, with one another or with those of the sound site.
bool is_own_array(const Memory& memory, const OpList& ops) {
  std::vector<Signal> own = memory.cells;
  for (const Memory::Reader& reader : memory.readers) {
    for (const Operand output : reader.outputs)
      own.push_back(output.inverted() == 0 ? output.signal() : kZero);
  }
  std::sort(own.begin(), own.end());
  return own.front() >= ops.first() && std::adjacent_find(own.begin(), own.end()) == own.end();
}

}  // namespace

struct SiteClass::ChangeCache {
  struct Key {
    SiteInjection fault;
    OutputSet wanted = kNoOutputs;  // An activation has none.
    friend bool operator==(const Key&, const Key&) = default;
  };
  // The table picks a bucket by the low bits, so the fault's index goes there.
  struct Hash {
    std::size_t operator()(const Key& key) const {
      return std::size_t{key.wanted} * 1000003 + std::size_t{key.fault.index} * 4 +
             static_cast<std::size_t>(key.fault.type);
    }
  };

  tbb::concurrent_unordered_map<Key, SiteChange, Hash> by_key;
};

SiteClass::~SiteClass() = default;

SiteClass::SiteClass(const SiteKind& kind, Settings settings, std::span<const SiteFault> switchable)
    : kind_(kind),
      settings_(std::move(settings)),
      switchable_(injections_of(switchable)),
      changes_(std::make_unique<ChangeCache>()) {
  const SiteCircuit lowered = lower_site(request());
  for (Signal left = request().source_count(); left > 0; --left) ops_.add({});
  Importer importer(lowered.ops, ops_);
  for (const SiteOutput& output : lowered.outputs) {
    const Operand value = importer.copy(output.value);
    outputs_.push_back({output.pin, output.kind, value, importer.copy(output.enable)});
  }
  live_end_ = ops_.end();
  for (std::size_t pin = 0; pin < kind.pins.size(); ++pin)
    reads_.push_back(importer.has_copied(SiteRequest::pin_source(pin)));
  for (Signal signal = 0; signal < lowered.ops.end(); ++signal) importer.copy(signal);
  for (const auto& [number, value] : lowered.pieces) pieces_.emplace(number, importer.copy(value));
  for (const auto& [number, signal] : lowered.registers) {
    registers_.resize(std::max<std::size_t>(registers_.size(), number + 1));
    registers_[number] = importer.copy(signal).signal();
  }
  known_ = std::move(importer).known();
  idle_faults_ = lowered.idle_faults;
  std::sort(idle_faults_.begin(), idle_faults_.end());
  read_only_ = lowered.read_only;
  output_sets_ = {std::vector(outputs_.size(), false), std::vector(outputs_.size(), true)};
}

OutputSet SiteClass::add_output_set(const std::vector<bool>& members) {
  const auto number =
      std::find(output_sets_.begin(), output_sets_.end(), members) - output_sets_.begin();
  if (number == std::ssize(output_sets_)) output_sets_.push_back(members);
  return static_cast<OutputSet>(number);
}

bool SiteClass::is_idle(SiteFault fault) const {
  if (!fault.is_in_ram())
    return std::binary_search(idle_faults_.begin(), idle_faults_.end(), injection_of(fault));
  const std::uint32_t memory = kind_.memory_defects[fault.index].memory;
  return fault.kind != FaultKind::RamStuck &&
         std::find(read_only_.begin(), read_only_.end(), memory) != read_only_.end();
}

SiteCircuit SiteClass::lower_with(std::span<const SiteFault> faults) const {
  return lower_site({kind_, &settings_, injections_of(faults), false, &pieces_});
}

Importer SiteClass::import_into(SiteChange& made, const SiteCircuit& faulty) const {
  made.ops.restart(ops_.end());
  Importer importer(faulty.ops, made.ops, &known_);
  for (const auto& [source, sound] : faulty.borrowed) importer.equate(source, sound);
  return importer;
}

void SiteClass::add_taps(const SiteCircuit& faulty, OutputSet wanted, Importer& importer,
                         SiteChange& made) const {
  for (std::uint32_t tap = 0; tap < 2 * outputs_.size(); ++tap) {
    if (!output_sets_[wanted][tap / 2]) continue;
    const auto side = tap % 2 == 0 ? &SiteOutput::value : &SiteOutput::enable;
    const Operand value = importer.copy(faulty.outputs[tap / 2].*side);
    if (value != outputs_[tap / 2].*side) made.taps.push_back({tap, made.ops.signal_of(value)});
  }
}

SiteChange SiteClass::change(std::span<const SiteFault> faults, OutputSet wanted) const {
  const SiteCircuit faulty = lower_with(faults);
  SiteChange made;
  Importer importer = import_into(made, faulty);
  add_taps(faulty, wanted, importer, made);
  // A stuck part can make a whole memory take other inputs, but leaves it a plain array.
  if (!std::ranges::all_of(faults, &SiteFault::is_stuck_part)) return made;
  for (const Memory& memory : CellArray::memories_of(faulty.pieces, faulty.ops)) {
    bool is_copied = true;
    Memory::for_each_port(memory, [&](Operand port) {
      is_copied &= importer.has_copied(port.signal()) || port.signal() < kFirstInput;
    });
    if (!is_copied) continue;
    Memory copy = memory.moved([&](Signal signal) { return importer.copy(signal); });
    if (is_own_array(copy, made.ops)) made.memories.push_back(std::move(copy));
  }
  return made;
}

SiteChange SiteClass::gated_change(std::span<const SiteFault> faults, std::size_t gates,
                                   bool has_clocks_at_rest) const {
  const std::vector<SiteInjection> injections = injections_of(faults);
  const SiteRequest gated{kind_, &settings_, injections, true, &pieces_, has_clocks_at_rest};
  const SiteCircuit faulty = lower_site(gated);
  SiteChange made;
  Importer importer = import_into(made, faulty);
  Signal gate = kOne;
  for (std::size_t n = 0; n < faults.size(); ++n) {
    if (n < gates) gate = made.ops.add({OpKind::And, {kOne}});
    importer.equate(gated.switch_source(n), gate);
  }
  add_taps(faulty, kAllOutputs, importer, made);
  return made;
}

template <typename Make>
const SiteChange& SiteClass::cached(SiteFault fault, OutputSet wanted, Make&& make) const {
  const ChangeCache::Key key{injection_of(fault), wanted};
  const auto found = changes_->by_key.find(key);
  return found != changes_->by_key.end() ? found->second
                                         : changes_->by_key.emplace(key, make()).first->second;
}

const SiteChange& SiteClass::cached_change(SiteFault fault, OutputSet wanted) const {
  if (wanted == kNoOutputs || is_idle(fault)) return no_change();
  return cached(fault, wanted, [&] { return change({&fault, 1}, wanted); });
}

const SiteChange& SiteClass::activation(SiteFault fault) const {
  if (is_idle(fault)) return no_change();
  return cached(fault, kNoOutputs, [&] {
    const SiteCircuit faulty = lower_with({&fault, 1});
    SiteChange made;
    const Operand when = import_into(made, faulty).copy(faulty.activations[0]);
    if (when != kZero) made.taps.push_back({0, made.ops.signal_of(when)});
    return made;
  });
}

}  // namespace fabfault::netlist
