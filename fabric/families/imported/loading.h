// The bitstream files of FABulous and of OpenFPGA's chain.
#pragma once

#include <cstdint>
#include <string>

#include "fabric/families/imported/storage.h"

namespace fabfault::imported {

// The words of FABulous's bitstream.
constexpr std::uint32_t kSyncWord = 0xFAB0FAB1;
constexpr std::uint32_t kEndWord = 1U << 20;
constexpr std::uint32_t kColumnShift = 27;

// The rows of tiles that a frame has words for.
struct RowRange {
  std::uint32_t first = 0;
  std::uint32_t end = 0;
};
RowRange loaded_rows(const Storage& storage);

// The number of clocks that load the chains.
std::uint32_t longest_chain(const Storage& storage);

std::string write_bitstream(const Storage& storage, const Bitstream& bitstream);
// The file may be gzipped. Throws an InputError unless it gives every bit of this fabric.
Bitstream read_bitstream(const Storage& storage, const std::string& file);

}  // namespace fabfault::imported
