#include <array>
#include <csignal>
#include <exception>
#include <new>

#include "cli/command.h"
#include "cli/console.h"
#include "cli/interruption.h"
#include "support/error.h"

namespace fabfault {
namespace {

void report_failure(std::string_view label, std::string_view message) {
  yield_to_interruption();
  print_message(label, message);
}

ExitStatus execute(int argc, const char* const* argv) {
  try {
    handle_interruptions();
    const std::array commands = {
        run_command(),     grade_command(),    import_command(),    generate_command(),
        explain_command(), diagnose_command(), export_command(),    submit_command(),
        merge_command(),   diff_command(),     dashboard_command(), devices_command(),
        verify_command(),  minimum_command(),  segment_command(),   datapath_command()};
    return dispatch(commands, argc, argv);
  } catch (const InputError& error) {
    report_failure("error", error.what());
    return ExitStatus::BadInput;
  } catch (const MismatchError& error) {
    report_failure("error", error.what());
    return ExitStatus::GateMissed;
  } catch (const ResourceError& error) {
    report_failure("error", error.what());
    return ExitStatus::CouldNotFinish;
  } catch (const std::bad_alloc&) {
    report_failure("error", "out of memory");
    return ExitStatus::CouldNotFinish;
  } catch (const std::exception& error) {
    report_failure("internal error", error.what());
  } catch (...) {
    report_failure("internal error", "an exception of unknown type");
  }
  return ExitStatus::Internal;
}

}  // namespace
}  // namespace fabfault

int main(int argc, char** argv) {
  // A closed pipe or a limit on file size then fails the write, which is reported and cleaned up.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  const fabfault::ExitStatus status = fabfault::execute(argc, argv);
  fabfault::yield_to_interruption();
  return static_cast<int>(status);
}
