// Zstandard frames with a checksum, and users' gzip files.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace fabfault {

std::string compress(std::string_view bytes, int level);
// Empty if the frame is cut short or damaged.
std::optional<std::string> decompress(std::string_view frame);

// The bytes of a file, unpacked if gzip has packed it. Throws an InputError.
std::string read_unzipped(const std::string& file);

}  // namespace fabfault
