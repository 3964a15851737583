#include "support/files/unlisted_files.h"

#include <fnmatch.h>

#include <algorithm>
#include <array>
#include <fstream>

#include "support/files/file_bytes.h"

namespace fabfault {
namespace {

constexpr std::size_t kBytesToRecognise = 1 << 16;

// A file has a form if its name matches the pattern, it starts so, and it has the mark early on.
struct OutputForm {
  const char* pattern;
  std::string_view start;
  std::string_view mark;
};

constexpr std::string_view kJsonStart = "{\n  \"format\": 1,\n  \"version\": \"0.";
constexpr std::string_view kDeviceJsonStart = "{\n  \"format\": 1,\n  \"device\": \"";
constexpr std::string_view kJunitStart =
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n<testsuite name=\"";
constexpr std::string_view kSvgStart = R"(<svg xmlns="http://www.w3.org/2000/svg" )";
constexpr std::string_view kMarkdownFields = "\n|  |  |\n|---|---|\n";

constexpr std::array kOutputForms = {
    OutputForm{"summary.json", kJsonStart, "\n  \"engine\": "},
    OutputForm{"claims.json", kJsonStart, "\n  \"claims\": "},
    OutputForm{"diagnosis.json", kJsonStart, "\n  \"device\": "},
    OutputForm{"resolution.json", kJsonStart, "\n  \"device\": "},
    OutputForm{"segmentation.json", kJsonStart, "\n  \"method\": "},
    OutputForm{"datapath.json", kJsonStart, "\n  \"graph\": "},
    OutputForm{"readback.json", kDeviceJsonStart, R"("simulated": 1)"},
    OutputForm{"tests.json", kDeviceJsonStart, R"("name": "follow-up-)"},
    OutputForm{"tests.json", "{\n  \"format\": 2,\n  \"device\": \"", R"("name": "follow-up-)"},
    OutputForm{"faults.csv", "fault,kind,class,tile,status,reason,tc,cycle", ""},
    OutputForm{"diff.csv", "fault,change,old,new\n", ""},
    OutputForm{"junit.xml", kJunitStart, R"(" errors="0" time=")"},
    OutputForm{"diff.xml", kJunitStart, R"(" errors="0" time=")"},
    OutputForm{"summary.md", "## ", kMarkdownFields},
    OutputForm{"diff.md", "## Changes in ", kMarkdownFields},
    OutputForm{"claims.md", "# Claims\n\nWritten by `fabfault verify`.", ""},
    OutputForm{"*.html", "<!DOCTYPE html>\n", " · fabfault</title>"},
    OutputForm{"*.svg", kSvgStart, R"( class="ff" role="img" )"},
    OutputForm{"*.svg", kSvgStart, R"(<rect width="100%" height="20" rx="3" fill="#4a525c"/>)"},
    OutputForm{"k[1-9]*.bench", "INPUT(", ""},
    OutputForm{"k[1-9]*.v", "module dut(\n", ""},
    OutputForm{"k[1-9]*_tb.v", "// Applies the vectors to `dut`, and compares", ""},
};

std::string start_of_file(const std::filesystem::path& path, std::size_t most = kBytesToRecognise) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(std::filesystem::symlink_status(path, error))) return "";
  std::string bytes(most, '\0');
  std::ifstream file(path, std::ios::binary);
  file.read(bytes.data(), std::ssize(bytes));
  bytes.resize(file.gcount());
  return bytes;
}

bool name_matches(const std::string& name, const char* pattern) {
  return ::fnmatch(pattern, name.c_str(), 0) == 0;
}

bool has_output_form(const std::filesystem::path& folder, const std::string& name) {
  return std::any_of(kOutputForms.begin(), kOutputForms.end(), [&](const OutputForm& form) {
    if (!name_matches(name, form.pattern)) return false;
    const std::string text = start_of_file(folder / name);
    return text.starts_with(form.start) && text.find(form.mark) != std::string::npos;
  });
}

// Whether the file `index` is fabfault's, and has this text.
bool index_has(const std::filesystem::path& folder, const std::string& index,
               const std::string& text) {
  return has_output_form(folder, index) &&
         read_file_bytes(folder / index).find(text) != std::string::npos;
}

// A folder lacks its summary while Slurm runs its shard again.
bool is_faults_file(const std::filesystem::path& folder) {
  return has_output_form(folder, "faults.csv") &&
         (!has_output_form(folder, "summary.json") ||
          index_has(folder, "summary.json", hash_file_bytes(folder / "faults.csv")));
}

bool is_responses_file(const std::filesystem::path& folder) {
  const std::string text = start_of_file(folder / "responses.txt");
  return !text.empty() && text.find_first_not_of("01x\n") == std::string::npos &&
         has_output_form(folder, "faults.csv") &&
         !index_has(folder, "summary.json", "\n  \"design\": null,");
}

}  // namespace

bool is_own_waveform(const std::filesystem::path& file) {
  return start_of_file(file, kWaveformStart.size()) == kWaveformStart;
}

bool is_unlisted_output(const std::filesystem::path& folder, const std::string& name) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(std::filesystem::symlink_status(folder / name, error)))
    return false;
  if (name == "faults.csv") return is_faults_file(folder);
  if (name == "responses.txt") return is_responses_file(folder);
  if (name == "merge.status" || name == "merge.out" || name == "merge.err")
    return folder.filename() == "shards";
  if (name_matches(name, "[0-9]*-follow-up-*"))
    return index_has(folder, "tests.json", '"' + name + '"');
  if (name.ends_with(".blif") || name.ends_with(".txt")) {
    const std::string command = "fabfault explain --claim " + name.substr(0, name.rfind('.'));
    return index_has(folder, "claims.json", command + '"') ||
           index_has(folder, "claims.json", command + " --full\"");
  }
  const bool is_netlist = name.ends_with(".bench") || name.ends_with(".v");
  return has_output_form(folder, name) && (!is_netlist || has_output_form(folder, "datapath.json"));
}

}  // namespace fabfault
