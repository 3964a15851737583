#include "fabric/families/ice40/asc.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "fabric/families/ice40/layout.h"
#include "fabric/families/ice40/parts.h"
#include "fabric/families/ice40/sites.h"
#include "support/bytes/sha256.h"
#include "support/error.h"
#include "support/files/file_bytes.h"
#include "support/process/subprocess.h"
#include "support/text/text.h"

namespace fabfault::ice40 {
namespace {

constexpr const char* kIceStormPackage = "fpga-icestorm";
constexpr std::size_t kDigitsPerContent = ram::kContentBits / 4;
constexpr std::size_t kContentsPerRow = ram::kCells / ram::kContentBits / kTileRows;

bool has_extension(const std::string& name, std::string_view extension) {
  return equal_ignoring_case(std::filesystem::path(name).extension().string(), extension);
}

// Every packed image has these bytes near its start, and no text can.
constexpr std::string_view kPreamble = "\x7E\xAA\x99\x7E";

// icemulti starts a file with five headers, which have the offsets of the image for power-up and
// then of the four for a warm boot. This gives those offsets, or none for an ordinary file.
std::vector<std::size_t> image_offsets(std::string_view bytes) {
  constexpr std::size_t kHeaderBytes = 32;
  constexpr std::size_t kHeaders = 5;
  constexpr std::size_t kAddressAt = 9;
  constexpr std::string_view kAddressCommand = "\x44\x03";
  std::vector<std::size_t> offsets;
  for (std::size_t n = 0; n < kHeaders && (n + 1) * kHeaderBytes <= bytes.size(); ++n) {
    const std::string_view header = bytes.substr(n * kHeaderBytes, kHeaderBytes);
    if (!header.starts_with(kPreamble) || !header.substr(0, kAddressAt).ends_with(kAddressCommand))
      break;
    std::size_t offset = 0;
    for (const char byte : header.substr(kAddressAt, 3)) offset = offset << 8 | (byte & 0xFF);
    offsets.push_back(offset);
  }
  return offsets;
}

std::string unpack_image(std::string_view bytes, std::optional<std::uint32_t> image) {
  const std::vector<std::size_t> offsets = image_offsets(bytes);
  const std::size_t header = image ? *image + 1 : 0;
  if (image && header >= offsets.size())
    throw InputError(fmt::format("has no image {} for --image to choose", *image));
  if (!offsets.empty() && offsets[header] >= bytes.size())
    throw InputError(fmt::format("ends before the image at offset {}", offsets[header]));
  if (!offsets.empty()) bytes.remove_prefix(offsets[header]);
  SubprocessResult result =
      run_subprocess({{"iceunpack"}, kIceStormPackage, {}, std::string(bytes)});
  if (!result.succeeded())
    throw InputError("iceunpack cannot read it: " + quote(trim(result.errors)));
  return std::move(result.output);
}

class AscReader {
 public:
  AscReader(const Device& device, const TextFile& file)
      : device_(device),
        layout_(*layout_of(device)),
        file_(file),
        made_{std::vector<bool>(layout_.bit_count())},
        has_tile_(device.tiles().size()) {}

  Bitstream read() && {
    std::size_t line = 0;
    for (const std::string_view text : split(file_.text, '\n')) {
      words_ = split_words(text);
      at_place(file_.line(++line), [&] { read_line(); });
    }
    at_place({file_.name}, [&] { check_end(); });
    return std::move(made_);
  }

 private:
  enum class Section : std::uint8_t { None, Comment, Tile, Contents };

  [[nodiscard]] int number(std::size_t n) const {
    const auto value = n < words_.size() ? parse_unsigned(words_[n]) : std::nullopt;
    if (!value || *value > INT32_MAX)
      throw InputError(fmt::format("{} needs a number as its word {}", quote(words_[0]), n + 1));
    return static_cast<int>(*value);
  }

  void check_rows() const {
    if (section_ == Section::Tile || section_ == Section::Contents) {
      throw InputError(
          fmt::format("tile {} ends after {} of {} rows", device_[tile_].name, row_, kTileRows));
    }
  }

  void check_end() const {
    check_rows();
    for (const TileId tile : device_.tiles()) {
      if (!has_tile_[tile.index()] && layout_.tiles[tile.index()].columns > 0)
        throw InputError(fmt::format("lacks the tile {}; is it cut short?", device_[tile].name));
    }
  }

  void read_line() {
    if (words_.empty()) return;
    if (words_[0].starts_with('.')) {
      check_rows();
      start_section(to_lower(words_[0].substr(1)));
    } else if (section_ == Section::None) {
      throw InputError(quote(words_[0]) + " belongs to no tile");
    } else if (section_ != Section::Comment) {
      if (words_.size() > 1) throw InputError("a row of bits cannot hold blanks");
      section_ == Section::Tile ? read_bits(words_[0]) : read_contents(words_[0]);
      if (++row_ == kTileRows) section_ = Section::None;
    }
  }

  void start_tile(const std::string& type, Section section) {
    tile_ = device_.tile_at(number(2), number(1));
    if (!tile_.valid() || layout_.tiles[tile_.index()].type != type) {
      throw InputError(
          fmt::format("{} has no {} at {} {}", device_.name(), quote(type), number(1), number(2)));
    }
    const bool is_new = section == Section::Tile
                            ? !has_tile_[tile_.index()]
                            : !made_.contents.contains(device_.find_site(tile_, "RAM"));
    if (!is_new) throw InputError(fmt::format("tile {} is given twice", device_[tile_].name));
    if (section == Section::Tile) has_tile_[tile_.index()] = true;
    section_ = section;
    row_ = 0;
  }

  void start_section(const std::string& name) {
    section_ = Section::None;
    if (name == "comment") {
      section_ = Section::Comment;
    } else if (name.ends_with("_tile")) {
      start_tile(name, Section::Tile);
    } else if (name == "ram_data") {
      start_tile("ramb_tile", Section::Contents);
    } else if (name == "extra_bit") {
      set_extra_bit({number(1), number(2), number(3)});
    } else if (name == "sym") {
      // nextpnr also numbers wires of its own, after the database's.
      const auto net = static_cast<std::size_t>(number(1));
      if (net < layout_.wire_of_net.size() && words_.size() > 2)
        made_.symbols.emplace(layout_.wire_of_net[net], words_[2]);
    } else if (name != "device" && name != "warmboot") {
      throw InputError("unknown section " + quote(words_[0]));
    }
  }

  void set_extra_bit(const std::array<int, 3>& address) {
    for (std::size_t n = 0; n < layout_.extra_bits.size(); ++n) {
      if (layout_.extra_bits[n].address != address) continue;
      made_.bits[layout_.first_extra.index() + n] = true;
      return;
    }
    throw InputError("the database does not say what this bit does");
  }

  void read_bits(std::string_view text) {
    const int columns = layout_.tiles[tile_.index()].columns;
    if (std::ssize(text) != columns || text.find_first_not_of("01") != std::string_view::npos)
      throw InputError(fmt::format("{} is not a row of {} bits", quote(text), columns));
    for (int column = 0; column < columns; ++column)
      made_.bits[layout_.bit_at(tile_, {row_, column}).index()] = text[column] == '1';
  }

  // The highest cell of a row comes first.
  void read_contents(std::string_view text) {
    std::vector<std::uint32_t>& contents = made_.contents[device_.find_site(tile_, "RAM")];
    for (std::size_t n = kContentsPerRow; n-- > 0;) {
      const auto value =
          text.size() == kContentsPerRow * kDigitsPerContent
              ? parse_unsigned(text.substr(n * kDigitsPerContent, kDigitsPerContent), 16)
              : std::nullopt;
      if (!value) throw InputError(quote(text) + " is not a row of 64 hexadecimal digits");
      contents.push_back(static_cast<std::uint32_t>(*value));
    }
  }

  const Device& device_;
  const Layout& layout_;
  const TextFile& file_;
  Bitstream made_;
  std::vector<bool> has_tile_;
  std::vector<std::string_view> words_;
  Section section_ = Section::None;
  TileId tile_;
  int row_ = 0;
};

}  // namespace

TextFile read_bitstream_text(const std::string& name, std::optional<std::uint32_t> image,
                             const std::function<void(const std::string&)>& warn) {
  const std::string bytes = read_file_bytes(name);
  const auto has = [&](std::string_view part) { return bytes.find(part) != std::string::npos; };
  if (!image && !has(kPreamble) && (has(".device") || !has_extension(name, ".bin")))
    return decode_text_file(name, bytes);
  const std::vector<std::size_t> offsets = image_offsets(bytes);
  if (!image && warn && std::set(offsets.begin(), offsets.end()).size() > 1)
    warn(name + " holds several images; this is the one for power-up, and --image chooses another");
  return {name, at_place({name}, [&] { return unpack_image(bytes, image); }), sha256(bytes)};
}

std::string part_of_asc(const TextFile& file) {
  std::size_t line = 0;
  for (const std::string_view text : split(file.text, '\n')) {
    ++line;
    const std::vector<std::string_view> words = split_words(text);
    if (words.size() == 2 && equal_ignoring_case(words[0], ".device"))
      return at_place(file.line(line), [&] { return part_on_die(words[1]); });
  }
  throw InputError({file.name}, "has no .device line, so it is no iCE40 bitstream");
}

Bitstream parse_asc(const Device& device, const TextFile& file) {
  return AscReader(device, file).read();
}

std::string format_asc(const Device& device, const Bitstream& bitstream) {
  const Layout& layout = *layout_of(device);
  std::string text = fmt::format(".comment from fabfault\n.device {}\n", layout.die);
  const auto out = std::back_inserter(text);
  for (const TileId tile : device.tiles()) {
    const Layout::TileArea& area = layout.tiles[tile.index()];
    if (area.columns == 0) continue;
    fmt::format_to(out, ".{} {} {}\n", area.type, device[tile].column, device[tile].row);
    for (int n = 0; n < kTileRows * area.columns; ++n) {
      text += bitstream.bits[area.first.index() + n] ? '1' : '0';
      if ((n + 1) % area.columns == 0) text += '\n';
    }
  }
  for (const auto& [site, contents] : bitstream.contents) {
    const Tile& tile = device[device[site].tile];
    fmt::format_to(out, ".ram_data {} {}\n", tile.column, tile.row);
    for (std::size_t first = 0; first < contents.size(); first += kContentsPerRow) {
      for (std::size_t n = kContentsPerRow; n-- > 0;)
        fmt::format_to(out, "{:08x}", contents[first + n]);
      text += '\n';
    }
  }
  for (std::size_t n = 0; n < layout.extra_bits.size(); ++n) {
    if (bitstream.bits[layout.first_extra.index() + n])
      fmt::format_to(out, ".extra_bit {}\n", fmt::join(layout.extra_bits[n].address, " "));
  }
  return text;
}

std::string pack_asc(const std::string& text) {
  SubprocessResult result = run_subprocess({{"icepack"}, kIceStormPackage, {}, text});
  if (!result.succeeded())
    throw InternalError("icepack refuses a bitstream: " + quote(trim(result.errors)));
  return std::move(result.output);
}

}  // namespace fabfault::ice40
