// What `import` prints.
#pragma once

#include <string>

#include "fabric/fabric_import.h"

namespace fabfault {

std::string format_import(const FabricImport& found, const std::string& out);

}  // namespace fabfault
