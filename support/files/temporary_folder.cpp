#include "support/files/temporary_folder.h"

#include <fmt/format.h>

#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <system_error>

#include "support/error.h"
#include "support/process/environment.h"
#include "support/process/leftovers.h"

namespace fabfault {
namespace {

std::filesystem::path system_temporary_folder() {
  return environment_variable("TMPDIR").value_or("/tmp");
}

[[noreturn]] void fail_on_temporary(std::string_view action, const std::filesystem::path& path,
                                    int error) {
  throw ResourceError(fmt::format("cannot {} {}: {}", action, path.string(),
                                  std::generic_category().message(error)));
}

}  // namespace

TemporaryFolder::TemporaryFolder() : TemporaryFolder(system_temporary_folder()) {}

TemporaryFolder::TemporaryFolder(const std::filesystem::path& parent) {
  std::error_code error;
  std::filesystem::create_directories(parent, error);
  if (error) fail_on_temporary("make the folder", parent, error.value());
  std::string name = (std::filesystem::absolute(parent) / "fabfault-XXXXXX").string();
  Leftovers leftovers;
  if (mkdtemp(name.data()) == nullptr) fail_on_temporary("make a folder in", parent, errno);
  path_ = name;
  leftovers.add(path_);
}

TemporaryFolder::~TemporaryFolder() {
  Leftovers leftovers;
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
  leftovers.forget(path_);
}

void TemporaryFolder::write(const std::string& name, std::string_view bytes) const {
  // No file may appear in a folder that a signal is removing.
  const Leftovers undisturbed;
  std::ofstream file(path_ / name, std::ios::binary);
  file << bytes;
  file.close();
  if (!file) fail_on_temporary("write", path_ / name, errno);
}

std::string TemporaryFolder::read(const std::string& name) const {
  const std::ifstream file(path_ / name, std::ios::binary);
  if (!file) fail_on_temporary("read", path_ / name, errno);
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return std::move(bytes).str();
}

}  // namespace fabfault
