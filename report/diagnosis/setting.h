// The lines and fields with which both reports of `diagnose` begin. Include it only in sources.
#pragma once

#include "report/diagnosis/diagnosis_report.h"
#include "report/json_values.h"

namespace fabfault {

std::string describe_setting(const DiagnosisSetting& setting);
Value setting_json(const DiagnosisSetting& setting);

}  // namespace fabfault
