#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <functional>

#include "support/graph/strong_components.h"
#include "support/random.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

using Graph = std::vector<std::vector<std::uint32_t>>;

StrongComponents components_of(const Graph& graph) {
  return strong_components(
      graph.size(), [&](std::uint32_t node) { return std::span(graph[node]); }, std::identity());
}

TEST(StrongComponents, AgreeWithTheTransitiveClosure) {
  constexpr std::uint32_t kNodes = 12;
  for (std::uint64_t seed = 1; seed <= 200; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    Graph graph(kNodes);
    std::array<std::array<bool, kNodes>, kNodes> reaches{};
    for (std::uint64_t edges = random.below(24); edges > 0; --edges) {
      const std::uint64_t from = random.below(kNodes);
      graph[from].push_back(static_cast<std::uint32_t>(random.below(kNodes)));
      reaches[from][graph[from].back()] = true;
    }
    for (std::uint32_t via = 0; via < kNodes; ++via) {
      for (auto& row : reaches) {
        for (std::uint32_t to = 0; to < kNodes; ++to)
          row[to] = row[to] || (row[via] && reaches[via][to]);
      }
    }
    const StrongComponents found = components_of(graph);
    ASSERT_EQ(found.order.size(), kNodes);
    for (std::uint32_t a = 0; a < kNodes; ++a) {
      EXPECT_EQ(found.on_cycle[a], reaches[a][a]);
      for (std::uint32_t b = 0; b < kNodes; ++b) {
        EXPECT_EQ(found.component[a] == found.component[b],
                  a == b || (reaches[a][b] && reaches[b][a]));
        EXPECT_TRUE(!reaches[a][b] || found.component[b] <= found.component[a]);
      }
    }
  }
}

TEST(StrongComponents, OrderAChainOfAMillion) {
  Graph chain(1'000'000);
  for (std::uint32_t node = 0; node + 1 < chain.size(); ++node) chain[node] = {node + 1};
  const StrongComponents found = components_of(chain);
  EXPECT_EQ(found.order.front(), chain.size() - 1);
  EXPECT_EQ(found.order.back(), 0U);
}

TEST(Random, HasTheSequenceThatTheStandardFixes) {
  Random random(5489);
  for (int draw = 1; draw < 10000; ++draw) random.bits();
  EXPECT_EQ(random.bits(), 9981545732273789042U);
}

TEST(Text, ParsesOnlyWholeNumbers) {
  EXPECT_EQ(parse_unsigned("042"), 42U);
  EXPECT_EQ(parse_unsigned("ff", 16), 255U);
  for (const char* text : {"", "-1", "1x", " 1", "1.0", "18446744073709551616"}) {
    EXPECT_FALSE(parse_unsigned(text)) << text;
  }
}

TEST(Text, SuggestsTheNearestNameAndEscapesControlCharacters) {
  const std::vector<std::string> names = {"packed", "systemc"};
  EXPECT_EQ(unknown_name("engine", "System\x1b", names),
            "unknown engine 'System\\x1b'; did you mean 'systemc'? (one of: packed, systemc)");
}

TEST(Text, Splits) {
  EXPECT_THAT(split("a,,b,", ','), testing::ElementsAre("a", "", "b", ""));
  EXPECT_THAT(split_words(" a\t b\r\n"), testing::ElementsAre("a", "b"));
}

}  // namespace
}  // namespace fabfault
