// The reports of the studies that are about one family.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace fabfault {

// Xu's study of the fewest modes that test the XC4000E's carry logic.
std::span<const std::string_view> carry_fault_models();
std::string format_carry_study();
// The equations of one of those fault models, and then every minimum set.
std::string format_carry_model(std::size_t model);

}  // namespace fabfault
