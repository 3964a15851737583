#include "sim/design/vector_file.h"

#include <fmt/format.h>

#include "support/text.h"

namespace fabfault {

LogicTable read_vectors(TextStream& stream, const Design& design, BusOrder /*order*/,
                        const Warn& /*warn*/) {
  LogicTable table{design.inputs.size()};
  table.values.reserve(stream.size_hint());
  std::vector<Logic> row;
  for (std::string_view line; stream.next_line(line);) {
    line = trim(line);
    if (line.empty() || line.front() == '*' || line.front() == '#') continue;
    line = trim(line.substr(line.find(':') + 1));
    if (line.size() != table.columns) {
      throw InputError(stream.place(), fmt::format("the vector has {} values for {} inputs",
                                                   line.size(), table.columns));
    }
    row.resize(line.size());
    Logic* const values = row.data();
    std::uint8_t seen = 0;
    for (std::size_t at = 0; at < line.size(); ++at) {
      const auto value = static_cast<std::uint8_t>(line[at] - '0');
      seen |= value;
      values[at] = static_cast<Logic>(value);
    }
    for (std::size_t at = 0; seen > 1 && at < line.size(); ++at) {
      if (line[at] == 'x' || line[at] == 'X') row[at] = Logic::X;
      if (std::string_view("01xX").find(line[at]) == std::string_view::npos) {
        throw InputError(stream.place(), quote(line.substr(at, 1)) + " is not 0, 1 or x");
      }
    }
    table.values.insert(table.values.end(), row.begin(), row.end());
    ++table.cycles;
  }
  if (table.cycles == 0) throw InputError({stream.name()}, "holds no vectors");
  return table;
}

}  // namespace fabfault
