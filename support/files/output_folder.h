// Writing a set of files so that a failure leaves the earlier set whole, and nobody else's file is
// lost.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "support/bytes/sha256.h"
#include "support/files/own_files.h"

namespace fabfault {

// Files grow under temporary names, and take their own only in commit(). A name that leads to a
// pipe or a character device is written through at once instead. A path that cannot be used gives
// an InputError, and a failure that may pass, such as a full disk, a ResourceError.
class OutputFolder {
 public:
  enum class Replace : std::uint8_t {
    OwnFiles,  // Only what fabfault wrote, and nobody has changed since.
    AnyFile,   // For commands that demand an empty folder or --force.
  };

  // Makes the folder if need be, and clears away the temporary files of killed processes.
  explicit OutputFolder(std::filesystem::path path, Replace replace = Replace::OwnFiles);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  // Without a commit, removes the temporary files and the folders that it made.
  ~OutputFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  // Keeps others who claim the folder out while this object lasts. Throws a ResourceError if
  // another has it.
  void claim();
  // Throws if a file of this name could not be put in place. Starting a file checks that too, so
  // this call only serves to refuse before long work.
  void check_name(const std::string& name);

  // Ends the previous file and starts the next.
  void start_file(const std::string& name);
  void write(std::string_view bytes);
  void add_file(const std::string& name, std::string_view bytes) {
    start_file(name);
    write(bytes);
  }
  // The commit will remove this file, if it is fabfault's own.
  void remove_own_file(const std::string& name) { outdated_.push_back(name); }
  // Puts the files in place, in the order in which they were started.
  void commit();

 private:
  struct Staged {
    std::filesystem::path temporary;
    std::string name;
  };

  void make_folders();
  void remove_orphans(bool of_any_machine) const;
  void prove_writable();
  void check_target(const std::string& name);
  [[nodiscard]] std::pair<int, std::filesystem::path> open_temporary() const;
  void open_file(const std::string& name);
  void end_file();
  void put_in_place();
  void discard_files() noexcept;
  void remove_made_folders() noexcept;

  std::filesystem::path path_;
  Replace replace_;
  OwnFiles own_{path_};
  std::vector<std::filesystem::path> made_folders_;  // Innermost first.
  std::vector<Staged> staged_;
  std::vector<std::string> outdated_;
  OwnFiles::Digests written_;
  bool is_writable_ = false;
  int claimed_ = -1;

  // The file that is being written.
  std::string name_;
  int descriptor_ = -1;
  bool is_at_start_ = false;
  bool needs_listing_ = false;
  Sha256 digest_;
};

}  // namespace fabfault
