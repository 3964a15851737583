#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "claims/spec/spec_parts.h"
#include "support/text/text.h"

namespace fabfault {
namespace spec {

std::span<const Json> one_or_more(const Json& value) {
  if (!value.is_list()) return {&value, 1};
  if (value.list().empty()) value.refuse("this list is empty");
  return value.list();
}

std::size_t choice_of(const Json& value, std::string_view what,
                      std::span<const std::string_view> choices) {
  for (std::size_t n = 0; n < choices.size(); ++n) {
    if (equal_ignoring_case(value.text(), choices[n])) return n;
  }
  value.refuse(
      unknown_name(what, value.text(), std::vector<std::string>(choices.begin(), choices.end())));
}

std::string path_of(const Json& value) {
  const std::string path = std::filesystem::path(value.place().file).parent_path() / value.text();
  std::error_code missing;
  if (value.text().empty() || !std::filesystem::exists(path, missing))
    value.refuse("there is no " + quote(path));
  return path.starts_with('-') ? "./" + path : path;
}

std::string pass_on(const std::string& option, const std::string& value, Spec& spec) {
  spec.explain_arguments.insert(spec.explain_arguments.end(), {option, value});
  return value;
}

Logic pass_on_logic(const Json& root, const std::string& key, Logic otherwise, Spec& spec) {
  constexpr std::array<std::string_view, 3> kValues = {"0", "1", "x"};
  const Json* const value = root.optional(key);
  if (value == nullptr) return otherwise;
  const std::size_t position =
      value->is_number() ? value->whole_number(0, 1) : choice_of(*value, key + " value", kValues);
  pass_on("--" + key, std::string(kValues[position]), spec);
  return std::array{Logic::Zero, Logic::One, Logic::X}[position];
}

void refuse_unused(const Json& root, std::initializer_list<std::string_view> keys) {
  for (const std::string_view key : keys) {
    if (const Json* const value = root.optional(key))
      value->refuse(quote(key) + " has no effect, since 'bridges' names all the faults");
  }
}

}  // namespace spec

namespace {

constexpr std::uint64_t kSpecFormat = 1;

void check_keys(const Json& root) {
  root.allow_only({"format", "name",    "claim",   "kinds",   "bridges", "multiplicity",
                   "method", "design",  "vectors", "top",     "clock",   "scope",
                   "init",   "observe", "nets",    "device",  "scheme",  "tests",
                   "tc",     "tiles",   "wires",   "undriven"});
  const bool is_design = root.optional("design") != nullptr;
  if (!is_design && root.optional("device") == nullptr)
    root.refuse("a spec needs a 'design' or a 'device'");
  const std::vector<std::string_view> others =
      split_words(is_design ? "device scheme tests tc tiles wires undriven"
                            : "vectors top clock scope init observe nets");
  for (const std::string_view key : others) {
    if (const Json* const value = root.optional(key))
      value->refuse(
          fmt::format("'{}' does not go with a {}", key, is_design ? "design" : "device"));
  }
}

KindSet read_kinds(const Json& root) {
  KindSet kinds;
  for (const Json& kind : spec::one_or_more(root.required("kinds")))
    kinds.set(spec::choice_of(kind, "fault kind", kFaultKindNames));
  const Json* const bridges = root.optional("bridges");
  if (bridges != nullptr && (kinds & kBridges).none())
    bridges->refuse("'bridges' needs bridge-and or bridge-or among the 'kinds'");
  return kinds;
}

}  // namespace

Spec read_spec(const std::filesystem::path& path, const Warn& warn) {
  const Json root = Json::parse(read_text_file(path));
  if (const Json* const format = root.optional("format");
      format != nullptr && format->whole_number(1, UINT32_MAX) != kSpecFormat)
    format->refuse("this format needs a newer fabfault");
  check_keys(root);
  const auto text_or = [&](std::string_view key, const std::string& otherwise) {
    const Json* const value = root.optional(key);
    return value == nullptr || value->text().empty() ? otherwise : value->text();
  };
  Spec spec{{text_or("name", path.stem()), path, text_or("claim", "no set of the faults escapes")}};
  const KindSet kinds = read_kinds(root);
  spec.multiplicity = root.required("multiplicity").whole_number(1, UINT32_MAX);
  if (const Json* const method = root.optional("method")) {
    spec.method =
        static_cast<prover::Method>(spec::choice_of(*method, "method", prover::kMethodNames));
    spec.method_place = method->place();
  }
  if (root.optional("design") != nullptr) {
    spec::read_design_part(root, kinds, warn, spec);
  } else {
    spec::read_device_part(root, kinds, spec);
  }
  std::set<Fault> seen;
  std::erase_if(spec.candidates, [&](const Fault& fault) { return !seen.insert(fault).second; });
  KindSet lacking = kinds;
  for (const Fault& fault : spec.candidates) lacking.reset(static_cast<std::size_t>(fault.kind()));
  if (lacking.any()) {
    root.required("kinds").refuse(
        fmt::format("no fault of kind {} lies where the spec looks", kind_names(lacking).front()));
  }
  return spec;
}

}  // namespace fabfault
