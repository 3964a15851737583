#include <gtest/gtest.h>

#include "fabric/catalog.h"

namespace fabfault {
TEST(Xc4000e, InteriorTileHas328Switches) {
  const Device device = make_device("xc4020e");
  int count = 0;
  for (const SwitchId id : device.switches())
    count += device[id].tile == device.tile_at(3, 4) ? 1 : 0;
  EXPECT_EQ(count, 328);
         fault_universe(device).size());
}
}  // namespace fabfault
