#include "support/file_bytes.h"

#include <cerrno>
#include <fstream>
#include <system_error>

#include "support/error.h"

namespace fabfault {

std::string read_file_bytes(const std::filesystem::path& path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (!error) {
    std::string bytes(size, '\0');
    errno = EIO;
    if (std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes))) return bytes;
    error.assign(errno, std::generic_category());
  }
  throw InputError({path.string()}, "cannot be read: " + error.message());
}

}  // namespace fabfault
