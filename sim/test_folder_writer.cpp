// The layout of tests.json is made here and not by the JSON library, which has none like it: the
// hash of a set of TCs is that of this very text. The library does spell every string.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <system_error>
#include <utility>

#include "fabric/fasm.h"
#include "fabric/names.h"
#include "netlist/formats/blif.h"
#include "sim/test_folder.h"
#include "support/bytes/sha256.h"
#include "support/text/json.h"

namespace fabfault {
namespace {

namespace fs = std::filesystem;
using Items = std::vector<std::string>;

constexpr std::size_t kLongestFileStem = 60;
constexpr std::size_t kWiresPerLine = 5;

// The number keeps files in running order, and apart when names differ only in odd characters.
std::string file_stem(std::size_t index, const std::string& name) {
  std::string stem = name.substr(0, kLongestFileStem);
  for (char& c : stem) {
    const bool plain = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
    if (!plain && c != '-') c = '_';
  }
  return fmt::format("{:02}-{}", index + 1, stem);
}

std::string inline_list(const Items& items) {
  return fmt::format("[{}]", fmt::join(items, ", "));
}

// One item a line; `depth` is that of the brackets.
std::string block(const Items& items, std::size_t depth, std::string_view brackets = "[]") {
  if (items.empty()) return std::string(brackets);
  const std::string outer = '\n' + std::string(2 * depth, ' ');
  const std::string inner = outer + "  ";
  return fmt::format("{}{}{}{}{}", brackets[0], inner, fmt::join(items, ',' + inner), outer,
                     brackets[1]);
}

std::string json_signal(const Test& test, NetId net) {
  return json_string(test.bench.name_of(net));
}

std::string wire_list(std::span<const std::string> wires) {
  Items lines;
  for (std::size_t first = 0; first < wires.size(); first += kWiresPerLine) {
    const auto line = wires.subspan(first, std::min(kWiresPerLine, wires.size() - first));
    lines.push_back(fmt::format("{}", fmt::join(line, ", ")));
  }
  return lines.size() == 1 ? inline_list(lines) : block(lines, 4);
}

std::string connections(const Device& device, const Test& test) {
  std::vector<NetId> drivers;
  std::map<NetId, Items> driven;
  for (const auto& [net, segment] : test.drives) {
    if (!driven.contains(net)) drivers.push_back(net);
    driven[net].push_back(json_string(segment_name(device, segment)));
  }
  Items items;
  items.reserve(drivers.size() + test.reads.size());
  for (const NetId net : drivers) {
    items.push_back(fmt::format(R"({{"signal": {}, "drives": {}}})", json_signal(test, net),
                                wire_list(driven[net])));
  }
  for (const auto& [net, segment] : test.reads) {
    items.push_back(fmt::format(R"({{"signal": {}, "reads": {}}})", json_signal(test, net),
                                json_string(segment_name(device, segment))));
  }
  return block(items, 3);
}

std::string vectors(const Test& test) {
  if (test.vectors.inputs.empty()) return "null";
  Items inputs;
  for (const NetId net : test.vectors.inputs) inputs.push_back(json_signal(test, net));
  Items rows(test.vectors.rows(), "\"");
  for (std::size_t i = 0; i < test.vectors.values.size(); ++i) {
    rows[i / inputs.size()] += to_char(test.vectors.values[i]);
  }
  for (std::string& row : rows) row += '"';
  return block({R"("inputs": )" + inline_list(inputs), R"("rows": )" + block(rows, 4)}, 3, "{}");
}

std::string observe(const Test& test) {
  Items items;
  for (const auto& [net, cycles, role] : test.observed) {
    Items ranges;
    for (const auto [first, last] : cycles) {
      ranges.push_back(first == last ? std::to_string(first)
                                     : fmt::format("[{}, {}]", first, last));
    }
    items.push_back(ranges.empty() ? json_signal(test, net)
                                   : fmt::format(R"({{"signal": {}, "cycles": {}}})",
                                                 json_signal(test, net), inline_list(ranges)));
  }
  return block(items, 3);
}

// Calls `emit(name, text)` for each file, and for tests.json last.
template <typename Emit>
void render_folder(const Device& device, std::span<const Test> tests, unsigned format,
                   Emit&& emit) {
  std::map<std::string, std::string> harness_files;  // By the hash of their text.
  Items entries;
  for (const Test& test : tests) {
    const std::string stem = file_stem(entries.size(), test.name);
    emit(stem + ".fasm", write_fasm(device, test.configuration, fasm_dialect_of(format)));
    std::string harness = "null";
    if (test.has_harness()) {
      const std::string blif = write_blif(test.bench);
      const auto [file, fresh] = harness_files.try_emplace(sha256(blif), stem + ".blif");
      if (fresh) emit(file->second, blif);
      harness = json_string(file->second);
    }
    entries.push_back(
        block({R"("name": )" + json_string(test.name), R"("fasm": )" + json_string(stem + ".fasm"),
               R"("harness": )" + harness, R"("connections": )" + connections(device, test),
               R"("vectors": )" + vectors(test), R"("cycles": )" + std::to_string(test.cycles),
               R"("observe": )" + observe(test)},
              2, "{}"));
  }
  emit(std::string(kTestIndexFile),
       block({R"("format": )" + std::to_string(format),
              R"("device": )" + json_string(device.name()), R"("tests": )" + block(entries, 1)},
             0, "{}") +
           '\n');
}

// The files directly in the folder that its tests.json names.
std::set<std::string> own_files(const fs::path& folder) {
  std::set<std::string> names;
  try {
    const Json index = Json::parse(read_text_file(folder / kTestIndexFile));
    for (const Json& entry : index.required("tests").list()) {
      for (const auto& [key, extension] : {std::pair("fasm", ".fasm"), {"harness", ".blif"}}) {
        const Json* const value = entry.optional(key);
        if (value == nullptr) continue;
        const std::string& name = value->text();
        const bool plain = name.find('/') == std::string::npos && name == name.c_str();
        if (plain && name.ends_with(extension)) names.insert(name);
      }
    }
  } catch (const InputError&) {
    return {};  // Without a readable index, no file is known to be ours.
  }
  return names;
}

}  // namespace

void write_test_folder(const Device& device, std::span<const Test> tests, OutputFolder& folder) {
  std::set<std::string> stale = own_files(folder.path());
  render_folder(device, tests, kTestFolderFormat,
                [&](const std::string& name, const std::string& text) {
                  folder.start_file(name);
                  folder.write(text);
                  stale.erase(name);
                });
  folder.commit();
  for (const std::string& name : stale) {
    std::error_code ignored;  // A file that stays behind does no harm: the index does not name it.
    fs::remove(folder.path() / name, ignored);
  }
}

std::string hash_tests(const Device& device, std::span<const Test> tests) {
  constexpr unsigned kHashedFormat = 1;
  Sha256 hash;
  render_folder(device, tests, kHashedFormat,
                [&](const std::string& name, const std::string& text) {
                  hash.add(fmt::format("{} {}\n", name, text.size()));
                  hash.add(text);
                });
  return hash.finish();
}

}  // namespace fabfault
