// A private folder for the files of other programs.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace fabfault {

// The folder and all in it are removed with the object, or on a signal. Every failure is a
// ResourceError.
class TemporaryFolder {
 public:
  // Under TMPDIR, or /tmp.
  TemporaryFolder();
  // Under `parent`, which is made if need be.
  explicit TemporaryFolder(const std::filesystem::path& parent);
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  // An absolute path.
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  void write(const std::string& name, std::string_view bytes) const;
  [[nodiscard]] std::string read(const std::string& name) const;

 private:
  std::filesystem::path path_;
};

}  // namespace fabfault
