#include <array>
#include <csignal>
#include <exception>
#include <new>

#include "cli/command.h"
#include "cli/console.h"
#include "support/error.h"

namespace fabfault {
namespace {

ExitStatus execute(int argc, const char* const* argv) {
  try {
    const std::array commands = {run_command(),       grade_command(),    generate_command(),
                                 explain_command(),   diagnose_command(), export_command(),
                                 submit_command(),    merge_command(),    diff_command(),
                                 dashboard_command(), devices_command(),  verify_command(),
                                 minimum_command(),   segment_command(),  datapath_command()};
    return dispatch(commands, argc, argv);
  } catch (const InputError& error) {
    print_message("error", error.what());
    return ExitStatus::BadInput;
  } catch (const MismatchError& error) {
    print_message("error", error.what());
    return ExitStatus::GateMissed;
  } catch (const ResourceError& error) {
    print_message("error", error.what());
    return ExitStatus::CouldNotFinish;
  } catch (const std::bad_alloc&) {
    print_message("error", "out of memory");
    return ExitStatus::CouldNotFinish;
  } catch (const std::exception& error) {
    print_message("internal error", error.what());
  } catch (...) {
    print_message("internal error", "an exception of unknown type");
  }
  return ExitStatus::Internal;
}

}  // namespace
}  // namespace fabfault

int main(int argc, char** argv) {
  // A closed pipe or a limit on file size then fails the write, which is reported and cleaned up.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  return static_cast<int>(fabfault::execute(argc, argv));
}
