// G08 to G17: whether the responses fit into the block RAM, in chapter 5.
#include <fmt/format.h>

#include <algorithm>

#include "claims/families/virtex/tests.h"
#include "claims/published.h"

namespace fabfault {
namespace {

constexpr const char* kCalculated = "arithmetic";
constexpr const char* kAllParts = "the nine parts of Table 5.2";
// What one port addresses in Table 5.1.
constexpr std::uint64_t kPortBits = 4096;

std::uint64_t real_block_bits() {
  const PrintedRow block = printed_table("virtex-block-ram").front();
  return std::stoul(block[1]) * std::stoul(block[2]) * std::stoul(block[3]);
}

struct Virtex {
  std::string name;
  std::uint64_t tiles = 0;
  std::uint64_t blocks = 0;
  std::uint64_t bists = 1;

  // One self-test reaches half of the blocks. The tables count both ports of each, less one.
  [[nodiscard]] std::uint64_t ports() const { return blocks - 1; }
  [[nodiscard]] std::uint64_t thesis_bits() const { return ports() * kPortBits; }
  [[nodiscard]] std::uint64_t real_bits() const { return blocks / 2 * real_block_bits(); }
  [[nodiscard]] std::uint64_t responses() const { return tiles * giasson::vector_count() / bists; }
  // Whether one unbroken run of all the responses fits.
  [[nodiscard]] bool holds_run(std::uint64_t bits, std::uint64_t width,
                               std::uint64_t longest) const {
    return responses() <= bits / width * longest;
  }
};

std::vector<Virtex> parts() {
  std::vector<Virtex> all;
  for (const PrintedRow& row : printed_table("giasson-table-5.2")) {
    all.push_back({row[0], std::stoul(row[1]) * std::stoul(row[2]), std::stoul(row[3])});
    if (all.back().tiles >= 2 * all.front().tiles) all.back().bists = 2;
  }
  return all;
}

using Quotient = std::pair<std::uint64_t, std::uint64_t>;
struct Column {
  std::size_t position = 0;
  std::string_view name;
  std::function<Quotient(const Virtex&)> value;
};

std::vector<Cell> cells_of(std::string_view table, const std::vector<Column>& columns) {
  const std::vector<PrintedRow> rows = printed_table(table);
  std::vector<Cell> cells;
  for (const Virtex& part : parts()) {
    const PrintedRow& row = rows[cells.size() / columns.size()];
    for (const Column& column : columns) {
      const auto [dividend, divisor] = column.value(part);
      cells.push_back(quotient_cell(fmt::format("the {} of {}", column.name, part.name),
                                    row[column.position], dividend, divisor));
    }
  }
  return cells;
}

Reading for_every_part(std::string name, const std::function<bool(const Virtex&)>& is_true,
                       std::string_view what) {
  std::vector<std::string> failing;
  const std::vector<Virtex> all = parts();
  for (const Virtex& part : all) {
    if (!is_true(part)) failing.push_back(part.name);
  }
  return {std::move(name), failing.empty(),
          fmt::format("{} in {} of {} parts", what, all.size() - failing.size(), all.size()),
          fmt::to_string(fmt::join(failing, ", "))};
}

Finding check_tiles() {
  const auto share = [](const char* name, std::uint64_t divisor) {
    return compare_cells(name, cells_of("giasson-table-5.3", {{1, "count", [=](const Virtex& part) {
                                                                 return Quotient(part.tiles,
                                                                                 divisor);
                                                               }}}));
  };
  return judge({share("for the tiles of both halves together", 1),
                share("for the half that one TC tests", 2)},
               kCalculated, kAllParts);
}

Finding check_bytes() {
  const auto with = [](const char* name, std::uint64_t (Virtex::*bits)() const) {
    Reading reading = compare_cells(
        name, cells_of("giasson-table-5.3", {{2, "number of bytes", [=](const Virtex& part) {
                                                return Quotient((part.*bits)(), 8);
                                              }}}));
    const Reading room = for_every_part(
        "", [=](const Virtex& part) { return part.tiles / 2 * 16 <= (part.*bits)(); },
        "the addresses fit");
    reading.holds = reading.holds && room.holds;
    reading.computed += ", and " + room.computed;
    return reading;
  };
  return judge({with("with 1 kB in a block, and one port set aside", &Virtex::thesis_bits),
                with("with the real block", &Virtex::real_bits)},
               kCalculated, "the nine parts, with two bytes for each tile of the half under test");
}

Finding check_compression() {
  return judge(
      compare_allowing_misprint(cells_of(
          "giasson-table-5.4",
          {{1, "number of self-tests", [](const Virtex& part) { return Quotient(part.bists, 1); }},
           {2, "number of responses",
            [](const Virtex& part) { return Quotient(part.responses(), 1); }},
           {3, "number of ports", [](const Virtex& part) { return Quotient(part.ports(), 1); }},
           {4, "number of bits",
            [](const Virtex& part) { return Quotient(part.thesis_bits(), 1); }},
           {5, "ratio",
            [](const Virtex& part) { return Quotient(part.responses(), part.thesis_bits()); }}})),
      kCalculated, "every cell, with the thesis's size of a block, for which see G17");
}

std::uint64_t largest_count(std::uint64_t bits) {
  return (std::uint64_t{1} << bits) - 1;
}

Finding check_ratio_formula() {
  const auto with = [](const char* name, std::uint64_t (*capacity)(std::uint64_t)) {
    return compare_cells(name, {quotient_cell("the ratio for W = 8", "31.875", capacity(8), 8),
                                quotient_cell("the ratio for W = 16", "4095.9", capacity(16), 16)});
  };
  return judge({with("as printed", [](std::uint64_t width) { return width * width - 1; }),
                with("if W^2 stands for 2^W", largest_count)},
               kCalculated, "the two worked values; see G12 for what a word can count");
}

Finding check_longest_run() {
  const std::uint64_t longest = largest_count(printed_table("giasson-table-5.5")[0][2].size());
  return judge({compare_cells("", {quotient_cell("the longest run", "255", longest),
                                   quotient_cell("the ratio", "31.875", longest, 8)})},
               kCalculated, "the word of Table 5.5, which stores a count as it is");
}

Finding check_wide_words() {
  const auto with = [](const char* name, std::uint64_t (Virtex::*bits)() const) {
    return for_every_part(
        name,
        [=](const Virtex& part) {
          return part.holds_run((part.*bits)(), 8, largest_count(7)) &&
                 part.holds_run((part.*bits)(), 16, largest_count(15));
        },
        "both fit");
  };
  return judge({with("with 1 kB in a block", &Virtex::thesis_bits),
                with("with the real block", &Virtex::real_bits)},
               kCalculated, "the nine parts, with one bit of a word for the symbol");
}

Finding check_narrow_words() {
  const auto with = [](const char* name, std::uint64_t (Virtex::*bits)() const,
                       std::uint64_t count_bits) {
    Reading reading = for_every_part(
        name,
        [=](const Virtex& part) {
          return !part.holds_run((part.*bits)(), 4, largest_count(count_bits));
        },
        "too small");
    reading.counterexample = "the best case fits in " + reading.counterexample.value_or("");
    return reading;
  };
  return judge({with("with runs of 15, as the thesis calculates", &Virtex::thesis_bits, 4),
                with("with runs of 7 and 1 kB in a block", &Virtex::thesis_bits, 3),
                with("with runs of 7 and the real block", &Virtex::real_bits, 3)},
               kCalculated, kAllParts);
}

Finding check_example() {
  std::string decoded;
  for (const PrintedRow& row : printed_table("giasson-table-5.5"))
    decoded.append(std::stoul(row[2], nullptr, 2), row[1][0]);
  return judge(compare_allowing_misprint({{"the table's stream", "111111110111100", decoded}}),
               "decoding", "the four words of the table");
}

Finding check_worst_case() {
  const auto words_of = [](std::size_t position, std::uint64_t width) {
    return Column{position, "number of vectors", [=](const Virtex& part) {
                    return Quotient(part.thesis_bits() / width * part.bists, part.tiles);
                  }};
  };
  return judge(
      compare_allowing_misprint(cells_of("giasson-table-5.6", {words_of(1, 8), words_of(2, 16)})),
      kCalculated, "every cell, with the thesis's size of a block, for which see G17");
}

Finding check_block_size() {
  return judge(
      {compare_cells("",
                     {quotient_cell("the number of bits in a block", "8192", real_block_bits())})},
      "comparison",
      "the block as Xilinx's Libraries Guide gives it, whose two ports address the same cells");
}

}  // namespace

std::vector<Claim> giasson_memory_claims() {
  return {
      {"G08", "Giasson, Table 5.3", "384 to 6144 tiles are under test", false, check_tiles},
      {"G09", "Giasson, Table 5.3", "3584 to 15872 bytes hold the address of every tile", false,
       check_bytes},
      {"G10", "Giasson, Table 5.4", "45 cells of responses, memory and compression", false,
       check_compression},
      {"G11", "Giasson, equation 5.2", "(W^2 - 1)/W gives 31.875 for W = 8, and 4095.9 for 16",
       false, check_ratio_formula},
      {"G12", "Giasson, 5.3.1 and 5.3.2", "7 count bits hold runs of 255, for a ratio of 31.875",
       false, check_longest_run},
      {"G13", "Giasson, 5.3.2", "words of 8 or 16 bits hold a fault-free response in every part",
       false, check_wide_words},
      {"G14", "Giasson, 5.3.2", "words of 4 bits cannot hold even the best case", false,
       check_narrow_words},
      {"G15", "Giasson, Table 5.5", "it encodes the 16 bits 111111110111100", false, check_example},
      {"G16", "Giasson, Table 5.6", "18 cells of vectors that fit in the worst case", false,
       check_worst_case},
      {"G17", "Giasson, 5.2", "a RAM block has 8192 bits, half for each port", false,
       check_block_size},
  };
}

}  // namespace fabfault
