#include "sim/design/vcd_vectors.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <utility>

#include "sim/design/vcd_ports.h"
#include "support/name_table.h"
#include "support/text.h"

namespace fabfault {
namespace {

// One bit of the dump that some instance needs.
struct WatchedBit {
  std::uint64_t from_right = 0;
  Logic settled = Logic::X;  // At the end of the previous time step.
  Logic now = Logic::X;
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
    variables_ = parser_.read_declarations();
    for (const VcdVariable& variable : variables_) codes_.add(variable.code);
    watched_by_code_.resize(codes_.size());
    bits_.emplace_back();  // For the outputs that are not recorded.
    const std::vector<VcdInstance> found = at_place(
        {stream_.name()}, [&] { return find_instances(variables_, design_, order, options); });
    for (const VcdInstance& instance : found) add_instance(instance);
    for (SampledInstance& instance : instances_) {
      add_censuses(instance, &ScopeBits::inputs);
      add_censuses(instance, &ScopeBits::outputs);
    }
    read_changes();
    if (samples_.vectors.cycles == 0) {
      throw InputError({stream_.name()}, fmt::format("the clock {} never rises from 0 to 1",
                                                     quote(found[0].clock.variable->name)));
    }
    for (const SampledInstance& instance : instances_) {
      if (instance.cycles != instances_[0].cycles) refuse_ambiguous(instance);
    }
    return std::move(samples_);
  }

 private:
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
        if (is_off && samples_.vectors.cycles > 0) {
          parser_.refuse(fmt::format("the dump was off after cycle {}, so cycles are missing",
                                     samples_.vectors.cycles));
        }
        is_off = false;
      } else {
        end_time_step();
        if (event.kind == VcdEvent::Kind::End) return;
      }
    }
  }

  [[nodiscard]] Logic level_of(char c) const {
    if (c == '0' || c == 'l' || c == 'L') return Logic::Zero;
    if (c == '1' || c == 'h' || c == 'H') return Logic::One;
    if (std::string_view("xXzZuUwW-").find(c) != std::string_view::npos) return Logic::X;
    parser_.refuse(quote({&c, 1}) + " is not the value of a bit");
  }

  void change(const VcdEvent& event) {
    const std::uint32_t code = codes_.find(event.code);
    const std::string_view value = event.value;
    const Logic leftmost = level_of(value.front());
    if (code == NameTable::kAbsent) return;
    for (const std::size_t number : watched_by_code_[code]) {
      WatchedBit& bit = bits_[number];
      // A short value is filled with zeros, or with what is unknown.
      bit.now = bit.from_right < value.size() ? level_of(value.rbegin()[bit.from_right])
                : leftmost == Logic::X        ? Logic::X
                                              : Logic::Zero;
      changed_.push_back(number);
      if (const auto clocked = by_clock_.find(number); clocked != by_clock_.end())
        clocked_.push_back(clocked->second);
    }
  }

  void end_time_step() {
    bool sampled = false;
    std::sort(clocked_.begin(), clocked_.end());
    clocked_.erase(std::unique(clocked_.begin(), clocked_.end()), clocked_.end());
    for (const std::size_t index : clocked_) {
      SampledInstance& instance = instances_[index];
      const WatchedBit& clock = bits_[instance.clock];
      if (clock.settled == Logic::X && clock.now != Logic::X && instance.clock_was_known) {
        parser_.refuse(fmt::format("the clock was unknown after cycle {}", instance.cycles));
      }
      instance.clock_was_known = instance.clock_was_known || clock.now != Logic::X;
      if (clock.settled == Logic::One && clock.now == Logic::Zero) check_falling_edge(instance);
      if (clock.settled != Logic::Zero || clock.now != Logic::One) continue;
      sample(instance);
      sampled = true;
    }
    if (sampled) check_pulses();
    for (const std::size_t number : changed_) settle(bits_[number]);
    changed_.clear();
    clocked_.clear();
  }

  void settle(WatchedBit& bit) {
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
    for (std::size_t n = 0; watches_falls_ && instance.cycles > 0 && n < design_.inputs.size();
         ++n) {
      if (bits_[instance.inputs[n]].settled == samples_.vectors.row(instance.cycles)[n]) continue;
      watches_falls_ = false;
      warn_(fmt::format(
          "{}: input {} changes while the clock is high in cycle {}, but the registers on the "
          "falling edge are given the value from before the rising one",
          stream_.name(), quote(design_.name_of(design_.inputs[n])), instance.cycles));
    }
  }

  // Only an asynchronous control could have acted on one.
  void check_pulses() {
    for (std::size_t n = 0; watches_pulses_ && n < design_.inputs.size(); ++n) {
      if (std::exchange(bits_[instances_[0].inputs[n]].changes, 0) < 2) continue;
      watches_pulses_ = false;
      warn_(fmt::format(
          "{}: input {} pulses between the clock edges before cycle {}; only sampled "
          "values are simulated",
          stream_.name(), quote(design_.name_of(design_.inputs[n])), samples_.vectors.cycles));
    }
  }

  TextStream& stream_;
  VcdParser parser_;
  const Design& design_;
  const Warn& warn_;
  bool watches_pulses_ =
      warn_ && std::any_of(design_.registers.begin(), design_.registers.end(),
                           [](const Register& each) { return each.is_asynchronous(); });
  bool watches_falls_ =
      warn_ && std::any_of(design_.registers.begin(), design_.registers.end(),
                           [](const Register& each) { return each.falling_edge; });
  std::vector<VcdVariable> variables_;
  NameTable codes_;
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
