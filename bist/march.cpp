#include "bist/march.h"

#include <string>

#include "support/error.h"
#include "support/text/text.h"

namespace fabfault::logic {

std::vector<Visit> parse_march(std::string_view text) {
  std::vector<Visit> visits;
  std::optional<bool> stored;
  for (std::string_view element : split_words(text)) {
    const auto require = [&](bool holds) {
      if (!holds) throw InternalError("a march test goes wrong at " + quote(element));
    };
    const auto take = [&](char operation) -> std::optional<bool> {
      if (element.size() < 2 || element[0] != operation) return std::nullopt;
      require(element[1] == '0' || element[1] == '1');
      const bool value = element[1] == '1';
      element.remove_prefix(2);
      return value;
    };
    require(element.size() > 1 && (element[0] == 'u' || element[0] == 'd'));
    const Visit blank{.descends = element[0] == 'd', .element_start = visits.size()};
    for (element.remove_prefix(1); !element.empty();) {
      Visit& visit = visits.emplace_back(blank);
      const std::optional<bool> expected = take('r');
      visit.reads = expected.has_value();
      visit.writes = take('w');
      require(visit.reads ? expected == stored : visit.writes.has_value());
      if (visit.writes) stored = visit.writes;
    }
    visits.back().ends_element = true;
  }
  return visits;
}

}  // namespace fabfault::logic
