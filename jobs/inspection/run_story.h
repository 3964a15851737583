// A fault-free run as text, for finding out why a test does not do what it should.
#pragma once

#include <string>

#include "report/waveform.h"

namespace fabfault {

std::string describe_fault_free_run(const LoweredTest& test, Waveform* waveform);

}  // namespace fabfault
