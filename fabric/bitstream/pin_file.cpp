#include "fabric/bitstream/pin_file.h"

#include <fmt/format.h>

#include "fabric/bitstream/bit_layout.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// Gives the name and the pin of a set_io line. Its options are in the bitstream already. Like
// nextpnr, this skips options that it does not know, and all that follows the pin.
std::pair<std::string_view, std::string_view> name_and_pin(
    std::span<const std::string_view> words) {
  std::size_t n = 1;
  for (; n < words.size() && words[n].starts_with('-'); ++n) {
    const std::string option = to_lower(words[n]);
    // iCEcube2 has the last of these, which nextpnr does not know.
    const bool has_value = option == "-pullup" || option == "-pullup_resistor" ||
                           (option == "-io_std" && n + 3 < words.size());
    if (has_value) ++n;
  }
  if (n + 2 > words.size()) throw InputError("set_io takes a name and a pin");
  return {words[n], words[n + 1]};
}

}  // namespace

std::string package_of(const Device& device, const std::optional<std::string>& name) {
  const BitLayout& layout = *bit_layout_of(device);
  const std::string wanted = to_lower(name.value_or(layout.usual_package));
  for (const std::string& spelling : {wanted, wanted + layout.package_suffix}) {
    if (layout.packages.contains(spelling)) return spelling;
  }
  std::vector<std::string> names;
  names.reserve(layout.packages.size());
  for (const auto& [known, pins] : layout.packages) names.push_back(known);
  throw InputError(unknown_name("package", name.value_or(wanted), names));
}

std::string describe_missing_pin(const Device& device, const std::string& package,
                                 const std::string& pin) {
  std::vector<std::string> others;
  for (const auto& [name, pins] : bit_layout_of(device)->packages) {
    if (pins.contains(pin)) others.push_back(name);
  }
  return fmt::format(
      "the package {} of {} has no I/O pin {}{}", package, device.name(), quote(pin),
      others.empty() ? "" : fmt::format("; --package can choose {}", fmt::join(others, ", ")));
}

std::vector<NamedPin> read_pin_file(const Device& device, const std::string& package,
                                    const TextFile& file) {
  const std::map<std::string, SiteId>& sites = bit_layout_of(device)->packages.at(package);
  std::vector<NamedPin> pins;
  std::size_t line = 0;
  for (const std::string_view text : split(file.text, '\n')) {
    const std::vector<std::string_view> words = split_words(text.substr(0, text.find('#')));
    at_place(file.line(++line), [&] {
      if (words.empty() || equal_ignoring_case(words[0], "set_frequency")) return;
      if (!equal_ignoring_case(words[0], "set_io"))
        throw InputError("unknown command " + quote(words[0]) + "; a pin file has set_io lines");
      const auto [name, pin] = name_and_pin(words);
      const auto site = sites.find(to_upper(pin));
      pins.push_back(
          {std::string(name), to_upper(pin), site == sites.end() ? SiteId() : site->second, line});
    });
  }
  return pins;
}

}  // namespace fabfault
