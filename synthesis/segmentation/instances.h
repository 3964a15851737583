// Where routing instances come from: a distribution of net lengths, or a user's file.
#pragma once

#include <string_view>

#include "support/random.h"
#include "support/text/text_file.h"
#include "synthesis/segmentation/channel.h"

namespace fabfault::segmentation {

class Distribution {
 public:
  // "1,.8,.5,.3,.1", "geometric:RATIO", "normal:MEAN,VARIANCE" or "poisson:MEAN". Throws an
  // InputError.
  Distribution(std::string_view text, int columns);

  // As in the paper, the distance between the two ends: one less than the columns covered.
  [[nodiscard]] int draw_length(Random& random) const;
  // Nets at uniform places, until the density is reached. One that would give a column too many
  // terminals is drawn again. If the terminals keep running out first, the density is lower.
  [[nodiscard]] Instance draw_instance(const Shape& shape, int density, Random& random) const;

 private:
  [[nodiscard]] Instance draw_once(const Shape& shape, int density, Random& random) const;

  std::vector<double> cumulative_;  // By length, from 1.
};

// One instance a line, each net as FIRST-LAST. Throws an InputError with file and line.
std::vector<Instance> read_instances(const TextFile& file, const Shape& shape);

}  // namespace fabfault::segmentation
