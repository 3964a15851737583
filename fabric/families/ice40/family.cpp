// The family, behind the interface that generic code uses.
#include "fabric/bitstream/format.h"
#include "fabric/families/ice40/asc.h"
#include "fabric/families/ice40/parts.h"
#include "fabric/families/ice40/placed_design.h"
#include "fabric/families/ice40/routed_netlist.h"
#include "fabric/families/ice40/self_test_hints.h"
#include "fabric/families/ice40/sites.h"

namespace fabfault::embedded {
std::string_view board_script();
}  // namespace fabfault::embedded

namespace fabfault::ice40 {
namespace {

class IceStormFormat final : public BitstreamFormat {
 public:
  [[nodiscard]] std::vector<std::string_view> extensions() const override {
    return {".asc", ".bin"};
  }
  [[nodiscard]] TextFile read_text(
      const std::string& name, std::optional<std::uint32_t> image,
      const std::function<void(const std::string&)>& warn) const override {
    return read_bitstream_text(name, image, warn);
  }
  [[nodiscard]] Device make_device_for(const TextFile& file,
                                       const std::optional<TextFile>& database) const override {
    return make_part_for(file, database);
  }
  [[nodiscard]] CellOrigins read_netlist(const PlacedDesign& design,
                                         const TextFile& file) const override {
    return read_routed_netlist(design, file);
  }
  [[nodiscard]] Bitstream parse(const Device& device, const TextFile& file) const override {
    return parse_asc(device, file);
  }
  [[nodiscard]] std::vector<std::string> write(const Device& device,
                                               const Bitstream& bitstream) const override {
    const std::string text = format_asc(device, bitstream);
    return {text, pack_asc(text)};
  }
  [[nodiscard]] std::unique_ptr<PlacedDesign> place(const Device& device,
                                                    Bitstream bitstream) const override {
    return std::make_unique<Ice40Design>(device, std::move(bitstream));
  }
  [[nodiscard]] bool can_drive_pad(const SiteKind& kind, const Settings& settings) const override {
    return &kind == &io::kind() && settings[io::Enable] != io::Never;
  }
  [[nodiscard]] std::string_view board_script() const override { return embedded::board_script(); }
};

class ThisFamily final : public Family {
 public:
  [[nodiscard]] std::string_view name() const override { return kFamily; }
  [[nodiscard]] std::vector<std::string> part_names() const override { return ice40::part_names(); }
  [[nodiscard]] Device make_part(std::string_view part) const override {
    return ice40::make_part(part);
  }
  [[nodiscard]] ConfigurationMemory configuration_memory(const Device& device) const override {
    return ice40::configuration_memory(device);
  }
  [[nodiscard]] bool is_available(std::string_view part) const override {
    return find_database(part).has_value();
  }
  [[nodiscard]] std::optional<Device> read_part(std::string_view part,
                                                const TextFile& database) const override {
    return ice40::read_part(part, database);
  }
  [[nodiscard]] const BitstreamFormat* bitstream_format() const override {
    static const IceStormFormat format;
    return &format;
  }
  [[nodiscard]] const self_test::Hints* self_test_hints() const override {
    return &ice40::self_test_hints();
  }
};

}  // namespace

const Family& family() {
  static const ThisFamily instance;
  return instance;
}

}  // namespace fabfault::ice40
