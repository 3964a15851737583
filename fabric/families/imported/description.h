// The file that `import` writes and a person may edit. docs/own-fabrics.md describes it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "netlist/formats/verilog_options.h"
#include "support/text/text_file.h"

namespace fabfault::imported {

// The name of a port or of one of its bits, in which * stands for any text.
struct PortPattern {
  std::string text;
  Place place;
  bool level = false;  // Only some lists have this.

  [[nodiscard]] bool matches(const std::string& bit) const;
};

// A pad of the package, which joins three ports outside the fabric.
struct PackagePad {
  std::string input;
  std::string output;
  std::string enable;
  bool drives_at = true;
  Place place;
};

struct Protocol {
  enum class Type : std::uint8_t { Frames, Chain };

  Type type = Type::Frames;
  Place place;
  // These are FrameData and FrameStrobe, or the chain's head and its clock.
  std::string data;
  std::string strobe;
  std::string tail;  // Only a chain has one.
  std::uint32_t frames_per_column = 20;
  bool skips_outer_rows = false;  // The bitstream has no words for the first and last rows.
};

// Its paths can be opened from the current folder.
struct Description {
  std::string name;
  std::string top;
  std::vector<std::string> sources;
  VerilogOptions verilog;
  Protocol protocol;
  std::vector<PortPattern> clocks;
  std::vector<PortPattern> controls;
  std::vector<PortPattern> held;
  std::vector<PortPattern> idle;
  std::vector<PackagePad> pads;
  std::vector<PortPattern> reached;
  std::string pips;  // This and the next may be empty.
  std::string specification;
};

// Throws an InputError with file and line.
Description read_description(const TextFile& file);
// The paths in the text start from `folder`.
std::string write_description(const Description& description, const std::filesystem::path& folder);

}  // namespace fabfault::imported
