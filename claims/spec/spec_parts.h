// What the readers of a spec's parts share.
#pragma once

#include "claims/spec/spec.h"
#include "support/text/json.h"

namespace fabfault::spec {

// The items of a list that is not empty, or else the value itself.
std::span<const Json> one_or_more(const Json& value);
// The position of the value among the choices, in any case.
std::size_t choice_of(const Json& value, std::string_view what,
                      std::span<const std::string_view> choices);
// A path from the spec's own folder. It must exist.
std::string path_of(const Json& value);

// Adds the option to the arguments of explain, and returns its value.
std::string pass_on(const std::string& option, const std::string& value, Spec& spec);
Logic pass_on_logic(const Json& root, const std::string& key, Logic otherwise, Spec& spec);

// For a spec whose faults all come from 'bridges'.
void refuse_unused(const Json& root, std::initializer_list<std::string_view> keys);

// Each sets the trial, the candidates and the arguments of explain.
void read_design_part(const Json& root, KindSet kinds, const Warn& warn, Spec& spec);
void read_device_part(const Json& root, KindSet kinds, Spec& spec);

}  // namespace fabfault::spec
