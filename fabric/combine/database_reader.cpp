// The text form has one statement a line, in blocks that braces enclose.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "fabric/combine/database.h"
#include "support/text/text.h"

namespace fabfault::combine {
namespace {

using Words = std::vector<std::string_view>;

// The largest real die has 110 rows and 166 columns.
constexpr std::uint64_t kLongestEdge = 200;

class DatabaseReader {
 public:
  explicit DatabaseReader(const TextFile& file)
      : file_(file), lines_(split(file.text, '\n')), made_(file.line(last_line())) {}

  Database read() && {
    for (const std::string_view text : lines_) {
      ++line_;
      const std::string_view statement = trim(text.substr(0, text.find("//")));
      if (!statement.empty()) at_place(place(), [&] { take(statement); });
    }
    const Place end = file_.line(last_line());
    if (!open_.empty()) {
      throw InputError(end, fmt::format("the file ends inside the block that line {} opens; "
                                        "it may be cut short",
                                        open_.back().line));
    }
    if (made_.devices.empty() || made_.tile_classes.empty()) {
      throw InputError(end,
                       "the file ends without devices and their tiles; it may be cut short, "
                       "or be no Project Combine database");
    }
    return std::move(made_);
  }

 private:
  enum class Block : std::uint8_t {
    File,
    Chip,
    Device,
    Routing,
    Slot,
    Tile,
    Switchbox,
    Mux,
    Bel,
    Connector,
    Bits,
    Other
  };
  struct Open {
    Block block;
    std::size_t line;
  };

  [[nodiscard]] std::size_t last_line() const {
    return lines_.size() - (lines_.size() > 1 && lines_.back().empty() ? 1 : 0);
  }
  [[nodiscard]] Place place() const { return file_.line(line_); }
  [[nodiscard]] Block inside() const { return open_.empty() ? Block::File : open_.back().block; }

  [[noreturn]] void refuse_statement() const {
    throw InputError(quote(trim(lines_[line_ - 1])) +
                     " does not belong here in a Project Combine database");
  }
  void expect(bool holds) const {
    if (!holds) refuse_statement();
  }

  void take(std::string_view statement) {
    if (statement == "}") {
      expect(!open_.empty());
      open_.pop_back();
      return;
    }
    const char ending = statement.back();
    if (inside() == Block::Bits || (inside() == Block::Other && ending != '{')) return;
    if (std::string_view("{;,").find(ending) == std::string_view::npos) {
      expect(!chips_.empty());
      throw InputError(quote(statement) + " is not a whole statement; the file may be cut short");
    }
    statement.remove_suffix(1);
    // The places of configuration bits follow an @.
    const Words words = split_words(statement.substr(0, statement.find('@')));
    expect(!words.empty());
    if (ending == '{') {
      const Block block = open(words);
      open_.push_back({block, line_});
    } else {
      state(words);
    }
  }

  Block open(const Words& words) {
    const std::string_view keyword = words[0];
    const std::string name(words.size() > 1 ? words[1] : "");
    if (inside() == Block::File) return open_at_top(keyword, name);
    if (inside() == Block::Routing && keyword.ends_with("_slot")) return Block::Slot;
    if (inside() == Block::Slot && keyword == "tile_class") {
      tile_ = &add_named(made_.tile_classes, name, TileClass{name, place()});
      pips_.clear();
      return Block::Tile;
    }
    if (inside() == Block::Slot && keyword == "connector_class") {
      connector_ = &add_named(made_.connectors, name, Connector());
      return Block::Connector;
    }
    if (inside() == Block::Tile && keyword == "switchbox") return Block::Switchbox;
    if (inside() == Block::Tile && keyword == "bel") {
      if (tile_->has_bel(name)) throw InputError("bel " + quote(name) + " is defined twice");
      tile_->bels.push_back({name, place()});
      return Block::Bel;
    }
    if (inside() != Block::Switchbox) return Block::Other;
    expect(keyword == "mux" && words.size() == 2);
    mux_output_ = reference(name);
    return Block::Mux;
  }

  Block open_at_top(std::string_view keyword, const std::string& name) {
    if (keyword == "chip") {
      chip_ = &add_named(chips_, name, Chip{place()});
      return Block::Chip;
    }
    if (keyword == "device") {
      device_ = to_lower(name);
      return Block::Device;
    }
    if (keyword == "intdb") return Block::Routing;
    expect(keyword == "bond" || keyword == "bstile");
    return keyword == "bond" ? Block::Other : Block::Bits;
  }

  template <typename Item>
  static Item& add_named(std::map<std::string, Item, std::less<>>& items, const std::string& name,
                         Item item) {
    const auto [at, fresh] = items.emplace(name, std::move(item));
    if (!fresh) throw InputError(quote(name) + " is defined twice");
    return at->second;
  }

  void state(const Words& words) {
    switch (inside()) {
      case Block::File:
        return expect(words[0].ends_with("_data"));
      case Block::Chip:
        return describe_chip(words);
      case Block::Device:
        return describe_device(words);
      case Block::Routing:
        return declare_wire(words);
      case Block::Tile:
        return describe_tile(words);
      case Block::Switchbox:
        return add_pips(words);
      case Block::Mux:
        if (words[0] != "off") add_pip({Pip::Kind::Mux, reference(words[0]), mux_output_});
        return;
      case Block::Bel:
        return add_pin(words);
      case Block::Connector:
        expect(words.size() == 4 && (words[0] == "pass" || words[0] == "reflect"));
        (*connector_)[declared(words[1])] = {declared(words[3]), words[0] == "reflect"};
        return;
      default:
        return;
    }
  }

  static int coordinate(std::string_view text) {
    const std::optional<std::uint64_t> number = parse_unsigned(text);
    if (number && *number <= kLongestEdge) return static_cast<int>(*number);
    throw InputError(fmt::format("{} is not a number up to {}", quote(text), kLongestEdge));
  }

  void describe_chip(const Words& words) {
    if (words.size() < 2) return;
    if (words[0] == "kind") chip_->kind = words[1];
    if (words[0] == "columns") chip_->columns = coordinate(words[1]);
    if (words[0] == "rows") chip_->rows = coordinate(words[1]);
    if (words[0] != "cols_bram") return;
    for (std::size_t n = 1; n < words.size(); ++n)
      chip_->ram_columns.push_back(coordinate(split(words[n].substr(1), ',')[0]));
  }

  void describe_device(const Words& words) {
    if (words[0] != "chip") return;
    const auto found = chips_.find(words.back());
    if (found == chips_.end()) throw InputError("chip " + quote(words.back()) + " is not defined");
    add_named(made_.devices, device_, found->second);
  }

  void declare_wire(const Words& words) {
    if (words[0] != "wire") return;
    expect(words.size() >= 3 && words[1].ends_with(':'));
    WireKind kind{std::string(words[1].substr(0, words[1].size() - 1))};
    expect(is_plain(plain_name(kind.name)));
    if (words[2] == "regional") {
      expect(words.size() == 4);
      kind.region = words[3];
    } else if (words[2].ends_with("branch")) {
      const std::size_t side = std::string_view("WESN").find(words.back());
      expect(words.back().size() == 1 && side != std::string_view::npos);
      kind.side = static_cast<Side>(side);
    } else {
      constexpr std::array<std::string_view, 5> kLocal = {"mux", "bel", "multi_root", "tie",
                                                          "special"};
      expect(std::find(kLocal.begin(), kLocal.end(), words[2]) != kLocal.end());
    }
    made_.add_wire(std::move(kind));
  }

  // Names of faults and features are made of it.
  static bool is_plain(std::string_view name) {
    return !name.empty() && name.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_") ==
                                std::string_view::npos;
  }

  void describe_tile(const Words& words) {
    expect(words.size() >= 2 && (words[0] == "cell" || words[0] == "bitrect" || words[0] == "bel"));
    if (words[0] == "cell") tile_->cell(words[1]);
  }

  [[nodiscard]] WireIndex declared(std::string_view name) const {
    if (const std::optional<WireIndex> found = made_.find_wire(name)) return *found;
    throw InputError("wire " + quote(name) + " is not declared");
  }

  [[nodiscard]] WireRef reference(std::string_view text) const {
    if (text.starts_with('^')) text.remove_prefix(1);  // The pin can invert.
    const std::size_t dot = text.find('.');
    const std::vector<std::string>& cells = tile_->cells;
    if (dot == std::string_view::npos && cells.size() == 1) return {0, declared(text)};
    const auto cell = std::find(cells.begin(), cells.end(), text.substr(0, dot));
    if (cell == cells.end()) throw InputError(quote(text) + " names no cell of its tile class");
    return {static_cast<std::uint8_t>(cell - cells.begin()), declared(text.substr(dot + 1))};
  }

  void add_pip(const Pip& pip) {
    if (pip.from == pip.to) throw InputError("a switch leads from a wire to itself");
    if (!pips_.emplace(pip.from, pip.to).second)
      throw InputError("the switch from " + quote(made_.name_of(pip.from)) + " is listed twice");
    tile_->pips.push_back(pip);
  }

  void add_pips(const Words& words) {
    static const std::map<std::string_view, Pip::Kind> kinds = {{"mux", Pip::Kind::Mux},
                                                                {"pass", Pip::Kind::OneWay},
                                                                {"progbuf", Pip::Kind::OneWay},
                                                                {"bipass", Pip::Kind::TwoWay},
                                                                {"permabuf", Pip::Kind::Fixed}};
    expect(kinds.contains(words[0]) && words.size() >= 4 && words.size() % 2 == 0);
    for (std::size_t n = 3; n < words.size(); n += 2) {
      expect(words[n - 1] == (n == 3 ? "=" : "|"));
      add_pip({kinds.at(words[0]), reference(words[n]), reference(words[1])});
    }
  }

  void add_pin(const Words& words) {
    if (words[0] != "input" && words[0] != "output" && words[0] != "bidir") return;
    expect(words.size() >= 4 && words[2] == "=");
    // An output may list further wires, after commas.
    tile_->bels.back().pins.emplace(words[1], reference(split(words[3], ',')[0]));
  }

  const TextFile& file_;
  Words lines_;
  std::size_t line_ = 0;
  Database made_;
  std::vector<Open> open_;
  std::map<std::string, Chip, std::less<>> chips_;
  // What the open blocks describe.
  Chip* chip_ = nullptr;
  std::string device_;
  TileClass* tile_ = nullptr;
  Connector* connector_ = nullptr;
  WireRef mux_output_;
  std::set<std::pair<WireRef, WireRef>> pips_;
};

}  // namespace

Database read_database(const TextFile& file) {
  return DatabaseReader(file).read();
}

}  // namespace fabfault::combine
