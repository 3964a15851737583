// Deciding whether a family of faults has an escape. docs/proofs.md describes the methods.
#pragma once

#include <array>
#include <string_view>

#include "claims/prover/problem.h"

namespace fabfault::prover {

enum class Method : std::uint8_t { Auto, Enumeration, Sat };
constexpr std::array<std::string_view, 3> kMethodNames = {"auto", "enumeration", "sat"};

// It uses the packed engine alone, so several searches can run at once. What it finds still has to
// be replayed. Throws an InputError if SAT is asked for and cannot be used.
Escapes find_escapes(const EscapeProblem& problem, Method method = Method::Auto,
                     const Deadline& deadline = {});

}  // namespace fabfault::prover
