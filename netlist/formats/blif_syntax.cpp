#include "netlist/formats/blif_syntax.h"

#include <fmt/format.h>

#include "support/text/text.h"

namespace fabfault {

std::vector<BlifStatement> split_blif(const TextFile& file) {
  std::vector<BlifStatement> statements;
  std::size_t number = 0;
  bool is_open = false;
  for (std::string_view line : split(file.text, '\n')) {
    ++number;
    line = trim(line.substr(0, line.find('#')));
    const bool continued = line.ends_with('\\');
    if (continued) line.remove_suffix(1);
    for (const std::string_view word : split_words(line)) {
      if (!is_open) statements.push_back({number, {}});
      is_open = true;
      statements.back().words.push_back(word);
    }
    is_open = is_open && continued;
  }
  return statements;
}

void add_cover_row(BlifWords words, std::string_view output, std::size_t inputs, Cover& cover) {
  const std::string_view cube = inputs == 0 ? "" : words[0];
  if (words.size() != (inputs == 0 ? 1U : 2U) || cube.size() != inputs ||
      cube.find_first_not_of("01-") != std::string_view::npos ||
      (words.back() != "0" && words.back() != "1")) {
    throw InputError(fmt::format("a row of this cover needs {} of 0, 1 or -, then a 0 or 1, not {}",
                                 inputs, quote(fmt::format("{}", fmt::join(words, " ")))));
  }
  const bool value = words.back() == "1";
  if (!cover.cubes.empty() && value != cover.value_on_match) {
    throw InputError(
        fmt::format("the cover of {} mixes rows for 1 with rows for 0", quote(output)));
  }
  cover.value_on_match = value;
  cover.cubes.emplace_back(cube);
}

BlifLatch parse_latch(BlifWords words) {
  if (words.size() < 2 || words.size() > 5) {
    throw InputError(".latch needs INPUT OUTPUT [re|fe|ah|al CLOCK] [START]");
  }
  BlifLatch latch{words[0], words[1]};
  if (words.size() >= 4) {
    const std::string type = to_lower(words[2]);
    latch.is_level_sensitive = type == "ah" || type == "al";
    if (type != "re" && type != "fe" && !latch.is_level_sensitive) {
      throw InputError(fmt::format("a latch of type {} is not supported, only re, fe, ah and al",
                                   quote(words[2])));
    }
    latch.falling_edge = type == "fe" || type == "al";
    if (words[3] != "NIL") latch.clock = words[3];
  }
  if (words.size() % 2 == 1) {
    const std::optional<std::uint64_t> start = parse_unsigned(words.back());
    if (!start || *start > 3) {
      throw InputError(fmt::format("a latch starts at 0, 1, 2 or 3, not {}", quote(words.back())));
    }
    latch.start = *start == 0 ? Logic::Zero : *start == 1 ? Logic::One : Logic::X;
  }
  return latch;
}

}  // namespace fabfault
