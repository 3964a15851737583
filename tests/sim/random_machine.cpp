#include "tests/sim/random_machine.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <numeric>
#include <string>

#include "fabric/families/ice40/sites.h"
#include "fabric/names.h"
#include "support/error.h"
#include "tests/sim/random_circuit.h"
#include "tests/sim/random_faults.h"
#include "tests/sim/test_bench.h"

namespace fabfault {
namespace {

// Sites are wired in a random order, from the signals that earlier ones offer. Registers offer
// their outputs from the start, so state feeds back, and logic does so only in an asynchronous
// machine.
class MachineMaker {
 public:
  MachineMaker(RandomMachine& made, Random& random)
      : made_(made),
        traits_(made.traits),
        device_(*made.device),
        test_(made.test),
        random_(random),
        circuit_(device_, test_, random) {
    circuit_.router().confine_to_corner(4, traits_.is_ice40 ? 4 : 3);
  }

  void make() {
    add_inputs();
    if (traits_.block_ram) traits_.is_ice40 ? plan_ice40_ram() : plan_virtex_ram();
    traits_.is_ice40 ? plan_logic_tiles() : plan_slices();
    if (traits_.asynchronous && random_.one_in(2)) plan_io_cell();
    for (auto left = traits_.harness ? 1 + random_.below(3) : 0; left > 0; --left) plan_harness();

    random_.shuffle(steps_);
    for (const auto& step : steps_) step();
    add_observations();
    circuit_.sprawl();
    fill_vectors();
  }

 private:
  using Signal = RandomCircuit::Signal;
  using Column = std::function<Logic(std::uint32_t cycle)>;

  static constexpr std::uint32_t kParity = 0x6996;
  static constexpr std::uint32_t kRowBits = 8;
  static constexpr std::uint32_t kDataBitsInUse = 4;

  static Logic level(bool is_high) { return is_high ? Logic::One : Logic::Zero; }

  Signal add_column(Column column) {
    columns_.push_back(std::move(column));
    return circuit_.add_input();
  }

  // Two columns that are never equal. The first is low in cycle 1.
  std::array<Signal, 2> add_opposite_columns() {
    std::vector<bool> high(test_.cycles + 1);
    for (std::uint32_t cycle = 2; cycle <= test_.cycles; ++cycle) high[cycle] = random_.one_in(2);
    return {add_column([high](std::uint32_t cycle) { return level(high[cycle]); }),
            add_column([high](std::uint32_t cycle) { return level(!high[cycle]); })};
  }

  void add_inputs() {
    for (const bool value : {false, true})
      constants_[value ? 1 : 0] = add_column([value](std::uint32_t) { return level(value); });
    // The first reset hides the X with which an iCE40's RAM starts, and later ones clear other X.
    reset_ = add_column([this](std::uint32_t cycle) {
      return level(cycle == 1 || (traits_.unknowns && random_.one_in(6)));
    });
    for (Signal& signal : doubtful_) {
      offered_.push_back(signal = add_column([this](std::uint32_t) {
                           return traits_.unknowns && random_.one_in(30) ? Logic::X
                                                                         : level(random_.one_in(2));
                         }));
    }
    for (auto left = 2 + random_.below(3); left > 0; --left) {
      // Some columns change so seldom that a long run meets new cases late.
      const std::uint64_t odds = random_.one_in(3) ? 1 + test_.cycles / 3 : 1;
      offer_known(add_column([this, odds, is_high = false](std::uint32_t) mutable {
        if (random_.one_in(odds)) is_high = random_.one_in(2);
        return level(is_high);
      }));
    }
  }

  void fill_vectors() {
    test_.cycle_columns = static_cast<std::uint32_t>(std::bit_width(test_.cycles));
    for (std::uint32_t bit = 0; bit < test_.cycle_columns; ++bit)
      add_column([bit](std::uint32_t cycle) { return level((cycle >> bit & 1) != 0); });
    for (std::uint32_t cycle = 1; cycle <= test_.cycles; ++cycle) {
      for (const Column& column : columns_) test_.vectors.values.push_back(column(cycle));
    }
  }

  void offer_known(Signal signal) {
    known_at_start_.push_back(signal);
    offered_.push_back(signal);
  }
  Signal any_signal() { return random_.pick(offered_); }
  Signal known_signal() { return random_.pick(known_at_start_); }
  Signal any_clock() {
    return traits_.asynchronous && random_.one_in(4) ? any_signal() : RandomCircuit::kClock;
  }

  [[nodiscard]] SegmentId pin_named(SiteId site, std::string_view name) const {
    const std::vector<PinKind>& pins = device_[site].kind->pins;
    for (std::size_t pin = 0; pin < pins.size(); ++pin) {
      if (pins[pin].name == name) return device_.pins(site)[pin];
    }
    throw InternalError(fmt::format("{} has no pin {}", site_name(device_, site), name));
  }

  Signal output_of(SiteId site, std::string_view pin) {
    return circuit_.add_routed(circuit_.router().start_at(device_.wire_of(pin_named(site, pin))));
  }

  // A signal that finds no route goes round by the bench, so that every planned loop is there.
  void connect(SiteId site, std::string_view pin, Signal signal) {
    const WireId wire = device_.wire_of(pin_named(site, pin));
    if (circuit_.router().is_free(wire) && !circuit_.feed(wire, signal))
      circuit_.drive(wire, signal);
  }

  void tie(SiteId site, std::string_view pin, bool value) {
    const WireId wire = device_.wire_of(pin_named(site, pin));
    if (circuit_.router().is_free(wire)) circuit_.drive(wire, constants_[value ? 1 : 0]);
  }

  void set(SiteId site, std::string_view text) {
    change_settings(*device_[site].kind, text, test_.configuration.use(device_, site));
  }

  SiteId use_site(std::string_view name) {
    const SiteId site = parse_site(device_, name);
    use_with_random_settings(device_, site, test_.configuration, random_);
    return site;
  }

  // Parity hides no fault and keeps a machine lively. The others hide X, and let an upset die out.
  std::uint64_t random_table() {
    constexpr std::array<std::uint32_t, 5> kTables = {kParity, 0x6666, 0x9696, 0xCACA, 0x7888};
    return random_.one_in(3) ? random_.below(1U << 16) : random_.pick(kTables);
  }

  // The inputs of the table whose register is `anchor_`. They close the loops that every machine
  // has.
  std::array<Signal, 4> anchor_inputs() {
    return {anchor_, known_signal(), ram_data_.empty() ? any_signal() : ram_data_.front(),
            ram_data_.empty() ? any_signal() : random_.pick(ram_data_)};
  }

  std::array<Signal, 4> table_inputs() {
    return {any_signal(), any_signal(), any_signal(), any_signal()};
  }

  void offer_register(Signal output) {
    if (registers_.empty()) anchor_ = output;
    registers_.push_back(output);
    offer_known(output);
  }

  void plan_logic_tiles() {
    std::vector<std::string> names = {"X1Y1/PLB", "X2Y1/PLB", "X2Y2/PLB", "X4Y2/PLB", "X2Y3/PLB"};
    random_.shuffle(names);
    names.resize(1 + random_.below(3));
    for (const std::string& name : names) plan_logic_tile(use_site(name));
  }

  void plan_logic_tile(SiteId site) {
    if (!traits_.asynchronous) set(site, "NEG_CLK=0 CARRY_CHAIN=0");
    const std::uint64_t cells = 3 + random_.below(ice40::plb::kCells - 2);
    const std::uint64_t carries = random_.one_in(3) ? random_.below(cells) : 0;
    std::vector<std::vector<Signal>> logic(cells);
    const bool has_anchor = registers_.empty();
    for (std::uint64_t cell = 0; cell < ice40::plb::kCells; ++cell) {
      const bool is_anchor = has_anchor && cell == 0;
      const bool is_register = cell < cells && (is_anchor || !random_.one_in(3));
      set(site, fmt::format("LC{0}_INIT={1} LC{0}_DFF_ENABLE={2:d} LC{0}_CARRY_ENABLE={3:d}", cell,
                            is_anchor ? kParity : random_table(), is_register, cell < carries));
      if (!traits_.asynchronous) set(site, fmt::format("LC{}_ASYNC_SR=0", cell));
      if (cell >= cells) continue;
      const Signal output = output_of(site, fmt::format("LC{}_OUT", cell));
      is_register ? offer_register(output) : plan_logic_output(output, logic[cell]);
      if (cell < carries) logic[cell].push_back(output_of(site, fmt::format("LC{}_COUT", cell)));
    }
    steps_.emplace_back([this, site, logic, has_anchor] {
      connect(site, "CLK", any_clock());
      connect(site, "SR", traits_.asynchronous && random_.one_in(2) ? any_signal() : reset_);
      if (!has_anchor && random_.one_in(2)) connect(site, "CEN", known_signal());
      for (std::size_t cell = 0; cell < logic.size(); ++cell) {
        const auto inputs = has_anchor && cell == 0 ? anchor_inputs() : table_inputs();
        for (std::size_t n = 0; n < inputs.size(); ++n)
          connect(site, fmt::format("LC{}_I{}", cell, n), inputs[n]);
        offered_.insert(offered_.end(), logic[cell].begin(), logic[cell].end());
      }
    });
  }

  // An output that is offered before its inputs are chosen may end up on a combinational loop.
  void plan_logic_output(Signal output, std::vector<Signal>& offered_later) {
    (traits_.asynchronous && random_.one_in(6) ? offered_ : offered_later).push_back(output);
  }

  void plan_slices() {
    std::vector<std::string> names;
    names.reserve(12);
    for (int n = 0; n < 12; ++n)
      names.push_back(fmt::format("R{}C{}/SLICE{}", 1 + n / 4, 2 + n / 2 % 2, n % 2));
    random_.shuffle(names);
    names.resize(2 + random_.below(4));
    for (const std::string& name : names) plan_slice(use_site(name));
  }

  void plan_slice(SiteId site) {
    const bool has_anchor = registers_.empty();
    const bool is_memory = !has_anchor && random_.one_in(3);
    const std::uint64_t table = random_table();
    set(site, fmt::format("F={} G={} INVERT_CE=0 INVERT_SR=0", table, random_table()));
    if (!is_memory) set(site, "RAM=ROM");
    if (!random_.one_in(4)) set(site, "FF_REV_ENABLE=0 DXMUX=X DYMUX=Y");
    if (has_anchor) set(site, fmt::format("F={} FXMUX=F DXMUX=X FF_REV_ENABLE=0", kParity));
    if (!traits_.asynchronous) {
      // CIN and F5IN come from other slices, and so could close a loop.
      set(site, "FF_LATCH=0 FF_SR_SYNC INVERT_CLK=0 CYINIT=BX");
      set(site, random_.one_in(3) ? "GYMUX=GXOR" : "GYMUX=G");
    }
    for (const char* pin : {"XQ", "YQ"}) offer_register(output_of(site, pin));
    std::vector<Signal> logic;
    for (const char* pin : {"X", "Y"}) plan_logic_output(output_of(site, pin), logic);
    if (random_.one_in(3)) logic.push_back(output_of(site, "YB"));
    steps_.emplace_back([this, site, logic, has_anchor, is_memory] {
      connect(site, "CLK", any_clock());
      connect(site, "SR", is_memory ? any_signal() : reset_);
      has_anchor || random_.one_in(2) ? tie(site, "CE", true) : connect(site, "CE", any_signal());
      for (const char* pin : {"BX", "BY"}) connect(site, pin, any_signal());
      for (const char name : {'F', 'G'}) {
        const auto inputs = has_anchor && name == 'F' ? anchor_inputs() : table_inputs();
        for (std::size_t n = 0; n < inputs.size(); ++n)
          connect(site, fmt::format("{}{}", name, n + 1), inputs[n]);
      }
      offered_.insert(offered_.end(), logic.begin(), logic.end());
    });
  }

  // Only three bits of a row's number change, so that what is written is soon read.
  void choose_rows() {
    std::iota(row_bits_.begin(), row_bits_.end(), 0U);
    random_.shuffle(row_bits_);
    const std::uint32_t changing = 1U << row_bits_[0] | 1U << row_bits_[1] | 1U << row_bits_[2];
    first_row_ = static_cast<std::uint32_t>(random_.below(1U << kRowBits)) & ~changing;
    for (std::uint32_t row = 0; row < 1U << kRowBits; ++row) {
      if ((row & ~changing) == first_row_) made_.busy_rows.push_back(row);
    }
  }

  // The pin of the row's lowest bit is `prefix` and the number `first`.
  void connect_row(std::string_view prefix, std::uint32_t first, std::array<Signal, 3> changing) {
    for (std::size_t n = 0; n < kRowBits; ++n) {
      const std::string pin = fmt::format("{}{}", prefix, first + row_bits_[n]);
      if (n < changing.size()) {
        connect(made_.ram, pin, changing[n]);
        made_.ram_addresses.push_back(pin_named(made_.ram, pin));
      } else {
        tie(made_.ram, pin, (first_row_ >> row_bits_[n] & 1) != 0);
      }
    }
  }

  Signal add_ram_output(const std::string& pin) {
    made_.ram_outputs.push_back(pin_named(made_.ram, pin));
    return ram_data_.emplace_back(output_of(made_.ram, pin));
  }

  static std::vector<std::uint32_t> ice40_data_pins(std::uint32_t mode) {
    std::vector<std::uint32_t> pins;
    for (std::uint32_t column = 0; column < ice40::ram::kColumns && pins.size() < kDataBitsInUse;
         column += 1U << mode)
      pins.push_back(ice40::ram::data_pin_of(column, mode));
    return pins;
  }

  void plan_ice40_ram() {
    const SiteId site = made_.ram = use_site("X3Y1/RAM");
    choose_rows();
    const auto reads = static_cast<std::uint32_t>(random_.one_in(2) ? 0 : random_.below(4));
    const auto writes = static_cast<std::uint32_t>(random_.one_in(3) ? random_.below(4) : reads);
    set(site, fmt::format("POWER READ_MODE=X{} WRITE_MODE=X{}", 16 >> reads, 16 >> writes));
    if (!traits_.asynchronous) set(site, "NEG_WCLK=0 NEG_RCLK=0");
    for (const std::uint32_t pin : ice40_data_pins(reads))
      offered_.push_back(add_ram_output(fmt::format("RDATA_{}", pin)));
    steps_.emplace_back([this, site, writes] {
      for (const char* pin : {"RCLK", "WCLK"}) connect(site, pin, any_clock());
      for (const char* pin : {"RE", "WE"}) tie(site, pin, true);
      connect_ice40_addresses();
      const std::vector<std::uint32_t> data = ice40_data_pins(writes);
      for (const std::uint32_t pin : data)
        connect(site, fmt::format("WDATA_{}", pin), pin == data[0] ? doubtful_[1] : known_signal());
      if (random_.one_in(2)) connect(site, "MASK_1", known_signal());
    });
  }

  // A row that is read while it is written gives X. So the ports take turns or keep to different
  // rows, unless X is wanted.
  void connect_ice40_addresses() {
    const SiteId site = made_.ram;
    std::array<Signal, 2> banks = add_opposite_columns();
    const bool takes_turns = random_.one_in(2);
    connect(site, "WCLKE", takes_turns ? banks[0] : known_signal());
    if (takes_turns) connect(site, "RCLKE", banks[1]);
    if (takes_turns || (traits_.unknowns && random_.one_in(4)))
      banks = {known_signal(), known_signal()};
    connect_row("WADDR_", 0, {known_signal(), doubtful_[0], banks[0]});
    connect_row("RADDR_", 0,
                {anchor_, random_.one_in(2) ? doubtful_[0] : known_signal(), banks[1]});
    for (const char* port : {"WADDR_", "RADDR_"})
      connect(site, fmt::format("{}{}", port, kRowBits), known_signal());
  }

  void plan_virtex_ram() {
    const SiteId site = made_.ram = use_site("R4C1/BRAM");
    choose_rows();
    // If both ports write, they take turns, unless X is wanted.
    const std::array<Signal, 2> turns = add_opposite_columns();
    // Such a RAM is slow to simulate, so only short tests have one.
    const bool both_write = test_.cycles < 100 && random_.one_in(3);
    const bool takes_turns = both_write && !traits_.unknowns;
    for (const char port : {'B', 'A'}) {
      const std::uint32_t width = 1U << random_.below(5);
      set(site, fmt::format("{0}_WIDTH=X{1} {0}_WE={2} {0}_INVERT_EN=0 {0}_INVERT_RST=0", port,
                            width, port == 'A' || both_write ? "PIN" : "OFF"));
      if (!traits_.asynchronous) set(site, fmt::format("{}_INVERT_CLK=0", port));
      for (std::uint32_t bit = 0; bit < std::min(width, kDataBitsInUse); ++bit)
        offer_known(add_ram_output(fmt::format("DO{}{}", port, bit)));
      steps_.emplace_back([=, this] {
        connect(site, fmt::format("WE{}", port), takes_turns ? turns[port - 'A'] : any_signal());
        connect_virtex_port(port, width);
      });
    }
  }

  void connect_virtex_port(char port, std::uint32_t width) {
    const SiteId site = made_.ram;
    const auto named = [port](std::string_view pin) { return fmt::format("{}{}", pin, port); };
    connect(site, named("CLK"), any_clock());
    random_.one_in(3) ? connect(site, named("EN"), any_signal()) : tie(site, named("EN"), true);
    connect(site, named("RST"), reset_);
    constexpr std::uint32_t kColumnBits = 4;
    connect_row(named("ADDR"), kColumnBits,
                {port == 'B' ? anchor_ : any_signal(), doubtful_[0], any_signal()});
    for (std::uint32_t bit = 0; bit < kColumnBits; ++bit) {
      const std::string pin = fmt::format("ADDR{}{}", port, bit);
      bit < 2 ? connect(site, pin, any_signal()) : tie(site, pin, false);
    }
    for (std::uint32_t bit = 0; bit < width; ++bit) {
      const std::string pin = fmt::format("DI{}{}", port, bit);
      bit < kDataBitsInUse ? connect(site, pin, bit == 0 ? doubtful_[1] : any_signal())
                           : tie(site, pin, random_.one_in(2));
    }
  }

  void plan_io_cell() {
    const SiteId site = use_site(traits_.is_ice40 ? "X0Y2/IO1" : "R0C2/IOB1");
    const Signal pad = output_of(site, "PAD_OUT");
    std::vector<Signal> outputs = {pad};
    for (const PinKind& pin : device_[site].kind->pins) {
      if (pin.role == PinRole::Output) outputs.push_back(output_of(site, pin.name));
    }
    results_.push_back(random_.pick(outputs));
    steps_.emplace_back([this, site, outputs] {
      for (const PinKind& pin : device_[site].kind->pins) {
        if (pin.role == PinRole::Input)
          connect(site, pin.name, pin.is_clock ? any_clock() : any_signal());
      }
      if (random_.one_in(2))
        test_.drives.push_back({circuit_.bench_net(any_signal()), pin_named(site, "PAD_IN")});
      if (traits_.unknowns) offered_.push_back(random_.pick(outputs));
    });
  }

  void plan_harness() {
    const Signal output = circuit_.add_flip_flop(level(random_.one_in(2)));
    offer_known(output);
    results_.push_back(output);
    steps_.emplace_back([this, output] {
      const Signal next = circuit_.add_gate({reset_, any_signal(), any_signal()}, {"001", "010"});
      circuit_.connect_flip_flop(output, next, RandomCircuit::kClock);
    });
  }

  // Few outputs, which are sometimes read only near the end, let faults live long in the state.
  void add_observations() {
    std::vector<Signal> seen = results_;
    for (auto left = 1 + random_.below(3); left > 0; --left)
      seen.push_back(random_.pick(registers_));
    if (random_.one_in(2)) seen.push_back(any_signal());
    if (!random_.one_in(3)) seen.push_back(anchor_);
    if (random_.one_in(3)) seen.insert(seen.end(), registers_.begin(), registers_.end());
    if (!random_.one_in(3)) seen.insert(seen.end(), ram_data_.begin(), ram_data_.end());
    std::vector<CycleRange> cycles;
    if (random_.one_in(test_.cycles > 512 ? 2 : 3))
      cycles.push_back({test_.cycles - test_.cycles / 8, test_.cycles});
    for (const Signal signal : seen) {
      const NetId net = circuit_.bench_net(signal);
      const std::vector<NetId> outputs = test_.bench.output_nets();
      if (std::find(outputs.begin(), outputs.end(), net) != outputs.end()) continue;
      test_.bench.add_output(net);
      test_.observed.push_back({net, cycles});
    }
  }

  RandomMachine& made_;
  const MachineTraits& traits_;
  const Device& device_;
  Test& test_;
  Random& random_;
  RandomCircuit circuit_;
  std::vector<Column> columns_;
  std::array<Signal, 2> constants_{};
  std::array<Signal, 2> doubtful_{};  // The columns that may hold X: for an address, and for data.
  Signal reset_ = 0;
  Signal anchor_ = 0;  // The first register of the fabric.
  std::vector<Signal> offered_;
  std::vector<Signal> known_at_start_;  // The inputs and registers that are not X in cycle 1.
  std::vector<Signal> registers_;
  std::vector<Signal> ram_data_;
  std::vector<Signal> results_;                     // These are observed for certain.
  std::array<std::uint32_t, kRowBits> row_bits_{};  // The first three are those that change.
  std::uint32_t first_row_ = 0;
  std::vector<std::function<void()>> steps_;
};

void add_machine_faults(RandomMachine& made, Random& random, std::size_t count) {
  const Device& device = *made.device;
  made.faults = make_random_faults(device, made.test, random, 2 * count, count);
  add_late_faults(device, made.test, random, count, made.faults);
  // The machine uses the first columns of a row most.
  const auto busy_cell = [&] {
    const std::uint32_t row = random.pick(made.busy_rows);
    return row * 16 + static_cast<std::uint32_t>(random.below(random.one_in(4) ? 16 : 4));
  };
  if (made.ram.valid())
    add_ram_defects(device, made.ram, busy_cell, random, 2 * count, made.faults);
  if (!made.traits.is_ice40) return;
  add_configuration_flips(device, made.test, random, count, made.faults);
  add_register_flips(device, made.test, random, count, made.faults);
  if (made.ram.valid())
    add_cell_flips(device, made.test, made.ram, busy_cell, random, count, made.faults);
}

}  // namespace

MachineTraits random_traits(std::uint64_t seed) {
  // An engine may work in words of 64 to 512 cycles, so some runs end at or just past a word's end.
  constexpr std::array<std::uint32_t, 6> kLong = {513, 600, 640, 700, 1024, 1025};
  constexpr std::array<std::uint32_t, 4> kMiddling = {64, 65, 129, 200};
  Random random(~seed);
  // The traits come round at different periods, so that a few seeds have most mixes.
  const std::uint64_t turn = seed / 2;
  MachineTraits traits{.is_ice40 = seed % 2 == 1,
                       .block_ram = turn % 2 == 1,
                       .unknowns = turn % 3 == 1,
                       .asynchronous = turn / 2 % 4 == 2,
                       .harness = turn % 5 == 4};
  traits.cycles = turn % 7 == 3      ? random.pick(kLong)
                  : random.one_in(3) ? random.pick(kMiddling)
                                     : static_cast<std::uint32_t>(24 + random.below(40));
  return traits;
}

RandomMachine make_random_machine(std::uint64_t seed, const MachineTraits& traits,
                                  std::size_t faults_of_a_sort) {
  Random random(seed);
  RandomMachine made{traits.is_ice40 ? &hx1k() : &small_virtex(), traits};
  made.undriven = random.pick(std::array{Logic::Zero, Logic::Zero, Logic::One, Logic::X});
  made.test.name = "seed" + std::to_string(seed);
  made.test.cycles = traits.cycles;
  MachineMaker(made, random).make();
  add_machine_faults(made, random, faults_of_a_sort);
  return made;
}

}  // namespace fabfault
