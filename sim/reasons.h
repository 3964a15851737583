// Why a fault escapes. One routine serves every engine, so that reasons cannot differ between them.
#pragma once

#include <cstdint>
#include <span>

#include "faults/verdict.h"
#include "sim/engine.h"
#include "sim/packed/prepared.h"
#include "sim/test.h"

namespace fabfault {

// Takes what one TC shows of the faults that it did not detect into their verdicts.
void revise_escapes(packed::PreparedTest& prepared, const FaultList& faults,
                    std::span<const std::uint32_t> tried, std::span<const Outcome> outcomes,
                    std::span<Verdict> verdicts);

// Gives the reason `unused` to each undetected fault that changes no pin from which a way leads to
// an output.
void mark_unused_unless_shown(const Device& device, const Test& test, Logic undriven,
                              const FaultList& faults, std::span<Verdict> verdicts);

}  // namespace fabfault
