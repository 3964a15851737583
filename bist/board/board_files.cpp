#include "bist/board/board_files.h"

#include <fmt/format.h>

#include "fabric/families/ice40/asc.h"
#include "fabric/families/ice40/sites.h"
#include "fabric/names.h"
#include "sim/test_folder.h"
#include "support/error.h"
#include "support/file_bytes.h"
#include "support/json.h"

namespace fabfault {

namespace embedded {
std::string_view board_script();
}  // namespace embedded

namespace {

void check_bitstream(const Device& device, const Pinout& pinout, const TextFile& file) {
  try {
    for (const auto& [site, settings] :
         ice40::decode(device, ice40::parse_asc(device, file)).sites) {
      if (device[site].kind != &ice40::io::kind() ||
          settings[ice40::io::Enable] == ice40::io::Never)
        continue;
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
  return ice40::layout_of(device) != nullptr;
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
    for (const char* extension : {".asc", ".bin"})
      names.insert(stem.substr(stem.find('-') + 1) + extension);
  }
  return names;
}

std::set<std::string> write_board_files(const Device& device, std::span<const Test> tests,
                                        const SchemeOptions& options, OutputFolder& folder) {
  const Pinout pinout = read_pinout(device, options);
  std::set<std::string> names = {std::string(kBoardScript)};
  for (const Test& test : tests) {
    const TextFile file{test.name + ".asc",
                        ice40::format_asc(device, ice40::encode(device, test.configuration))};
    check_bitstream(device, pinout, file);
    folder.add_file(file.name, file.text);
    folder.add_file(test.name + ".bin", ice40::pack_asc(file.text));
    names.insert({file.name, test.name + ".bin"});
  }
  folder.add_file(std::string(kBoardScript), embedded::board_script());
  return names;
}

}  // namespace fabfault
