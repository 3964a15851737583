#include "report/subject.h"

namespace fabfault {

std::unique_ptr<Subject> make_design_subject(const DesignOptions& options,
                                             const RunListener& /*listener*/) {
  throw InputError({options.files.front()}, "is in no format that can be read");
}

}  // namespace fabfault
