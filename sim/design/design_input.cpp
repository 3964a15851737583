#include "sim/design/design_input.h"

namespace fabfault {

DesignInput read_design_input(const DesignOptions& options, const Warn& /*warn*/) {
  throw InputError({options.files.front()}, "is in no format that can be read");
}

std::uint64_t compare_recorded(const DesignOptions& /*options*/, const DesignInput& /*input*/,
                               const LogicTable& /*responses*/) {
  throw InternalError("no recorded outputs can be read");
}

}  // namespace fabfault
