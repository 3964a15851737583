#include "sim/stimulus/atalanta_patterns.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "sim/stimulus/vector_header.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// The ports in the order of a pattern's values.
struct PortList {
  std::string_view kind;
  Ports ports;
  std::vector<std::uint32_t> positions;

  void add(std::string_view names) {
    for (const std::string_view name : split_words(names)) {
      const std::vector<std::uint32_t> found = ports.find(name);
      if (found.empty()) throw InputError(unknown_name(kind, name, ports.choices()));
      positions.insert(positions.end(), found.begin(), found.end());
    }
  }

  // A file without a list has the design's order.
  void close() {
    if (!positions.empty()) return;
    positions.resize(ports.names().size());
    std::iota(positions.begin(), positions.end(), 0U);
  }
};

class AtalantaReader {
 public:
  AtalantaReader(TextStream& stream, const Design& design, BusOrder order)
      : stream_(stream),
        most_(most_vectors(design)),
        inputs_{"input", Ports::inputs_of(design, order)},
        outputs_{"output", Ports::outputs_of(design, order)},
        vectors_{design.inputs.size()},
        responses_{design.outputs.size()} {}

  AtalantaPatterns read() && {
    for (std::string_view line; stream_.next_line(line);)
      at_place(stream_.place(), [&] { read_line(trim(line)); });
    if (vectors_.cycles == 0) throw InputError({stream_.name()}, "holds no vectors");
    AtalantaPatterns patterns{std::move(vectors_)};
    if (has_responses_) patterns.responses = std::move(responses_);
    return patterns;
  }

 private:
  void read_line(std::string_view line) {
    const std::string lower = to_lower(line.substr(0, 20));
    if (lower.starts_with("* primary") && vectors_.cycles == 0)
      open_list_ = lower.starts_with("* primary inputs") ? &inputs_ : &outputs_;
    if (lower.starts_with("* test patterns")) open_list_ = nullptr;
    line = without_row_comment(line);
    // When it gives patterns for each fault, the fault's name stands above them.
    if (line.empty() || line.ends_with("/0") || line.ends_with("/1")) return;
    const std::string_view values = without_row_number(line);
    if (open_list_ != nullptr && values == line) return open_list_->add(line);
    open_list_ = nullptr;
    if (vectors_.cycles == 0) close_lists();
    read_pattern(values);
  }

  void close_lists() {
    inputs_.close();
    outputs_.close();
    std::vector<std::size_t> times(vectors_.columns);
    for (const std::uint32_t input : inputs_.positions) ++times[input];
    for (std::size_t n = 0; n < times.size(); ++n) {
      if (times[n] == 1) continue;
      throw InputError(fmt::format("the list of primary inputs {} {}",
                                   times[n] == 0 ? "lacks" : "repeats",
                                   quote(inputs_.ports.names()[n])));
    }
  }

  void read_pattern(std::string_view line) {
    if (vectors_.cycles == most_)
      throw InputError(fmt::format("the limit for this design is {} vectors", most_));
    const std::vector<std::string_view> words = split_words(line);
    const bool has_response = words.size() == 2 && words[0].size() == vectors_.columns;
    has_responses_ = has_responses_ || has_response;
    add_row(vectors_, inputs_, has_response ? words[0] : fmt::to_string(fmt::join(words, "")));
    add_row(responses_, outputs_,
            has_response ? words[1] : std::string(outputs_.positions.size(), 'x'));
  }

  static void add_row(LogicTable& table, const PortList& list, std::string_view values) {
    const std::size_t wrong = values.find_first_not_of("01xX");
    if (wrong != std::string_view::npos)
      throw InputError("expected 0, 1 or x at " + quote(values.substr(wrong)));
    if (values.size() != list.positions.size()) {
      throw InputError(fmt::format("the pattern has {} values for {} {}s", values.size(),
                                   list.positions.size(), list.kind));
    }
    const std::size_t first = table.values.size();
    table.values.resize(++table.cycles * table.columns, Logic::X);
    for (std::size_t n = 0; n < values.size(); ++n) {
      if (values[n] == '0' || values[n] == '1')
        table.values[first + list.positions[n]] = static_cast<Logic>(values[n] == '1');
    }
  }

  TextStream& stream_;
  std::uint32_t most_;
  PortList inputs_;
  PortList outputs_;
  PortList* open_list_ = nullptr;
  LogicTable vectors_;
  LogicTable responses_;
  bool has_responses_ = false;
};

}  // namespace

// The lists of a large circuit can be longer than `start`.
bool is_atalanta_file(std::string_view start) {
  const std::string lower = to_lower(trim(start));
  const auto has = [&](std::string_view text) { return lower.find(text) != std::string::npos; };
  return has("* test patterns and fault free responses") ||
         (lower.starts_with("* name of circuit") && has("* primary inputs"));
}

AtalantaPatterns read_atalanta_patterns(TextStream& stream, const Design& design, BusOrder order) {
  return AtalantaReader(stream, design, order).read();
}

}  // namespace fabfault
