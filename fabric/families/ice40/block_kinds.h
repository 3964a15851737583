// The site kinds of the iCE40's hard blocks. Their pins and settings have the names of IceStorm's
// database, in upper case, and each setting is one bit. docs/hard-blocks.md has the rules.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "fabric/site_kind.h"

namespace fabfault::ice40 {

// The configuration bits of one block, as a design sets them.
using BlockBits = std::map<std::string, bool>;
using OwnedKind = std::shared_ptr<const SiteKind>;

// The model has no time, so the tester gives a clock source its waveform, at the pins VCO_A and
// VCO_B or WAVE. The site passes it on while its bits are as designed, and otherwise gives X. A PLL
// also needs its reference to equal the copy that the tester gives at EXPECTED.
OwnedKind make_pll(const BlockBits& designed, bool has_a, bool has_b);
// `stem` is CLKHF or CLKLF.
OwnedKind make_oscillator(const BlockBits& designed, const std::string& stem);

// It has the pins RGBn and LEDn for each channel that `designed` gives a current.
OwnedKind make_led_driver(const BlockBits& designed);

// Every block of these two sorts shares one kind.
OwnedKind dsp_kind();
OwnedKind spram_kind();

}  // namespace fabfault::ice40
