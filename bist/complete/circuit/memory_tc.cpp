// A pseudo-random memory test with comparison. The LFSR gives the address, the write enable and the
// data, so every word is written and read many times in no order. The responses are too many for
// the checkers to store, so each output is compared with one that must equal it:
//
// - with several memories, the same output of a neighbour, which a second generator feeds;
// - with a single memory, the next column but one, which is given the same data. A fault of the
//   address decoder changes both alike, and is left to the other TCs.
#include <algorithm>

#include "bist/complete/circuit/response_analyser.h"
#include "bist/complete/circuit/tc_builders.h"

namespace fabfault::complete {
namespace {

// A visit to a word shows a given coupling with odds of 1 in 32, so this misses 1 in 3,000.
constexpr std::uint64_t kVisitsPerWord = 256;
// The wires next to a memory are needed for its pins, so checkers keep this far away if they can.
constexpr int kLeastCheckerDistance = 3;

class MemoryTcBuilder {
 public:
  MemoryTcBuilder(const TcRequest& request, const MemoryRole& role, Random& random)
      : request_(request),
        graph_(request.graph),
        device_(graph_.device()),
        role_(role),
        random_(random),
        partial_(graph_),
        router_(partial_, request.targets, random),
        memories_(graph_.sites_of(role.kind)) {}

  std::optional<Test> make() && {
    const std::optional<Controller> controller =
        add_controller(partial_, router_, controller_options(), request_.site, request_.seed);
    if (!controller || !send_done(partial_, router_, *controller)) return std::nullopt;
    std::stable_sort(memories_.begin(), memories_.end(), [&](SiteId a, SiteId b) {
      return device_[device_[a].tile].column < device_[device_[b].tile].column;
    });
    // The columns of a single memory must start alike, so it keeps the default contents.
    const Settings settings = is_single() ? role_.settings : with_random_contents();
    for (std::size_t n = 0; n < memories_.size(); ++n) {
      partial_.occupy(memories_[n], settings);
      if (!connect_inputs(memories_[n], controller->generators[n % 2])) return std::nullopt;
    }
    ResponseAnalyser analyser(partial_, router_, *controller);
    analyser.grow(place_checkers());
    if (is_single()) {
      compare_columns(analyser);
    } else {
      compare_memories(analyser);
    }
    analyser.write_tables(ResponseAnalyser::Join::Or);
    return std::move(partial_.test());
  }

 private:
  [[nodiscard]] bool is_single() const { return memories_.size() == 1; }

  // The TC is one period of the LFSR.
  [[nodiscard]] ControllerOptions controller_options() const {
    const std::uint64_t cycles = (kVisitsPerWord << role_.address.size()) - 1;
    ControllerOptions options{
        .cycles = static_cast<std::uint32_t>(std::min<std::uint64_t>(cycles, kLongestTc)),
        .generators = is_single() ? 1U : 2U,
        .held = role_.held};
    if (!role_.read_address.empty()) options.inverted_pattern = role_.inverted_bit;
    return options;
  }

  Settings with_random_contents() {
    Settings settings = random_settings(*role_.kind, random_);
    for (const Field& field : fields_of(*role_.kind))
      field.write(field.value_in(role_.settings), settings);
    return settings;
  }

  bool connect_inputs(SiteId memory, const PatternGenerator& generator) {
    const auto connect = [&](SourceId source, std::uint32_t pin) {
      return router_.connect(source, graph_.wire_at(memory, pin));
    };
    Pins controls = role_.address;
    if (role_.write_enable) controls.push_back(*role_.write_enable);
    bool is_routed = true;
    for (const std::uint32_t pin : role_.clocks)
      is_routed = is_routed && connect_clock(partial_, router_, graph_.wire_at(memory, pin));
    for (std::size_t n = 0; n < role_.read_address.size(); ++n) {
      const SourceId source =
          n == role_.inverted_bit ? generator.inverse : generator.patterns.at(n);
      is_routed = is_routed && connect(source, role_.read_address[n]);
    }
    for (std::size_t n = 0; n < controls.size(); ++n)
      is_routed = is_routed && connect(generator.patterns.at(n), controls[n]);
    is_routed = is_routed && hold_pins(partial_, router_, generator, memory, role_.held);
    // Only neighbouring cells are coupled, so two patterns in turn are enough for the data.
    for (std::size_t n = 0; n < role_.data.size(); ++n)
      is_routed =
          is_routed && connect(generator.patterns.at(controls.size() + n % 2), role_.data[n]);
    return is_routed;
  }

  // Each memory gets a table for each of its outputs.
  std::vector<SiteId> place_checkers() {
    const LogicRole& logic = graph_.roles().logic;
    Settings settings(logic.kind->settings.size());
    lay_over(logic.as_checker, settings);
    std::vector<SiteId> sites = graph_.sites_of(logic.kind);
    std::vector<SiteId> checkers;
    for (const SiteId memory : memories_) {
      const auto distance = [&](SiteId site) {
        return graph_.distance(device_[site].tile, device_[memory].tile);
      };
      std::stable_sort(sites.begin(), sites.end(),
                       [&](SiteId a, SiteId b) { return distance(a) < distance(b); });
      std::vector<SiteId> preferred = sites;
      std::stable_partition(preferred.begin(), preferred.end(),
                            [&](SiteId site) { return distance(site) >= kLeastCheckerDistance; });
      std::size_t tables = 0;
      for (const SiteId site : preferred) {
        if (tables >= role_.outputs.size()) break;
        if (!partial_.are_outputs_free(site, settings)) continue;
        partial_.occupy(site, settings);
        checkers.push_back(site);
        tables += logic.tables.size();
      }
    }
    return checkers;
  }

  // The memories are taken in pairs. An odd one out is compared with the one before it.
  void compare_memories(ResponseAnalyser& analyser) const {
    for (const std::uint32_t output : role_.outputs) {
      for (std::size_t n = 1; n < memories_.size(); ++n) {
        if (n % 2 == 1 || n + 1 == memories_.size())
          analyser.compare(graph_.wire_at(memories_[n - 1], output),
                           graph_.wire_at(memories_[n], output));
      }
    }
  }

  // The same is done among the even columns, and among the odd ones.
  void compare_columns(ResponseAnalyser& analyser) const {
    const Pins& outputs = role_.outputs;
    for (std::size_t n = 2; n < outputs.size(); ++n) {
      if (n % 4 >= 2 || n + 2 >= outputs.size())
        analyser.compare(graph_.wire_at(memories_[0], outputs[n - 2]),
                         graph_.wire_at(memories_[0], outputs[n]));
    }
  }

  const TcRequest& request_;
  const RoutingGraph& graph_;
  const Device& device_;
  const MemoryRole& role_;
  Random& random_;
  PartialConfiguration partial_;
  Router router_;
  std::vector<SiteId> memories_;
};

}  // namespace

std::optional<Test> make_memory_tc(const TcRequest& request, const MemoryRole& role,
                                   Random& random) {
  return MemoryTcBuilder(request, role, random).make();
}

}  // namespace fabfault::complete
