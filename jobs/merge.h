// Joins the shards of one campaign into the results that it would have given whole.
#pragma once

#include <span>
#include <string>

#include "report/run_record.h"

namespace fabfault {

// The folders may come in any order. Throws an InputError that names each one that is missing,
// repeated or of another campaign.
RunRecord merge_shards(std::span<const std::string> folders, const Recording& recording);

}  // namespace fabfault
