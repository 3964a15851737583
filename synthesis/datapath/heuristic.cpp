// Section 3.1 of the chapter. No variable is split over registers, as its Guideline 3 prefers.
#include <algorithm>
#include <bitset>
#include <tuple>
#include <utility>

#include "synthesis/datapath/methods.h"

namespace fabfault::datapath {
namespace {

using Bits = std::bitset<256>;  // Enough for the most variables or modules.

// Variables that share a register.
struct Cluster {
  std::vector<std::size_t> variables;
  Bits neighbours;  // The clusters that it could still merge with.
  Bits sources;
  Bits destinations;
  std::vector<std::size_t> tested;  // The modules whose signature it takes.
};

class Clustering {
 public:
  explicit Clustering(const FlowGraph& graph) : graph_(graph), clusters_(graph.variables.size()) {
    for (std::size_t a = 0; a < clusters_.size(); ++a) {
      clusters_[a].variables = {a};
      for (std::size_t b = 0; b < clusters_.size(); ++b)
        clusters_[a].neighbours[b] = !graph.variables[a].overlaps(graph.variables[b]);
    }
    for (const Operation& operation : graph.operations) {
      clusters_[operation.result].sources.set(operation.module);
      for (const Argument& argument : operation.arguments) {
        if (argument.variable) clusters_[*argument.variable].destinations.set(operation.module);
      }
    }
  }

  // Phase I: cliques of results, each from another module, and as large as the sessions allow.
  void allocate_signature_registers(std::size_t sessions) {
    for (Bits covered; covered.count() < graph_.modules.size();) {
      std::vector<const Operation*> largest;
      for (const Operation& first : graph_.operations) {
        const std::vector<const Operation*> clique = grow_clique(first, covered, sessions);
        if (clique.size() > largest.size()) largest = clique;
      }
      const std::size_t kept = largest[0]->result;
      for (const Operation* member : largest) {
        if (member->result != kept) merge(kept, member->result);
        clusters_[kept].tested.push_back(member->module);
        covered.set(member->module);
      }
    }
    for (auto& cluster : clusters_) {
      for (std::size_t b = 0; b < clusters_.size(); ++b) {
        if (!cluster.tested.empty() && !clusters_[b].tested.empty()) cluster.neighbours.reset(b);
      }
    }
  }

  // Phase II.
  void merge_the_rest() {
    for (;;) {
      std::optional<std::tuple<Priority, std::size_t, std::size_t>> best;
      for (std::size_t a = 0; a < clusters_.size(); ++a) {
        for (std::size_t b = a + 1; b < clusters_.size(); ++b) {
          if (!clusters_[a].neighbours[b]) continue;
          const std::tuple pair(priority(clusters_[a], clusters_[b]), a, b);
          best = std::min(best.value_or(pair), pair);
        }
      }
      if (!best) return;
      merge(std::get<1>(*best), std::get<2>(*best));
    }
  }

  [[nodiscard]] Plan plan() const {
    Plan plan{0, std::vector<std::size_t>(clusters_.size()),
              std::vector<bool>(graph_.operations.size()),
              std::vector<ModuleTest>(graph_.modules.size())};
    for (const Cluster& cluster : clusters_) {
      for (const std::size_t variable : cluster.variables)
        plan.register_of[variable] = plan.registers;
      for (std::size_t n = 0; n < cluster.tested.size(); ++n)
        plan.tests[cluster.tested[n]] = {n, plan.registers};
      plan.registers += cluster.variables.empty() ? 0 : 1;
    }
    return plan;
  }

 private:
  using Priority = std::array<std::int64_t, 5>;

  [[nodiscard]] std::vector<const Operation*> grow_clique(const Operation& first, Bits covered,
                                                          std::size_t size) const {
    std::vector<const Operation*> clique;
    Bits fitting;
    fitting.set();
    const auto try_to_add = [&](const Operation& operation) {
      if (clique.size() == size || covered[operation.module] || !fitting[operation.result]) return;
      clique.push_back(&operation);
      covered.set(operation.module);
      fitting &= clusters_[operation.result].neighbours;
    };
    try_to_add(first);
    for (const Operation& operation : graph_.operations) try_to_add(operation);
    return clique;
  }

  // Guidelines 1, 2, 4 and 5. The least comes first.
  static Priority priority(const Cluster& a, const Cluster& b) {
    const auto count = [](const Bits& bits) { return static_cast<std::int64_t>(bits.count()); };
    const bool has_signature = !a.tested.empty() || !b.tested.empty();
    const std::int64_t destinations = count(a.destinations | b.destinations);
    return {-count(a.neighbours & b.neighbours), count(a.neighbours ^ b.neighbours),
            has_signature ? 1 : 0, has_signature ? destinations : -destinations,
            count(a.sources | b.sources)};
  }

  void merge(std::size_t kept, std::size_t gone) {
    Cluster& into = clusters_[kept];
    const Cluster from = std::exchange(clusters_[gone], {});
    into.variables.insert(into.variables.end(), from.variables.begin(), from.variables.end());
    into.tested.insert(into.tested.end(), from.tested.begin(), from.tested.end());
    into.sources |= from.sources;
    into.destinations |= from.destinations;
    into.neighbours &= from.neighbours;
    for (std::size_t other = 0; other < clusters_.size(); ++other) {
      clusters_[other].neighbours[kept] = into.neighbours[other];
      clusters_[other].neighbours.reset(gone);
    }
  }

  const FlowGraph& graph_;
  std::vector<Cluster> clusters_;
};

std::vector<Generator> generators_for(const std::set<Source>& port) {
  if (port.size() == 1 && port.begin()->kind == Source::Kind::Constant)
    return {{Generator::Kind::Hardwired}};
  std::vector<Generator> generators = {{Generator::Kind::Extra}};
  for (const Source source : port) {
    if (source.kind == Source::Kind::Register)
      generators.push_back({Generator::Kind::Register, source.index});
  }
  return generators;
}

// Each module in turn takes the pair that adds least, and then may think again. Returns the cost.
std::int64_t choose_generators(const FlowGraph& graph, const PerPart& weights, Plan& plan) {
  const Wiring wiring(graph, plan);
  for (ModuleTest& test : plan.tests) test.generators = {};
  std::int64_t least = 0;
  for (std::size_t turn = 0; turn < 2 * plan.tests.size(); ++turn) {
    const std::size_t module = turn % plan.tests.size();
    std::array<Generator, 2> best;
    least = INT64_MAX;
    for (const Generator left : generators_for(wiring.into_modules[module][0])) {
      for (const Generator right : generators_for(wiring.into_modules[module][1])) {
        if (left.kind == Generator::Kind::Register && right.is_register(left.index)) continue;
        plan.tests[module].generators = {left, right};
        const std::int64_t cost = cost_of(count_parts(wiring, plan.tests), weights);
        if (cost < least) best = {left, right};
        least = std::min(least, cost);
      }
    }
    plan.tests[module].generators = best;
  }
  return least;
}

// The module that had this session on the same signature register takes the other's.
void move_to_session(Plan& plan, std::size_t module, std::size_t session) {
  ModuleTest& moved = plan.tests[module];
  for (ModuleTest& other : plan.tests) {
    if (other.signature_register == moved.signature_register && other.session == session)
      other.session = moved.session;
  }
  moved.session = session;
}

// Exchanges ports and sessions while that saves anything.
Plan post_process(const FlowGraph& graph, const Request& request, Plan plan) {
  std::int64_t least = choose_generators(graph, request.weights, plan);
  for (std::int64_t before = INT64_MAX; least < before;) {
    before = least;
    const auto attempt = [&](auto&& change) {
      Plan tried = plan;
      change(tried);
      const std::int64_t cost = choose_generators(graph, request.weights, tried);
      if (cost < least) plan = std::move(tried);
      least = std::min(least, cost);
    };
    for (std::size_t n = 0; n < graph.operations.size(); ++n) {
      if (graph.operations[n].commutes()) attempt([&](Plan& tried) { tried.swapped[n].flip(); });
    }
    for (std::size_t module = 0; module < plan.tests.size(); ++module) {
      for (std::size_t session = 0; session < request.sessions; ++session) {
        attempt([&](Plan& tried) { move_to_session(tried, module, session); });
      }
    }
  }
  return plan;
}

}  // namespace

Plan plan_by_heuristic(const FlowGraph& graph, const Request& request) {
  Clustering clustering(graph);
  clustering.allocate_signature_registers(request.sessions);
  clustering.merge_the_rest();
  return post_process(graph, request, clustering.plan());
}

}  // namespace fabfault::datapath
