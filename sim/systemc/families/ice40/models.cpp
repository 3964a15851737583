#include "sim/systemc/families/ice40/models.h"

#include <deque>

#include "fabric/families/ice40/sites.h"
#include "sim/systemc/families/ice40/ram.h"
#include "sim/systemc/lookup_table.h"

namespace fabfault::systemc {
namespace {

class LogicBlock : public SiteModel {
 public:
  LogicBlock(const sc_core::sc_module_name& name, const SiteSetup& setup) : SiteModel(name, setup) {
    for (std::uint32_t cell = 0; cell < ice40::plb::kCells; ++cell)
      registers_.emplace_back(setup.board.registers(), *this, Logic::Zero);
  }

 private:
  void upset(std::uint32_t number) override { registers_[number].flip(); }

  void evaluate() override {
    using namespace ice40::plb;
    Logic carry = select(CarryChain, flag(CarrySet), input(Cin));
    drive(CarryIn, carry);
    for (std::uint32_t cell = 0; cell < kCells; ++cell) {
      const auto own = [&](CellSetting which) { return flag(setting_of(cell, which)); };
      std::array<Logic, kInputs> in{};
      for (std::uint32_t n = 0; n < kInputs; ++n) in[n] = input(cell * kInputs + n);
      const Logic lut = net(Lut + cell, look_up(setting(setting_of(cell, Init)), in));
      drive(Lout + cell, lut);

      constexpr std::uint32_t kMajority = 0xE8;
      carry = net(Carry + cell, choose(own(CarryEnable), Logic::X,
                                       look_up(kMajority, std::array{in[1], in[2], carry})));
      drive(Cout + cell, carry);

      const Logic at_once = both(input(Sr), own(AsyncSr));
      const Logic at_edge = both(input(Sr), invert(own(AsyncSr)));
      registers_[cell].present({invert_by(NegClk, input(Clk)), choose(at_edge, lut, own(SetsHigh)),
                                input(Cen), both(at_once, invert(own(SetsHigh))),
                                both(at_once, own(SetsHigh))});
      drive(Out + cell, choose(own(DffEnable), lut, net(Ff + cell, registers_[cell].value())));
    }
  }

  std::deque<Register> registers_;
};

class IoCell : public SiteModel {
 public:
  IoCell(const sc_core::sc_module_name& name, const SiteSetup& setup) : SiteModel(name, setup) {
    while (registers_.size() <= InputLatch)
      registers_.emplace_back(setup.board.registers(), *this, Logic::X);
  }

 private:
  enum HiddenRegister : std::uint8_t {
    InWasEnabled = ice40::io::EnableFf + 1,
    OutWasEnabled,
    InputLatch
  };

  void upset(std::uint32_t number) override { registers_[number].flip(); }

  Logic store(std::uint32_t number, const Register::Pins& pins) {
    registers_[number].present(pins);
    return registers_[number].value();
  }

  [[nodiscard]] Logic clock_at(std::uint32_t pin) const {
    return is(input(pin), (setting(ice40::io::NegClk) >> (pin - ice40::io::InClk) & 1) == 0);
  }

  void receive() {
    using namespace ice40::io;
    const Logic clock = clock_at(InClk);
    drive(BufferOut, select(InputEnable, Logic::X, input(PadIn)));
    const Logic pad = input(BufferIn);
    const Logic stored = store(InFf0, {clock, pad, input(Cen)});
    const Logic latched =
        store(InputLatch,
              Register::latch_pins(invert(input(Latch)), select(Input, stored, pad, stored, pad)));
    drive(DIn0, select(Input, stored, pad, latched));
    drive(DIn1, store(InFf1, {invert(clock), pad, store(InWasEnabled, {clock, input(Cen)})}));
  }

  void send() {
    using namespace ice40::io;
    const Logic clock = clock_at(OutClk);
    const Logic first = store(OutFf0, {clock, input(DOut0), input(Cen)});
    const Logic second =
        store(OutFf1, {invert(clock), input(DOut1), store(OutWasEnabled, {clock, input(Cen)})});
    const Logic drove = store(EnableFf, {clock, input(OutEnable), input(Cen)});
    drive_bus(PadOut, select(Enable, Logic::Zero, Logic::One, input(OutEnable), drove),
              select(Output, choose(clock, second, first), first, input(DOut0), invert(first)));
    pull_to(Pull, select(NoPullUp, Logic::One, Logic::X));
  }

  void evaluate() override {
    receive();
    send();
  }

  std::deque<Register> registers_;
};

}  // namespace

std::unique_ptr<SiteModel> make_ice40_model(const std::string& name, const SiteSetup& setup) {
  const std::string& kind = setup.kind.name;
  if (kind == "ice40-plb") return make_model<LogicBlock>(name, setup);
  if (kind == "ice40-io") return make_model<IoCell>(name, setup);
  if (kind == "ice40-ram") return make_model<Ice40Ram>(name, setup);
  return nullptr;
}

}  // namespace fabfault::systemc
