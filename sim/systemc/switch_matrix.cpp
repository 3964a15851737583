#include "sim/systemc/switch_matrix.h"

#include <map>
#include <utility>

namespace fabfault::systemc {
namespace {

// The first outputs carry 0, 1, X and undriven. One output for each short follows.
constexpr std::size_t kConstants = 4;

}  // namespace

SwitchMatrix::SwitchMatrix(const sc_core::sc_module_name& name, std::vector<Driver> drivers,
                           std::vector<Reader> readers)
    : Cell(name, 0, 0), drivers_(std::move(drivers)), readers_(std::move(readers)) {}

void SwitchMatrix::program(const Routes& routes) {
  divide_buses(routes);
  shorts_ = routes.shorts;
  std::size_t arrivals = 0;
  for (const Short& group : shorts_) arrivals += group.arriving.size();
  reshape(arrivals, kConstants + shorts_.size());
  for (std::size_t i = 0; i < kConstants; ++i) output(i).write(static_cast<Level>(i));

  std::size_t input = 0;
  for (std::size_t i = 0; i < shorts_.size(); ++i) {
    for (const Source& source : shorts_[i].arriving) {
      add_path(input, kConstants + i);
      connect(input++, signal_of(source));
    }
  }
  for (std::size_t i = 0; i < readers_.size(); ++i) {
    readers_[i].cell->connect(readers_[i].input, signal_of(routes.read[i]));
  }
}

// Faults never join buses, so each traced bus is a section of one sound bus.
void SwitchMatrix::divide_buses(const Routes& routes) {
  std::map<MuxBus*, std::vector<MuxBus::Section>> sections;
  std::vector<std::pair<MuxBus*, std::size_t>> places;
  for (const std::vector<std::uint32_t>& members : routes.buses) {
    MuxBus* bus = drivers_[members.front()].bus;
    places.emplace_back(bus, sections[bus].size());
    MuxBus::Section& section = sections[bus].emplace_back();
    for (const std::uint32_t member : members) section.push_back(drivers_[member].signal);
  }
  for (const auto& [bus, its_sections] : sections) bus->divide(its_sections);
  bus_sections_.clear();
  for (const auto& [bus, section] : places) bus_sections_.push_back(&bus->output(section));
}

Signal& SwitchMatrix::signal_of(const Source& source) {
  switch (source.kind) {
    case Source::Kind::Driver:
      return *drivers_[source.index].signal;
    case Source::Kind::Bus:
      return *bus_sections_[source.index];
    case Source::Kind::Short:
      return output(kConstants + source.index);
    case Source::Kind::Constant:
      break;
  }
  return output(static_cast<std::size_t>(source.constant));
}

void SwitchMatrix::evaluate() {
  std::size_t first = 0;
  for (std::size_t i = 0; i < shorts_.size(); ++i) {
    const Short& group = shorts_[i];
    const Level by_and = wired(Level::Zero, first, group.arriving.size());
    const Level by_or = wired(Level::One, first, group.arriving.size());
    const bool in_doubt = group.wired_and && group.wired_or && by_and != by_or;
    output(kConstants + i).write(in_doubt ? Level::X : group.wired_and ? by_and : by_or);
    first += group.arriving.size();
  }
}

// Wired AND if 0 is dominant, and wired OR if 1 is.
Level SwitchMatrix::wired(Level dominant, std::size_t first, std::size_t count) const {
  Level result = Level::Undriven;
  for (std::size_t input = first; input < first + count; ++input) {
    const Level arriving = level(input);
    if (arriving == dominant) return dominant;
    if (arriving != Level::Undriven && result != Level::X) result = arriving;
  }
  return result;
}

}  // namespace fabfault::systemc
