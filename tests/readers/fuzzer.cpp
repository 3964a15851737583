// libFuzzer's entry points. FABFAULT_READER names the reader; without it, they are listed.
#include <fmt/format.h>

#include <cstdint>
#include <cstdlib>

#include "support/error.h"
#include "tests/readers/readers.h"

namespace {

const fabfault::readers::Reader* chosen_reader = nullptr;

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* const name = std::getenv("FABFAULT_READER");
  chosen_reader = fabfault::readers::find_reader(name == nullptr ? "" : name);
  if (chosen_reader != nullptr) return 0;
  for (const auto& reader : fabfault::readers::all_readers())
    fmt::print("{} {}\n", reader.name, reader.sample);
  std::exit(name == nullptr ? EXIT_SUCCESS : EXIT_FAILURE);
}

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    chosen_reader->read({reinterpret_cast<const char*>(data), size});
  } catch (const fabfault::InputError&) {
    // Refusing bad input is right. Any other exception ends the run as a finding.
  }
  return 0;
}
