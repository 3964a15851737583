#include "faults/fault.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "support/error.h"

namespace fabfault {
namespace {

TEST(Fault, GivesBackWhatItWasMadeFrom) {
  const Fault branch = StuckLine{NetId(7), ReaderId(9), true};
  EXPECT_EQ(branch.kind(), FaultKind::Sa1);
  EXPECT_EQ(branch.as<StuckLine>().net, NetId(7));
  EXPECT_EQ(branch.as<StuckLine>().reader, ReaderId(9));
  EXPECT_TRUE(branch.as<StuckLine>().value);
  EXPECT_FALSE(Fault(StuckLine{NetId(7)}).as<StuckLine>().reader.valid());

  const Fault bridge = WireBridge{SegmentId(3), SegmentId(4), false};
  EXPECT_EQ(kind_name(bridge.kind()), "bridge-or");
  EXPECT_EQ(bridge.as<WireBridge>().second, SegmentId(4));
  EXPECT_FALSE(bridge.get_if<NetBridge>());
}

TEST(Fault, IsNeverTakenForOneOfAnotherTypeWithTheSameKind) {
  const Fault wire = StuckWire{WireId(0), false};
  const Fault line = StuckLine{NetId(0), ReaderId(0), false};
  EXPECT_NE(wire, line);
  EXPECT_THROW((void)wire.as<StuckLine>(), InternalError);
  EXPECT_THROW(net_of(wire), InternalError);
  EXPECT_EQ(net_of(line), NetId(0));
}

TEST(Fault, SortsByKindAndThenByPlace) {
  const std::array<Fault, 7> faults = {StuckWire{WireId(5), false},
                                       StuckWire{WireId(1), true},
                                       StuckWire{WireId(2), true},
                                       WireBridge{SegmentId(0), SegmentId(9), true},
                                       WireBridge{SegmentId(1), SegmentId(2), true},
                                       StuckOffSwitch{SwitchId(0)},
                                       SiteDefect{SiteId(0), {FaultKind::CellSa0, 0}}};
  EXPECT_TRUE(std::is_sorted(faults.begin(), faults.end()));
}

TEST(Fault, AnOnsetIsTheLastPartOfItsSet) {
  const std::array<Fault, 2> late = {OpenWire{SegmentId(1)}, Onset{17}};
  EXPECT_EQ(onset_of(late).cycle, 17);
  EXPECT_EQ(without_onset(late).size(), 1);
  const std::array<Fault, 1> flip = {RegisterFlip{NetId(1), 17}};
  EXPECT_EQ(onset_of(flip).cycle, 1);
  EXPECT_EQ(without_onset(flip).size(), 1);
}

}  // namespace
}  // namespace fabfault
