#include "sim/design/rows_read.h"

#include "faults/memory_faults.h"
#include "sim/lower/lowered_design.h"
#include "sim/packed/good/memory_history.h"

namespace fabfault {

RowsRead::RowsRead(packed::PreparedTest& test)
    : design_(dynamic_cast<const LoweredDesign&>(test.test).test.design) {
  const auto& lowered = dynamic_cast<const LoweredDesign&>(test.test);
  for (const DesignMemory& memory : design_.memories) last_reads_.emplace_back(memory.rows);
  const auto note = [&](const packed::SampledWindow& window, std::span<const NetId> nets,
                        std::vector<std::uint32_t>& last_reads) {
    std::vector<packed::Word> words;
    std::vector<netlist::Operand> lines;
    for (const NetId net : nets) {
      lines.emplace_back(static_cast<netlist::Signal>(words.size()));
      words.push_back(window.value_of(lowered.stem(net)));
    }
    for (std::uint32_t lane = 0; lane < window.cycles; ++lane) {
      const auto [row, unknown] = packed::RowAddress::on(
          lines, [&](netlist::Operand line) { return words[line.signal()].at(lane); });
      if (unknown == 0 && row < last_reads.size())
        last_reads[row] = std::max(last_reads[row], window.cycles_before + lane + 1);
    }
  };
  test.visit_samples([&](const packed::SampledWindow& window) {
    for (std::size_t n = 0; n < last_reads_.size(); ++n) {
      for (const DesignMemory::Reader& reader : design_.memories[n].readers)
        note(window, reader.address, last_reads_[n]);
    }
    return true;
  });
}

bool RowsRead::meet(MemoryFault fault) const {
  if (fault.kind == FaultKind::RamDecoder) return true;
  const auto [memory, own] = place_in_memory(design_, fault);
  return last_reads_[memory][own.victim() / design_.memories[memory].columns] >=
         (fault.kind == FaultKind::Flip ? fault.detail : 1);
}

}  // namespace fabfault
