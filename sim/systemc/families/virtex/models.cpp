#include "sim/systemc/families/virtex/models.h"

#include <deque>

#include "sim/systemc/families/virtex/block_ram.h"
#include "sim/systemc/families/virtex/slice.h"
#include "sim/systemc/families/virtex/storage.h"

namespace fabfault::systemc {
namespace {

class VirtexBuffer : public SiteModel {
 public:
  VirtexBuffer(const sc_core::sc_module_name& name, const SiteSetup& setup)
      : SiteModel(name, setup) {}

 private:
  void evaluate() override {
    using namespace virtex::tbuf;
    drive_bus(O, invert(invert_by(InvertT, input(T))), invert_by(InvertI, input(I)));
  }
};

class VirtexIob : public SiteModel {
 public:
  VirtexIob(const sc_core::sc_module_name& name, const SiteSetup& setup) : SiteModel(name, setup) {
    using namespace virtex::iob;
    while (registers_.size() <= ControlRegister)
      registers_.emplace_back(setup.board.registers(), *this, Logic::Zero);
  }

 private:
  void configure() override {
    for (std::uint32_t which = 0; which < registers_.size(); ++which)
      registers_[which].start_at(flag(setting_of(which, virtex::iob::Init)));
  }

  // Returns what the register shows.
  Logic store(std::uint32_t which, Logic data) {
    using namespace virtex::iob;
    const Logic set_reset =
        select(setting_of(which, UseSr), Logic::Zero, invert_by(InvertSr, input(Sr)));
    registers_[which].present(StorageElement{
        invert_by(setting_of(which, InvertClk), input(Clk)), data,
        invert_by(setting_of(which, InvertCe), input(Ice + which)), set_reset, Logic::Zero,
        flag(setting_of(which, Init)), setting(setting_of(which, Latch)) != 0,
        setting(setting_of(which, SyncSr)) != 0}
                                  .pins());
    return net(kFirstNet + which, registers_[which].value());
  }

  void evaluate() override {
    using namespace virtex::iob;
    const Logic out = invert_by(InvertO, input(O));
    const Logic off = invert_by(InvertT, input(T));
    drive_bus(PadOut,
              invert(select(virtex::iob::Control, Logic::One, Logic::Zero, off,
                            store(ControlRegister, off))),
              select(SelectOut, out, store(OutRegister, out)));
    pull(Pull, PullTo);
    drive(I, input(PadIn));
    drive(Iq, store(InRegister, input(PadIn)));
  }

  std::deque<systemc::Register> registers_;
};

}  // namespace

std::unique_ptr<SiteModel> make_virtex_model(const std::string& name, const SiteSetup& setup) {
  const std::string& kind = setup.kind.name;
  if (kind == "virtex-slice") return make_model<Slice>(name, setup);
  if (kind == "virtex-tbuf") return make_model<VirtexBuffer>(name, setup);
  if (kind == "virtex-iob") return make_model<VirtexIob>(name, setup);
  if (kind == "virtex-ram") return make_model<BlockRam>(name, setup);
  return nullptr;
}

}  // namespace fabfault::systemc
