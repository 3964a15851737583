#include "fabric/settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// The time to convert a decimal number grows with the square of its length.
constexpr std::size_t kMostDecimalDigits = 2000;

void multiply_by_ten_and_add(std::uint64_t digit, Settings::Bits& bits) {
  std::uint64_t carry = digit;
  for (std::size_t n = 0; n < bits.size() || carry != 0; ++n) {
    if (n == bits.size()) bits.push_back(false);
    carry += bits[n] ? 10 : 0;
    bits[n] = (carry & 1) != 0;
    carry >>= 1;
  }
}

}  // namespace

void Settings::resize(std::size_t count) {
  words_.resize(count);
  upper_words_.erase(upper_words_.lower_bound(count), upper_words_.end());
}

void Settings::require_narrow(std::size_t setting) const {
  if (!upper_words_.contains(setting)) return;
  throw InternalError(fmt::format("setting {} of a site has {} bits, and was taken as one word",
                                  setting, bit_width(setting)));
}

bool Settings::upper_bit(std::size_t setting, std::uint32_t n) const {
  const auto upper = upper_words_.find(setting);
  const std::size_t word = n / kWordBits - 1;
  return upper != upper_words_.end() && word < upper->second.size() &&
         (upper->second[word] >> n % kWordBits & 1) != 0;
}

void Settings::set_bit(std::size_t setting, std::uint32_t n, bool value) {
  if (bit(setting, n) == value) return;
  const std::uint32_t mask = 1U << n % kWordBits;
  if (n < kWordBits) {
    words_[setting] ^= mask;
    return;
  }
  std::vector<std::uint32_t>& upper = upper_words_[setting];
  upper.resize(std::max<std::size_t>(upper.size(), n / kWordBits));
  upper[n / kWordBits - 1] ^= mask;
  while (!upper.empty() && upper.back() == 0) upper.pop_back();
  if (upper.empty()) upper_words_.erase(setting);
}

Settings::Bits Settings::bits(std::size_t setting, std::uint32_t width) const {
  Bits value(width);
  for (std::uint32_t n = 0; n < width; ++n) value[n] = bit(setting, n);
  return value;
}

void Settings::assign(std::size_t setting, const Bits& value) {
  words_[setting] = 0;
  upper_words_.erase(setting);
  for (std::uint32_t n = 0; n < value.size(); ++n) {
    if (value[n]) set_bit(setting, n);
  }
}

std::uint32_t Settings::bit_width(std::size_t setting) const {
  const auto upper = upper_words_.find(setting);
  if (upper == upper_words_.end())
    return static_cast<std::uint32_t>(std::bit_width(words_[setting]));
  return static_cast<std::uint32_t>(upper->second.size() * kWordBits +
                                    std::bit_width(upper->second.back()));
}

std::optional<Settings::Bits> parse_bits(std::string_view digits, int base) {
  const bool is_decimal = base == 10;
  if (digits.empty() || (is_decimal && digits.size() > kMostDecimalDigits)) return std::nullopt;
  Settings::Bits bits;
  for (std::size_t n = 0; n < digits.size(); ++n) {
    const std::optional<std::uint64_t> digit =
        parse_unsigned(digits.substr(is_decimal ? n : digits.size() - 1 - n, 1), base);
    if (!digit) return std::nullopt;
    if (is_decimal) {
      multiply_by_ten_and_add(*digit, bits);
    } else {
      for (int weight = 1; weight < base; weight *= 2) bits.push_back((*digit & weight) != 0);
    }
  }
  while (!bits.empty() && !bits.back()) bits.pop_back();
  return bits;
}

std::string hex_digits(const Settings::Bits& bits) {
  constexpr std::string_view kDigits = "0123456789ABCDEF";
  std::string text;
  for (std::size_t first = 0; first < bits.size(); first += 4) {
    std::size_t digit = 0;
    for (std::size_t n = first; n < std::min(first + 4, bits.size()); ++n)
      digit |= bits[n] ? std::size_t{1} << (n - first) : 0;
    text += kDigits[digit];
  }
  std::reverse(text.begin(), text.end());
  return text;
}

}  // namespace fabfault
