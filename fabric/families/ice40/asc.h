// IceStorm's text form of a bitstream, and through its programs the binary one.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "fabric/bitstream/bitstream.h"
#include "support/text/text_file.h"

namespace fabfault::ice40 {

// The text of a .asc file, or what iceunpack makes of a packed one, whichever name it has.
TextFile read_bitstream_text(const std::string& name, std::optional<std::uint32_t> image,
                             const std::function<void(const std::string&)>& warn);

// These throw an InputError with file, line and cause.
std::string part_of_asc(const TextFile& file);
Bitstream parse_asc(const Device& device, const TextFile& file);

std::string format_asc(const Device& device, const Bitstream& bitstream);
// The bytes of the .bin file, by icepack.
std::string pack_asc(const std::string& text);

}  // namespace fabfault::ice40
