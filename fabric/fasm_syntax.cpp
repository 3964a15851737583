#include "fabric/fasm_syntax.h"

#include <fmt/format.h>

#include <string>

#include "fabric/site_kind.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;

// `text` starts with the opening brace.
void check_annotations(std::string_view text) {
  bool in_string = false;
  for (std::size_t at = 1; at < text.size(); ++at) {
    if (in_string && text[at] == '\\') {
      ++at;
    } else if (text[at] == '"') {
      in_string = !in_string;
    } else if (!in_string && text[at] == '}') {
      const std::string_view rest = trim(text.substr(at + 1));
      if (rest.empty() || rest.front() == '#') return;
      throw InputError(
          fmt::format("{} follows the annotations, which must come last", quote(rest)));
    }
  }
  throw InputError("the annotations have no closing }");
}

// Underscores may stand anywhere among the digits.
std::string digits_of(std::string_view text) {
  std::string digits(trim(text));
  std::erase(digits, '_');
  return digits;
}

std::optional<std::uint64_t> parse_fasm_number(std::string_view text) {
  return parse_unsigned(digits_of(text));
}

void parse_address(std::string_view text, FasmAssignment& assignment) {
  const bool closed = text.size() >= 2 && text.back() == ']';
  const std::vector<std::string_view> ends = split(text.substr(1, text.size() - 2), ':');
  const std::optional<std::uint64_t> high = parse_fasm_number(ends.front());
  const std::optional<std::uint64_t> low = parse_fasm_number(ends.back());
  if (!closed || ends.size() > 2 || !high || !low || *high < *low ||
      *high >= SettingKind::kMostBits) {
    throw InputError(fmt::format("{} is not an address such as [3] or [15:0]", quote(text)));
  }
  assignment.high = static_cast<std::uint32_t>(*high);
  assignment.low = static_cast<std::uint32_t>(*low);
}

int base_of(std::string_view letter) {
  const std::string lower = to_lower(letter);
  return lower == "b" ? 2 : lower == "o" ? 8 : lower == "d" ? 10 : lower == "h" ? 16 : 0;
}

Settings::Bits parse_value(std::string_view text, std::uint64_t addressed_bits) {
  std::optional<std::uint64_t> width = addressed_bits;
  int base = 10;
  std::string_view digits = text;
  if (const std::size_t tick = text.find('\''); tick != kNowhere) {
    if (tick > 0) width = parse_fasm_number(text.substr(0, tick));
    base = base_of(text.substr(tick + 1, 1));
    digits = base == 0 ? "" : text.substr(tick + 2);
  }
  const std::optional<Settings::Bits> value = parse_bits(digits_of(digits), base == 0 ? 10 : base);
  if (!width || *width == 0 || !value) {
    throw InputError(fmt::format("{} is not a value such as 1, 4'b0110 or 16'h6996", quote(text)));
  }
  if (*width > addressed_bits) {
    throw InputError(fmt::format("{} is {} bits wide, but the line addresses {}", quote(text),
                                 *width, addressed_bits));
  }
  if (value->size() > *width) {
    throw InputError(
        fmt::format("{} does not fit in {} bit{}", quote(text), *width, *width == 1 ? "" : "s"));
  }
  return *value;
}

}  // namespace

std::optional<FasmAssignment> parse_fasm_line(std::string_view line) {
  const std::size_t end = line.find_first_of("#{");
  if (end != kNowhere && line[end] == '{') check_annotations(line.substr(end));
  line = trim(line.substr(0, end));
  if (line.empty()) return std::nullopt;

  const std::size_t equals = line.find('=');
  const std::string_view target = trim(line.substr(0, equals));
  const std::size_t bracket = target.find('[');
  FasmAssignment assignment{trim(target.substr(0, bracket))};
  if (bracket != kNowhere) parse_address(target.substr(bracket), assignment);
  if (equals != kNowhere) {
    assignment.value =
        parse_value(trim(line.substr(equals + 1)), assignment.high - assignment.low + 1);
  }
  return assignment;
}

}  // namespace fabfault
