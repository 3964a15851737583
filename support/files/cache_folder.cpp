#include "support/files/cache_folder.h"

#include <unistd.h>

#include <utility>

#include "support/bytes/compression.h"
#include "support/error.h"
#include "support/files/file_bytes.h"
#include "support/files/temporary_folder.h"
#include "support/process/environment.h"

namespace fabfault {

std::filesystem::path cache_folder() {
  std::filesystem::path folder;
  for (const auto& [variable, below] : {std::pair("HOME", ".cache/fabfault"),
                                        {"XDG_CACHE_HOME", "fabfault"},
                                        {"FABFAULT_CACHE", ""}}) {
    if (const auto value = environment_variable(variable))
      folder = std::filesystem::absolute(*value) / below;
  }
  std::error_code ignored;
  // What is kept there is the user's design in another form.
  if (std::filesystem::create_directories(folder, ignored))
    std::filesystem::permissions(folder, std::filesystem::perms::owner_all, ignored);
  return access(folder.c_str(), W_OK) == 0 ? folder : std::filesystem::path();
}

std::optional<std::string> read_cache_entry(const std::string& name) {
  const std::filesystem::path folder = cache_folder();
  if (folder.empty() || access((folder / name).c_str(), R_OK) != 0) return std::nullopt;
  return decompress(read_file_bytes(folder / name));
}

void write_cache_entry(const std::string& name, std::string_view bytes) {
  const std::filesystem::path folder = cache_folder();
  if (folder.empty()) return;
  try {
    const TemporaryFolder staging(folder);
    staging.write(name, compress(bytes, 1));
    std::error_code ignored;
    std::filesystem::rename(staging.path() / name, folder / name, ignored);
  } catch (const ResourceError&) {
    // The work is merely done again next time.
  }
}

}  // namespace fabfault
