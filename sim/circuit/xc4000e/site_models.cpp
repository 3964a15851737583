#include "sim/circuit/xc4000e/site_models.h"

#include <array>

#include "fabric/xc4000e/sites.h"
#include "sim/circuit/truth_table.h"

namespace fabfault::circuit {
namespace {

namespace clb = xc4000e::clb;
namespace decoder = xc4000e::decoder;
namespace pullup = xc4000e::pullup;
namespace tbuf = xc4000e::tbuf;

// Builds only what an output depends on, so that other pins do not count as read.
class ClbLowering {
 public:
  explicit ClbLowering(SiteLowering& site) : site_(site) {}

  void drive_outputs() {
    site_.drive(clb::X, is_set(clb::SelectX) ? h() : f());
    site_.drive(clb::Y, is_set(clb::SelectY) ? h() : g());
    site_.drive(clb::XQ, is_set(clb::SelectXq) ? control(clb::SelectDin) : flip_flop(clb::Ffx));
    site_.drive(clb::YQ, is_set(clb::SelectYq) ? control(clb::SelectEc) : flip_flop(clb::Ffy));
  }

 private:
  [[nodiscard]] bool is_set(std::uint32_t setting) const { return site_.setting(setting) != 0; }
  Operand control(clb::Setting select) { return site_.input(clb::C1 + site_.setting(select)); }

  Operand table(std::optional<Operand>& built, clb::Setting setting, std::size_t inputs,
                const std::function<Operand(std::size_t)>& input) {
    if (!built)
      built = lower_table(site_.ops(), table_of_bits(site_.setting(setting), inputs), input);
    return *built;
  }
  Operand pin_table(std::optional<Operand>& built, clb::Setting setting, clb::Pin first) {
    return table(built, setting, 4,
                 [&](std::size_t n) { return site_.input(first + static_cast<std::uint32_t>(n)); });
  }
  Operand f() { return pin_table(f_, clb::TableF, clb::F1); }
  Operand g() { return pin_table(g_, clb::TableG, clb::G1); }
  Operand h() {
    return table(h_, clb::TableH, 3, [&](std::size_t n) {
      if (n == 0) return is_set(clb::SelectH0) ? control(clb::SelectSr) : g();
      if (n == 1) return control(clb::SelectH1);
      return is_set(clb::SelectH2) ? control(clb::SelectDin) : f();
    });
  }

  Operand data(std::uint32_t source) {
    if (source == clb::FromF) return f();
    if (source == clb::FromG) return g();
    return source == clb::FromH ? h() : control(clb::SelectDin);
  }

  Operand flip_flop(std::uint32_t block) {
    const Logic forced = is_set(block + clb::SrValue) ? Logic::One : Logic::Zero;
    Op op(OpKind::Register,
          {site_.input(clb::K).invert_if(is_set(block + clb::InvertK)),
           data(site_.setting(block + clb::Data)),
           is_set(block + clb::UseEc) ? control(clb::SelectEc) : kOne,
           is_set(block + clb::UseSr) ? control(clb::SelectSr) : kZero, constant(forced)});
    op.start = forced;
    return site_.ops().add(op);
  }

  SiteLowering& site_;
  std::optional<Operand> f_;
  std::optional<Operand> g_;
  std::optional<Operand> h_;
};

void lower_clb(SiteLowering& site) {
  ClbLowering(site).drive_outputs();
}

void lower_tbuf(SiteLowering& site) {
  const std::uint32_t control = site.setting(tbuf::Control);
  if (control == tbuf::AlwaysOff) return;
  const Operand enable = control == tbuf::ByPin ? !site.input(tbuf::T) : kOne;
  const Operand data = site.setting(tbuf::Data) == tbuf::FromPin ? site.input(tbuf::I) : kZero;
  site.drive_bus(tbuf::O, enable, data);
}

void lower_decoder(SiteLowering& site) {
  for (std::uint32_t line = 0; line < decoder::kLines; ++line) {
    const std::uint32_t polarity = site.setting(line);
    if (polarity == decoder::Off) continue;
    site.drive_bus(decoder::FirstLine + line,
                   site.input(decoder::I).invert_if(polarity == decoder::True), kZero);
  }
}

void lower_pullup(SiteLowering& site) {
  if (site.setting(pullup::Enable) != 0) site.pull_up(pullup::O);
}

}  // namespace

std::span<const SiteModel> xc4000e_site_models() {
  static const std::array<SiteModel, 4> models = {{{&clb::kind(), lower_clb},
                                                   {&tbuf::kind(), lower_tbuf},
                                                   {&decoder::kind(), lower_decoder},
                                                   {&pullup::kind(), lower_pullup}}};
  return models;
}

}  // namespace fabfault::circuit
