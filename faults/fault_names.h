// How faults are spelled and filed in reports.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "faults/fault.h"

namespace fabfault {

constexpr std::string_view kMultipleKind = "multiple";
// The class of a multiple fault whose parts differ in class.
constexpr std::string_view kMixedClass = "mixed";

std::string fault_name(const Device& device, FaultSet parts);
void append_fault_name(const Device& device, FaultSet parts, std::string& text);

// These throw an InputError that names the cause and the nearest valid name.
FaultKind parse_kind(std::string_view name);
std::vector<Fault> parse_fault(const Device& device, std::string_view name);

std::string_view kind_name(FaultSet parts);
// A bridge has the class of the wire named first.
std::string_view class_name(const Device& device, FaultSet parts);
// The tile of the switch, open or bridge, or the first tile of a stuck wire; for a multiple fault,
// that of its first part.
TileId fault_tile(const Device& device, FaultSet parts);

}  // namespace fabfault
