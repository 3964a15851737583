// Names of a device's resources, made on demand, and the way back.
#pragma once

#include <string>
#include <string_view>

#include "fabric/device.h"

namespace fabfault {

// TILE/NAME, in the segment's own tile.
std::string segment_name(const Device& device, SegmentId id);
// The name of the wire's first segment.
std::string wire_name(const Device& device, WireId id);
// FROM~TO.
std::string switch_name(const Device& device, SwitchId id);
// TILE/NAME.
std::string site_name(const Device& device, SiteId id);

// Appending forms, for writing millions of names.
void append_segment_name(const Device& device, SegmentId id, std::string& text);
void append_wire_name(const Device& device, WireId id, std::string& text);
void append_switch_name(const Device& device, SwitchId id, std::string& text);

// These take any case, and throw an InputError that suggests the nearest valid name.
TileId parse_tile(const Device& device, std::string_view name);
SegmentId parse_segment(const Device& device, std::string_view name);
SiteId parse_site(const Device& device, std::string_view name);
// Each end may be named in any tile that its wire crosses, unless the switch has a twin.
SwitchId parse_switch(const Device& device, std::string_view from, std::string_view to);

}  // namespace fabfault
