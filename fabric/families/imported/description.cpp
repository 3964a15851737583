#include "fabric/families/imported/description.h"

#include <fmt/format.h>
#include <fnmatch.h>

#include "netlist/formats/verilog/tokens.h"
#include "support/text/json.h"
#include "support/text/text.h"

namespace fabfault::imported {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t kDescriptionFormat = 1;
// The address word of a frame has one bit for each, below the bit that ends a bitstream.
constexpr std::uint64_t kMostFramesPerColumn = 20;

std::span<const Json> items_of(const Json& root, std::string_view key) {
  const Json* const list = root.optional(key);
  return list == nullptr ? std::span<const Json>() : list->list();
}

std::vector<PortPattern> read_patterns(const Json& root, std::string_view key) {
  std::vector<PortPattern> patterns;
  for (const Json& item : items_of(root, key)) patterns.push_back({item.text(), item.place()});
  return patterns;
}

std::vector<PortPattern> read_levels(const Json& root, std::string_view key) {
  std::vector<PortPattern> patterns;
  for (const Json& item : items_of(root, key)) {
    item.allow_only({"port", "level"});
    patterns.push_back({item.required("port").text(), item.place(),
                        item.required("level").whole_number(0, 1) == 1});
  }
  return patterns;
}

Protocol read_protocol(const Json& entry) {
  const Json& name = entry.required("protocol");
  if (equal_ignoring_case(name.text(), "chain")) {
    entry.allow_only({"protocol", "head", "clock", "tail"});
    return {Protocol::Type::Chain, entry.place(), entry.required("head").text(),
            entry.required("clock").text(), entry.required("tail").text()};
  }
  if (!equal_ignoring_case(name.text(), "frames"))
    name.refuse(unknown_name("protocol", name.text(), std::vector<std::string>{"frames", "chain"}));
  entry.allow_only({"protocol", "data", "strobe", "frames_per_column", "rows"});
  const Json& rows = entry.required("rows");
  const bool is_inner = equal_ignoring_case(rows.text(), "inner");
  if (!is_inner && !equal_ignoring_case(rows.text(), "all"))
    rows.refuse("'rows' is 'all' or 'inner', not " + quote(rows.text()));
  return {Protocol::Type::Frames,
          entry.place(),
          entry.required("data").text(),
          entry.required("strobe").text(),
          "",
          static_cast<std::uint32_t>(
              entry.required("frames_per_column").whole_number(1, kMostFramesPerColumn)),
          is_inner};
}

// Names go into a script and a source, where anything else could be taken for a command.
const std::string& read_identifier(const Json& value) {
  if (!verilog::is_simple_identifier(value.text()))
    value.refuse(quote(value.text()) + " is not a simple Verilog identifier");
  return value.text();
}

// One item stands on each line, so that a person can delete or copy it.
std::string list_text(const std::vector<std::string>& items) {
  return items.empty() ? "[]" : fmt::format("[\n    {}\n  ]", fmt::join(items, ",\n    "));
}

template <typename Items, typename Spell>
std::string list_text(const Items& items, Spell&& spell) {
  std::vector<std::string> texts;
  texts.reserve(items.size());
  for (const auto& item : items) texts.push_back(spell(item));
  return list_text(texts);
}

std::string protocol_text(const Protocol& protocol) {
  if (protocol.type == Protocol::Type::Chain) {
    return fmt::format(R"({{"protocol": "chain", "head": {}, "clock": {}, "tail": {}}})",
                       json_string(protocol.data), json_string(protocol.strobe),
                       json_string(protocol.tail));
  }
  return fmt::format(
      R"({{"protocol": "frames", "data": {}, "strobe": {}, "frames_per_column": {}, "rows": "{}"}})",
      json_string(protocol.data), json_string(protocol.strobe), protocol.frames_per_column,
      protocol.skips_outer_rows ? "inner" : "all");
}

}  // namespace

bool PortPattern::matches(const std::string& bit) const {
  std::string escaped;
  for (const char c : text) escaped += c == '*' ? "*" : std::string{'\\', c};
  const std::string port = bit.ends_with(']') ? bit.substr(0, bit.rfind('[')) : bit;
  return fnmatch(escaped.c_str(), bit.c_str(), 0) == 0 ||
         fnmatch(escaped.c_str(), port.c_str(), 0) == 0;
}

Description read_description(const TextFile& file) {
  const Json root = Json::parse(file);
  if (!root.is_object() || root.optional("sources") == nullptr)
    throw InputError({file.name},
                     "is not the description of a fabric; 'fabfault import' writes one");
  const Json& format = root.required("format");
  if (format.whole_number(1, UINT32_MAX) != kDescriptionFormat)
    format.refuse(fmt::format("this fabfault reads descriptions of format {}", kDescriptionFormat));
  root.allow_only({"format", "name", "top", "sources", "includes", "defines", "configuration",
                   "clocks", "controls", "held", "idle", "pads", "reach", "pips", "specification"});
  const auto path_of = [&](const Json& value) {
    const fs::path path = (fs::path(file.name).parent_path() / value.text()).lexically_normal();
    if (std::error_code missing; !fs::exists(path, missing))
      value.refuse(fmt::format("there is no {}; paths start from the folder of this file",
                               quote(value.text())));
    return path.string();
  };
  Description made{root.required("name").text(), read_identifier(root.required("top"))};
  for (const Json& item : items_of(root, "sources")) made.sources.push_back(path_of(item));
  if (made.sources.empty()) root.required("sources").refuse("'sources' is empty");
  for (const Json& item : items_of(root, "includes"))
    made.verilog.includes.push_back(path_of(item));
  for (const Json& item : items_of(root, "defines")) {
    item.allow_only({"name", "value"});
    const Json& value = item.required("value");
    if (value.text().find_first_of("\r\n") != std::string::npos)
      value.refuse("the value of a macro must be on one line");
    made.verilog.defines[read_identifier(item.required("name"))] = value.text();
  }
  made.protocol = read_protocol(root.required("configuration"));
  made.clocks = read_patterns(root, "clocks");
  made.controls = read_levels(root, "controls");
  made.held = read_levels(root, "held");
  made.idle = read_levels(root, "idle");
  made.reached = read_patterns(root, "reach");
  for (const Json& item : items_of(root, "pads")) {
    item.allow_only({"in", "out", "enable", "drives_at"});
    made.pads.push_back({item.required("in").text(), item.required("out").text(),
                         item.required("enable").text(),
                         item.required("drives_at").whole_number(0, 1) == 1, item.place()});
  }
  if (const Json* const pips = root.optional("pips")) made.pips = path_of(*pips);
  if (const Json* const table = root.optional("specification"))
    made.specification = path_of(*table);
  return made;
}

std::string write_description(const Description& description, const fs::path& folder) {
  const auto path = [&](const std::string& name) {
    return name.empty() ? "null" : json_string(fs::proximate(name, folder).string());
  };
  const auto pattern = [](const PortPattern& port) { return json_string(port.text); };
  const auto level = [](const PortPattern& port) {
    return fmt::format(R"({{"port": {}, "level": {:d}}})", json_string(port.text), port.level);
  };
  const auto pad = [](const PackagePad& each) {
    return fmt::format(R"({{"in": {}, "out": {}, "enable": {}, "drives_at": {:d}}})",
                       json_string(each.input), json_string(each.output), json_string(each.enable),
                       each.drives_at);
  };
  const auto define = [](const auto& macro) {
    return fmt::format(R"({{"name": {}, "value": {}}})", json_string(macro.first),
                       json_string(macro.second));
  };
  const std::vector<std::pair<std::string_view, std::string>> fields = {
      {"format", std::to_string(kDescriptionFormat)},
      {"name", json_string(description.name)},
      {"top", json_string(description.top)},
      {"configuration", protocol_text(description.protocol)},
      {"clocks", list_text(description.clocks, pattern)},
      {"controls", list_text(description.controls, level)},
      {"held", list_text(description.held, level)},
      {"idle", list_text(description.idle, level)},
      {"reach", list_text(description.reached, pattern)},
      {"pads", list_text(description.pads, pad)},
      {"pips", path(description.pips)},
      {"specification", path(description.specification)},
      {"defines", list_text(description.verilog.defines, define)},
      {"includes", list_text(description.verilog.includes, path)},
      {"sources", list_text(description.sources, path)}};
  std::string text;
  for (const auto& [key, value] : fields)
    text += fmt::format("{}\n  \"{}\": {}", text.empty() ? '{' : ',', key, value);
  return text + "\n}\n";
}

}  // namespace fabfault::imported
