#include "bist/families/xc4000e/logic/layout.h"

#include "bist/families/xc4000e/logic/generator.h"
#include "bist/harness/reference.h"
#include "fabric/families/xc4000e/carry_logic.h"

namespace fabfault::logic {
namespace {

namespace clb = xc4000e::clb;
namespace clm = xc4000e::clm;

class LogicLayout {
 public:
  LogicLayout(const Device& device, const ClbPlan& plan, const interconnect::TilePlan& routing,
              const Turn& turn, const interconnect::GlobalBuffers& buffers, Test& test)
      : device_(device),
        grid_(device),
        plan_(plan),
        routing_(routing),
        region_(turn.region),
        test_(test),
        wiring_(device, region_, {routing.mode}, turn.number % 2 == 1, buffers, test),
        logic_(begin_harness(test, "logic_bist")),
        generator_(add_generator(logic_, test.clock, plan, grid_.size())) {}

  void build() {
    std::vector<SegmentId> responses = wiring_.complete_buses();
    for (int column = 1; column <= grid_.size(); ++column) {
      for (int row = region_.top; row <= region_.bottom; ++row) add_tile(row, column);
      if (plan_.carry_mode && !runs_outward(column)) {
        responses.push_back(grid_.segment(beyond_row(), column, "CIN"));
        wiring_.turn_on(grid_.segment(beyond_row() + outward(), column, "COUT"), responses.back());
      }
    }
    NetlistBuilder::Product fails = generator_.comparing;
    fails.emplace_back(compare_with_reference(device_, test_, logic_, responses));
    finish_harness(test_, logic_, fails, generator_.done, generator_.cycles);
  }

 private:
  // A chain comes from the other half, runs out to the die's edge, and returns in the next column.
  [[nodiscard]] int outward() const { return region_.is_upper() ? -1 : 1; }
  [[nodiscard]] int beyond_row() const {
    return region_.is_upper() ? region_.bottom + 1 : region_.top - 1;
  }
  [[nodiscard]] bool runs_outward(int column) const { return (column % 2 == 1) != plan_.reversed; }

  // Returns false for the one CLB that has no neighbour to take a carry from.
  bool connect_carry_in(int row, int column) {
    const int from_row = runs_outward(column) ? row - outward() : row + outward();
    const SegmentId from = grid_.has_clb(from_row, column) ? grid_.segment(from_row, column, "COUT")
                                                           : grid_.segment(row, column - 1, "COUT");
    if (!from.valid()) return false;
    if (from_row == beyond_row()) {
      const clb::Pin replaced = plan_.takes_carry("G3") ? clb::G3 : clb::F4;
      test_.drives.push_back({generator_.signals[replaced], from});
    }
    wiring_.turn_on(from, grid_.segment(row, column, "CIN"));
    return true;
  }

  // Returns whether the pin takes a carry.
  bool connect_carry(int row, int column, const std::string& pin, bool has_carry_in) {
    for (const xc4000e::CarryInput& input : xc4000e::carry_inputs()) {
      if (input.pin != pin || !plan_.takes_carry(pin) || (input.carry == "CIN" && !has_carry_in))
        continue;
      wiring_.turn_on(grid_.segment(row, column, input.carry), grid_.segment(row, column, pin));
      return true;
    }
    return false;
  }

  void add_tile(int row, int column) {
    wiring_.use(row, column, "CLB") = plan_.settings;
    const bool has_carry_in = plan_.carry_mode && connect_carry_in(row, column);
    if (plan_.carry_mode) {
      wiring_.use(row, column, "CLM")[clm::Mode] =
          has_carry_in ? *plan_.carry_mode : clm::mode_named("FORCE-G4");
    }
    for (std::uint32_t pin = 0; pin <= clb::K; ++pin) {
      if (!connect_carry(row, column, clb::kind().pins[pin].name, has_carry_in))
        wiring_.connect_pin(row, column, pin, routing_, generator_.signals);
    }
    wiring_.connect_buffers(row, column, routing_, generator_.column_selects);
  }

  const Device& device_;
  xc4000e::Grid grid_;
  const ClbPlan& plan_;
  const interconnect::TilePlan& routing_;
  Region region_;
  Test& test_;
  interconnect::TileWiring wiring_;
  NetlistBuilder logic_;
  Generator generator_;
};

}  // namespace

void lay_out(const Device& device, const ClbPlan& plan, const interconnect::TilePlan& routing,
             const Turn& turn, const interconnect::GlobalBuffers& buffers, Test& test) {
  LogicLayout(device, plan, routing, turn, buffers, test).build();
}

}  // namespace fabfault::logic
