#pragma once

#include <span>
#include <string>

#include "cli/command.h"

namespace fabfault {

// fabfault(1) in roff. It comes from the same tables as --help, so the two cannot drift apart.
std::string manual_page(std::span<const Command> commands);

}  // namespace fabfault
