// What a signal does: it ends the programs that fabfault started, removes its temporary files, says
// what is saved, and then ends the process as it would have anyway.
#pragma once

#include <functional>
#include <string>

namespace fabfault {

// Call it once, at the start of the program.
void handle_interruptions();
// Never returns if a signal has come. Ctrl-C reaches other programs too, and their failure is then
// no error to report.
void yield_to_interruption();

// From now on, a signal prints this advice. The function is called on another thread, once no file
// can change any more.
void advise_on_interruption(std::function<std::string()> advice);
void advise_on_interruption(const std::string& advice);

}  // namespace fabfault
