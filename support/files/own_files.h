// Which files of a folder are fabfault's own: it wrote them, and nobody has changed them since.
#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <utility>

namespace fabfault {

// Files with such a name are fabfault's by their name alone.
constexpr std::string_view kOwnPrefix = ".fabfault-";
// A line of this list has a file's SHA-256, two blanks, and its name.
constexpr std::string_view kOwnFilesList = ".fabfault-files";

class OwnFiles {
 public:
  // Pairs of a name and a SHA-256.
  using Digests = std::set<std::pair<std::string, std::string>>;

  // Keeps other processes from changing the folder's list while it lasts.
  class Lock {
   public:
    explicit Lock(const std::filesystem::path& folder);
    Lock(const Lock&) = delete;
    Lock& operator=(const Lock&) = delete;
    ~Lock();

   private:
    std::filesystem::path path_;
    int descriptor_ = -1;
  };

  explicit OwnFiles(std::filesystem::path folder) : folder_(std::move(folder)) {}

  // `name` must be that of a regular file.
  [[nodiscard]] bool contains(const std::string& name);
  // The text of a list that has the files about to be put in place, and those that are there now.
  // It is thus true before, while and after they replace one another, whenever a kill comes.
  [[nodiscard]] std::string list_with(const Digests& written);

 private:
  const Digests& listed();
  const std::string& digest_of(const std::string& name);

  std::filesystem::path folder_;
  // A dashboard asks about many files, and a campaign several times about large ones. So what was
  // read is kept, with the identity, size and time that its file had.
  std::string list_stamp_;
  Digests listed_;
  std::map<std::string, std::string> digests_by_stamp_;
};

}  // namespace fabfault
