#include "faults/fault.h"

#include <fmt/format.h>

#include "support/error.h"

namespace fabfault {

void Fault::throw_unexpected() const {
  throw InternalError(fmt::format("a fault of kind {} has reached code that is not for its type",
                                  kind_name(kind_)));
}

}  // namespace fabfault
