#include "bist/board/board_files.h"

#include <fmt/format.h>

#include "fabric/bitstream/format.h"
#include "fabric/catalog.h"
#include "fabric/names.h"
#include "sim/test_folder.h"
#include "support/error.h"
#include "support/files/file_bytes.h"
#include "support/text/json.h"

namespace fabfault {

namespace {

void check_bitstream(const Device& device, const BitstreamFormat& format, const Pinout& pinout,
                     const TextFile& file) {
  try {
    for (const auto& [site, settings] : decode(device, format.parse(device, file)).sites) {
      if (!format.can_drive_pad(*device[site].kind, settings)) continue;
      const bool is_output =
          pinout.tester && (site == (*pinout.tester)[2] || site == (*pinout.tester)[3]);
      if (!is_output && !pinout.is_free(site))
        throw InputError("it drives " + site_name(device, site));
    }
  } catch (const InputError& error) {
    throw InternalError(fmt::format("{} is not safe to load: {}", file.name, error.what()));
  }
}

}  // namespace

bool has_board_files(const Device& device) {
  return bitstream_format_of(device) != nullptr;
}

std::set<std::string> board_files_in(const std::filesystem::path& folder) {
  std::error_code ignored;
  if (!std::filesystem::exists(folder / kBoardScript, ignored)) return {};
  std::set<std::string> names = {std::string(kBoardScript)};
  const bool has_index = std::filesystem::is_regular_file(folder / kTestIndexFile, ignored);
  const std::string index = has_index ? read_file_bytes(folder / kTestIndexFile) : "";
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    // A FASM file has the name of its TC after a number.
    const std::string stem = entry.path().stem();
    const bool is_of_a_test = index.find(json_string(stem + ".fasm")) != std::string::npos;
    if (entry.path().extension() != ".fasm" || !is_of_a_test) continue;
    for (const BitstreamFormat* format : bitstream_formats()) {
      for (const std::string_view extension : format->extensions())
        names.insert(stem.substr(stem.find('-') + 1).append(extension));
    }
  }
  return names;
}

std::set<std::string> write_board_files(const Device& device, std::span<const Test> tests,
                                        const SchemeOptions& options, OutputFolder& folder) {
  const Pinout pinout = read_pinout(device, options);
  const BitstreamFormat* const format = bitstream_format_of(device);
  if (format == nullptr) throw InputError("the bitstreams of " + device.name() + " are not known");
  std::set<std::string> names = {std::string(kBoardScript)};
  for (const Test& test : tests) {
    const std::vector<std::string> files =
        format->write(device, encode(device, test.configuration));
    const auto name_of = [&](std::size_t n) {
      return test.name + std::string(format->extensions()[n]);
    };
    check_bitstream(device, *format, pinout, {name_of(0), files[0]});
    for (std::size_t n = 0; n < files.size(); ++n) {
      folder.add_file(name_of(n), files[n]);
      names.insert(name_of(n));
    }
  }
  folder.add_file(std::string(kBoardScript), format->board_script());
  return names;
}

}  // namespace fabfault
