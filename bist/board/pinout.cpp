#include "bist/board/pinout.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "fabric/bitstream/bit_layout.h"
#include "fabric/bitstream/pin_file.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {

namespace {

constexpr std::string_view kSparePrefix = "spare";
// The programmer still drives the SPI pins when the chip wakes. A name that starts like this says
// that a TC may drive the pin all the same.
constexpr std::string_view kRiskPrefix = "risk_spi_contention";

// Gathers the pins that a self-test has a use for. A board's file may name any others.
class PinoutReader {
 public:
  PinoutReader(const Device& device, std::string package, const TextFile& file)
      : device_(device),
        package_(std::move(package)),
        file_(file),
        pins_(read_pin_file(device, package_, file)) {}

  Pinout read() && {
    for (const NamedPin& pin : pins_) at_place(file_.line(pin.line), [&] { add(pin); });
    for (std::size_t n = 0; n < tester_.size(); ++n) {
      if (tester_[n].valid()) {
        free_.erase(tester_[n]);
        continue;
      }
      throw InputError({file_.name},
                       fmt::format("names no pin {}; a self-test needs {}",
                                   quote(kTesterSignals[n]), fmt::join(kTesterSignals, ", ")));
    }
    return {tester_, free_};
  }

 private:
  static bool accepts_risk(const NamedPin& pin) {
    return to_lower(pin.name).starts_with(kRiskPrefix);
  }

  void add(const NamedPin& pin) {
    const std::string name = to_lower(pin.name);
    const auto* const signal = std::find(kTesterSignals.begin(), kTesterSignals.end(), name);
    const bool is_testers = signal != kTesterSignals.end();
    if (!is_testers && !name.starts_with(kSparePrefix) && !accepts_risk(pin)) return;
    if (!pin.site.valid()) throw InputError(describe_missing_pin(device_, package_, pin.pin));
    if (name != kClockInput && name != kResetInput) check_driven(pin);
    const std::string_view use = is_testers ? *signal : kSparePrefix;
    if (!accepts_risk(pin) && uses_.emplace(pin.site, use).first->second != use)
      throw InputError("pin " + pin.pin + " is named twice");
    if (!is_testers) {
      free_.insert(pin.site);
    } else if (std::exchange(tester_[signal - kTesterSignals.begin()], pin.site).valid()) {
      throw InputError(quote(pin.name) + " is given a pin twice");
    }
  }

  void check_driven(const NamedPin& pin) const {
    const auto allows = [&](const NamedPin& other) {
      return other.site == pin.site && accepts_risk(other);
    };
    if (!bit_layout_of(device_)->spi_pads.contains(pin.site) ||
        std::any_of(pins_.begin(), pins_.end(), allows))
      return;
    throw InputError(fmt::format(
        "pin {0} is an SPI configuration pin, which the programmer or the flash may still drive "
        "when a TC starts; leave it out, or accept that with the line 'set_io {1}_{0} {0}'",
        pin.pin, kRiskPrefix));
  }

  const Device& device_;
  std::string package_;
  const TextFile& file_;
  std::vector<NamedPin> pins_;
  std::array<SiteId, kTesterSignals.size()> tester_;
  std::set<SiteId> free_;
  std::map<SiteId, std::string_view> uses_;
};

}  // namespace

Pinout read_pinout(const Device& device, const SchemeOptions& options) {
  const BitLayout* const layout = bit_layout_of(device);
  if (layout == nullptr || layout->packages.empty()) {
    if (options.pcf || options.package)
      throw InputError(
          "--pcf and --package are only for a part whose packages are known, and those of " +
          device.name() + " are not");
    return {};
  }
  const std::string package = package_of(device, options.package);
  if (options.pcf) return PinoutReader(device, package, read_text_file(*options.pcf)).read();
  std::set<SiteId> free;
  for (const auto& [pin, site] : layout->packages.at(package)) {
    if (!layout->spi_pads.contains(site)) free.insert(site);
  }
  return {{}, free};
}

}  // namespace fabfault
