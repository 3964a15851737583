#pragma once

#include <filesystem>
#include <string>

namespace fabfault {

// A file exactly as it is stored. Throws an InputError.
std::string read_file_bytes(const std::filesystem::path& path);
// The SHA-256 of those bytes, which are read in pieces. Throws an InputError.
std::string hash_file_bytes(const std::filesystem::path& path);

}  // namespace fabfault
