#include "fabric/bitstream/port_names.h"

#include <fmt/format.h>

#include <algorithm>

#include "fabric/names.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// Keeps the pins that pass the test, unless none does.
template <typename Test>
void prefer(std::vector<NamedPin>& pins, Test&& test) {
  if (std::any_of(pins.begin(), pins.end(), test))
    std::erase_if(pins, [&](const NamedPin& pin) { return !test(pin); });
}

class PortNamer {
 public:
  PortNamer(const PlacedDesign& design, const std::string& package, const TextFile& file)
      : design_(design),
        package_(package),
        file_(file),
        pins_(read_pin_file(design.device(), package, file)) {}

  // Gives the different names that could be that of the port at this cell.
  [[nodiscard]] std::vector<NamedPin> candidates_for(SiteId cell) const {
    std::vector<NamedPin> found;
    std::set<std::string_view> seen;
    for (const NamedPin& pin : pins_) {
      if (pin.site == cell && seen.insert(pin.name).second) found.push_back(pin);
    }
    if (found.empty()) refuse_nameless(cell);
    // nextpnr lets only a name that is no port have two pins.
    prefer(found, [&](const NamedPin& pin) { return rival_of(pin) == nullptr; });
    if (const NamedPin* const rival = rival_of(found.front())) {
      throw InputError(file_.line(std::max(rival->line, found.front().line)),
                       quote(rival->name) + " is given a pin twice");
    }
    prefer(found, [&](const NamedPin& pin) { return design_.has_symbol_for(cell, pin.name); });
    return found;
  }

 private:
  [[nodiscard]] const NamedPin* rival_of(const NamedPin& pin) const {
    const auto rival = std::find_if(pins_.begin(), pins_.end(), [&](const NamedPin& other) {
      return other.name == pin.name && other.pin != pin.pin;
    });
    return rival == pins_.end() ? nullptr : &*rival;
  }

  // A line with a pin that the package lacks is the likeliest cause, so it is named too.
  [[noreturn]] void refuse_nameless(SiteId cell) const {
    const Device& device = design_.device();
    std::string cause =
        fmt::format("the design uses {}, which has no pin in the package {}; see --package",
                    site_name(device, cell), package_);
    for (const auto& [pin, bonded] : bit_layout_of(device)->packages.at(package_)) {
      if (bonded == cell)
        cause = fmt::format("gives no name to pin {} of the package {}, which the design uses", pin,
                            package_);
    }
    const auto stray = std::find_if(pins_.begin(), pins_.end(),
                                    [](const NamedPin& pin) { return !pin.site.valid(); });
    if (stray != pins_.end()) {
      cause += fmt::format(". In line {}, {}", stray->line,
                           describe_missing_pin(device, package_, stray->pin));
    }
    throw InputError({file_.name}, cause);
  }

  const PlacedDesign& design_;
  const std::string& package_;
  const TextFile& file_;
  std::vector<NamedPin> pins_;
};

}  // namespace

std::vector<NamedPin> choose_port_names(const PlacedDesign& design, const std::string& package,
                                        const TextFile& file,
                                        const std::function<bool(const std::string&)>& is_wanted,
                                        const std::function<void(const std::string&)>& warn) {
  const PortNamer namer(design, package, file);
  std::vector<NamedPin> chosen;
  for (const SiteId cell : design.port_cells()) {
    std::vector<NamedPin> names = namer.candidates_for(cell);
    if (names.size() > 1) prefer(names, [&](const NamedPin& pin) { return is_wanted(pin.name); });
    if (names.size() > 1 && warn) {
      warn(fmt::format(
          "{}:{}: pin {} is also named {}, and the bitstream does not tell which is the "
          "design's port; it takes the name {}, and the place of that line",
          file.name, names[0].line, names[0].pin, quote(names[1].name), quote(names[0].name)));
    }
    chosen.push_back(names.front());
  }
  std::sort(chosen.begin(), chosen.end(),
            [](const NamedPin& a, const NamedPin& b) { return a.line < b.line; });
  return chosen;
}

}  // namespace fabfault
