// Paths that lead to something to write through, and not to a file to replace.
#pragma once

#include <filesystem>

namespace fabfault {

// Whether the path leads to a pipe, to a character device, or to a descriptor that the process has
// open, as /dev/stdout does.
bool is_output_stream(const std::filesystem::path& path);
// Returns a descriptor, or -1 with errno set. A pipe makes this wait until it has a reader.
int open_output_stream(const std::filesystem::path& path);

// The end of a chain of symbolic links, which need not exist.
std::filesystem::path follow_links(std::filesystem::path path);

}  // namespace fabfault
