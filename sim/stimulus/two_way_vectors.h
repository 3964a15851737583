// When the tester drives each two-way port.
#pragma once

#include <functional>
#include <optional>

#include "sim/design/design_test.h"

namespace fabfault {

// Runs a test in which the tester drives each two-way port just while the design neither drives it
// nor pulls it to that value. Gives a column for each such port, which says whether that is so.
using FindReleased = std::function<LogicTable(const DesignTest&)>;
LogicTable find_released_in_design(const DesignTest& test);

// The vectors have the tester's value for each such port, which is X where it lets go. A dump shows
// only the pad, so there the tester drives what is `recorded` whenever the design cannot have.
//
// This gives each of the tester's enables a further column. What it drives is no longer recorded.
void connect_tester(DesignTest& test, std::optional<LogicTable>& recorded,
                    const FindReleased& find_released);

}  // namespace fabfault
