#include "synthesis/segmentation/instances.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <functional>

#include "support/text/text.h"

namespace fabfault::segmentation {
namespace {

constexpr int kMostRedraws = 100;
constexpr int kMostRestarts = 20;
constexpr std::size_t kMostNets = 5000;

std::vector<double> parse_numbers(std::string_view text) {
  std::vector<double> numbers;
  for (std::string_view word : split(text, ',')) {
    word = trim(word);
    double number = 0;
    const auto [stop, error] = std::from_chars(word.data(), word.data() + word.size(), number);
    if (error != std::errc() || stop != word.data() + word.size() || !std::isfinite(number) ||
        number < 0)
      return {};
    numbers.push_back(number);
  }
  return numbers;
}

// The weight of each length.
std::function<double(int)> parse_weights(std::string_view text, int longest) {
  const std::size_t colon = text.find(':');
  const std::string name =
      colon == std::string_view::npos ? "" : to_lower(trim(text.substr(0, colon)));
  const std::vector<double> given = parse_numbers(text.substr(colon + 1));
  if (name.empty() && given.size() == 5) {
    return [=](int length) {
      const int fifth = (5 * length - 1) / longest;
      const int lengths = (fifth + 1) * longest / 5 - fifth * longest / 5;
      return given[fifth] / lengths;
    };
  }
  if (name == "geometric" && given.size() == 1 && given[0] > 0 && given[0] <= 1) {
    return [=](int length) { return std::pow(given[0], length); };
  }
  if (name == "normal" && given.size() == 2 && given[1] > 0) {
    return [=](int length) { return std::exp(-std::pow(length - given[0], 2) / (2 * given[1])); };
  }
  if (name == "poisson" && given.size() == 1 && given[0] > 0) {
    return [=](int length) {
      double logarithm = -given[0];
      for (int n = 1; n <= length; ++n) logarithm += std::log(given[0] / n);
      return std::exp(logarithm);
    };
  }
  throw InputError(
      "a distribution is five weights such as 1,.8,.5,.3,.1, or geometric:RATIO, "
      "normal:MEAN,VARIANCE or poisson:MEAN, not " +
      quote(text));
}

// Returns false, and adds nothing, if a column would have too many.
bool add_terminals(Span net, int most, std::vector<int>& terminals) {
  if (terminals[net.first] == most || terminals[net.last] == most) return false;
  ++terminals[net.first];
  if (net.last != net.first) ++terminals[net.last];
  return true;
}

Span parse_net(std::string_view word, int columns) {
  const std::size_t dash = word.find('-');
  const auto first = parse_unsigned(word.substr(0, dash));
  const auto last =
      dash == std::string_view::npos ? std::nullopt : parse_unsigned(word.substr(dash + 1));
  if (!first || !last)
    throw InputError("a net is written as FIRST-LAST, such as 3-17, not " + quote(word));
  if (*first < 1 || *first > *last || *last > static_cast<std::uint64_t>(columns)) {
    throw InputError(fmt::format("net {} must run from left to right within columns 1 to {}",
                                 quote(word), columns));
  }
  return {static_cast<int>(*first), static_cast<int>(*last)};
}

Instance parse_instance(std::string line, const Shape& shape) {
  std::replace_if(
      line.begin(), line.end(), [](char c) { return c == ',' || c == ';' || c == '"'; }, ' ');
  Instance nets;
  std::vector<int> terminals(shape.columns + 1);
  for (const std::string_view word : split_words(line)) {
    nets.push_back(parse_net(word, shape.columns));
    if (!add_terminals(nets.back(), shape.terminals, terminals)) {
      throw InputError(
          fmt::format("net {} gives a column more than the {} terminals of --terminals",
                      quote(word), shape.terminals));
    }
  }
  if (nets.size() > kMostNets)
    throw InputError(fmt::format("an instance has at most {} nets", kMostNets));
  std::sort(nets.begin(), nets.end());
  return nets;
}

}  // namespace

Distribution::Distribution(std::string_view text, int columns) {
  const int longest = columns - 1;
  const std::function<double(int)> weight = parse_weights(text, longest);
  double sum = 0;
  for (int length = 1; length <= longest; ++length) cumulative_.push_back(sum += weight(length));
  if (!std::isnormal(sum)) {
    throw InputError(
        fmt::format("distribution {} gives no length from 1 to {}", quote(text), longest));
  }
}

int Distribution::draw_length(Random& random) const {
  const double point =
      std::ldexp(static_cast<double>(random.bits() >> 11), -53) * cumulative_.back();
  return static_cast<int>(std::upper_bound(cumulative_.begin(), cumulative_.end() - 1, point) -
                          cumulative_.begin()) +
         1;
}

Instance Distribution::draw_once(const Shape& shape, int density, Random& random) const {
  Instance nets;
  std::vector<int> terminals(shape.columns + 1);
  std::vector<int> crossing(shape.columns + 1);
  for (int reached = 0, redraws = 0;
       reached < density && redraws < kMostRedraws && nets.size() < kMostNets; ++redraws) {
    const int length = draw_length(random);
    const int first = 1 + static_cast<int>(random.below(shape.columns - length));
    const Span net{first, first + length};
    if (!add_terminals(net, shape.terminals, terminals)) continue;
    redraws = 0;
    nets.push_back(net);
    for (int column = net.first; column <= net.last; ++column)
      reached = std::max(reached, ++crossing[column]);
  }
  std::sort(nets.begin(), nets.end());
  return nets;
}

Instance Distribution::draw_instance(const Shape& shape, int density, Random& random) const {
  for (int restarts = 0;; ++restarts) {
    Instance nets = draw_once(shape, density, random);
    if (restarts == kMostRestarts || density_of(nets, shape.columns) == density) return nets;
  }
}

std::vector<Instance> read_instances(const TextFile& file, const Shape& shape) {
  std::vector<Instance> instances;
  std::size_t number = 0;
  for (const std::string_view line : split(file.text, '\n')) {
    Instance nets = at_place(file.line(++number), [&] {
      return parse_instance(std::string(line.substr(0, line.find('#'))), shape);
    });
    if (!nets.empty()) instances.push_back(std::move(nets));
  }
  // A repeat could be both designed for and measured.
  std::sort(instances.begin(), instances.end());
  instances.erase(std::unique(instances.begin(), instances.end()), instances.end());
  if (instances.size() < 2) {
    throw InputError(
        {file.name},
        "needs at least two different instances: one to design for, and one to measure with");
  }
  return instances;
}

}  // namespace fabfault::segmentation
