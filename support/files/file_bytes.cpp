#include "support/files/file_bytes.h"

#include <array>
#include <cerrno>
#include <fstream>
#include <system_error>

#include "support/bytes/sha256.h"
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

std::string hash_file_bytes(const std::filesystem::path& path) {
  errno = EIO;
  std::ifstream file(path, std::ios::binary);
  Sha256 hash;
  std::array<char, 1 << 16> block{};
  while (file.read(block.data(), block.size()) || file.gcount() > 0) {
    hash.add({block.data(), static_cast<std::size_t>(file.gcount())});
  }
  if (file.eof()) return hash.finish();
  throw InputError({path.string()}, "cannot be read: " + std::generic_category().message(errno));
}

}  // namespace fabfault
