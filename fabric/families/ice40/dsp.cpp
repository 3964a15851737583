// The DSP of the iCE40 Ultra parts: four 8 by 8 multipliers, and two halves of an accumulator. The
// letters of its registers are those of Lattice's block diagram.
#include <array>

#include "fabric/families/ice40/block_kinds.h"
#include "fabric/sites/sketch.h"

namespace fabfault::ice40 {
namespace {

using site::Bus;
using site::Net;
using site::Sketch;

constexpr std::size_t kByte = 8;
constexpr std::size_t kHalf = 16;
constexpr std::size_t kWhole = 32;

// Gives `count` bits of the bus from `first` on, and `fill` for those that it lacks.
Bus cut(const Bus& bus, std::size_t first, std::size_t count, const Net& fill = "0") {
  Bus part(bus.begin() + static_cast<std::ptrdiff_t>(first), bus.end());
  part.resize(count, fill);
  return part;
}

Bus shifted(Bus bus, std::size_t places, std::size_t width) {
  bus.insert(bus.begin(), places, "0");
  return cut(bus, 0, width);
}

class DspMaker {
 public:
  OwnedKind make() && {
    const Bus a = take_operand("A", top_reset_);
    const Bus b = take_operand("B", bottom_reset_);
    const Bus c = take_operand("C", top_reset_);
    const Bus d = take_operand("D", bottom_reset_);
    multiply_all(a, b);

    // IceStorm has no wires for the cascade from the DSP below, so that gives X.
    const Half low = accumulate("BOT", "S", d, {b, low_product_, cut(product_, 0, kHalf)}, "x",
                                {"x", block_.input("CI")});
    const Half high = accumulate("TOP", "Q", c, {a, high_product_, cut(product_, kHalf, kHalf)},
                                 low.sign, {low.raw_carry, low.carry});
    Bus result = low.output;
    result.insert(result.end(), high.output.begin(), high.output.end());
    block_.outputs("O", result);
    block_.output("CO", high.carry);
    return site::make_kind(block_.made);
  }

 private:
  struct Half {
    Bus output;
    Net sign;  // That of the addend.
    Net raw_carry;
    Net carry;  // While subtracting, this is the borrow.
  };

  Bus pipeline(const std::string& name, const Bus& data, const Net& flag, const Net& reset,
               const Net& loads = "1") {
    const Bus stored = block_.store(name + "_FF", data,
                                    {.clock = clock_,
                                     .enable = block_.all_of({enable_, loads}),
                                     .force = reset,
                                     .used_if = flag});
    return block_.choose({flag}, {data, stored});
  }

  Bus take_operand(const std::string& name, const Net& reset) {
    const Bus pins = block_.inputs(name, kHalf);
    const Net loads = Sketch::inverse(block_.input(name + "HOLD"));
    return pipeline(name, pins, block_.flag(name + "_REG"), reset, loads);
  }

  Bus extended(const Bus& bus, std::size_t width, const Net& is_signed) {
    return cut(bus, 0, width, block_.all_of({is_signed, bus.back()}));
  }

  // The product has as many bits as each factor.
  Bus multiply(const Bus& first, const Bus& second) {
    Bus sum(first.size(), "0");
    for (std::size_t row = 0; row < second.size(); ++row) {
      Bus term;
      for (std::size_t n = 0; n + row < first.size(); ++n)
        term.push_back(block_.all_of({first[n], second[row]}));
      const Bus upper = block_.add(cut(sum, row, term.size()), term, "0");
      for (std::size_t n = 0; n < term.size(); ++n) sum[row + n] = upper[n];
    }
    return sum;
  }

  void multiply_all(const Bus& a, const Bus& b) {
    const Net is_split = block_.flag("MODE_8X8");
    const Net is_joined = Sketch::inverse(is_split);
    const Net a_signed = block_.flag("A_SIGNED");
    const Net b_signed = block_.flag("B_SIGNED");
    const Net stages = block_.flag("PIPELINE_16X16_MULT_REG1");
    const auto byte = [&](const Bus& operand, std::size_t first, const Net& is_signed) {
      return extended(cut(operand, first, kByte), kHalf, is_signed);
    };
    const Bus a_high = byte(a, kByte, a_signed);
    const Bus b_high = byte(b, kByte, b_signed);
    high_product_ =
        pipeline("F", multiply(a_high, b_high), block_.flag("TOP_8X8_MULT_REG"), top_reset_);
    // A low byte has a sign only where it is a number of its own.
    const Bus a_low = byte(a, 0, block_.all_of({a_signed, is_split}));
    const Bus b_low = byte(b, 0, block_.all_of({b_signed, is_split}));
    low_product_ =
        pipeline("G", multiply(a_low, b_low), block_.flag("BOT_8X8_MULT_REG"), bottom_reset_);
    const Bus j = pipeline("J", multiply(byte(a, 0, "0"), b_high), stages, top_reset_, is_joined);
    const Bus k =
        pipeline("K", multiply(a_high, byte(b, 0, "0")), stages, bottom_reset_, is_joined);

    Bus sum = low_product_;
    sum.insert(sum.end(), high_product_.begin(), high_product_.end());
    for (const Bus& middle : {extended(j, kWhole, b_signed), extended(k, kWhole, a_signed)})
      sum = cut(block_.add(sum, shifted(middle, kByte, kWhole), "0"), 0, kWhole);
    product_ =
        pipeline("H", sum, block_.flag("PIPELINE_16X16_MULT_REG2"), bottom_reset_, is_joined);
  }

  Bus selector(const std::string& name) {
    return {block_.flag(name + "_0"), block_.flag(name + "_1")};
  }

  // `terms` are the operand, the 8 by 8 product, and this half of the whole product.
  Half accumulate(const std::string& side, const std::string& name, const Bus& loaded,
                  const std::array<Bus, 3>& terms, const Net& sign_below,
                  const std::array<Net, 2>& carries_below) {
    const Bus held = Sketch::numbered(name + "_FF", kHalf);
    const Net subtracts = block_.input("ADDSUB" + side);
    // To subtract, it inverts the upper input and the sum.
    const auto conditioned = [&](Bus bus) {
      for (Net& bit : bus) bit = block_.differ(bit, subtracts);
      return bus;
    };
    const Bus upper = block_.choose({block_.flag(side + "ADDSUB_UPPERINPUT")}, {held, loaded});
    const Bus lower = block_.choose(selector(side + "ADDSUB_LOWERINPUT"),
                                    {terms[0], terms[1], terms[2], Bus(kHalf, sign_below)});
    const Bus carry_in = block_.choose(selector(side + "ADDSUB_CARRYSELECT"),
                                       {{"0"}, {"1"}, {carries_below[0]}, {carries_below[1]}});
    const Bus sum = block_.add(lower, conditioned(upper), carry_in[0]);
    const Bus next =
        block_.choose({block_.input("OLOAD" + side)}, {conditioned(cut(sum, 0, kHalf)), loaded});
    const Net loads = block_.all_of({enable_, Sketch::inverse(block_.input("OHOLD" + side))});
    block_.store(name + "_FF", next,
                 {.clock = clock_, .enable = loads, .force = block_.input("ORST" + side)});
    return {block_.choose(selector(side + "OUTPUT_SELECT"), {next, held, terms[1], terms[2]}),
            lower.back(), sum.back(), block_.differ(sum.back(), subtracts)};
  }

  Sketch block_{"ice40-dsp", "dsp"};
  Net clock_ = block_.clock("CLK");
  Net enable_ = block_.input("CE", Logic::One);
  Net top_reset_ = block_.input("IRSTTOP");
  Net bottom_reset_ = block_.input("IRSTBOT");
  Bus high_product_;
  Bus low_product_;
  Bus product_;
};

}  // namespace

OwnedKind dsp_kind() {
  static const OwnedKind kind = DspMaker().make();
  return kind;
}

}  // namespace fabfault::ice40
