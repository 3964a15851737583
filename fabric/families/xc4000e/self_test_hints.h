// What the scheme `complete` cannot derive for this family.
#pragma once

#include "fabric/self_test_hints.h"

namespace fabfault::xc4000e {

const self_test::Hints& self_test_hints();

}  // namespace fabfault::xc4000e
