#include <nlohmann/json.hpp>

#include <numeric>

#include "synthesis/segmentation/router.h"
#include "synthesis/segmentation/study.h"
#include "tests/cli/program.h"
#include "tests/files.h"

namespace fabfault::segmentation {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

Instance random_nets(std::size_t count, int columns, Random& random) {
  Instance nets(count);
  for (Span& net : nets) {
    net.first = 1 + static_cast<int>(random.below(columns));
    net.last = std::min(columns, net.first + static_cast<int>(random.below(5)));
  }
  std::sort(nets.begin(), nets.end());
  return nets;
}

// By the definition: no segment has two nets, and no net has too many segments.
bool is_legal(const Channel& channel, const Instance& nets, const std::vector<int>& tracks,
              int max_segments) {
  std::set<std::pair<int, int>> taken;
  for (std::size_t n = 0; n < nets.size(); ++n) {
    int segments = 0;
    int first = 1;
    for (const int length : channel[tracks[n]]) {
      const bool is_used = first <= nets[n].last && nets[n].first < first + length;
      if (is_used && (++segments > max_segments || !taken.emplace(tracks[n], first).second))
        return false;
      first += length;
    }
  }
  return true;
}

bool can_be_routed(const Channel& channel, const Instance& nets, int max_segments) {
  for (std::vector<int> tracks(nets.size());;) {
    if (is_legal(channel, nets, tracks, max_segments)) return true;
    std::size_t n = 0;
    while (n < nets.size() && ++tracks[n] == std::ssize(channel)) tracks[n++] = 0;
    if (n == nets.size()) return false;
  }
}

TEST(Segmentation, TheRouterAgreesWithBruteForce) {
  constexpr int kColumns = 12;
  Random random(1);
  std::map<std::pair<int, bool>, int> seen;
  for (int trial = 0; trial < 1500; ++trial) {
    Channel channel(3);
    for (Track& track : channel) {
      for (int left = kColumns; left > 0; left -= track.back())
        track.push_back(std::min(left, 1 + static_cast<int>(random.below(6))));
    }
    const int max_segments = 1 + trial % 3;
    const Instance nets = random_nets(2 + random.below(5), kColumns, random);
    const std::optional<std::vector<int>> tracks =
        Router(channel, kColumns, max_segments).route(nets);
    ASSERT_EQ(tracks.has_value(), can_be_routed(channel, nets, max_segments)) << trial;
    ASSERT_TRUE(!tracks || is_legal(channel, nets, *tracks, max_segments)) << trial;
    ++seen[{max_segments, tracks.has_value()}];
  }
  ASSERT_EQ(seen.size(), 6);
  for (const auto& [what, count] : seen) EXPECT_GT(count, 50);
}

TEST(Segmentation, TheHeaviestPairIsNotTakenWhereTwoLighterOnesWeighMore) {
  const Merged merged = merge_instances({{1, 8}, {5, 9}}, {{1, 4}, {3, 9}});
  EXPECT_THAT(merged.nets, ElementsAre(Span{1, 8}, Span{3, 9}));
  EXPECT_EQ(merged.overlap, 9);
}

TEST(Segmentation, TheCheapestPairingAgreesWithBruteForce) {
  Random random(2);
  for (int trial = 0; trial < 20; ++trial) {
    std::vector<Instance> instances(5 + trial % 2);
    for (Instance& instance : instances) instance = random_nets(4, 12, random);
    const auto length_of = [&](const Pairs& pairs) {
      int length = 0;
      for (const Instance& instance : instances) length += total_length(instance);
      for (const auto& [a, b] : pairs)
        length -= merge_instances(instances[a], instances[b]).overlap;
      return length;
    };
    std::vector<std::size_t> order(instances.size());
    std::iota(order.begin(), order.end(), 0);
    int least = INT32_MAX;
    do {
      Pairs pairs;
      for (std::size_t n = 0; n + 1 < order.size(); n += 2)
        pairs.emplace_back(order[n], order[n + 1]);
      least = std::min(least, length_of(pairs));
    } while (std::next_permutation(order.begin(), order.end()));
    EXPECT_EQ(length_of(pair_instances(instances, 12, Pairing::Cheapest)), least);
  }
}

TEST(Segmentation, TuningKeepsTheFullestTracksAndFillingBalancesThem) {
  EXPECT_THAT(lay_out_channel({{1, 2}, {2, 8}, {9, 10}}, {10, 2, 2, 1}),
              ElementsAre(Track{10}, Track{5, 5}));
  EXPECT_THAT(lay_out_channel({{1, 7}, {9, 10}}, {10, 1, 2, 1}), ElementsAre(Track{7, 3}));
  EXPECT_THAT(split_segments({1, 2, 3, 9}, 3), ElementsAre(1, 2, 1, 2, 3, 3, 3));
}

TEST(Segmentation, DrawnInstancesKeepToTheirDensityTerminalsAndLengths) {
  const Shape shape{51, 20, 3, 1};
  const Distribution distribution("0,1,0,0,0", shape.columns);
  Random random(3);
  std::set<int> lengths;
  for (int density = 1; density <= 15; ++density) {
    const Instance nets = distribution.draw_instance(shape, density, random);
    EXPECT_EQ(density_of(nets, shape.columns), density);
    std::map<int, int> terminals;
    for (const Span net : nets) {
      lengths.insert(net.last - net.first);
      EXPECT_LE(std::max(++terminals[net.first], ++terminals[net.last]), shape.terminals);
    }
  }
  EXPECT_THAT(lengths, ElementsAre(11, 12, 13, 14, 15, 16, 17, 18, 19, 20));
  for (const auto& [text, mean] :
       {std::pair("geometric:0.75", 4), {"normal:20,9", 20}, {"Poisson:7", 7}}) {
    double sum = 0;
    const Distribution named(text, 100);
    for (int n = 0; n < 4000; ++n) sum += named.draw_length(random);
    EXPECT_NEAR(sum / 4000, mean, 0.2) << text;
  }
}

TEST(Segmentation, AUsersInstancesAreSplitSoThatNoneIsBothSeenAndMeasured) {
  const std::vector<Instance> instances =
      read_instances(text_file("1-2 3-4\n\n1-1,2-4 # note\r\n2-3\n1-4;1-4"), {4, 1, 2, 1});
  const Study study({4, 1, 2, 1}, instances, 1);
  std::set<Instance> all(study.design_instances().begin(), study.design_instances().end());
  all.insert(study.unseen_instances().begin(), study.unseen_instances().end());
  EXPECT_EQ(study.unseen_instances().size(), 2);
  EXPECT_EQ(all, std::set(instances.begin(), instances.end()));
  for (const auto& [text, cause] : {std::pair("1-2\n3-5", "in:2: net '3-5' must run"),
                                    {"1-2\n3", "in:2: a net is written"},
                                    {"1-2 1-3 1-4", "in:1: net '1-4' gives a column more"},
                                    {"1-2 3-4\n3-4 1-2", "at least two different instances"}}) {
    const TextFile file = text_file(text);
    EXPECT_THAT(input_error([&] { read_instances(file, {4, 1, 2, 1}); }), HasSubstr(cause));
  }
}

TEST(Segmentation, TheSearchIsNotFooledByAFewInstances) {
  const Shape shape{30, 10, 30, 1};
  const Distribution distribution("1,.8,.5,.3,.1", shape.columns);
  const Study judge(shape, distribution, 1);
  Random random(1);
  int lead = 0;
  for (int file = 0; file < 10; ++file) {
    std::vector<Instance> instances(40);
    for (Instance& instance : instances)
      instance = distribution.draw_instance(shape, 4 + static_cast<int>(random.below(6)), random);
    const Study study(shape, instances, 1);
    lead += judge.measure(study.design(Method::Search)).threshold.value_or(0) -
            judge.measure(study.design(Method::Paper)).threshold.value_or(0);
  }
  EXPECT_GE(lead, 0);
}

TEST(Segmentation, AThresholdFromFewInstancesComesWithAWarning) {
  const ScratchFolder folder;
  folder.write("nets.txt", "1-2\n3-4");
  EXPECT_THAT(program({"segment", "--instances", folder.path() + "/nets.txt"}).err,
              HasSubstr("density 1 is measured on only 1 instance"));
}

TEST(Segmentation, TheCommandBeatsThePaperWhateverTheThreads) {
  const ScratchFolder out;
  const Words command = {"segment",        "--columns",    "30",    "--tracks", "14",
                         "--distribution", "1,.5,.3,.1,0", "--out", out.path()};
  EXPECT_EQ(succeed(command + Words{"--threads", "1"}), succeed(command + Words{"--threads", "3"}));
  const nlohmann::json written = nlohmann::json::parse(out.read("segmentation.json"));
  EXPECT_GT(written["threshold_density"], written["threshold_by_method"]["paper"]);
  ASSERT_EQ(written["tracks"].size(), 14);
  for (const Track track : written["tracks"])
    EXPECT_EQ(std::accumulate(track.begin(), track.end(), 0), 30);
  EXPECT_THAT(out.names(), ElementsAre(".fabfault-files", "channel.svg", "routability.svg",
                                       "segmentation.json"));
  EXPECT_EQ(program({"segment", "--distribution", "1,2"}).status, 2);
  EXPECT_EQ(program({"segment", "--distribution", "0,0,0,0,0"}).status, 2);
}

TEST(Segmentation, VerifyChecksThePapersTheorems) {
  // On four columns, a switch after the first covers 1 + 6 nets, and one in the middle 3 + 3.
  for (const std::string start : {"C02 holds", "C03 holds", "C04 conditional", "C05 unknown"})
    EXPECT_EQ(program({"verify", "--claim", start.substr(0, 3)}).out.substr(0, start.size()),
              start);
  EXPECT_EQ(program({"verify", "--claim", "c01"}).status, 0);
  EXPECT_EQ(program({"verify", "--claim", "C04"}).status, 1);
  EXPECT_EQ(program({"verify", "--claim", "C99"}).status, 2);
}

}  // namespace
}  // namespace fabfault::segmentation
