// The contents of a memory in every lane, for the kernels whose lanes are faults.
#pragma once

#include <span>
#include <vector>

#include "netlist/memory.h"
#include "sim/packed/vector/word_ops.h"
#include "support/bytes/archive.h"

namespace fabfault::packed {

// Its methods take a function that gives the Rails of one of the memory's operands.
class RowMemory {
 public:
  // It takes only the memory's size, and leaves the cells for the caller to fill.
  RowMemory(const netlist::Memory& memory, const WordOps& word_ops)
      : word_ops_(&word_ops),
        cells_((memory.cells.size() + 63) / 64 * 64),
        is_unknown_(memory.rows.size()),
        row_(memory.data.size()) {}

  // Gives the cells, row by row and padded to a multiple of 64, for the caller to change.
  std::span<Word> cells() {
    is_unknown_.assign(is_unknown_.size(), Rail::all(false));
    return cells_;
  }
  void transfer(Archive& archive) { archive(cells_, is_unknown_); }

  // The result is valid until the next read, and is X in the other lanes.
  template <typename RailsOf>
  std::span<const Word> read(const netlist::Memory::Reader& reader, const Rail& lanes,
                             RailsOf&& rails_of) {
    inputs_.clear();
    word_ops_->read_rows(lanes, gather(reader.address, rails_of), cells_.data(), row_);
    return row_;
  }

  // The clock may rise in some lanes and may stay in some. Adds those in which a cell changes to
  // `changed`, which is not returned since g++ 12 misaligns a result that its caller drops.
  template <typename RailsOf>
  void write(const netlist::Memory& memory, const Rail& rises, const Rail& stays, Rail& changed,
             RailsOf&& rails_of) {
    inputs_.clear();
    inputs_.reserve(memory.rows.size() + 2 * memory.data.size());
    const RowWrite write{rises, stays, gather(memory.rows, rails_of),
                         gather(memory.columns, rails_of), gather(memory.data, rails_of)};
    word_ops_->write_rows(write, cells_.data(), is_unknown_.data(), changed);
  }

 private:
  template <typename RailsOf>
  std::span<const Rails> gather(std::span<const netlist::Operand> operands, RailsOf&& rails_of) {
    for (const netlist::Operand operand : operands) inputs_.push_back(rails_of(operand));
    return std::span(inputs_).last(operands.size());
  }

  const WordOps* word_ops_;
  std::vector<Word> cells_;
  std::vector<Rail> is_unknown_;
  std::vector<Word> row_;
  std::vector<Rails> inputs_;
};

}  // namespace fabfault::packed
