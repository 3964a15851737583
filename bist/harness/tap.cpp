#include <array>
#include <string>

#include "bist/harness/extras.h"
#include "bist/harness/harness.h"

namespace fabfault {
namespace {

enum TapState : std::uint8_t {
  Reset,
  Idle,
  SelectDr,
  CaptureDr,
  ShiftDr,
  Exit1Dr,
  PauseDr,
  Exit2Dr,
  UpdateDr,
  SelectIr,
  CaptureIr,
  ShiftIr,
  Exit1Ir,
  PauseIr,
  Exit2Ir,
  UpdateIr,
};

struct TapTransitions {
  const char* name;
  TapState if_low;  // The next state, by TMS.
  TapState if_high;
};

constexpr std::array<TapTransitions, 16> kTapStates = {{
    {"reset", Idle, Reset},
    {"idle", Idle, SelectDr},
    {"select_dr", CaptureDr, SelectIr},
    {"capture_dr", ShiftDr, Exit1Dr},
    {"shift_dr", ShiftDr, Exit1Dr},
    {"exit1_dr", PauseDr, UpdateDr},
    {"pause_dr", PauseDr, Exit2Dr},
    {"exit2_dr", ShiftDr, UpdateDr},
    {"update_dr", Idle, SelectDr},
    {"select_ir", CaptureIr, Reset},
    {"capture_ir", ShiftIr, Exit1Ir},
    {"shift_ir", ShiftIr, Exit1Ir},
    {"exit1_ir", PauseIr, UpdateIr},
    {"pause_ir", PauseIr, Exit2Ir},
    {"exit2_ir", ShiftIr, UpdateIr},
    {"update_ir", Idle, SelectDr},
}};

// As on the XC4000E. Every other instruction acts as BYPASS here.
constexpr std::size_t kInstructionBits = 3;
constexpr std::size_t kUser1 = 0b010;

class TapBuilder {
 public:
  explicit TapBuilder(Test& test)
      : test_(test),
        logic_(test.bench, test.clock),
        tms_(test.bench.add_input("tms")),
        tdi_(test.bench.add_input("tdi")) {}

  void build() {
    add_states();
    const NetId tdo = add_registers();
    hold_controller();
    add_tester(tdo);
    add_vectors();
  }

 private:
  void add_states() {
    for (const TapTransitions& state : kTapStates)
      states_.push_back(logic_.add_register(std::string("tap_") + state.name, states_.empty()));
    std::array<std::vector<NetlistBuilder::Product>, kTapStates.size()> ways;
    for (std::size_t from = 0; from < kTapStates.size(); ++from) {
      ways[kTapStates[from].if_low].push_back({states_[from], !tms_});
      ways[kTapStates[from].if_high].push_back({states_[from], tms_});
    }
    for (std::size_t to = 0; to < ways.size(); ++to) logic_.set_next(states_[to], ways[to]);
  }

  // The first bit is shifted out first.
  Nets shift_register(const std::string& name, const NetlistBuilder::Product& captured,
                      TapState capture, TapState shift) {
    Nets bits;
    for (std::size_t n = 0; n < captured.size(); ++n)
      bits.push_back(logic_.add_register(name + std::to_string(n), false));
    const NetId moves = logic_.any(name + "_moves", {states_[capture], states_[shift]});
    for (std::size_t n = 0; n < bits.size(); ++n) {
      const NetId next = n + 1 < bits.size() ? bits[n + 1] : tdi_;
      logic_.load_when(bits[n], moves,
                       logic_.any_of(name + std::to_string(n) + "_data",
                                     {{states_[capture], captured[n]}, {states_[shift], next}}));
    }
    return bits;
  }

  NetId renamed(std::string_view output) {
    for (const Observation& observation : test_.observed) {
      std::string& name = test_.bench.net_names[observation.net.index()];
      if (name != output) continue;
      name.insert(0, "bist_");
      return observation.net;
    }
    return {};
  }

  // Returns TDO.
  NetId add_registers() {
    const NetId high = logic_.all_of("tap_high", {});
    const Nets scanned = shift_register("tap_ir", {high, !high, !high}, CaptureIr, ShiftIr);
    const NetId updates = logic_.any("tap_updates", {states_[Reset], states_[UpdateIr]});
    Nets instruction;
    for (std::size_t n = 0; n < kInstructionBits; ++n) {
      const std::string name = "tap_instruction" + std::to_string(n);
      instruction.push_back(logic_.add_register(name, true));
      logic_.load_when(instruction[n], updates,
                       logic_.any(name + "_data", {states_[Reset], scanned[n]}));
    }
    user1_ = logic_.all_of("tap_user1", NetlistBuilder::equals(instruction, kUser1));
    const NetId result = shift_register("tap_result", {renamed(kDoneOutput), renamed(kFailOutput)},
                                        CaptureDr, ShiftDr)[0];
    const NetId bypass = shift_register("tap_bypass", {!high}, CaptureDr, ShiftDr)[0];
    return logic_.any_of("tdo", {{states_[ShiftIr], scanned[0]},
                                 {states_[ShiftDr], user1_, result},
                                 {states_[ShiftDr], !user1_, bypass}});
  }

  void hold_controller() {
    const NetId started = logic_.add_register("tap_started", false);
    logic_.set_next(started, {{started, !states_[Reset]}, {user1_, states_[Idle]}});
    const Design& bench = test_.bench;
    Nets steps;
    for (const NetId net : bench.nets()) {
      if (bench[net].kind == DriverKind::Register && bench.name_of(net).starts_with(kStepPrefix))
        steps.push_back(net);
    }
    // It waits only in a vector's first step, where nothing else advances.
    const NetId moves = logic_.any("tap_runs", {started, !steps.front()});
    for (const NetId step : steps) logic_.load_when(step, moves, bench.pins_of(step).front());
  }

  void add_tester(NetId tdo) {
    const NetId fail = logic_.add_register(std::string(kFailOutput), false);
    const NetId done = logic_.add_register(std::string(kDoneOutput), false);
    logic_.load_when(fail, states_[ShiftDr], tdo);
    logic_.load_when(done, states_[ShiftDr], fail);
    for (const Observation& observation : test_.observed)
      test_.bench.remove_output(observation.net);
    for (const NetId output : {tdo, fail, done}) test_.bench.add_output(output);
    test_.observed = {{fail}, {done}};
  }

  void add_vectors() {
    // Scan in USER1, wait in Run-Test/Idle, and scan out the result.
    const std::string tms =
        "01100"
        "001"
        "10" +
        std::string(test_.cycles, '0') +
        "100"
        "01"
        "1";
    constexpr std::size_t kFirstShift = 5;
    test_.vectors.inputs = {tms_, tdi_};
    for (std::size_t cycle = 0; cycle < tms.size(); ++cycle) {
      const std::size_t bit = cycle - kFirstShift;
      const bool tdi = bit < kInstructionBits && (kUser1 >> bit & 1) != 0;
      for (const bool high : {tms[cycle] == '1', tdi})
        test_.vectors.values.push_back(high ? Logic::One : Logic::Zero);
    }
    test_.cycles = static_cast<std::uint32_t>(tms.size());
    for (Observation& observation : test_.observed)
      observation.cycles = {{test_.cycles, test_.cycles}};
  }

  Test& test_;
  NetlistBuilder logic_;
  NetId tms_;
  NetId tdi_;
  Nets states_;
  NetId user1_;
};

}  // namespace

void add_test_access_port(Test& test) {
  TapBuilder(test).build();
}

}  // namespace fabfault
