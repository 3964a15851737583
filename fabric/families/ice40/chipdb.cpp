#include "fabric/families/ice40/chipdb.h"

#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <functional>

#include "support/error.h"
#include "support/text/text.h"

namespace fabfault::ice40 {
namespace {

// Several times what the largest die has.
constexpr int kMostTilesASide = 200;
constexpr int kMostNets = 1'000'000;
constexpr int kMostColumns = 256;
constexpr std::size_t kMostMuxBits = 8;
constexpr int kGlobalNets = 8;
constexpr int kMostBlocks = 100;

class ChipDbReader {
 public:
  ChipDb read(const TextFile& file) && {
    std::size_t line = 0;
    for (const std::string_view text : split(file.text, '\n')) {
      ++line;
      words_ = split_words(text);
      if (words_.empty() || words_[0].starts_with('#')) continue;
      try {
        read_line();
      } catch (const InputError& error) {
        throw InputError(file.line(line), error.what());
      }
    }
    if (made_.muxes.empty()) throw InputError({file.name}, "is not a chip database of IceStorm");
    for (std::size_t net = 0; net < made_.nets.size(); ++net) {
      if (made_.nets[net].empty())
        throw InputError({file.name}, fmt::format("lacks net {}; is it cut short?", net));
    }
    return std::move(made_);
  }

 private:
  [[nodiscard]] std::string_view word(std::size_t n) const {
    if (n >= words_.size()) throw InputError("the line has too few words");
    return words_[n];
  }
  [[nodiscard]] int number(std::size_t n, std::int64_t end) const {
    const std::optional<std::uint64_t> value = parse_unsigned(word(n));
    if (!value || *value >= static_cast<std::uint64_t>(end))
      throw InputError(fmt::format("{} is not a number below {}", quote(word(n)), end));
    return static_cast<int>(*value);
  }
  [[nodiscard]] std::uint32_t net(std::size_t n) const { return number(n, std::ssize(made_.nets)); }
  // Without a third number if `depth` is 0.
  [[nodiscard]] ChipDb::Spot spot(std::size_t n, int depth = 0) const {
    return {number(n, made_.width), number(n + 1, made_.height),
            depth == 0 ? 0 : number(n + 2, depth)};
  }
  [[nodiscard]] ChipDb::Named named(std::size_t n) const {
    const ChipDb::Spot at = spot(n);
    return {at.x, at.y, word(n + 2)};
  }
  [[nodiscard]] std::vector<TileBit> bits_from(std::size_t first, int columns) const {
    std::vector<TileBit> bits;
    for (std::size_t n = first; n == first || n < words_.size(); ++n) {
      const std::optional<TileBit> bit = parse_tile_bit(word(n));
      if (!bit || bit->column >= columns)
        throw InputError(quote(word(n)) + " is no bit of this tile");
      bits.push_back(*bit);
    }
    return bits;
  }
  std::string_view& type_at(ChipDb::Spot at) { return made_.type_names[at.y * made_.width + at.x]; }

  void read_line() {
    const std::string_view head = words_[0];
    if (made_.die.empty()) {
      if (head != ".device")
        throw InputError("a chip database of IceStorm starts with .device, not " + quote(head));
      start_device();
    } else if (head.starts_with('.')) {
      read_row_ = {};
      start_section(head.substr(1));
    } else if (read_row_) {
      read_row_();
    } else {
      throw InputError(quote(head) + " belongs to no section");
    }
  }

  void start_device() {
    made_.die = word(1);
    made_.width = number(2, kMostTilesASide);
    made_.height = number(3, kMostTilesASide);
    made_.nets.resize(number(4, kMostNets));
    made_.type_names.resize(std::size_t{1} * made_.width * made_.height);
  }

  void start_mux() {
    const ChipDb::Spot at = spot(1);
    ChipDb::Mux& mux = made_.muxes.emplace_back(
        ChipDb::Mux{at.x, at.y, net(3), bits_from(4, made_.types[type_at(at)].columns)});
    if (mux.bits.size() > kMostMuxBits) throw InputError("the mux has too many bits");
    read_row_ = [this, &mux] {
      const std::string code(word(0).rbegin(), word(0).rend());
      const std::optional<std::uint64_t> value = parse_unsigned(code, 2);
      if (!value || code.size() != mux.bits.size())
        throw InputError(fmt::format("{} is no code of {} bits", quote(word(0)), mux.bits.size()));
      mux.inputs.emplace_back(*value, net(1));
    };
  }

  void start_section(std::string_view name) {
    if (name == "buffer" || name == "routing") {
      start_mux();
    } else if (name == "net") {
      read_row_ = [this, &stops = made_.nets[net(1)]] { stops.push_back(named(0)); };
    } else if (name.ends_with("_tile")) {
      type_at(spot(1)) = name;
    } else if (name.ends_with("_tile_bits")) {
      ChipDb::TileType& type = made_.types[name.substr(0, name.rfind('_'))];
      type.columns = std::max(type.columns, number(1, kMostColumns));
      read_row_ = [this, &type] { type.functions[word(0)] = bits_from(1, type.columns); };
    } else if (name == "pins") {
      read_row_ = [this, &pins = made_.packages[word(1)]] { pins[word(0)] = spot(1, 2); };
    } else if (name == "extra_cell") {
      made_.hard_blocks.push_back({words_.back(), spot(1, words_.size() > 4 ? kMostBlocks : 0)});
      read_row_ = [this] {
        // That row lists packages.
        if (word(0) != "LOCKED") made_.hard_blocks.back().ports[word(0)] = named(1);
      };
    } else {
      start_table(name);
    }
  }

  void start_table(std::string_view name) {
    if (name == "gbufin") {
      read_row_ = [this] { made_.fabric_to_global.push_back(spot(0, kGlobalNets)); };
    } else if (name == "gbufpin") {
      read_row_ = [this] { made_.pad_to_global.emplace_back(spot(0, 2), number(3, kGlobalNets)); };
    } else if (name == "ieren") {
      read_row_ = [this] { made_.input_controls.emplace_back(spot(0, 2), spot(3, 2)); };
    } else if (name == "colbuf") {
      read_row_ = [this] { made_.column_buffers.emplace_back(spot(0), spot(2)); };
    } else if (name == "extra_bits") {
      read_row_ = [this] {
        made_.extra_bits[word(0)] = {number(1, INT_MAX), number(2, INT_MAX), number(3, INT_MAX)};
      };
    } else if (name == "iolatch") {
      read_row_ = [] {};  // The nets say the same.
    } else {
      throw InputError("unknown section " + quote(words_[0]));
    }
  }

  ChipDb made_;
  std::vector<std::string_view> words_;
  std::function<void()> read_row_;
};

}  // namespace

std::optional<TileBit> parse_tile_bit(std::string_view text) {
  const std::size_t open = text.find('[');
  if (!text.starts_with('B') || !text.ends_with(']') || open == std::string_view::npos) return {};
  const auto row = parse_unsigned(text.substr(1, open - 1));
  const auto column = parse_unsigned(text.substr(open + 1, text.size() - open - 2));
  if (!row || !column || *row >= kTileRows || *column >= kMostColumns) return {};
  return TileBit{static_cast<int>(*row), static_cast<int>(*column)};
}

ChipDb read_chipdb(const TextFile& file) {
  return ChipDbReader().read(file);
}

}  // namespace fabfault::ice40
