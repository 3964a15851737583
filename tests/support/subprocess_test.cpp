#include "support/process/subprocess.h"

#include <gmock/gmock.h>

#include <csignal>

#include "support/error.h"
#include "support/files/temporary_folder.h"

namespace fabfault {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

TEST(Subprocess, ArgumentsStayText) {
  const SubprocessResult result = run_subprocess({.arguments = {"printf", "%s|", "a b", "$x;*"}});
  EXPECT_TRUE(result.succeeded());
  EXPECT_EQ(result.output, "a b|$x;*|");
}

TEST(Subprocess, KeepsTheStreamsApartAndGivesTheStatus) {
  const SubprocessResult result =
      run_subprocess({.arguments = {"sh", "-c", "echo out; echo error >&2; exit 7"}});
  EXPECT_EQ(result.status, 7);
  EXPECT_EQ(result.signal, 0);
  EXPECT_EQ(result.output, "out\n");
  EXPECT_EQ(result.errors, "error\n");
}

TEST(Subprocess, ReportsASignal) {
  const SubprocessResult result = run_subprocess({.arguments = {"sh", "-c", "kill -TERM $$"}});
  EXPECT_FALSE(result.succeeded());
  EXPECT_EQ(result.signal, SIGTERM);
}

TEST(Subprocess, PassesMoreBytesThanAPipeHolds) {
  const std::string bytes = std::string(1 << 20, '\0') + "end";
  EXPECT_TRUE(run_subprocess({.arguments = {"cat"}, .input = bytes}).output == bytes);
  EXPECT_TRUE(run_subprocess({.arguments = {"true"}, .input = bytes}).succeeded());
  EXPECT_EQ(run_subprocess({.arguments = {"cat"}}).output, "");
}

TEST(Subprocess, RunsInAFolder) {
  const TemporaryFolder folder;
  folder.write("from", "text");
  EXPECT_TRUE(
      run_subprocess({.arguments = {"cp", "from", "to"}, .folder = folder.path()}).succeeded());
  EXPECT_EQ(folder.read("to"), "text");
  const Subprocess lost{
      .arguments = {"true"}, .package = "coreutils", .folder = folder.path() / "x"};
  EXPECT_THAT([&] { run_subprocess(lost); },
              ThrowsMessage<ResourceError>(HasSubstr("there is no folder")));
}

TEST(Subprocess, KeepsItsTemporaryFilesInItsFolder) {
  const TemporaryFolder folder;
  EXPECT_EQ(run_subprocess({.arguments = {"printenv", "TMPDIR"}, .folder = folder.path()}).output,
            folder.path().string() + '\n');
}

TEST(Subprocess, WritesOutputToAFileAndNoticesAFullDisk) {
  const TemporaryFolder folder;
  const std::string bytes = std::string(1 << 20, 'x') + "end";
  Subprocess copy{.arguments = {"cat"}, .input = bytes, .output_file = folder.path() / "copy"};
  EXPECT_TRUE(run_subprocess(copy).succeeded());
  EXPECT_TRUE(folder.read("copy") == bytes);
  copy.output_file = "/dev/full";
  EXPECT_THAT([&] { run_subprocess(copy); }, ThrowsMessage<ResourceError>(HasSubstr("No space")));
}

TEST(Subprocess, NamesAMissingProgramAndItsPackage) {
  const Subprocess missing{.arguments = {"fabfault-absent"}, .package = "its-package"};
  EXPECT_THAT(
      [&] { run_subprocess(missing); },
      ThrowsMessage<ResourceError>(AllOf(HasSubstr("fabfault-absent"), HasSubstr("its-package"))));
}

TEST(TemporaryFolder, GoesWithAllThatIsInIt) {
  const TemporaryFolder parent;
  {
    const TemporaryFolder folder(parent.path() / "new");
    EXPECT_EQ(folder.path().parent_path(), parent.path() / "new");
    std::filesystem::create_directory(folder.path() / "inner");
    folder.write("inner/empty", "");
    EXPECT_EQ(folder.read("inner/empty"), "");
  }
  EXPECT_TRUE(std::filesystem::is_empty(parent.path() / "new"));
}

TEST(TemporaryFolder, FailuresAreResourceErrors) {
  const TemporaryFolder folder;
  folder.write("file", "");
  EXPECT_THROW(TemporaryFolder(folder.path() / "file"), ResourceError);
  EXPECT_THROW(folder.write("absent/file", ""), ResourceError);
  EXPECT_THROW(static_cast<void>(folder.read("absent")), ResourceError);
}

}  // namespace
}  // namespace fabfault
