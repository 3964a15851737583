#include "fabric/families/imported/loading.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "support/bytes/compression.h"
#include "support/text/text.h"

namespace fabfault::imported {
namespace {

// By strobe, the word of each row. A frame that was not given has none.
using Frames = std::vector<std::vector<std::uint32_t>>;

std::string write_frames(const Storage& storage, const Bitstream& bitstream) {
  const RowRange rows = loaded_rows(storage);
  const std::uint32_t per_column = storage.protocol.frames_per_column;
  if (storage.strobe_width > per_column << (32 - kColumnShift))
    throw InputError("a FABulous bitstream can address at most 32 columns");
  Frames frames(storage.strobe_width, std::vector<std::uint32_t>(storage.data_width / kBitsPerRow));
  for (std::size_t n = 0; n < storage.bits.size(); ++n) {
    const StoredBit& bit = storage.bits[n];
    if (bitstream.bits[n])
      frames[bit.frame][bit.line / kBitsPerRow] |= 1U << bit.line % kBitsPerRow;
  }
  std::vector<std::uint32_t> words = {0x00AAFF01, 1, 0, 0, kSyncWord};
  for (std::uint32_t frame = 0; frame < frames.size(); ++frame) {
    words.push_back(frame / per_column << kColumnShift | 1U << frame % per_column);
    for (std::uint32_t row = rows.end; row-- > rows.first;) words.push_back(frames[frame][row]);
  }
  // A loader keeps its last frame on the data lines. This one, which no strobe takes, leaves them
  // at 0, so that a latch which is stuck open loses its bits.
  words.resize(words.size() + 1 + rows.end - rows.first);
  words.push_back(kEndWord);
  std::string bytes;
  for (const std::uint32_t word : words) {
    for (const int shift : {24, 16, 8, 0}) bytes += static_cast<char>(word >> shift);
  }
  return bytes;
}

Bitstream read_frames(const Storage& storage, const std::string& file, std::string_view bytes) {
  std::vector<std::uint32_t> words(bytes.size() / 4);
  for (std::size_t n = 0; n < 4 * words.size(); ++n)
    words[n / 4] = words[n / 4] << 8 | static_cast<unsigned char>(bytes[n]);
  std::size_t next = std::ranges::find(words, kSyncWord) - words.begin() + 1;
  if (next > words.size())
    throw InputError({file}, "is not a FABulous bitstream: it lacks the word FAB0FAB1");
  const RowRange rows = loaded_rows(storage);
  const std::uint32_t per_column = storage.protocol.frames_per_column;
  const auto refuse = [&](const std::string& cause) {
    throw InputError({file}, fmt::format("{}; is it for this fabric, with {} rows in a frame?",
                                         cause, rows.end - rows.first));
  };
  Frames frames(storage.strobe_width);
  while (next < words.size() && (words[next] & kEndWord) == 0) {
    const std::uint32_t address = words[next++];
    const std::uint32_t first = (address >> kColumnShift) * per_column;
    if (first >= frames.size() || words.size() - next < rows.end - rows.first)
      refuse(fmt::format("the frame at byte {} is cut short or has no place", 4 * (next - 1)));
    std::vector<std::uint32_t> frame(storage.data_width / kBitsPerRow);
    for (std::uint32_t row = rows.end; row-- > rows.first;) frame[row] = words[next++];
    for (std::uint32_t n = 0; n < per_column; ++n) {
      if ((address >> n & 1) != 0) frames[first + n] = frame;
    }
  }
  Bitstream read;
  for (const StoredBit& bit : storage.bits) {
    if (frames[bit.frame].empty())
      refuse(fmt::format("frame {} of column {} is missing", bit.frame % per_column,
                         bit.frame / per_column));
    read.bits.push_back((frames[bit.frame][bit.line / kBitsPerRow] >> bit.line % kBitsPerRow & 1) !=
                        0);
  }
  return read;
}

// The bit for the last cell is shifted in first. Each clock has a digit for each chain.
std::size_t digit_of(const Storage& storage, std::uint32_t clocks, const StoredBit& bit) {
  return (clocks - 1 - bit.frame) * storage.chains.size() + bit.line;
}

std::string write_chains(const Storage& storage, const Bitstream& bitstream) {
  const std::uint32_t clocks = longest_chain(storage);
  const std::size_t width = storage.chains.size();
  std::string digits(clocks * width, '0');
  for (std::size_t n = 0; n < storage.bits.size(); ++n)
    digits[digit_of(storage, clocks, storage.bits[n])] = bitstream.bits[n] ? '1' : '0';
  std::string text = fmt::format(
      "// Fabric bitstream\n// Bitstream length: {}\n// Bitstream width (LSB -> MSB): {}\n", clocks,
      width);
  for (std::size_t at = 0; at < digits.size(); at += width) text.append(digits, at, width) += '\n';
  return text;
}

Bitstream read_chains(const Storage& storage, const TextFile& file) {
  std::string digits;
  std::size_t number = 0;
  for (const std::string_view line : split(file.text, '\n')) {
    ++number;
    const std::string_view row = trim(line.substr(0, line.find("//")));
    if (row.find_first_not_of("01") != std::string_view::npos)
      throw InputError(
          file.line(number),
          quote(row) + " is not a row of 0s and 1s, as in OpenFPGA's fabric_bitstream.bit");
    digits += row;
  }
  const std::uint32_t clocks = longest_chain(storage);
  if (digits.size() != clocks * storage.chains.size()) {
    throw InputError({file.name}, fmt::format("has {} bits, but this fabric takes {}",
                                              digits.size(), clocks * storage.chains.size()));
  }
  Bitstream read;
  for (const StoredBit& bit : storage.bits)
    read.bits.push_back(digits[digit_of(storage, clocks, bit)] == '1');
  return read;
}

}  // namespace

RowRange loaded_rows(const Storage& storage) {
  const std::uint32_t skipped = storage.protocol.skips_outer_rows ? 1 : 0;
  return {skipped, storage.data_width / kBitsPerRow - skipped};
}

std::uint32_t longest_chain(const Storage& storage) {
  return std::ranges::max(storage.chains, {}, &Chain::length).length;
}

std::string write_bitstream(const Storage& storage, const Bitstream& bitstream) {
  return storage.protocol.type == Protocol::Type::Frames ? write_frames(storage, bitstream)
                                                         : write_chains(storage, bitstream);
}

Bitstream read_bitstream(const Storage& storage, const std::string& file) {
  const std::string bytes = read_unzipped(file);
  return storage.protocol.type == Protocol::Type::Frames
             ? read_frames(storage, file, bytes)
             : read_chains(storage, decode_text_file(file, bytes));
}

}  // namespace fabfault::imported
