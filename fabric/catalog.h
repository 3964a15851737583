// The devices of every family.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fabric/configuration_memory.h"
#include "fabric/device.h"
#include "support/text_file.h"

namespace fabfault {

// Those that need no --db.
std::vector<std::string> device_names();
// Whether the machine has what it takes to make that one.
bool is_available(const std::string& name);

// These take the name in any case, and throw an InputError for an unknown one.
Device make_device(std::string_view name);
// From the user's copy of a Project Combine database, or for an iCE40 of a chip database.
Device read_device(std::string_view name, const TextFile& database);
// One or the other. The file's hash is added to `hashes`.
Device make_device(std::string_view name, const std::optional<std::string>& database,
                   InputHashes* hashes = nullptr);

ConfigurationMemory configuration_memory(const Device& device);

}  // namespace fabfault
