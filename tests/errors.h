#pragma once

#include <string>

#include "support/error.h"

namespace fabfault {

// The message of the InputError that `action` throws, or "accepted".
template <typename Action>
std::string refusal_of(Action&& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

}  // namespace fabfault
