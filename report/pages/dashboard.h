// A store's history as a static site.
#pragma once

#include <string>

#include "report/history/store.h"
#include "support/files/output_folder.h"

namespace fabfault {

// Writes index.html, and each series' latest report and badge. Returns a table for the terminal.
std::string write_dashboard(const Store& store, UtcTime now, OutputFolder& folder);

}  // namespace fabfault
