// The lowered site names the ports of its memory primitive. Each port is traced to a pin by
// justification and path sensitisation, through any registers on the way.
#include "bist/complete/roles/memory_role.h"

#include <algorithm>

#include "bist/complete/roles/setting_fields.h"
#include "bist/complete/roles/site_probe.h"
#include "fabric/sites/cell_array.h"

namespace fabfault::complete {
namespace {

using self_test::MemoryRole;

// Each try lowers all the cells.
constexpr std::size_t kMostMemorySettings = 1'000;

bool has_pin(const Pins& pins, std::uint32_t pin) {
  return std::find(pins.begin(), pins.end(), pin) != pins.end();
}

class MemoryRoleFinder {
 public:
  MemoryRoleFinder(const SiteProbe& probe, const netlist::Memory& memory,
                   const netlist::Memory::Reader& reader)
      : probe_(probe), memory_(memory), reader_(reader) {
    // The cuts keep every search out of the cells.
    for (const netlist::Memory::Reader& each : memory.readers) {
      for (const netlist::Operand output : each.outputs) given_.signals[output.signal()] = Logic::X;
    }
  }

  std::optional<MemoryRole> find(bool has_warm_up) && {
    clock_port_registers();
    if (!starts_known(memory_.cells) || (!has_warm_up && !starts_known(given_.clocked)) ||
        !find_write_port() || !find_read_port() || !find_clocks())
      return std::nullopt;
    std::erase_if(given_.pins, [&](PinLevel level) { return is_driven_by_patterns(level.pin); });
    role_.held = probe_.without_tied(given_.pins);
    return std::move(role_);
  }

 private:
  template <typename Registers>
  [[nodiscard]] bool starts_known(const Registers& registers) const {
    return std::none_of(registers.begin(), registers.end(), [&](netlist::Signal signal) {
      return probe_.circuit().ops[signal].start == Logic::X;
    });
  }

  [[nodiscard]] bool is_driven_by_patterns(std::uint32_t pin) const {
    return has_pin(role_.address, pin) || has_pin(role_.read_address, pin) ||
           has_pin(role_.data, pin) || pin == role_.write_enable;
  }

  // Two memories that are compared have the same latency, so their ports' registers do not matter.
  void clock_port_registers() {
    std::vector<netlist::Operand> ends = {memory_.rows.front()};
    for (const auto* list : {&memory_.columns, &memory_.data, &reader_.address})
      ends.insert(ends.end(), list->begin(), list->end());
    for (const netlist::SiteOutput& output : probe_.routable_outputs())
      ends.push_back(output.value);
    for (const netlist::Operand end : ends) {
      Support support = probe_.support(end, given_);
      for (; !support.registers.empty(); support = probe_.support(end, given_))
        given_.clocked.merge(support.registers);
    }
  }

  // Adds the pin that reaches each of the lines. No pin may serve twice.
  bool trace(const std::vector<netlist::Operand>& lines, Assumptions& given, Pins& pins) const {
    for (const netlist::Operand line : lines) {
      const std::optional<std::uint32_t> pin = probe_.sensitise(line, given);
      if (!pin || has_pin(pins, *pin)) return false;
      pins.push_back(*pin);
    }
    return true;
  }

  // Afterwards, the assumptions write all columns of row 0.
  bool find_write_port() {
    if (!probe_.justify(memory_.rows.front(), given_)) return false;
    for (std::size_t row = 1; row < memory_.rows.size(); row *= 2) {
      const auto pin = std::find_if(given_.pins.begin(), given_.pins.end(), [&](PinLevel level) {
        return probe_.value(memory_.rows[row], given_.with({level.pin, !level.level})) ==
               Logic::One;
      });
      if (pin == given_.pins.end()) return false;
      role_.address.push_back(pin->pin);
    }
    for (const netlist::Operand column : memory_.columns) {
      if (!probe_.justify(column, given_)) return false;
    }
    return trace(memory_.data, given_, role_.data);
  }

  // The write enable is a pin that stops the writes and not the reads.
  bool find_read_port() {
    std::erase_if(given_.pins, [&](PinLevel level) { return has_pin(role_.address, level.pin); });
    for (const PinLevel level : PinLevels(given_.pins)) {
      const Assumptions idle = given_.with({level.pin, !level.level});
      if (probe_.value(memory_.rows.front(), idle) != Logic::Zero || !reads_with(idle)) continue;
      role_.write_enable = level.pin;
      return true;
    }
    return reads_with(given_);
  }

  bool reads_with(Assumptions given) {
    Pins address;
    if (!trace(reader_.address, given, address)) return false;
    const bool is_shared = std::is_permutation(address.begin(), address.end(),
                                               role_.address.begin(), role_.address.end());
    for (const std::uint32_t pin : role_.address) {
      if (!is_shared && has_pin(address, pin)) return false;
      given.pins.push_back({pin, false});
    }
    for (std::size_t n = 0; !is_shared && n < address.size(); ++n)
      given.pins.push_back({address[n], n == role_.inverted_bit});
    Pins outputs;
    for (const netlist::Operand column : reader_.outputs) {
      const std::optional<std::uint32_t> pin = output_showing(column.signal(), given);
      if (!pin) return false;
      outputs.push_back(*pin);
    }
    role_.outputs = outputs;
    if (!is_shared) role_.read_address = address;
    given_ = std::move(given);
    return true;
  }

  std::optional<std::uint32_t> output_showing(netlist::Signal column, Assumptions& given) const {
    for (const netlist::SiteOutput& output : probe_.routable_outputs()) {
      Support support = probe_.support(output.value, given);
      if (!support.cuts.contains(column)) continue;
      const std::vector<PinKind>& pins = probe_.kind().pins;
      std::erase_if(support.pins, [&](std::uint32_t pin) {
        return has_pin(role_.data, pin) || pins[pin].is_clock;
      });
      const auto shows_column = [&](Assumptions tried) {
        for (const Logic value : {Logic::Zero, Logic::One}) {
          tried.signals[column] = value;
          if (probe_.value(output.value, tried) != value) return false;
        }
        return true;
      };
      if (probe_.hold(support.pins, shows_column, given)) return output.pin;
    }
    return std::nullopt;
  }

  // Only the registers between the role's own pins count, and not those of another port.
  bool find_clocks() {
    std::set<netlist::Signal> registers;
    std::vector<netlist::Operand> ends = {memory_.rows.front(), memory_.data.front(),
                                          reader_.address.front()};
    for (const std::uint32_t pin : role_.outputs) ends.push_back(probe_.output(pin)->value);
    for (const netlist::Operand end : ends) registers.merge(probe_.support(end, given_).clocked);
    std::vector<netlist::Operand> clocks = {memory_.clock};
    for (const netlist::Signal signal : registers)
      clocks.push_back(probe_.circuit().ops[signal].in[netlist::Clock]);
    for (const netlist::Operand clock : clocks) {
      const std::optional<std::uint32_t> pin = probe_.pin_of(clock);
      if (!pin) return false;
      if (!has_pin(role_.clocks, *pin)) role_.clocks.push_back(*pin);
    }
    std::sort(role_.clocks.begin(), role_.clocks.end());
    return true;
  }

  const SiteProbe& probe_;
  const netlist::Memory& memory_;
  const netlist::Memory::Reader& reader_;
  Assumptions given_;
  MemoryRole role_;
};

}  // namespace

std::vector<MemoryRole> derive_memory_roles(const Device& device, SiteId sample, bool has_warm_up) {
  const SiteKind& kind = *device[sample].kind;
  const auto roles_with = [&](const Settings& settings) {
    const SiteProbe probe(device, sample, settings);
    std::vector<MemoryRole> roles;
    for (const netlist::Memory& memory :
         netlist::CellArray::memories_of(probe.circuit().pieces, probe.circuit().ops)) {
      for (const netlist::Memory::Reader& reader : memory.readers) {
        std::optional<MemoryRole> role = MemoryRoleFinder(probe, memory, reader).find(has_warm_up);
        if (!role) continue;
        role->kind = &kind;
        role->settings = settings;
        roles.push_back(std::move(*role));
      }
    }
    return roles;
  };
  const auto cost = [&](const Settings& tried) {
    return roles_with(tried).empty() ? std::nullopt : std::optional<std::size_t>(0);
  };
  const std::optional<Settings> settings = nearest_settings(
      kind, fields_of(kind), Settings(kind.settings.size()), cost, kMostMemorySettings);
  return settings ? roles_with(*settings) : std::vector<MemoryRole>();
}

}  // namespace fabfault::complete
