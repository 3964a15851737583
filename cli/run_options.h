// The options that several commands share. Each parser checks every value, and fills in defaults.
#pragma once

#include "cli/command.h"
#include "report/run_record.h"

namespace fabfault {

// Which device runs which TCs.
Options scheme_option_list();
// The names of the schemes, between commas.
std::string parse_schemes(const Arguments& arguments, const Device& device);
SchemeOptions parse_scheme_options(const Arguments& arguments);
Options fabric_option_list();
FabricOptions parse_fabric_options(const Arguments& arguments);
Option database_option();
Option recorder_option();
Option undriven_option();
Logic parse_undriven(const Arguments& arguments);

// Which design runs which vectors.
Options design_option_list();
DesignOptions parse_design_options(const Arguments& arguments);

Option flip_option();
Option threads_option();
std::size_t parse_threads(const Arguments& arguments);

// What is done with a finished campaign.
Options recording_option_list();
Recording parse_recording(const Arguments& arguments);
std::optional<UtcTime> parse_date(const Arguments& arguments);

// The faults, the engine and the results of a campaign on either.
Options campaign_option_list();
RunOptions parse_campaign_options(const Arguments& arguments);

// All the options of one of the two commands.
RunOptions parse_run(const Arguments& arguments);
RunOptions parse_grade(const Arguments& arguments);

}  // namespace fabfault
