// What the scheme `complete` cannot derive for this family.
#pragma once

#include "fabric/self_test_hints.h"

namespace fabfault::virtex {

const self_test::Hints& self_test_hints();

}  // namespace fabfault::virtex
