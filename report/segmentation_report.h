// A designed channel, for the terminal and as files.
#pragma once

#include <string>
#include <vector>

#include "support/files/output_folder.h"
#include "synthesis/segmentation/study.h"

namespace fabfault {

struct MeasuredChannel {
  std::string method;
  segmentation::Channel channel;
  segmentation::Measurement measurement;
};

struct SegmentationRecord {
  segmentation::Shape shape;
  // Exactly one of the two.
  std::optional<std::string> distribution;
  std::optional<std::string> instances;
  std::uint64_t seed = 1;
  std::size_t design_instances = 0;
  std::size_t unseen_instances = 0;
  std::vector<MeasuredChannel> channels;  // The one that was asked for, and then those to compare.
};

std::string format_segmentation(const SegmentationRecord& record);
// Writes channel.svg, routability.svg and segmentation.json, and commits.
void write_segmentation(const SegmentationRecord& record, OutputFolder& folder);

}  // namespace fabfault
