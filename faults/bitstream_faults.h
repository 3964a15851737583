// The faults of a design in a bitstream: the defects of the fabric, and upsets of its bits.
#pragma once

#include <array>
#include <map>
#include <optional>

#include "fabric/bitstream/design_modules.h"
#include "faults/device_faults.h"
#include "faults/mechanism.h"

namespace fabfault {

// The classes of upsets. The last two hold state, and the others configuration.
constexpr std::array<std::string_view, 8> kUpsetClasses = {"routing-bit", "lut-bit", "logic-bit",
                                                           "io-bit",      "ram-bit", "other-bit",
                                                           "flip-flop",   "ram-cell"};

constexpr std::string_view kOtherBitClass = kUpsetClasses[5];

constexpr bool is_class_of_state(std::string_view name) {
  return name == kUpsetClasses[6] || name == kUpsetClasses[7];
}

// Which upsets make up the universe.
struct UpsetPlan {
  std::uint32_t cycles = 0;
  std::vector<std::uint32_t> flip_at;  // If empty, cycle 1 for bits and any cycle for state.
  std::uint64_t drawn = 0;             // Of each class of state.
  std::uint64_t seed = 0;
  std::uint32_t burst = 1;  // Each bit flips with its next neighbours, up to so many in all.
  std::optional<std::uint32_t> scrub_after;
  bool joins_one_cycle = false;  // Flips of different cycles do not go together.
};

// The columns of faults.csv that only a bitstream has. Those of release 0.1, and of an imported
// fabric, have no modules.
constexpr std::string_view bitstream_titles(bool has_modules) {
  return has_modules ? ",resource,net,mechanism,other_net,other_module" : ",resource,net";
}

class BitstreamFaults final : public FaultSpace {
 public:
  // Keeps the design and its modules, which may be null. Throws an InputError for a cycle beyond
  // the last.
  BitstreamFaults(const PlacedDesign& design, UpsetPlan plan,
                  const DesignModules* modules = nullptr);

  [[nodiscard]] std::string name() const override { return "the design on " + defects_.name(); }
  [[nodiscard]] KindSet kinds() const override { return KindSet().set(); }
  [[nodiscard]] KindSet default_kinds() const override { return kDeviceKinds; }
  [[nodiscard]] FaultList universe(KindSet kinds) const override;
  void append_site(const Fault& fault, std::string& text) const override;
  [[nodiscard]] Fault parse_site(FaultKind kind, std::string_view site) const override;
  [[nodiscard]] Contradiction find_contradiction(FaultSet parts) const override;
  [[nodiscard]] std::span<const std::string> classes() const override { return classes_; }
  [[nodiscard]] std::size_t class_of(const Fault& fault) const override;
  [[nodiscard]] std::string_view tile_of(const Fault& fault) const override;
  [[nodiscard]] std::string_view extra_titles() const override {
    return bitstream_titles(has_source());
  }
  [[nodiscard]] bool has_source() const override { return modules_ != nullptr; }
  [[nodiscard]] SourcePlace source_of(const Fault& fault) const override;
  [[nodiscard]] const Fault& telling_part(FaultSet parts) const override;
  [[nodiscard]] FaultList draw_accumulations(std::uint64_t most, std::uint64_t count,
                                             std::uint64_t seed) const override;
  void append_extra_fields(const Fault& fault, std::string& row) const override;

  // Whether the flips are of registers or RAM cells, which no scrubber repairs.
  [[nodiscard]] bool is_of_state(FaultSet flips) const {
    return state_of(flips.front()) != nullptr;
  }
  // Those in use.
  [[nodiscard]] std::size_t flip_flops() const;
  // How many upsets the plan could draw from. All the bits are filed under the first class.
  [[nodiscard]] std::map<std::string, std::uint64_t> upsets_by_class() const;

  // What a fault is in, and the design's net there. Each is empty if there is none.
  struct Whereabouts {
    std::string resource;
    std::string net;
  };
  [[nodiscard]] Whereabouts whereabouts(const Fault& fault) const;
  [[nodiscard]] Mechanism mechanism_of(const Fault& fault) const;

  // The same faults as an engine takes them: each flip as what it does to switches and sites.
  [[nodiscard]] std::vector<Fault> effects_of(FaultSet faults) const;

 private:
  struct State {
    SiteId site;
    std::uint32_t index = 0;
    friend auto operator<=>(const State&, const State&) = default;
  };

  // A flip's number is that of its bit, or comes after those for one of `states_`.
  [[nodiscard]] const State* state_of(const Fault& flip) const;
  [[nodiscard]] const RegisterKind& kind_of(const State& state) const {
    return device_[state.site].kind->registers[state.index];
  }
  [[nodiscard]] std::size_t parse_target(std::string_view text) const;
  [[nodiscard]] std::vector<Fault> burst_from(BitId bit, std::uint32_t cycle) const;
  void draw_states(bool memory_cells, FaultList& faults) const;
  void add_site_effects(BitId bit, std::vector<Fault>& effects) const;
  void add_effects(FaultSet flips, std::vector<Fault>& effects) const;
  // The cycle before which the flip is undone, or Onset::kNever.
  [[nodiscard]] std::uint32_t repair_of(const Fault& flip) const;
  // The sites that a fault is in, each with the name of the part.
  [[nodiscard]] std::vector<std::pair<SiteId, std::string>> site_parts_of(const Fault& fault) const;
  [[nodiscard]] bool is_of_tester(const Fault& defect) const;

  const PlacedDesign& design_;
  const DesignModules* modules_;
  const Device& device_;
  const BitLayout& layout_;
  UpsetPlan plan_;
  DeviceFaults defects_;
  std::vector<std::string> classes_;
  std::vector<State> states_;  // Those in use, in ascending order.
};

}  // namespace fabfault
