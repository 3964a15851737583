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

// Tells whether a --device names the description of a user's own fabric, and not a part.
bool is_fabric_file(std::string_view name);
// Family has the meaning of these two. Both throw an InputError.
FabricImport import_fabric(const ImportRequest& request);
Device read_fabric(const std::string& file, bool has_package = true);

// These take the name in any case, and throw an InputError for an unknown one.
Device make_device(std::string_view name);
// This reads the user's copy of a database, which is Project Combine's unless the part's family has
// a format of its own.
Device read_device(std::string_view name, const TextFile& database);
// This does one or the other, or reads a fabric. The hashes of the files are added to `hashes`.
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
