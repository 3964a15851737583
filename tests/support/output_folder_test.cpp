#include "support/files/output_folder.h"

#include <thread>

#include "tests/files.h"

namespace fabfault {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

void commit_file(const ScratchFolder& scratch, const std::string& name, const std::string& text) {
  OutputFolder folder(scratch.path());
  folder.add_file(name, text);
  folder.commit();
}

TEST(OutputFolder, ReplacesFilesOnlyOnCommit) {
  const ScratchFolder scratch;
  commit_file(scratch, "a", "old");
  for (const bool commit : {false, true}) {
    {
      OutputFolder folder(scratch.path());
      folder.start_file("a");
      folder.write("new");
      EXPECT_EQ(scratch.read("a"), "old");
      if (commit) folder.commit();
    }
    EXPECT_EQ(scratch.read("a"), commit ? "new" : "old");
    EXPECT_THAT(scratch.names(), ElementsAre(kOwnFilesList, "a"));
  }
}

TEST(OutputFolder, SparesAFileThatComesDuringTheWork) {
  const ScratchFolder scratch;
  OutputFolder folder(scratch.path());
  folder.add_file("a", "new");
  folder.add_file("b", "new");
  scratch.write("b", "mine");
  EXPECT_THAT(input_error([&] { folder.commit(); }), HasSubstr("b: fabfault did not write it"));
  EXPECT_EQ(scratch.read("a") + scratch.read("b"), "mine");
}

// The list is renamed first, so a kill can leave the new list beside an old file.
TEST(OutputFolder, KnowsItsFilesAfterACommitThatWasCutShort) {
  const ScratchFolder scratch;
  commit_file(scratch, "a", "first");
  for (const char* never_in_place : {"second", "third"}) {
    commit_file(scratch, "a", never_in_place);
    scratch.write("a", "first");
  }
  commit_file(scratch, "a", "last");
  EXPECT_EQ(scratch.read("a"), "last");
}

TEST(OutputFolder, ItsListDoesNotGrowWithTheRuns) {
  const ScratchFolder scratch;
  for (int run = 0; run < 5; ++run) commit_file(scratch, "a", std::to_string(run));
  const std::string list = scratch.read(std::string(kOwnFilesList));
  EXPECT_EQ(std::count(list.begin(), list.end(), '\n'), 2);
}

TEST(OutputFolder, WritersAtTheSameTimeAllStayOnTheList) {
  const ScratchFolder scratch;
  std::vector<std::jthread> writers;
  for (const char* name : {"a", "b", "c", "d"}) {
    writers.emplace_back([&scratch, name] {
      for (int run = 0; run < 10; ++run)
        EXPECT_EQ(input_error([&] { commit_file(scratch, name, std::to_string(run)); }),
                  "no error");
    });
  }
}

TEST(OutputFolder, AFileThatItWroteEmptyStaysItsOwnOnceAJobFillsIt) {
  const ScratchFolder scratch;
  for (int run = 0; run < 3; ++run) {
    commit_file(scratch, "log", "");
    scratch.write("log", "from the job");
  }
}

TEST(OutputFolder, LeavesNoFolderBehindWithoutACommit) {
  const ScratchFolder scratch;
  {
    const OutputFolder folder(scratch / "a/b/");
    EXPECT_THAT(scratch.names("a"), ElementsAre("b"));
  }
  EXPECT_THAT(scratch.names(), IsEmpty());
}

TEST(OutputFolder, RefusesAPathThroughAFile) {
  const ScratchFolder scratch;
  scratch.write("a", "");
  EXPECT_THAT(input_error([&] { OutputFolder(scratch / "a"); }), HasSubstr("is a file"));
  EXPECT_THAT(input_error([&] { OutputFolder(scratch / "a/b"); }), HasSubstr("Not a directory"));
}

}  // namespace
}  // namespace fabfault
