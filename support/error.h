// The ways in which a command can fail. Each has its own exit status.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace fabfault {

// A place in a user's file. Line 0 means the file as a whole.
struct Place {
  std::string file;
  std::size_t line = 0;
};

// The user's input is wrong.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& cause) : std::runtime_error(cause) {}
  InputError(const Place& place, const std::string& cause)
      : std::runtime_error(place.file + (place.line == 0 ? "" : ":" + std::to_string(place.line)) +
                           ": " + cause) {}
};

// The input is sound, but what it recorded is not what the simulation gives.
class MismatchError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The work could not be finished, and a retry may help.
class ResourceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A bug in fabfault, or engines that disagree.
class InternalError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Runs `action`, and puts `place` in front of any InputError that it throws.
template <typename Action>
auto at_place(const Place& place, Action&& action) {
  try {
    return action();
  } catch (const InputError& error) {
    throw InputError(place, error.what());
  }
}

}  // namespace fabfault
