// The cells of a block RAM in every lane of a crowd.
#pragma once

#include "fabric/sites/cell_array.h"
#include "sim/packed/kernels.h"
#include "support/archive.h"

namespace fabfault::packed {

inline Word inverted_if(const Word& word, netlist::Operand operand) {
  return {{word.can_be[operand.inverted()], word.can_be[1 ^ operand.inverted()]}};
}

class CrowdArray {
 public:
  using Ports = netlist::CellArray::Ports;

  // Keeps references to its arguments.
  CrowdArray(const Ports& ports, const Kernels& kernels)
      : ports_(&ports), kernels_(&kernels), rows_(ports.rows.size()) {
    for (std::size_t cell = 0; cell < ports.start.size(); ++cell)
      rows_[cell / ports.columns.size()].cells[cell % ports.columns.size()] =
          Word::all(ports.start[cell]);
  }

  [[nodiscard]] const Ports& ports() const { return *ports_; }
  void transfer(Archive& archive) { archive(rows_); }

  // The values are by signal.
  void read(const Ports::Reader& reader, std::span<const Word> values, Row& row) const {
    std::array<Word, netlist::CellArray::kRowBits> lines;
    for (std::size_t n = 0; n < lines.size(); ++n)
      lines[n] = inverted_if(values[reader.address[n].signal()], reader.address[n]);
    kernels_->read_rows(lines, rows_, row);
  }

  // The clock may rise in some lanes and may stay in some. Adds those in which a cell changes to
  // `changed`, which is not returned since g++ 12 misaligns a result that its caller drops.
  template <typename ValueOf>
  void write(const Rail& rises, const Rail& stays, Rail& changed, ValueOf&& value_of) {
    RamWrite write;
    write.may_rise = rises;
    write.may_stay = stays;
    for (std::size_t n = 0; n < write.data.size(); ++n) {
      write.column_strobes[n] =
          inverted_if(value_of(ports_->columns[n].signal()), ports_->columns[n]);
      write.data[n] = inverted_if(value_of(ports_->data[n].signal()), ports_->data[n]);
    }
    for (std::size_t n = 0; n < rows_.size(); ++n) {
      const Word& strobe = value_of(ports_->rows[n].signal());
      const unsigned low = ports_->rows[n].inverted();
      write.row_strobes[n] = {&strobe.can_be[low], &strobe.can_be[1 ^ low]};
    }
    kernels_->write_rows(write, rows_, changed);
  }

 private:
  const Ports* ports_;
  const Kernels* kernels_;
  std::vector<RamRow> rows_;
};

}  // namespace fabfault::packed
