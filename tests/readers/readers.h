// Every parser behind one signature, for the fuzzer and for tests of how files are saved.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>

namespace fabfault::readers {

struct Reader {
  std::string_view name;
  std::string_view sample;  // A valid input, from the top of the repository.
  // Returns what the bytes mean, without their layout. It may throw only an InputError.
  std::string (*read)(std::string_view bytes);
  // Those of the sample, which may be in any case.
  std::string_view keywords;
  // Otherwise only a program writes it, or it is the value of an option.
  bool is_saved_by_people = true;

  [[nodiscard]] std::filesystem::path sample_path() const {
    return std::filesystem::path(FABFAULT_SOURCE_DIR) / sample;
  }
};

std::span<const Reader> all_readers();
// Null if there is none.
const Reader* find_reader(std::string_view name);

}  // namespace fabfault::readers
