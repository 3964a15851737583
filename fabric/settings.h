// The values of one site's settings.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace fabfault {

// One value for each setting of the site's kind: the position of a choice, or a number of any
// width. Nearly all values fit in a word, and a device has many sites, so only the others cost
// more.
class Settings {
 public:
  using Bits = std::vector<bool>;  // The lowest comes first.

  Settings() = default;
  explicit Settings(std::size_t count) : words_(count) {}
  Settings(std::initializer_list<std::uint32_t> values) : words_(values) {}

  [[nodiscard]] std::size_t size() const { return words_.size(); }
  void resize(std::size_t count);

  // These are for choices, flags and other settings of at most 32 bits. They throw an InternalError
  // for a value that is wider, so that none is ever cut short.
  std::uint32_t operator[](std::size_t setting) const {
    if (!upper_words_.empty()) require_narrow(setting);
    return words_[setting];
  }
  std::uint32_t& operator[](std::size_t setting) {
    if (!upper_words_.empty()) require_narrow(setting);
    return words_[setting];
  }

  // The rest take a setting of any width.
  [[nodiscard]] bool bit(std::size_t setting, std::uint32_t n) const {
    return n < kWordBits ? (words_[setting] >> n & 1) != 0 : upper_bit(setting, n);
  }
  void set_bit(std::size_t setting, std::uint32_t n, bool value = true);
  [[nodiscard]] Bits bits(std::size_t setting, std::uint32_t width) const;
  void assign(std::size_t setting, const Bits& value);
  // The number of bits up to the highest that is 1, and so 0 for the value 0.
  [[nodiscard]] std::uint32_t bit_width(std::size_t setting) const;

  friend auto operator<=>(const Settings&, const Settings&) = default;

 private:
  static constexpr std::uint32_t kWordBits = 32;

  void require_narrow(std::size_t setting) const;
  [[nodiscard]] bool upper_bit(std::size_t setting, std::uint32_t n) const;

  std::vector<std::uint32_t> words_;  // The lowest word of each value.
  // By setting, the words above that one. The last is never 0, so equal values compare equal.
  std::map<std::size_t, std::vector<std::uint32_t>> upper_words_;
};

// The number with these digits, in base 2, 8, 10 or 16, up to its highest 1. Empty if the text is
// no such number.
std::optional<Settings::Bits> parse_bits(std::string_view digits, int base);
// The hexadecimal digits of the bits, in upper case and with any leading zeros.
std::string hex_digits(const Settings::Bits& bits);

}  // namespace fabfault
