// The selections of Appendix 3, and what they need to work on an array.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "bist/families/xc4000e/interconnect/broadcast.h"

namespace fabfault::published {

using xc4000e::Track;

struct PrintedTc {
  interconnect::MatrixModes modes;
  std::map<std::string, Track> selections;  // By pin of the CLB or of a buffer.
  std::map<Track, std::string> drivers;     // The outputs whose switches are on.
  std::vector<std::string> repairs;         // All of which are made.

  // The output that is on the track, or on a double line's other track, if there is one.
  [[nodiscard]] const std::string* driver_of(Track track) const;
};

std::vector<PrintedTc> printed_tcs();

}  // namespace fabfault::published
