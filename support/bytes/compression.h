// Zstandard frames with a checksum.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace fabfault {

std::string compress(std::string_view bytes, int level);
// Empty if the frame is cut short or damaged.
std::optional<std::string> decompress(std::string_view frame);

}  // namespace fabfault
