// Tison's method: for one pin after the other, add the consensus of every two cubes that disagree
// in that pin alone, and drop each cube that another contains. One pass over the pins leaves
// exactly the prime implicants.
#include "netlist/design/prime_cover.h"

#include <algorithm>
#include <cstdint>

namespace fabfault {
namespace {

// A function can have exponentially many primes, and every one costs time in each cycle.
constexpr std::size_t kMostAddedCubes = 20'000;
constexpr std::uint64_t kMostCubeSteps = 500'000'000;

// Each pin has two bits: the lower if the cube needs a 0 there, and the upper if it needs a 1.
using PackedCube = std::vector<std::uint64_t>;
constexpr std::size_t kPinsInWord = 32;

std::uint64_t literal_bit(std::size_t pin, char value) {
  return std::uint64_t{value == '0' ? 1U : value == '1' ? 2U : 0U} << 2 * (pin % kPinsInWord);
}

bool has_literal(const PackedCube& cube, std::size_t pin, char value) {
  return (cube[pin / kPinsInWord] & literal_bit(pin, value)) != 0;
}

PackedCube pack_cube(const std::string& text) {
  PackedCube cube((text.size() + kPinsInWord - 1) / kPinsInWord);
  for (std::size_t pin = 0; pin < text.size(); ++pin)
    cube[pin / kPinsInWord] |= literal_bit(pin, text[pin]);
  return cube;
}

std::string unpack_cube(const PackedCube& cube, std::size_t pins) {
  std::string text(pins, '-');
  for (std::size_t pin = 0; pin < pins; ++pin) {
    if (has_literal(cube, pin, '0')) text[pin] = '0';
    if (has_literal(cube, pin, '1')) text[pin] = '1';
  }
  return text;
}

bool cube_contains(const PackedCube& outer, const PackedCube& inner) {
  return std::equal(outer.begin(), outer.end(), inner.begin(),
                    [](std::uint64_t a, std::uint64_t b) { return (a & ~b) == 0; });
}

// Returns false if the cubes disagree in another pin too.
bool find_consensus(const PackedCube& a, const PackedCube& b, std::size_t pin, PackedCube& joined) {
  joined = a;
  for (std::size_t word = 0; word < a.size(); ++word) joined[word] |= b[word];
  joined[pin / kPinsInWord] &= ~(literal_bit(pin, '0') | literal_bit(pin, '1'));
  return std::none_of(joined.begin(), joined.end(), [](std::uint64_t word) {
    return (word & word >> 1 & 0x5555555555555555) != 0;
  });
}

class PrimeSearch {
 public:
  explicit PrimeSearch(std::size_t given) : most_cubes_(given + kMostAddedCubes) {}

  // Both return false once a limit is passed.
  bool add(const PackedCube& cube) {
    const auto wider = std::find_if(cubes_.rbegin(), cubes_.rend(), [&](const PackedCube& other) {
      return cube_contains(other, cube);
    });
    steps_ += (wider - cubes_.rbegin()) * cube.size();
    if (wider == cubes_.rend()) {
      steps_ += cubes_.size() * cube.size();
      std::erase_if(cubes_, [&](const PackedCube& other) { return cube_contains(cube, other); });
      cubes_.push_back(cube);
    }
    return steps_ <= kMostCubeSteps && cubes_.size() <= most_cubes_;
  }

  bool add_consensus_on(std::size_t pin) {
    const std::vector<PackedCube> ones = cubes_with(pin, '1');
    PackedCube joined;
    for (const PackedCube& zero : cubes_with(pin, '0')) {
      steps_ += ones.size() * zero.size();
      if (steps_ > kMostCubeSteps) return false;
      for (const PackedCube& one : ones) {
        if (find_consensus(zero, one, pin, joined) && !add(joined)) return false;
      }
    }
    return true;
  }

  [[nodiscard]] const std::vector<PackedCube>& cubes() const { return cubes_; }

 private:
  [[nodiscard]] std::vector<PackedCube> cubes_with(std::size_t pin, char value) const {
    std::vector<PackedCube> found;
    std::copy_if(cubes_.begin(), cubes_.end(), std::back_inserter(found),
                 [&](const PackedCube& cube) { return has_literal(cube, pin, value); });
    return found;
  }

  std::size_t most_cubes_;
  std::uint64_t steps_ = 0;
  std::vector<PackedCube> cubes_;
};

}  // namespace

std::optional<Cover> prime_cover(const Cover& cover) {
  const std::size_t pins = cover.cubes.empty() ? 0 : cover.cubes.front().size();
  PrimeSearch search(cover.cubes.size());
  for (const std::string& cube : cover.cubes) {
    if (!search.add(pack_cube(cube))) return std::nullopt;
  }
  for (std::size_t pin = 0; pin < pins; ++pin) {
    if (!search.add_consensus_on(pin)) return std::nullopt;
  }
  Cover primes{{}, cover.value_on_match};
  primes.cubes.reserve(search.cubes().size());
  for (const PackedCube& cube : search.cubes()) primes.cubes.push_back(unpack_cube(cube, pins));
  return primes;
}

}  // namespace fabfault
