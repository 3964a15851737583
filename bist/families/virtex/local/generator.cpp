#include "bist/families/virtex/local/generator.h"

#include <bit>
#include <functional>

namespace fabfault::local {

std::vector<TestVector> test_vectors() {
  constexpr Parity kAllOnes = kInverted - 1;
  std::vector<TestVector> vectors;
  for (const Parity data : {Parity{0}, kAllOnes}) {
    for (const bool enable : {false, true}) {
      for (const bool reset : {false, true}) vectors.push_back({data, enable, reset});
    }
  }
  for (Parity data = 0; data <= kAllOnes; ++data) vectors.push_back({data, true, false});
  for (int bit = 0; bit < kDataBits; ++bit) {
    for (const bool enable : {false, true})
      vectors.push_back({static_cast<Parity>(1U << bit), enable, !enable});
  }
  return vectors;
}

VectorPlayer add_vector_player(NetlistBuilder& logic, std::size_t selects,
                               std::array<Parity, 2> slices) {
  const std::vector<TestVector> vectors = test_vectors();
  VectorPlayer made;
  made.steps = logic.ring(std::string(kStepPrefix), FirstSelect + selects);
  made.selects = add_column_selects(logic, made.steps, FirstSelect, selects);
  made.cycles = vectors.size() * made.steps.size();
  const NetId advance = made.steps.back();
  const Nets address = logic.counter("address", std::bit_width(vectors.size()), advance).bits;
  NetlistBuilder::Product last = NetlistBuilder::equals(address, vectors.size() - 1);
  last.emplace_back(advance);
  made.done = add_phases(logic, {{"playing", logic.all_of("played", last)}}).done;

  // One bit of the RAM's word. Its output register starts with the first vector, so each address
  // holds the next one.
  const auto play = [&](const std::string& name,
                        const std::function<bool(const TestVector&)>& bit_of) {
    const NetId output = logic.add_register(name, bit_of(vectors[0]));
    std::vector<NetlistBuilder::Product> ones;
    for (std::size_t n = 1; n < vectors.size(); ++n) {
      if (bit_of(vectors[n])) ones.push_back(NetlistBuilder::equals(address, n - 1));
    }
    logic.load_when(output, advance, logic.any_of("ram_" + name, ones));
    return output;
  };
  for (int bit = 0; bit < kDataBits; ++bit)
    made.data.push_back(play("e" + std::to_string(bit + 1), [&](const TestVector& vector) {
      return (vector.data >> bit & 1) != 0;
    }));
  made.enable = play("ce", &TestVector::enable);
  made.reset = play("sr", &TestVector::reset);
  for (std::size_t which = 0; which < slices.size(); ++which) {
    bool stored = false;
    made.expected[which] = play("expected" + std::to_string(which), [&](const TestVector& vector) {
      if (vector.enable)
        stored = std::popcount<unsigned>((vector.data | kInverted) & slices[which]) % 2 == 1;
      return stored = stored && !vector.reset;
    });
  }
  return made;
}

}  // namespace fabfault::local
