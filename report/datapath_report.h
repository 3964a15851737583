// Self-testing data paths, for the terminal and as files.
#pragma once

#include "support/files/output_folder.h"
#include "synthesis/datapath/emit.h"
#include "synthesis/datapath/methods.h"

namespace fabfault {

struct DatapathDesign {
  datapath::Planned planned;
  datapath::Hardware hardware;
  datapath::SelfTestGrade grade;
};

struct DatapathRecord {
  datapath::FlowGraph graph;
  datapath::Method method = datapath::Method::Heuristic;
  datapath::Request request;
  std::uint32_t patterns = 0;
  std::vector<std::optional<DatapathDesign>> designs;  // For 1, 2, ... sessions.
};

std::string format_datapaths(const DatapathRecord& record);
// Writes the netlists, area.svg and datapath.json, and commits.
void write_datapaths(const DatapathRecord& record, OutputFolder& folder);

}  // namespace fabfault
