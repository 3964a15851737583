#include "sim/stimulus/vcd_vectors.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <utility>

#include "netlist/design/two_way.h"
#include "sim/stimulus/vcd_opening.h"
#include "sim/stimulus/vcd_ports.h"
#include "support/text/name_table.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

bool is_control(const Register& /*kind*/, std::size_t pin, bool /*is_clock_pin*/) {
  return pin > 0;
}

// Whether the register can tell if the pin changes before the clock falls, or after.
bool is_read_while_high(const Register& kind, std::size_t pin, bool is_clock_pin) {
  if (kind.is_latch && pin == 0) return kind.has_clock_pin || !kind.falling_edge;
  return is_clock_pin || (kind.falling_edge && pin == 0);
}

// One bit of the dump that some instance needs.
struct WatchedBit {
  std::uint64_t from_right = 0;
  Logic settled = Logic::X;  // At the end of the previous time step.
  Logic now = Logic::X;
  // Whether those two are more than the lack of a value, or VHDL's U. Only then is X to 1 an edge.
  bool was_assigned = false;
  bool is_assigned = false;
  std::uint32_t changes = 0;          // Since the last sample.
  std::vector<std::size_t> censuses;  // Those that count it.
};

// How many of the bits that several scopes have for one port are 0, 1 and X.
using PortCensus = std::array<std::size_t, 3>;

struct ScopeBits {
  std::string scope;
  std::vector<std::size_t> inputs;
  std::vector<std::size_t> outputs;
};

// The first scope on one clock. The others on that clock only have to agree with it. Censuses tell
// whether they do, so that a scope costs nothing in a cycle in which its ports do not change.
struct SampledInstance : ScopeBits {
  std::size_t clock = 0;
  std::vector<ScopeBits> others;
  std::vector<std::size_t> censuses;
  bool clock_was_known = false;
  std::uint32_t cycles = 0;
};

struct Changes {
  bool any = false;
  bool of_control = false;
};

// Where several scopes fit the design, all are sampled. They are ambiguous only if they differ.
class DumpSampler {
 public:
  DumpSampler(TextStream& stream, const Design& design, const Warn& warn)
      : stream_(stream),
        parser_(stream),
        design_(design),
        warn_(warn),
        samples_{{design.inputs.size()}, {design.outputs.size()}} {}

  DumpSamples read(BusOrder order, const DesignOptions& options) && {
    follows_edges_ = samples_every_edge(design_, options);
    header_ = parser_.read_declarations();
    for (const VcdVariable& variable : header_.variables) codes_.add(variable.code);
    watched_by_code_.resize(codes_.size());
    opening_.resize(codes_.size());
    bits_.emplace_back();  // For the outputs that are not recorded.
    const VcdMatch match = at_place(
        {stream_.name()}, [&] { return find_instances(header_, design_, order, options); });
    for (const std::string& warning : match.warnings) {
      if (warn_) warn_(stream_.name() + ": " + warning);
    }
    for (const VcdInstance& instance : match.instances) add_instance(instance);
    for (SampledInstance& instance : instances_) {
      add_censuses(instance, &ScopeBits::inputs);
      add_censuses(instance, &ScopeBits::outputs);
    }
    read_changes();
    if (samples_.vectors.cycles == 0) {
      if (follows_edges_) throw InputError({stream_.name()}, "no clock has an edge");
      throw InputError({stream_.name()},
                       fmt::format("the clock {} never rises from 0 to 1",
                                   quote(match.instances[0].clock.variable->name)));
    }
    for (const SampledInstance& instance : instances_) {
      if (instance.cycles != instances_[0].cycles) refuse_ambiguous(instance);
    }
    const VcdOpening opening(header_, design_, match.scopes, options.scope.has_value(),
                             [&](const VcdVariable& variable, std::uint64_t from_right) {
                               return opening_level(variable, from_right);
                             });
    samples_.wider_bus = match.wider_bus;
    samples_.parameters = opening.parameters();
    if (may_lack_edges_) samples_.state = opening.state(samples_.outputs.row(1));
    return std::move(samples_);
  }

 private:
  [[nodiscard]] std::optional<Logic> opening_level(const VcdVariable& variable,
                                                   std::uint64_t from_right) const {
    const std::string& value = opening_[codes_.find(variable.code)];
    if (value.empty()) return std::nullopt;
    return level_of(digit_of(value, from_right));
  }

  std::size_t watch(VcdBit bit) {
    if (bit.variable == nullptr) return 0;
    const std::uint32_t code = codes_.find(bit.variable->code);
    const auto [entry, is_new] = numbers_.emplace(std::pair(code, bit.from_right), bits_.size());
    if (is_new) {
      watched_by_code_[code].push_back(bits_.size());
      bits_.push_back({bit.from_right});
    }
    return entry->second;
  }

  void add_instance(const VcdInstance& found) {
    ScopeBits scope{found.scope};
    for (const VcdBit bit : found.inputs) scope.inputs.push_back(watch(bit));
    for (const VcdBit bit : found.outputs) scope.outputs.push_back(watch(bit));
    const auto [entry, is_new] = by_clock_.emplace(watch(found.clock), instances_.size());
    if (is_new) {
      instances_.push_back({std::move(scope), entry->first});
    } else {
      instances_[entry->second].others.push_back(std::move(scope));
    }
  }

  void add_censuses(SampledInstance& instance, std::vector<std::size_t> ScopeBits::*ports) {
    for (std::size_t n = 0; n < (instance.*ports).size(); ++n) {
      std::set<std::size_t> numbers = {(instance.*ports)[n]};
      for (const ScopeBits& other : instance.others) numbers.insert((other.*ports)[n]);
      if (numbers.size() == 1) continue;
      for (const std::size_t number : numbers) bits_[number].censuses.push_back(censuses_.size());
      instance.censuses.push_back(censuses_.size());
      censuses_.emplace_back()[static_cast<std::size_t>(Logic::X)] = numbers.size();
    }
  }

  void check_others_agree(const SampledInstance& instance) const {
    const auto is_unanimous = [&](std::size_t census) {
      return std::count(censuses_[census].begin(), censuses_[census].end(), 0U) == 2;
    };
    if (std::all_of(instance.censuses.begin(), instance.censuses.end(), is_unanimous)) return;
    const auto agree = [&](std::size_t a, std::size_t b) {
      return bits_[a].settled == bits_[b].settled;
    };
    for (const ScopeBits& other : instance.others) {
      if (!std::ranges::equal(instance.inputs, other.inputs, agree) ||
          !std::ranges::equal(instance.outputs, other.outputs, agree))
        refuse_ambiguous(instance, other);
    }
  }

  [[noreturn]] void refuse_ambiguous(const SampledInstance& other) const {
    refuse_ambiguous(&other == instances_.data() ? instances_[1] : instances_[0], other);
  }

  [[noreturn]] void refuse_ambiguous(const ScopeBits& first, const ScopeBits& other) const {
    throw InputError(
        {stream_.name()},
        fmt::format("both {} and {} have the design's ports, with other values; choose "
                    "one with --scope",
                    quote(first.scope), quote(other.scope)));
  }

  void read_changes() {
    bool is_off = false;
    for (VcdEvent event = parser_.next_event();; event = parser_.next_event()) {
      if (event.kind == VcdEvent::Kind::Change) {
        if (!is_off) change(event);
      } else if (event.kind == VcdEvent::Kind::DumpOff) {
        is_off = true;
      } else if (event.kind == VcdEvent::Kind::DumpOn) {
        if (std::exchange(is_off, false)) begin_again();
      } else {
        end_time_step();
        if (event.kind == VcdEvent::Kind::End) return;
        is_past_time_zero_ = parser_.is_past_time_zero();
      }
    }
  }

  // What stood before a gap says nothing about what stands just before its end.
  void begin_again() {
    end_time_step();
    if (samples_.vectors.cycles > 0) {
      parser_.refuse(fmt::format("the dump was off after cycle {}, so cycles are missing",
                                 samples_.vectors.cycles));
    }
    for (WatchedBit& bit : bits_) {
      bit.now = Logic::X;
      bit.is_assigned = false;
      settle(bit);
      bit.changes = 0;
    }
    for (SampledInstance& instance : instances_) instance.clock_was_known = false;
    unsampled_ = {};
  }

  // A short value is filled with zeros, or with what is unknown.
  [[nodiscard]] char digit_of(std::string_view value, std::uint64_t from_right) const {
    if (from_right < value.size()) return value.rbegin()[from_right];
    return level_of(value.front()) == Logic::X ? value.front() : '0';
  }

  [[nodiscard]] Logic level_of(char c) const {
    if (c == '0' || c == 'l' || c == 'L') return Logic::Zero;
    if (c == '1' || c == 'h' || c == 'H') return Logic::One;
    if (std::string_view("xXzZuUwW-").find(c) != std::string_view::npos) return Logic::X;
    parser_.refuse(quote({&c, 1}) + " is not the value of a bit");
  }

  void change(const VcdEvent& event) {
    const std::uint32_t code = codes_.find(event.code);
    // A value that is none shows a damaged file, even where nothing needs it.
    static_cast<void>(level_of(event.value.front()));
    if (code == NameTable::kAbsent) return;
    if (samples_.vectors.cycles == 0) early_changes_.emplace_back(code, event.value);
    for (const std::size_t number : watched_by_code_[code]) {
      WatchedBit& bit = bits_[number];
      const char digit = digit_of(event.value, bit.from_right);
      bit.now = level_of(digit);
      bit.is_assigned = digit != 'u' && digit != 'U';
      changed_.push_back(number);
      if (const auto clocked = by_clock_.find(number); clocked != by_clock_.end())
        clocked_.push_back(clocked->second);
    }
  }

  // Returns whether the clock rose. Verilog takes X to 1 for an edge, but the dump has nothing from
  // before time 0 to sample.
  bool follow_clock(SampledInstance& instance) {
    const WatchedBit& clock = bits_[instance.clock];
    if (clock.now == Logic::X) return false;
    if (std::exchange(instance.clock_was_known, true)) {
      if (clock.settled == Logic::X)
        parser_.refuse(fmt::format("the clock was unknown after cycle {}", instance.cycles));
      if (clock.settled == Logic::One && clock.now == Logic::Zero) check_falling_edge(instance);
      return clock.settled == Logic::Zero && clock.now == Logic::One;
    }
    if (clock.was_assigned && is_past_time_zero_) return clock.now == Logic::One;
    may_lack_edges_ = may_lack_edges_ || clock.now == Logic::One || is_past_time_zero_;
    return false;
  }

  // A clock counts as low until it is known. Its first level is no edge, unless it comes late.
  bool has_edge(const SampledInstance& instance, std::size_t column) {
    const WatchedBit& clock = bits_[instance.inputs[column]];
    if (clock.now == clock.settled) return false;
    if (clock.now == Logic::X) {
      parser_.refuse(fmt::format("the clock {} was unknown after cycle {}",
                                 quote(design_.name_of(design_.inputs[column])), instance.cycles));
    }
    if (clock.settled != Logic::X) return true;
    if ((clock.was_assigned && is_past_time_zero_) || instance.cycles > 0)
      return clock.now == Logic::One;
    may_lack_edges_ = may_lack_edges_ || clock.now == Logic::One || is_past_time_zero_;
    return false;
  }

  // The inputs of a cycle change at once. So a change of a control shares its cycle only with those
  // at the same time. Returns whether it has made a cycle.
  bool follow_edges(SampledInstance& instance) {
    bool is_edge = false;
    Changes now;
    for (std::size_t n = 0; n < instance.inputs.size(); ++n) {
      const WatchedBit& bit = bits_[instance.inputs[n]];
      if (design_.is_clock(design_.inputs[n])) {
        is_edge = has_edge(instance, n) || is_edge;
      } else if (bit.now != bit.settled) {
        now = {true, now.of_control || std::ranges::binary_search(controlling_inputs_, n)};
      }
    }
    const bool is_due =
        is_edge || (now.any && unsampled_.any && (now.of_control || unsampled_.of_control));
    // The first cycle gives the clocks their start, and so cannot have an edge.
    if (is_due && is_edge && instance.cycles == 0)
      sample_with_clocks(instance, &WatchedBit::settled);
    if (is_due) sample_with_clocks(instance, is_edge ? &WatchedBit::now : &WatchedBit::settled);
    if (is_due) unsampled_ = {};
    unsampled_ = {unsampled_.any || now.any, unsampled_.of_control || now.of_control};
    return is_due;
  }

  void sample_with_clocks(SampledInstance& instance, Logic WatchedBit::*level) {
    sample(instance);
    LogicTable& vectors = samples_.vectors;
    for (const std::size_t column : clock_columns_) {
      vectors.values[vectors.values.size() - vectors.columns + column] =
          static_cast<Logic>(bits_[instance.inputs[column]].*level == Logic::One);
    }
  }

  void end_time_step() {
    bool sampled = false;
    std::sort(clocked_.begin(), clocked_.end());
    clocked_.erase(std::unique(clocked_.begin(), clocked_.end()), clocked_.end());
    for (const std::size_t index : clocked_) {
      if (!follow_clock(instances_[index])) continue;
      sample(instances_[index]);
      sampled = true;
    }
    if (sampled) check_pulses();
    if (follows_edges_ && !changed_.empty()) sampled = follow_edges(instances_[0]);
    for (const std::size_t number : changed_) settle(bits_[number]);
    for (auto& [code, value] : early_changes_) {
      if (!sampled) opening_[code] = std::move(value);
    }
    changed_.clear();
    clocked_.clear();
    early_changes_.clear();
  }

  void settle(WatchedBit& bit) {
    bit.was_assigned = bit.is_assigned;
    if (bit.now == bit.settled) return;
    if (bit.settled != Logic::X) ++bit.changes;
    for (const std::size_t census : bit.censuses) {
      --censuses_[census][static_cast<std::size_t>(bit.settled)];
      ++censuses_[census][static_cast<std::size_t>(bit.now)];
    }
    bit.settled = bit.now;
  }

  void sample(SampledInstance& instance) {
    if (instance.cycles == most_vectors(design_))
      parser_.refuse(fmt::format("the limit for this design is {} cycles", instance.cycles));
    ++instance.cycles;
    check_others_agree(instance);
    for (const auto& [table, numbers] :
         {std::pair(&samples_.vectors, &instance.inputs), {&samples_.outputs, &instance.outputs}}) {
      if (table->cycles < instance.cycles) {
        ++table->cycles;
        for (const std::size_t number : *numbers) table->values.push_back(bits_[number].settled);
      } else if (!std::equal(
                     numbers->begin(), numbers->end(), table->row(instance.cycles).begin(),
                     [&](std::size_t n, Logic value) { return bits_[n].settled == value; })) {
        refuse_ambiguous(instance);
      }
    }
  }

  void check_falling_edge(const SampledInstance& instance) {
    if (instance.cycles == 0) return;
    for (const std::size_t n : falling_inputs_) {
      if (bits_[instance.inputs[n]].settled == samples_.vectors.row(instance.cycles)[n]) continue;
      throw InputError(
          {stream_.name()},
          fmt::format(
              "input {} changes while the clock is high in cycle {}, so a register on the falling "
              "edge, a latch or a clock gate would see two values in one cycle; give --every-edge, "
              "or change inputs while the clock is low",
              quote(port_name_of(design_, design_.inputs[n])), instance.cycles));
    }
  }

  // A reset that is lost before cycle 1 only leaves registers X. Later, it would leave them wrong.
  void check_pulses() {
    for (const std::size_t n : controlling_inputs_) {
      if (std::exchange(bits_[instances_[0].inputs[n]].changes, 0) < 2) continue;
      const std::string cause = fmt::format(
          "input {} pulses between the clock edges before cycle {}, and acts on a register without "
          "the clock; hold it over an edge, since only sampled values are simulated, or give "
          "--every-edge",
          quote(port_name_of(design_, design_.inputs[n])), samples_.vectors.cycles);
      if (samples_.vectors.cycles > 1) throw InputError({stream_.name()}, cause);
      if (warn_) warn_(stream_.name() + ": " + cause);
    }
  }

  TextStream& stream_;
  VcdParser parser_;
  const Design& design_;
  const Warn& warn_;
  std::vector<std::size_t> controlling_inputs_ = inputs_read_by(design_, is_control);
  std::vector<std::size_t> falling_inputs_ = inputs_read_by(design_, is_read_while_high);
  std::vector<std::size_t> clock_columns_ = design_.clock_columns();
  bool follows_edges_ = false;
  // With that: whether any input has changed since the last cycle, and whether a control has.
  Changes unsampled_;
  VcdHeader header_;
  NameTable codes_;
  bool is_past_time_zero_ = false;    // Of the time step that is being read.
  bool may_lack_edges_ = false;       // The clock was already high, or the dump began late.
  std::vector<std::string> opening_;  // By code: the value just before cycle 1.
  std::vector<std::pair<std::uint32_t, std::string>> early_changes_;  // Those not yet in it.
  std::map<std::pair<std::uint32_t, std::uint64_t>, std::size_t> numbers_;
  std::vector<std::vector<std::size_t>> watched_by_code_;
  std::vector<WatchedBit> bits_;
  std::vector<std::size_t> changed_;
  std::vector<SampledInstance> instances_;
  std::map<std::size_t, std::size_t> by_clock_;  // From a bit to the instance that it clocks.
  std::vector<std::size_t> clocked_;             // The instances whose clock is among the changes.
  std::vector<PortCensus> censuses_;
  DumpSamples samples_;
};

}  // namespace

DumpSamples read_vcd(TextStream& stream, const Design& design, BusOrder order,
                     const DesignOptions& options, const Warn& warn) {
  return DumpSampler(stream, design, warn).read(order, options);
}

}  // namespace fabfault
