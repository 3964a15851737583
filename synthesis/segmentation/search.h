// Improves a channel one track at a time.
#pragma once

#include <functional>

#include "support/random.h"
#include "synthesis/segmentation/channel.h"

namespace fabfault::segmentation {

// Gives instances to practise on. Its argument is the share of the last ones that were routed.
using Practice = std::function<std::span<const Instance>(double success)>;

// Each step takes a track out, sees which nets the others then leave over, and moves its switches
// to suit those. The new track stays if the whole channel leaves no more nets over than before.
Channel improve_channel(Channel channel, const Shape& shape, const Practice& practice,
                        Random& random);

}  // namespace fabfault::segmentation
