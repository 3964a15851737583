#pragma once

#include <filesystem>
#include <string>

namespace fabfault {

// A file exactly as it is stored. Throws an InputError.
std::string read_file_bytes(const std::filesystem::path& path);

}  // namespace fabfault
