#include "report/format.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/json_values.h"
#include "support/text/text.h"

namespace fabfault {

constexpr std::size_t kLabelWidth = 16;
namespace {

std::string from_hundredths(std::uint64_t hundredths) {
  return fmt::format("{}.{:02}%", hundredths / 100, hundredths % 100);
}

// The JSON library replaces what is not UTF-8 as it writes.
std::string valid_utf8(std::string_view text) {
  if (std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; })) return std::string(text);
  return Value::parse(json_file_text(Value(text))).get<std::string>();
}

}  // namespace

std::string grouped(std::uint64_t number) {
  std::string digits = std::to_string(number);
  for (std::size_t end = digits.size(); end > 3;) digits.insert(end -= 3, 1, ',');
  return digits;
}

std::string counted(std::uint64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", grouped(number), noun, number == 1 ? "" : "s");
}

std::string percent_down(std::uint64_t part, std::uint64_t whole) {
  return whole == 0 ? "n/a" : from_hundredths(part * 10'000 / whole);
}

// These compare after dividing, since 0.29 * 100 falls short of 29 but 29 / 100.0 equals 0.29.
std::string percent_down(double percentage) {
  const double nearest = std::round(percentage * 100);
  return from_hundredths(static_cast<std::uint64_t>(nearest) -
                         (nearest / 100 > percentage ? 1 : 0));
}

std::string percent_up(double percentage) {
  const double nearest = std::round(percentage * 100);
  return from_hundredths(static_cast<std::uint64_t>(nearest) +
                         (nearest / 100 < percentage ? 1 : 0));
}

std::string percent_range(const Interval& interval) {
  return percent_down(interval.low) + " to " + percent_up(interval.high);
}

std::string capitalised(std::string_view words) {
  return to_upper(words.substr(0, 1)).append(words.substr(words.empty() ? 0 : 1));
}

// A label that is too long for its column ends in two blanks.
std::string field(std::string_view label, const std::string& value) {
  return fmt::format("{:<{}}{}\n", label,
                     label.size() < kLabelWidth ? kLabelWidth : label.size() + 2, value);
}

std::vector<std::pair<std::string, std::string>> fields_of(std::string_view lines) {
  std::vector<std::pair<std::string, std::string>> fields;
  for (const std::string_view line : split(lines, '\n')) {
    if (line.size() <= kLabelWidth) continue;
    const std::size_t start = line[kLabelWidth - 1] == ' ' ? kLabelWidth : line.find("  ") + 2;
    fields.emplace_back(trim(line.substr(0, start)), line.substr(start));
  }
  return fields;
}

std::string listed(const std::vector<std::string>& names, std::string_view separator) {
  constexpr std::size_t kMostListed = 16;
  std::string text = names.empty() ? "none" : "";
  for (std::size_t n = 0; n < std::min(names.size(), kMostListed); ++n) {
    text += fmt::format("{}{}", n == 0 ? "" : separator, printable(names[n]));
  }
  if (names.size() <= kMostListed) return text;
  return fmt::format("{}{}and {} more", text, separator, grouped(names.size() - kMostListed));
}

std::string printable(std::string_view name) {
  std::string text;
  for (const unsigned char c : valid_utf8(name)) {
    text +=
        c < ' ' || c == 127 ? fmt::format("\\x{:02x}", c) : std::string(1, static_cast<char>(c));
  }
  return text;
}

std::string format_table(const std::vector<TableRow>& rows) {
  std::vector<std::size_t> widths;
  for (const TableRow& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const TableRow& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      text += i == 0 ? fmt::format("{:<{}}", row[i], widths[i])
                     : fmt::format("  {:>{}}", row[i], widths[i]);
    }
    text += '\n';
  }
  return text;
}

}  // namespace fabfault
