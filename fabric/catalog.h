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

// The built-in ones.
std::vector<std::string> device_names();

// These take the name in any case, and throw an InputError for an unknown one.
Device make_device(std::string_view name);
// From the user's copy of a Project Combine database.
Device read_device(std::string_view name, const TextFile& database);
// One or the other. The file's hash is added to `hashes`.
Device make_device(std::string_view name, const std::optional<std::string>& database,
                   InputHashes* hashes = nullptr);

ConfigurationMemory configuration_memory(const Device& device);

}  // namespace fabfault
