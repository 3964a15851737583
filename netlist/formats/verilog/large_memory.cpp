#include "netlist/formats/verilog/large_memory.h"

#include <fmt/format.h>

#include <map>

#include "support/error.h"

namespace fabfault::verilog {
namespace {

constexpr std::size_t kMostCells = std::size_t{1} << 27;
constexpr std::size_t kMostAddressLines = 32;

}  // namespace

LargeMemory::LargeMemory(FlatModule& flat, const std::string& name, std::size_t words,
                         std::size_t width, bool is_writable)
    : flat_(flat), graph_(flat.graph), number_(flat.memories.size()) {
  std::size_t cells = words * width;
  for (const NodeMemory& other : flat.memories) cells += other.cells();
  if (cells > kMostCells)
    throw InputError(fmt::format("the memories have more than the limit of {} cells", kMostCells));
  contents_ = std::make_shared<std::vector<Logic>>(words * width, Logic::X);
  flat.memories.push_back(
      {name, static_cast<std::uint32_t>(words), static_cast<std::uint32_t>(width), contents_});
  if (!is_writable) return;
  made().link = add_named("link", DriverKind::Register, {}, Provenance::Hidden);
  graph_[made().link].state.start = Logic::Zero;
}

Node LargeMemory::add_named(const std::string& part, DriverKind kind, Word pins,
                            Provenance provenance) {
  const Node node = graph_.kept(kind, std::move(pins), provenance);
  flat_.names.push_back({made().name + ':' + part, node, NamedBit::Rank::InCell});
  return node;
}

Node LargeMemory::add_input(const std::string& part, Node source) {
  return add_named(part, DriverKind::Buffer, {source},
                   is_constant(graph_.resolve(source)) ? Provenance::Hidden : Provenance::Pin);
}

Word LargeMemory::add_address(const std::string& port, const Word& address) {
  Word lines = graph_.resolve(address);
  while (!lines.empty() && lines.back() == kZero) lines.pop_back();
  // Any of the highest lines puts the address beyond the last row, so one can stand for them all.
  if (lines.size() > kMostAddressLines) {
    lines[kMostAddressLines - 1] = graph_.any({lines.begin() + kMostAddressLines - 1, lines.end()});
    lines.resize(kMostAddressLines);
  }
  lines.resize(std::max<std::size_t>(lines.size(), made().row_bits()), kZero);
  for (std::size_t n = 0; n < lines.size(); ++n)
    lines[n] = add_input(fmt::format("{}.address{}", port, n), lines[n]);
  return lines;
}

void LargeMemory::fill(std::int64_t address, const Word& data, const Word& enable) {
  for (std::size_t n = 0; n < data.size(); ++n) {
    const std::int64_t cell = address * made().columns + static_cast<std::int64_t>(n);
    if (cell >= 0 && cell < std::ssize(*contents_) &&
        (enable.empty() || enable[n % enable.size()] == kOne))
      (*contents_)[cell] = data[n] <= kOne ? static_cast<Logic>(data[n]) : Logic::X;
  }
}

Word LargeMemory::read(const Word& address) {
  const std::string port = fmt::format("read{}", made().readers.size());
  NodeMemory::Reader reader{add_address(port, address)};
  Word pins = reader.address;
  if (made().link != kZero) pins.push_back(made().link);
  Word result;
  for (std::uint32_t column = 0; column < made().columns; ++column) {
    reader.data.push_back(add_named(fmt::format("{}.cell{}", port, column), DriverKind::Memory,
                                    pins, Provenance::Hidden));
    result.push_back(graph_.kept(DriverKind::Buffer, {reader.data.back()}, Provenance::Elaborated));
  }
  made().readers.push_back(std::move(reader));
  return result;
}

void LargeMemory::connect(std::span<const Memory::WritePort> ports) {
  Word inputs;
  for (const Memory::WritePort& given : ports) {
    if (given.clock.node != ports[0].clock.node ||
        given.clock.is_active_high != ports[0].clock.is_active_high)
      inputs.push_back(
          graph_.refusal("a memory that is written on several clocks or edges is not supported"));
    const std::string port = fmt::format("write{}", made().writers.size());
    NodeMemory::Writer writer{add_address(port, given.address), Word(made().columns),
                              Word(made().columns)};
    inputs.insert(inputs.end(), writer.address.begin(), writer.address.end());
    std::map<Node, Node> enables;
    for (std::uint32_t column = 0; column < made().columns; ++column) {
      const Node enable = graph_.resolve(given.enable.at(column));
      if (enable == kZero) continue;
      if (!enables.contains(enable))
        inputs.push_back(enables[enable] =
                             add_input(fmt::format("{}.enable{}", port, column), enable));
      writer.enables[column] = enables.at(enable);
      inputs.push_back(writer.data[column] = add_input(fmt::format("{}.data{}", port, column),
                                                       given.data.at(column)));
    }
    made().writers.push_back(std::move(writer));
  }
  connect_register(
      graph_, made().link,
      {add_named("inputs", DriverKind::Xor, inputs, Provenance::Hidden), ports[0].clock});
}

}  // namespace fabfault::verilog
