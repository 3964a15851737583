// Helpers for tests of readers and writers.
#pragma once

#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <set>
#include <sstream>
#include <string>

#include "fabric/catalog.h"
#include "support/error.h"
#include "support/text/text_file.h"

namespace fabfault {

inline const Device& smallest_device() {
  static const Device device = make_device("xc4003e");
  return device;
}

inline std::filesystem::path example_folder() {
  return std::filesystem::path(FABFAULT_SOURCE_DIR) / "examples" / "one-clb";
}

inline TextFile text_file(std::string_view text) {
  return decode_text_file("in", text);
}

// The message of the InputError that `action` throws.
template <typename Action>
std::string input_error(Action&& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

// A folder that lasts as long as the object. Its name has a blank and an accent, as users' do.
class ScratchFolder {
 public:
  ScratchFolder() {
    std::string name = ::testing::TempDir() + "fabfault é XXXXXX";
    if (mkdtemp(name.data()) == nullptr) throw ResourceError("cannot make a scratch folder");
    path_ = name;
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  [[nodiscard]] std::string path() const { return path_.string(); }
  std::string operator/(const std::string& name) const { return (path_ / name).string(); }

  void write(const std::string& name, std::string_view bytes) const {
    std::ofstream(path_ / name, std::ios::binary) << bytes;
  }
  [[nodiscard]] std::string read(const std::string& name) const {
    std::ostringstream bytes;
    bytes << std::ifstream(path_ / name, std::ios::binary).rdbuf();
    return bytes.str();
  }
  // Replaces the first `from` in a file, which must have one.
  void edit(const std::string& name, std::string_view from, std::string_view to) const {
    std::string text = read(name);
    write(name, text.replace(text.find(from), from.size(), to));
  }
  [[nodiscard]] std::set<std::string> names(const std::string& inside = "") const {
    std::set<std::string> found;
    for (const auto& entry : std::filesystem::directory_iterator(path_ / inside)) {
      found.insert(entry.path().filename().string());
    }
    return found;
  }

 private:
  std::filesystem::path path_;
};

}  // namespace fabfault
