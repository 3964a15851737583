#include <algorithm>

#include "bist/complete/circuit/response_analyser.h"
#include "bist/complete/circuit/tc_builders.h"

namespace fabfault::complete {
namespace {

// A visit to a word shows a given coupling with odds of 1 in 32, so this misses 1 in 3,000.
constexpr std::uint32_t kVisitsPerWord = 256;
constexpr std::uint32_t kLongestTest = 65'535;
// The wires next to a memory are needed for its pins.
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
    const std::uint32_t words = 1U << role_.address.size();
    ControllerRequest controller_request{std::min(words * kVisitsPerWord, kLongestTest), 0,
                                         request_.site, request_.seed, 2};
    if (!role_.second_address.empty()) controller_request.inverted_pattern = role_.inverted_bit;
    const std::optional<Controller> controller =
        add_controller(partial_, router_, controller_request);
    if (!controller || !send_done(partial_, router_, *controller)) return std::nullopt;
    std::stable_sort(memories_.begin(), memories_.end(), [&](SiteId a, SiteId b) {
      return device_[device_[a].tile].column < device_[device_[b].tile].column;
    });
    const Settings settings = draw_settings();
    for (std::size_t n = 0; n < memories_.size(); ++n) {
      partial_.occupy(memories_[n], settings);
      if (!connect_inputs(memories_[n], controller->generators[n % 2])) return std::nullopt;
    }
    ResponseAnalyser tree(partial_, router_, *controller);
    tree.grow(place_checkers());
    for (const std::uint32_t output : role_.outputs) {
      for (std::size_t n = 1; n < memories_.size(); ++n) {
        if (n % 2 == 1 || n + 1 == memories_.size())
          tree.compare(graph_.wire_at(memories_[n - 1], output),
                       graph_.wire_at(memories_[n], output));
      }
    }
    tree.write_tables(ResponseAnalyser::Join::Or);
    return std::move(partial_.test());
  }

 private:
  Settings draw_settings() {
    Settings settings = random_settings(*role_.kind, random_);
    for (std::size_t n = 0; n < settings.size(); ++n) {
      if (!role_.kind->settings[n].is_content) settings[n] = 0;
    }
    change_settings(*role_.kind, role_.settings, settings);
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
    for (std::size_t n = 0; n < role_.second_address.size(); ++n) {
      const SourceId source = n == role_.inverted_bit ? generator.inverse : generator.patterns[n];
      is_routed = is_routed && connect(source, role_.second_address[n]);
    }
    for (std::size_t n = 0; n < controls.size(); ++n)
      is_routed = is_routed && connect(generator.patterns[n], controls[n]);
    for (const std::uint32_t pin : role_.held_high)
      is_routed = is_routed && connect(generator.high, pin);
    // It is enough that neighbouring bits differ.
    for (std::size_t n = 0; n < role_.data.size(); ++n)
      is_routed = is_routed && connect(generator.patterns[controls.size() + n % 2], role_.data[n]);
    return is_routed;
  }

  std::vector<SiteId> place_checkers() {
    const LogicRole& logic = graph_.roles().logic;
    Settings settings;
    change_settings(*logic.kind, logic.as_checker, settings);
    std::vector<SiteId> sites = graph_.sites_of(logic.kind);
    std::vector<SiteId> checkers;
    for (const SiteId memory : memories_) {
      const auto distance = [&](SiteId site) {
        return graph_.distance(device_[site].tile, device_[memory].tile);
      };
      std::stable_sort(sites.begin(), sites.end(),
                       [&](SiteId a, SiteId b) { return distance(a) < distance(b); });
      std::size_t tables = 0;
      for (const SiteId site : sites) {
        if (tables >= role_.outputs.size()) break;
        if (distance(site) < kLeastCheckerDistance || !partial_.are_outputs_free(site, settings))
          continue;
        partial_.occupy(site, settings);
        checkers.push_back(site);
        tables += logic.tables.size();
      }
    }
    return checkers;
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
