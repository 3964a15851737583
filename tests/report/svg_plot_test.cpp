#include "report/svg_plot.h"

#include <gmock/gmock.h>

#include <cmath>

#include "report/svg_document.h"

namespace fabfault {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

TEST(SvgPlot, EscapesMarkupAndWhatXmlCannotHold) {
  EXPECT_EQ(svg_escaped("<a b=\"c\">&'"), "&#60;a b=&#34;c&#34;&#62;&#38;&#39;");
  EXPECT_EQ(svg_escaped("é→😀"), "é→😀");
  EXPECT_EQ(svg_escaped("a\x01z\xE9"), "a\uFFFDz\uFFFD");
  EXPECT_EQ(svg_escaped("\xC0\xAF"), "\uFFFD\uFFFD");            // An overlong slash.
  EXPECT_EQ(svg_escaped("\xEF\xBF\xBE"), "\uFFFD\uFFFD\uFFFD");  // U+FFFE is not allowed in XML.
  EXPECT_EQ(svg_escaped("\xED\xA0\x80"), "\uFFFD\uFFFD\uFFFD");
}

TEST(SvgPlot, KeepsEveryTextAsText) {
  const std::string tag = "<script>";
  const std::string svg = format_svg_plot({tag, tag, {tag}, {tag}, {{tag, {{1, 2}}}}, {{tag, 1}}});
  EXPECT_THAT(svg, Not(HasSubstr(tag)));
  EXPECT_THAT(svg, HasSubstr("&#60;script&#62;"));
}

TEST(SvgPlot, TicksAreRoundAndTakeInEveryPoint) {
  const std::string svg = format_svg_plot(
      {.x = {.whole_numbers = true}, .y = {.from = 0}, .series = {{"a", {{1, 310}, {3, 1130}}}}});
  for (const char* tick : {">0<", ">200<", ">1200<", ">1<", ">2<", ">3<"}) {
    EXPECT_THAT(svg, HasSubstr(tick));
  }
  for (const char* tick : {">1400<", ">1.2<", ">4<"}) EXPECT_THAT(svg, Not(HasSubstr(tick)));
}

TEST(SvgPlot, DrawsNoPointsOnePointAndGaps) {
  const std::vector<std::vector<PlotPoint>> cases = {
      {}, {{0, 0}}, {{5, 1e12}}, {{1, 1}, {2, NAN}, {3, INFINITY}, {4, 1}}};
  for (const std::vector<PlotPoint>& points : cases) {
    const std::string svg = format_svg_plot({.series = {{"a", points}}});
    EXPECT_THAT(svg, Not(HasSubstr("nan")));
    EXPECT_THAT(svg, Not(HasSubstr("inf")));
  }
}

}  // namespace
}  // namespace fabfault
