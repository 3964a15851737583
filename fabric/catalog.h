// The devices of every family.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fabric/family.h"
#include "support/text/text_file.h"

namespace fabfault {

// The parts that need no --db.
std::vector<std::string> device_names();
// Whether the machine has what it takes to make that part.
bool is_available(const std::string& name);

// These take the name in any case, and throw an InputError for an unknown one.
Device make_device(std::string_view name);
// This reads the user's copy of a database, which is Project Combine's unless the part's family has
// a format of its own.
Device read_device(std::string_view name, const TextFile& database);
// This does one or the other. The file's hash is added to `hashes`.
Device make_device(std::string_view name, const std::optional<std::string>& database,
                   InputHashes* hashes = nullptr);

// Null for a device that was built outside every family.
const Family* find_family(const Device& device);
// The device must have a family.
ConfigurationMemory configuration_memory(const Device& device);

std::vector<const BitstreamFormat*> bitstream_formats();
// These give null if there is no such format. A file's is told by its extension.
const BitstreamFormat* bitstream_format_of(const Device& device);
const BitstreamFormat* bitstream_format_for(const std::string& file);

}  // namespace fabfault
