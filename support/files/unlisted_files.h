// Recognising fabfault's files by their content, where a folder's list does not name them. Version
// 0.1 kept no list, and a copy that leaves out hidden files loses it.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace fabfault {

// A waveform says who wrote it, so it is never listed. Its folder is the user's, not an --out.
constexpr std::string_view kWaveformStart = "$version fabfault ";
bool is_own_waveform(const std::filesystem::path& file);

// Whether a regular file has a name that version 0.1 gave to an output, and the form of that.
bool is_unlisted_output(const std::filesystem::path& folder, const std::string& name);

}  // namespace fabfault
