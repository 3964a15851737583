#pragma once

#include <string>

namespace fabfault {

// From now on, Ctrl-C or SIGTERM prints `advice` and then ends the program at once, as it would
// have anyway. Nothing needs tidying, since files only ever take their names when they are whole.
void advise_on_interruption(const std::string& advice);

}  // namespace fabfault
