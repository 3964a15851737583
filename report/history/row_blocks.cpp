#include "report/history/row_blocks.h"

#include <cstdint>

#include "support/bytes/compression.h"
#include "support/bytes/sha256.h"

namespace fabfault {
namespace {

constexpr int kBlobCompression = 6;
constexpr std::size_t kLargestBlockBytes = std::size_t{4} << 20;

// One name in 8,192 ends a block wherever it stands, so a fault that joins or leaves the universe
// changes only its own block. The hash is FNV-1a, and a multiplication to mix its top bits.
bool ends_block(std::string_view name) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const unsigned char byte : name) hash = (hash ^ byte) * 0x100000001b3;
  return hash * 0x9e3779b97f4a7c15 >> 51 == 0;
}

}  // namespace

Blob make_blob(std::string_view text) {
  return {sha256(text), compress(text, kBlobCompression)};
}

void append_rows(std::string_view names, std::string_view verdicts, std::string& rows) {
  while (!names.empty()) {
    const std::size_t name = first_row_length(names);
    const std::size_t verdict = first_row_length(verdicts);
    rows.append(names.substr(0, name - 1)).append(verdicts.substr(0, verdict));
    names.remove_prefix(name);
    verdicts.remove_prefix(verdict);
  }
}

void RowBlocks::add(const ResultRow& row) {
  names_.append(row.identity) += '\n';
  verdicts_ += row.text.substr(row.identity.size());
  if (ends_block(row.fault) || names_.size() > kLargestBlockBytes) end_block();
}

std::vector<RowBlock> RowBlocks::finish() {
  if (!names_.empty()) end_block();
  return std::move(blocks_);
}

void RowBlocks::end_block() {
  blocks_.push_back({make_blob(names_), make_blob(verdicts_)});
  names_.clear();
  verdicts_.clear();
}

}  // namespace fabfault
