// One logic site on a device of its own, where the engine says what it does with given inputs.
#pragma once

#include <boost/dynamic_bitset.hpp>
#include <vector>

#include "bist/complete/tester/waveform.h"
#include "sim/test.h"

namespace fabfault::complete::tester {

class LoneSite {
 public:
  static constexpr SiteId kSite{0};

  // Each pin has a wire to itself, so the two sides of a pad are apart.
  explicit LoneSite(const SiteKind& kind);

  [[nodiscard]] const Device& device() const { return device_; }

  // Each of these takes a waveform for each pin, of which those of clocks and outputs do not count.
  // Any thread may call them. This one gives the same, with the outputs filled in.
  [[nodiscard]] std::vector<Waveform> respond(const Settings& settings,
                                              std::vector<Waveform> pins) const;
  // Bit n stands for fault n of site_faults().
  [[nodiscard]] boost::dynamic_bitset<> detect(const Settings& settings,
                                               const std::vector<Waveform>& pins) const;
  // For each output pin and then each of `inputs`, the share of the input's changes that it shows.
  [[nodiscard]] std::vector<std::vector<float>> find_transparency(
      const Settings& settings, const std::vector<Waveform>& pins,
      const std::vector<std::uint32_t>& inputs) const;

 private:
  [[nodiscard]] Test test_for(const Settings& settings, const std::vector<Waveform>& pins) const;

  Device device_;
  Test test_;
  // These have the pin of each column of the vectors, and of each observation.
  std::vector<std::uint32_t> inputs_;
  std::vector<std::uint32_t> outputs_;
};

}  // namespace fabfault::complete::tester
