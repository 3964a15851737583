#include "sim/systemc/worker_pool.h"

#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <tbb/task_arena.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <new>
#include <vector>

#include "sim/systemc/child_process.h"
#include "support/error.h"

namespace fabfault::systemc {
namespace {

using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::SizeIs;
using testing::ThrowsMessage;

// The answer to each job is its number. `mishap` runs first, in the child.
class WorkerPool : public testing::Test {
 protected:
  static constexpr std::size_t kJobs = 20;

  void run(const std::function<void(std::size_t job)>& mishap) {
    Jobs jobs{kJobs, 1};
    jobs.solve = [&](std::size_t job, std::span<std::byte> answer) {
      mishap(job);
      answer[0] = static_cast<std::byte>(job);
    };
    jobs.accept = [&](std::size_t job, std::span<const std::byte> answer) {
      EXPECT_EQ(answer[0], static_cast<std::byte>(job));
      ++answers[job];
    };
    jobs.describe = [](std::size_t job) { return "job " + std::to_string(job); };
    tbb::task_arena(2).execute([&] {
      run_in_children(jobs, [&](const std::string& message) { warnings.push_back(message); });
    });
  }

  void TearDown() override { EXPECT_EQ(waitpid(-1, nullptr, WNOHANG), -1) << "a child is left"; }

  std::vector<int> answers = std::vector<int>(kJobs);
  std::vector<std::string> warnings;
};

void die_of(int signal) {
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

TEST_F(WorkerPool, AnswersEachJobOnce) {
  run([](std::size_t) {});
  EXPECT_THAT(answers, Each(1));
  EXPECT_THAT(warnings, SizeIs(0));
}

TEST_F(WorkerPool, RedoesTheJobOfAChildThatDies) {
  // A new child sees the warnings so far, so the job fails twice.
  run([&](std::size_t job) {
    if (job == 7 && warnings.empty()) die_of(SIGSEGV);
    if (job == 7 && warnings.size() == 1) _exit(0);
  });
  EXPECT_THAT(answers, Each(1));
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("signal 11 while simulating job 7"),
                                    HasSubstr("without an answer while simulating job 7")));
}

TEST_F(WorkerPool, RepeatedCrashIsAnInternalError) {
  const auto crash = [](std::size_t job) {
    if (job == 7) die_of(SIGABRT);
  };
  EXPECT_THAT([&] { run(crash); }, ThrowsMessage<InternalError>(HasSubstr("job 7")));
  EXPECT_EQ(answers[7], 0);
  EXPECT_THAT(warnings, SizeIs(2));
}

TEST_F(WorkerPool, RepeatedBadExitIsAnInternalError) {
  EXPECT_THAT([&] { run([](std::size_t) { _exit(5); }); },
              ThrowsMessage<InternalError>(HasSubstr("status 5")));
}

TEST_F(WorkerPool, RepeatedKillIsAResourceError) {
  EXPECT_THROW(run([](std::size_t) { die_of(SIGKILL); }), ResourceError);
  EXPECT_THAT(answers, Each(0));
}

TEST_F(WorkerPool, LackOfMemoryIsAResourceError) {
  EXPECT_THAT([&] { run([](std::size_t) { throw std::bad_alloc(); }); },
              ThrowsMessage<ResourceError>(HasSubstr("out of memory")));
}

TEST_F(WorkerPool, ChildThatCannotStartIsAResourceError) {
  rlimit usual{};
  ASSERT_EQ(getrlimit(RLIMIT_NOFILE, &usual), 0);
  const rlimit none{0, usual.rlim_max};
  ASSERT_EQ(setrlimit(RLIMIT_NOFILE, &none), 0);
  bool refused = false;
  try {
    const ChildProcess child([](Socket) {});
  } catch (const ResourceError&) {
    refused = true;
  }
  setrlimit(RLIMIT_NOFILE, &usual);
  EXPECT_TRUE(refused);
}

TEST_F(WorkerPool, ChildHasNeitherTheParentsOutputNorItsFiles) {
  const int file = fcntl(STDERR_FILENO, F_DUPFD, 100);
  ASSERT_GE(file, 0);
  testing::internal::CaptureStdout();
  run([&](std::size_t) {
    std::puts("noise");
    std::fflush(stdout);
    if (fcntl(file, F_GETFD) != -1) _exit(1);
  });
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
  EXPECT_THAT(answers, Each(1));
  close(file);
}

TEST(ChildProcess, DiesWithItsParent) {
  // The grandchild never reads its socket. It holds this pipe as its standard error until it dies.
  std::array<int, 2> pipe_ends{};
  ASSERT_EQ(pipe(pipe_ends.data()), 0);
  const pid_t parent = fork();
  ASSERT_GE(parent, 0);
  if (parent == 0) {
    dup2(pipe_ends[1], STDERR_FILENO);
    std::array<std::byte, 1> ready{};
    const ChildProcess child([&](Socket socket) {
      if (!socket.send(ready)) return;
      sleep(30);
      std::fputs("outlived its parent", stderr);
    });
    _exit(child.socket().receive(ready) ? 0 : 1);
  }
  close(pipe_ends[1]);
  int status = -1;
  waitpid(parent, &status, 0);
  EXPECT_EQ(status, 0);
  char heard = 0;
  EXPECT_EQ(read(pipe_ends[0], &heard, 1), 0);
  close(pipe_ends[0]);
}

}  // namespace
}  // namespace fabfault::systemc
