// The iCE40 parts, which are built from Project IceStorm's chip databases.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fabric/family.h"
#include "support/text/text_file.h"

namespace fabfault::ice40 {

constexpr std::string_view kFamily = "ice40";

const Family& family();

std::vector<std::string> part_names();
// The part on a die as a bitstream names it, such as "1k". Throws an InputError for another.
std::string part_on_die(std::string_view die);

// In the folder that FABFAULT_CHIPDB names, or else where Debian or IceStorm installs it. Empty if
// it is not there.
std::optional<std::string> find_database(std::string_view part);
// Throws a ResourceError if there is no database.
Device make_part(std::string_view part);
Device read_part(std::string_view part, const TextFile& database);
// Makes the part that the text of a bitstream is for, with the hard blocks that it uses.
Device make_part_for(const TextFile& bitstream, const std::optional<TextFile>& own_database);

ConfigurationMemory configuration_memory(const Device& device);

}  // namespace fabfault::ice40
