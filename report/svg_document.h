// What every SVG picture shares: its frame, its light and dark colours, and safe text.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace fabfault {

constexpr std::size_t kSvgColours = 6;
// Where the title and the subtitle start, and the first y below them.
constexpr double kSvgMargin = 24;
constexpr double kSvgHeadHeight = 64;

// For content or an attribute. What XML cannot hold, such as bytes that are not UTF-8, becomes
// U+FFFD.
std::string svg_escaped(std::string_view text);

// A generous estimate, since the reader's font is unknown.
double svg_text_width(std::string_view text, double font_size = 12);

// A <text> element of the given classes.
std::string svg_text(double x, double y, std::string_view classes, std::string_view text);

// A whole file, which is widened if its heading would not fit. `body` may use these classes:
//   c0 to c5      set currentColor to a series' colour
//   grid, axis    strokes
//   muted, middle, end    for text
std::string svg_document(double width, double height, std::string_view title,
                         std::string_view subtitle, std::string_view body);

}  // namespace fabfault
