// What all the sites of a TC with one kind and one set of settings have in common: their
// operations, and what each fault changes in those.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "netlist/importer.h"
#include "netlist/memory.h"
#include "sim/lower/site_injection.h"

namespace fabfault::netlist {

// A set of a site's outputs, by the number that its class gave it.
using OutputSet = std::uint32_t;
constexpr OutputSet kNoOutputs = 0;
constexpr OutputSet kAllOutputs = 1;

// Each output of a site has two taps, at which a patch can put other values: output n has its value
// at 2n, and its enable at 2n + 1.
struct SiteChange {
  struct Tap {
    std::uint32_t number = 0;
    Signal value = 0;
  };

  OpList ops;  // They follow those of the class.
  std::vector<Tap> taps;
  std::vector<Memory> memories;  // As in a patch.
};

class SiteClass {
 public:
  // Each of `switchable` gets a source that turns it on.
  SiteClass(const SiteKind& kind, Settings settings, std::span<const SiteFault> switchable);
  ~SiteClass();

  [[nodiscard]] SiteRequest request() const { return {kind_, &settings_, switchable_, true}; }
  // After the sources come the operations that an output depends on, and then the others.
  [[nodiscard]] const OpList& ops() const { return ops_; }
  [[nodiscard]] Signal live_end() const { return live_end_; }
  [[nodiscard]] std::span<const SiteOutput> outputs() const { return outputs_; }
  [[nodiscard]] const Pieces& pieces() const { return pieces_; }
  // The signal of the register that this upset inverts, or kZero if the site has none.
  [[nodiscard]] Signal register_of(RegisterUpset upset) const {
    return upset.number < registers_.size() ? registers_[upset.number] : kZero;
  }
  // Whether an output depends on this pin.
  [[nodiscard]] bool reads(std::size_t pin) const { return reads_[pin]; }

  // Numbers the set that has output n where `members[n]` is true. No other thread may use the
  // class.
  OutputSet add_output_set(const std::vector<bool>& members);

  // Any thread may call these. The class has no switchable faults, and `faults` ascend.
  [[nodiscard]] SiteChange change(std::span<const SiteFault> faults, OutputSet wanted) const;
  // The first `gates` operations are buffers, of which there is one for all the faults or one for
  // each. A fault is present only while its buffer is high. SiteRequest explains the flag.
  [[nodiscard]] SiteChange gated_change(std::span<const SiteFault> faults, std::size_t gates,
                                        bool has_clocks_at_rest) const;
  [[nodiscard]] const SiteChange& cached_change(SiteFault fault, OutputSet wanted) const;
  // The one tap of the result, if it has one, is high while the fault changes the part that it is
  // in.
  [[nodiscard]] const SiteChange& activation(SiteFault fault) const;

 private:
  struct ChangeCache;

  // Whether the sound site already shows that the fault changes nothing. It saves lowering it
  // again.
  [[nodiscard]] bool is_idle(SiteFault fault) const;
  [[nodiscard]] SiteCircuit lower_with(std::span<const SiteFault> faults) const;
  // Starts `made`, and gives the importer that copies from `faulty` into it.
  Importer import_into(SiteChange& made, const SiteCircuit& faulty) const;
  void add_taps(const SiteCircuit& faulty, OutputSet wanted, Importer& importer,
                SiteChange& made) const;
  template <typename Make>
  const SiteChange& cached(SiteFault fault, OutputSet wanted, Make&& make) const;

  const SiteKind& kind_;
  Settings settings_;
  std::vector<SiteInjection> switchable_;
  OpList ops_;
  Signal live_end_ = 0;
  std::vector<SiteOutput> outputs_;
  std::vector<bool> reads_;
  KnownOps known_;
  Pieces pieces_;
  std::vector<Signal> registers_;           // By number.
  std::vector<SiteInjection> idle_faults_;  // In ascending order.
  std::vector<std::uint32_t> read_only_;
  std::vector<std::vector<bool>> output_sets_;
  std::unique_ptr<ChangeCache> changes_;
};

}  // namespace fabfault::netlist
