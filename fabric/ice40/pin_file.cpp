#include "fabric/ice40/pin_file.h"

#include <fmt/format.h>

#include <set>

#include "fabric/ice40/layout.h"
#include "support/error.h"
#include "support/text.h"

namespace fabfault::ice40 {
namespace {

// The name and the pin of a set_io line. Its options are in the bitstream already.
std::pair<std::string_view, std::string_view> name_and_pin(
    std::span<const std::string_view> words) {
  std::vector<std::string_view> plain;
  for (std::size_t n = 1; n < words.size(); ++n) {
    const std::string word = to_lower(words[n]);
    if (word == "-pullup" || word == "-pullup_resistor" || word == "-io_std") {
      ++n;
    } else if (!word.starts_with('-')) {
      plain.push_back(words[n]);
    } else if (word != "-nowarn" && word != "--warn-no-port") {
      throw InputError("unknown option " + quote(words[n]));
    }
  }
  if (plain.size() != 2) throw InputError("set_io takes a name and a pin");
  return {plain[0], plain[1]};
}

SiteId site_at_pin(const Device& device, const std::string& package, const std::string& pin) {
  const Layout& layout = *layout_of(device);
  if (layout.packages.at(package).contains(pin)) return layout.packages.at(package).at(pin);
  std::vector<std::string> others;
  for (const auto& [name, pins] : layout.packages) {
    if (pins.contains(pin)) others.push_back(name);
  }
  throw InputError(fmt::format(
      "the package {} of {} has no I/O pin {}{}", package, device.name(), quote(pin),
      others.empty() ? "" : fmt::format("; --package can choose {}", fmt::join(others, ", "))));
}

}  // namespace

std::string package_of(const Device& device, const std::optional<std::string>& name) {
  const Layout& layout = *layout_of(device);
  std::string wanted = to_lower(name.value_or(layout.usual_package));
  if (layout.packages.contains(wanted)) return wanted;
  std::vector<std::string> names;
  names.reserve(layout.packages.size());
  for (const auto& [known, pins] : layout.packages) names.push_back(known);
  throw InputError(unknown_name("package", name.value_or(wanted), names));
}

std::vector<NamedPin> read_pin_file(const Device& device, const std::string& package,
                                    const TextFile& file) {
  std::vector<NamedPin> pins;
  std::set<std::string_view> names;
  std::size_t line = 0;
  for (const std::string_view text : split(file.text, '\n')) {
    const std::vector<std::string_view> words = split_words(text.substr(0, text.find('#')));
    at_place(file.line(++line), [&] {
      if (words.empty() || equal_ignoring_case(words[0], "set_frequency")) return;
      if (!equal_ignoring_case(words[0], "set_io"))
        throw InputError("unknown command " + quote(words[0]) + "; a pin file has set_io lines");
      const auto [name, pin] = name_and_pin(words);
      if (!names.insert(name).second) throw InputError(quote(name) + " is given a pin twice");
      pins.push_back(
          {std::string(name), to_upper(pin), site_at_pin(device, package, to_upper(pin)), line});
    });
  }
  return pins;
}

}  // namespace fabfault::ice40
