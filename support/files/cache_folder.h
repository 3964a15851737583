// Where results that are slow to make are kept between runs.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace fabfault {

// FABFAULT_CACHE, or else the user's usual folder for caches. Empty if it cannot be written.
std::filesystem::path cache_folder();

// Empty if there is no such entry, or if it is damaged.
std::optional<std::string> read_cache_entry(const std::string& name);
// Other processes see the whole entry or none. A cache that cannot take it is no error.
void write_cache_entry(const std::string& name, std::string_view bytes);

}  // namespace fabfault
