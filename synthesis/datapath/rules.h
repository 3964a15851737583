// Checks a plan against the rules of the parallel BIST structure. It uses nothing of the methods.
#pragma once

#include "synthesis/datapath/plan.h"

namespace fabfault::datapath {

// The first rule that is broken, or nothing.
std::optional<std::string> find_broken_rule(const FlowGraph& graph, const Plan& plan,
                                            std::size_t sessions);

}  // namespace fabfault::datapath
