// The further names of a netlist's nets. BLIF can give a net a second name only as a buffer, and
// Yosys writes one for every wire that it has merged with another. Those that nothing reads are no
// logic, so they become names.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "netlist/design/design_builder.h"

namespace fabfault {

class Aliases {
 public:
  explicit Aliases(DesignBuilder& builder) : builder_(builder) {}

  // Both take symbols of the builder.
  void add_buffer(NetId alias, NetId source, Place place);
  void add_name(std::string name, NetId symbol) { names_.emplace_back(std::move(name), symbol); }

  // Finishes the builder's design, and gives it its other names.
  Design finish(const std::string& file, std::string name, const ClockChoice& clocks) &&;

 private:
  struct Buffer {
    NetId alias;
    NetId source;
    Place place;
  };

  DesignBuilder& builder_;
  std::vector<Buffer> buffers_;
  std::vector<std::pair<std::string, NetId>> names_;
};

}  // namespace fabfault
