#include "cli/manual_page.h"

#include <fmt/format.h>

namespace fabfault {
namespace {

constexpr std::string_view kManualHead = R"(.TH FABFAULT 1 "" "fabfault )" FABFAULT_VERSION R"("
.ad l
.nh
.SH NAME
fabfault \- cycle-accurate fault simulator for FPGA fabrics
.SH SYNOPSIS
.B fabfault
.IR COMMAND " [" OPTION ...]
.br
.B fabfault \-\-help | \-\-version | \-\-manual\-page
.SH DESCRIPTION
fabfault generates test configurations (TCs), runs them on a model of the chip with faults injected,
and reports what they catch. It also grades vectors on a design or a bitstream.
Results go to standard output, and progress and errors to standard error.
.SH EXAMPLES
.nf
fabfault run \-\-device xc4003e \-\-out results
fabfault grade design.v \-\-vectors vectors.csv \-\-min\-coverage 90
.fi
.SH COMMANDS
)";

constexpr std::string_view kManualTail = R"(.SH EXIT STATUS
.IP 0
Success.
.IP 1
A gate was missed, a claim does not hold, or recorded outputs differ.
.IP 2
Bad input.
.IP 3
The work could not be finished, and a retry may help.
.IP 4
An internal error, or engines that disagree.
.SH ENVIRONMENT
.IP FABFAULT_CACHE
The folder for compiled Verilator models. The default is fabfault in XDG_CACHE_HOME, or in ~/.cache.
.IP FABFAULT_CHIPDB
The folder of IceStorm's chip databases.
.IP TMPDIR
The folder for the files of other programs.
.SH SEE ALSO
The manual starts at share/doc/fabfault/README.md under the prefix of the installation, usually /usr.
)";

std::string roff_text(std::string_view text) {
  std::string escaped = "\\&";
  for (const char c : text) escaped += c == '-' ? "\\-" : c == '\\' ? "\\e" : std::string(1, c);
  return escaped;
}

}  // namespace

std::string manual_page(std::span<const Command> commands) {
  std::string page(kManualHead);
  for (const Command& command : commands) {
    page += fmt::format(".SS fabfault {}\n{}.\n", command.name, roff_text(command.summary));
    for (const Option& option : command.options) {
      page += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}.\n", roff_text(option.name),
                          roff_text(option.name.starts_with('-') ? option.value : ""),
                          roff_text(option.help));
    }
  }
  return page.append(kManualTail);
}

}  // namespace fabfault
