#include "tests/sim/random_case.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <functional>
#include <string>

#include "fabric/families/xc4000e/carry_logic.h"
#include "fabric/families/xc4000e/iob.h"
#include "fabric/families/xc4000e/sites.h"
#include "support/text/text.h"
#include "tests/sim/random_circuit.h"
#include "tests/sim/test_bench.h"

namespace fabfault {
namespace {

namespace clb = xc4000e::clb;
namespace clm = xc4000e::clm;
namespace iob = xc4000e::iob;
namespace tbuf = xc4000e::tbuf;
using Signal = RandomCircuit::Signal;

// Parts are wired one after another, from the signals that earlier parts offer. Registers offer
// their outputs from the start, so there is feedback, and it is combinational only on request.
class CaseMaker {
 public:
  CaseMaker(RandomCase& made, Random& random)
      : made_(made),
        traits_(made.traits),
        device_(*made.device),
        test_(made.test),
        random_(random),
        circuit_(device_, test_, random) {}

  void make() {
    traits_.self_driven ? add_generators() : add_vectors();
    const std::uint64_t odds = device_.rows() > 4 ? 1 + random_.below(3) : 1;
    for (const SiteId site : device_.sites()) {
      if (device_[site].kind == &clb::kind() && random_.one_in(odds)) plan_clb(site);
      if (device_[site].kind == &iob::kind() && random_.one_in(8 * odds)) plan_iob(site);
    }
    if (traits_.buses) plan_buses();
    for (auto left = random_.below(3); left > 0; --left) add_driverless_net();
    for (auto left = random_.below(6); left > 0; --left) {
      steps_.emplace_back([this] { offered_.push_back(random_gate()); });
    }
    for (auto left = random_.below(4); left > 0; --left) plan_flip_flop();

    random_.shuffle(steps_);
    for (const auto& step : steps_) step();
    for (const auto& step : last_steps_) step();
    for (auto left = 1 + random_.below(6); left > 0; --left) add_observation();
    circuit_.sprawl();
    made_.clock_wires = circuit_.wires_of(RandomCircuit::kClock);
  }

 private:
  Logic random_value(std::uint64_t odds_of_x) {
    if (traits_.unknowns && random_.one_in(odds_of_x)) return Logic::X;
    return random_.one_in(2) ? Logic::One : Logic::Zero;
  }
  Signal any_signal() { return random_.pick(offered_); }
  [[nodiscard]] WireId wire_on(SiteId site, std::size_t pin) const {
    return device_.wire_of(device_.pins(site)[pin]);
  }

  // Some columns change so seldom that a long run meets new cases late.
  void add_vectors() {
    std::vector<std::uint64_t> odds_of_change(3 + random_.below(5));
    for (std::uint64_t& odds : odds_of_change) {
      odds = random_.one_in(4) ? 1 + test_.cycles / 3 : 1;
      offered_.push_back(circuit_.add_input());
    }
    const std::uint64_t rows = random_.one_in(6) ? 1 + random_.below(test_.cycles) : test_.cycles;
    std::vector<Logic> row(odds_of_change.size(), Logic::Zero);
    for (std::uint64_t done = 0; done < rows; ++done) {
      for (std::size_t i = 0; i < row.size(); ++i) {
        if (random_.one_in(odds_of_change[i])) row[i] = random_value(30);
      }
      test_.vectors.values.insert(test_.vectors.values.end(), row.begin(), row.end());
    }
  }

  void add_generators() {
    Signal carry = circuit_.add_gate({}, {""});
    for (std::uint32_t weight = 1; weight <= test_.cycles; weight *= 2) {
      const Signal bit = circuit_.add_flip_flop(Logic::Zero);
      circuit_.connect_flip_flop(bit, circuit_.add_gate({bit, carry}, {"01", "10"}),
                                 RandomCircuit::kClock);
      carry = circuit_.add_gate({bit, carry}, {"11"});
      offered_.push_back(bit);
    }
    std::array<Signal, 5> lfsr{};
    for (Signal& stage : lfsr) offered_.push_back(stage = circuit_.add_flip_flop(Logic::Zero));
    Signal previous = circuit_.add_gate({lfsr[2], lfsr[4]}, {"00", "11"});
    for (const Signal stage : lfsr) {
      circuit_.connect_flip_flop(stage, previous, RandomCircuit::kClock);
      previous = stage;
    }
  }

  Signal random_gate() {
    std::vector<Signal> inputs(1 + random_.below(random_.one_in(5) ? 8 : 3));
    for (Signal& input : inputs) input = any_signal();
    std::vector<std::string> cubes(1 + random_.below(3), std::string(inputs.size(), '-'));
    for (std::string& cube : cubes) {
      for (char& literal : cube) literal = random_.pick(std::string_view("0011-"));
    }
    return circuit_.add_gate(inputs, cubes, !random_.one_in(4));
  }

  Signal random_clock() {
    if (!traits_.derived_clocks || random_.one_in(2)) return RandomCircuit::kClock;
    if (random_.one_in(2)) return any_signal();
    const std::vector<std::vector<std::string>> covers = {{"11"}, {"0-"}, {"01", "10"}, {"00"}};
    return circuit_.add_gate({RandomCircuit::kClock, any_signal()}, random_.pick(covers));
  }

  void plan_flip_flop() {
    const Signal output = circuit_.add_flip_flop(random_value(3));
    offered_.push_back(output);
    last_steps_.emplace_back([this, output] {
      const Signal data = random_.one_in(2) ? any_signal() : random_gate();
      const Signal clock = random_clock();
      circuit_.connect_flip_flop(output, data, clock, traits_.derived_clocks && random_.one_in(3));
    });
  }

  void add_driverless_net() {
    RandomRouter::Net net = circuit_.router().start_anywhere();
    circuit_.router().sprawl(net, 3);
    if (!net.empty()) offered_.push_back(circuit_.add_routed(net));
  }

  // A few pins stay undriven.
  void feed_pin(WireId pin) {
    if (!circuit_.router().is_free(pin)) return;
    if (random_.one_in(made_.undriven == Logic::X ? 40 : 8)) return;
    for (int attempt = 0; attempt < 8; ++attempt) {
      const bool clock_as_data = traits_.derived_clocks && random_.one_in(40);
      if (circuit_.feed(pin, clock_as_data ? RandomCircuit::kClock : any_signal())) return;
    }
  }

  Settings& use_with_random_settings(SiteId site) {
    return fabfault::use_with_random_settings(device_, site, test_.configuration, random_);
  }

  Signal add_result(SiteId site, std::uint32_t pin) {
    return results_.emplace_back(
        circuit_.add_routed(circuit_.router().start_at(wire_on(site, pin))));
  }

  void choose_ram(Settings& settings) {
    if (random_.one_in(2)) settings[clb::RamF] = settings[clb::RamG] = 0;
    if (!traits_.derived_clocks) settings[clb::RamInvertK] = 0;
    if (!traits_.set_reset) settings[clb::RamEdge] = 1;
    if (settings[clb::RamEdge] == 0 || settings[clb::Ram32x1] != 0) settings[clb::RamDualPort] = 0;
  }

  void connect_carries(SiteId site, SiteId carry) {
    RandomRouter::Net net = circuit_.router().start_at(wire_on(carry, clm::Cout0));
    if (random_.one_in(2)) circuit_.router().extend_to(net, wire_on(site, clb::G2));
    results_.push_back(circuit_.add_routed(net));
    steps_.emplace_back([this, carry] { feed_pin(wire_on(carry, clm::Cin)); });
  }

  void plan_iob(SiteId site) {
    Settings& settings = use_with_random_settings(site);
    if (!traits_.derived_clocks) settings[iob::InInvertK] = settings[iob::OutInvertK] = 0;
    const std::vector<Signal> outputs = {add_result(site, iob::I1), add_result(site, iob::I2),
                                         add_result(site, iob::PadOut)};
    steps_.emplace_back([this, site, outputs] {
      for (const std::uint32_t pin : {iob::Ik, iob::Ok})
        circuit_.feed(wire_on(site, pin), random_clock());
      for (const std::uint32_t pin : {iob::O1, iob::O2, iob::T}) feed_pin(wire_on(site, pin));
      if (random_.one_in(3))
        test_.drives.push_back({circuit_.bench_net(any_signal()), device_.pins(site)[iob::PadIn]});
      offered_.insert(offered_.end(), outputs.begin(), outputs.end());
    });
  }

  void plan_clb(SiteId site) {
    // Parity hides no fault, and the others hide X.
    constexpr std::array<std::uint32_t, 5> kTables = {0x6996, 0x6666, 0xAAAA, 0xCACA, 0x8888};
    Settings& settings = use_with_random_settings(site);
    for (const std::uint32_t table : {clb::TableF, clb::TableG}) {
      if (random_.one_in(3)) settings[table] = random_.pick(kTables);
    }
    for (const std::uint32_t bypass : {clb::SelectXq, clb::SelectYq}) {
      if (random_.one_in(2)) settings[bypass] = 0;
    }
    for (const std::uint32_t block : {clb::Ffx, clb::Ffy}) {
      if (!traits_.derived_clocks) settings[block + clb::InvertK] = 0;
      if (!traits_.set_reset) settings[block + clb::UseSr] = 0;
    }

    choose_ram(settings);

    std::vector<Signal> combinational;
    if (random_.one_in(2)) {
      const SiteId carry = device_.find_site(device_[site].tile, "CLM");
      use_with_random_settings(carry);
      combinational.push_back(add_result(carry, clm::Cout));
      connect_carries(site, carry);
    }
    for (const std::uint32_t pin : {clb::X, clb::Y, clb::XQ, clb::YQ}) {
      const Signal output = add_result(site, pin);
      const bool registered = (pin == clb::XQ && settings[clb::SelectXq] == 0) ||
                              (pin == clb::YQ && settings[clb::SelectYq] == 0);
      const bool early = registered || (traits_.loops && random_.one_in(3));
      (early ? offered_ : combinational).push_back(output);
    }
    steps_.emplace_back([this, site, combinational] {
      if (!circuit_.feed(wire_on(site, clb::K), random_clock())) {
        circuit_.feed(wire_on(site, clb::K), RandomCircuit::kClock);
      }
      for (std::uint32_t pin = clb::F1; pin <= clb::C4; ++pin) feed_pin(wire_on(site, pin));
      offered_.insert(offered_.end(), combinational.begin(), combinational.end());
    });
  }

  struct BusPin {
    SiteId site;
    std::size_t pin;
  };

  void plan_buses() {
    std::vector<BusPin> pins;
    for (const SiteId site : device_.sites()) {
      const std::vector<PinKind>& kinds = device_[site].kind->pins;
      for (std::size_t pin = 0; pin < kinds.size(); ++pin) {
        if (kinds[pin].role == PinRole::BusOutput) pins.push_back({site, pin});
      }
    }
    for (auto left = 2 + random_.below(5); left > 0; --left) {
      const BusPin first = random_.pick(pins);
      const WireId line = wire_on(first.site, first.pin);
      if (circuit_.router().is_free(line)) plan_bus(line, pins);
    }
  }

  void plan_bus(WireId line, const std::vector<BusPin>& all_pins) {
    RandomRouter::Net net = circuit_.router().start_at(line);
    for (const SwitchId id : device_.switches_at(line)) {
      if (!device_[id].two_way() || random_.one_in(3)) continue;
      for (const SegmentId end : {device_[id].from, device_[id].to}) {
        const WireId half = device_.wire_of(end);
        if (circuit_.router().is_free(half)) circuit_.router().extend(net, id, half);
      }
    }
    std::vector<BusPin> drivers;
    for (const BusPin& pin : all_pins) {
      if (std::find(net.begin(), net.end(), wire_on(pin.site, pin.pin)) == net.end()) continue;
      if (!random_.one_in(3)) drivers.push_back(pin);
    }
    random_.shuffle(drivers);
    drivers.resize(std::min<std::size_t>(drivers.size(), 5));

    const Signal bus = circuit_.add_routed(net);
    results_.push_back(bus);
    if (traits_.loops && random_.one_in(3)) offered_.push_back(bus);
    steps_.emplace_back([this, bus, drivers] {
      // On most buses an address picks one buffer, so that they do not fight all the time.
      std::vector<Signal> address;
      if (!random_.one_in(4)) address = {any_signal(), any_signal()};
      for (std::size_t i = 0; i < drivers.size(); ++i) add_bus_driver(drivers[i], address, i);
      offered_.push_back(bus);
    });
  }

  void add_bus_driver(BusPin driver, const std::vector<Signal>& address, std::size_t number) {
    const SiteKind& kind = *device_[driver.site].kind;
    Settings& settings = test_.configuration.use(device_, driver.site);
    if (&kind == &tbuf::kind()) {
      use_with_random_settings(driver.site);
      if (!random_.one_in(3)) settings[tbuf::Data] = tbuf::FromPin;
      if (!address.empty()) {
        const std::array<std::string, 4> codes = {"00", "01", "10", "11"};
        settings[tbuf::Control] = tbuf::ByPin;
        circuit_.feed(wire_on(driver.site, tbuf::T),
                      circuit_.add_gate(address, {codes[number % codes.size()]}, false));
      }
    } else {
      const std::uint32_t enable = kind.pins[driver.pin].enabled_by.value();
      settings[enable] = kind.settings[enable].choices.empty() || random_.one_in(2) ? 1 : 2;
    }
    for (std::size_t pin = 0; pin < kind.pins.size(); ++pin) {
      const WireId wire = wire_on(driver.site, pin);
      if (kind.pins[pin].role == PinRole::Input) feed_pin(wire);
    }
  }

  // Directly, or as a self-test would: through a comparison, or a sticky flag.
  void add_observation() {
    const auto any_result = [&] { return random_.pick(results_.empty() ? offered_ : results_); };
    Signal seen = random_.one_in(5) ? any_signal() : any_result();
    if (random_.one_in(3)) seen = circuit_.add_gate({seen, any_result()}, {"01", "10"});
    if (random_.one_in(5)) {
      const Signal flag = circuit_.add_flip_flop(Logic::Zero);
      const Signal next =
          circuit_.add_gate({flag, seen, any_signal(), any_signal()}, {"1---", "-111"});
      circuit_.connect_flip_flop(flag, next, RandomCircuit::kClock);
      seen = flag;
    }
    Observation observation{circuit_.bench_net(seen), {}};
    const std::vector<NetId> outputs = test_.bench.output_nets();
    if (std::find(outputs.begin(), outputs.end(), observation.net) != outputs.end()) return;
    for (auto left = in_windows_ ? 1 + random_.below(2) : 0; left > 0; --left) {
      const auto a = static_cast<std::uint32_t>(test_.cycles - random_.below(test_.cycles) / 2);
      const auto b = static_cast<std::uint32_t>(1 + random_.below(test_.cycles));
      observation.cycles.push_back({std::min(a, b), std::max(a, b)});
    }
    test_.bench.add_output(observation.net);
    test_.observed.push_back(observation);
  }

  RandomCase& made_;
  const CaseTraits& traits_;
  const Device& device_;
  Test& test_;
  Random& random_;
  RandomCircuit circuit_;
  bool in_windows_ = random_.one_in(3);
  std::vector<Signal> offered_;
  std::vector<Signal> results_;  // The outputs of CLBs and buses.
  std::vector<std::function<void()>> steps_;
  std::vector<std::function<void()>> last_steps_;
};

// An engine may work in words of 64 to 512 cycles, so some runs end at or just past a word's end.
std::uint32_t random_length(Random& random) {
  constexpr std::array<std::uint32_t, 10> kLong = {64,  65,  129,  257,  512,
                                                   513, 700, 1024, 1025, 1300};
  return random.one_in(3) ? random.pick(kLong) : static_cast<std::uint32_t>(1 + random.below(60));
}

}  // namespace

RandomCase make_random_case(std::uint64_t seed) {
  Random random(seed);
  RandomCase made;
  made.device = &small_array(random.one_in(2) ? 2 : 4);
  if (!random.one_in(3)) {
    made.traits = {.loops = random.one_in(3),
                   .derived_clocks = random.one_in(2),
                   .set_reset = random.one_in(2),
                   .unknowns = random.one_in(2)};
  }
  made.traits.buses = !random.one_in(3);
  made.traits.self_driven = random.one_in(3);
  made.undriven = random.pick(std::array{Logic::Zero, Logic::Zero, Logic::One, Logic::X});
  made.test.name = "seed" + std::to_string(seed);
  made.test.cycles = random_length(random);
  CaseMaker(made, random).make();
  return made;
}

}  // namespace fabfault
