// The hard blocks that a design uses. Only those become sites, in a device that is made for that
// design, so the blocks weigh neither on self-tests nor on designs without them.
#pragma once

#include <vector>

#include "fabric/bitstream/bitstream.h"
#include "fabric/families/ice40/block_kinds.h"
#include "fabric/families/ice40/chipdb.h"

namespace fabfault::ice40 {

struct BlockUse {
  const ChipDb::HardBlock* block = nullptr;
  BlockBits bits;

  // The number whose bits are NAME_0, NAME_1 and so on, or else NAME alone.
  [[nodiscard]] std::uint32_t field(const std::string& name) const;

  [[nodiscard]] bool is_pll() const { return block->type == "PLL"; }
  [[nodiscard]] bool is_oscillator() const {
    return block->type == "HFOSC" || block->type == "LFOSC";
  }
  // Whether a PLL gives a clock of its own at that port, which is 'A' or 'B'.
  [[nodiscard]] bool makes_clock_at(char port) const;
  // Whether the reference of a PLL is the pad of its port A, and no net of the fabric.
  [[nodiscard]] bool has_pad_as_reference() const { return !bits.at("PLLTYPE_0"); }
};

// The device is one without blocks. Blocks that are not modelled are left out, and decode() then
// refuses them.
std::vector<BlockUse> find_blocks_in_use(const ChipDb& db, const Device& device,
                                         const Bitstream& bitstream);

}  // namespace fabfault::ice40
