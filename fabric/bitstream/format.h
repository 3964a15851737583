// How a family's bitstreams are read and written. What the bits do is in the device's BitLayout.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fabric/bitstream/design_modules.h"
#include "fabric/bitstream/placed_design.h"
#include "support/text/text_file.h"

namespace fabfault {

class BitstreamFormat {
 public:
  virtual ~BitstreamFormat() = default;

  // One for each form of a bitstream, with its dot and in lower case. The text form comes first.
  [[nodiscard]] virtual std::vector<std::string_view> extensions() const = 0;

  // These three throw an InputError with file, line and cause. The first gives the text form of a
  // file in any form, with the hash of the file as it is. `image` chooses among several in a file.
  [[nodiscard]] virtual TextFile read_text(
      const std::string& name, std::optional<std::uint32_t> image,
      const std::function<void(const std::string&)>& warn) const = 0;
  // Makes the part that the bitstream is for, with the hard blocks that it uses.
  [[nodiscard]] virtual Device make_device_for(const TextFile& file,
                                               const std::optional<TextFile>& database) const = 0;
  [[nodiscard]] virtual Bitstream parse(const Device& device, const TextFile& file) const = 0;
  // Gives the bytes of a file for each of extensions().
  [[nodiscard]] virtual std::vector<std::string> write(const Device& device,
                                                       const Bitstream& bitstream) const = 0;

  // Finds the user's design in the bits. Throws an InputError as decode() does.
  [[nodiscard]] virtual std::unique_ptr<PlacedDesign> place(const Device& device,
                                                            Bitstream bitstream) const = 0;

  // Reads the netlist that the router wrote beside the bitstream. Throws an InputError if it is of
  // another design.
  [[nodiscard]] virtual CellOrigins read_netlist(const PlacedDesign& design,
                                                 const TextFile& file) const = 0;

  // Whether a site with these settings may turn on the output buffer of a pad.
  [[nodiscard]] virtual bool can_drive_pad(const SiteKind& kind,
                                           const Settings& settings) const = 0;
  // The Python program that loads self-tests into a board and reads their results.
  [[nodiscard]] virtual std::string_view board_script() const = 0;
};

}  // namespace fabfault
