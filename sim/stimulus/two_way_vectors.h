// When the tester drives each two-way port.
#pragma once

#include <functional>
#include <optional>

#include "sim/design/design_test.h"

namespace fabfault {

// Runs a test in which the tester drives each two-way port just while the design does not. Gives a
// column for each such port, which says whether that is so.
using FindReleased = std::function<LogicTable(const DesignTest&)>;
LogicTable find_released_in_design(const DesignTest& test);

// The vectors have the tester's value for each such port, which is X where it lets go. A dump shows
// only the pad, so there the tester drives what is `recorded` whenever the fault-free design does
// not.
//
// This gives each of the tester's enables a further column. A pad is then neither read nor taken as
// recorded while the tester drives it.
void connect_tester(DesignTest& test, std::optional<LogicTable>& recorded,
                    const FindReleased& find_released);

}  // namespace fabfault
