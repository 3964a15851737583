// Writing a set of files so that a failure leaves the earlier set whole.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace fabfault {

// Files grow under temporary names, and take their own only in commit(). A path that cannot be
// used gives an InputError, and a failure that may pass, such as a full disk, a ResourceError.
class OutputFolder {
 public:
  // Makes the folder if need be, and proves that it takes files.
  explicit OutputFolder(std::filesystem::path path);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  // Without a commit, removes the temporary files and the folders that it made.
  ~OutputFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  // Keeps others who claim the folder out while this object lasts, and clears away what killed
  // ones left. Throws a ResourceError if another has it.
  void claim();
  // Throws if a file of this name could not be put in place.
  void check_name(const std::string& name) const;

  // Ends the previous file and starts the next.
  void start_file(const std::string& name);
  void write(std::string_view bytes);
  void add_file(const std::string& name, std::string_view bytes) {
    check_name(name);
    start_file(name);
    write(bytes);
  }
  // Puts the files in place, in the order in which they were started.
  void commit();

 private:
  struct Staged {
    std::filesystem::path temporary;
    std::filesystem::path final;
  };

  void make_folders();
  void open_temporary(const std::filesystem::path& final);
  void end_file();
  void discard_files() noexcept;
  void remove_made_folders() noexcept;

  std::filesystem::path path_;
  std::vector<std::filesystem::path> made_folders_;  // Innermost first.
  std::vector<Staged> staged_;
  int descriptor_ = -1;
  int claimed_ = -1;
};

}  // namespace fabfault
