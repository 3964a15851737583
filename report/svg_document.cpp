#include "report/svg_document.h"

#include <fmt/format.h>
#include <boost/nowide/utf/utf.hpp>

#include <algorithm>

namespace fabfault {
namespace {

// The selectors name the root, so that a page which inlines the picture keeps its own styles.
constexpr std::string_view kSvgStyle = R"(<style>
.ff{font:12px system-ui,'Segoe UI',Lato,Helvetica,Arial,sans-serif}
.ff .paper{fill:#fff}.ff text{fill:#1f2328}.ff .muted{fill:#59636e}
.ff .title{font-size:16px;font-weight:600}.ff .middle{text-anchor:middle}.ff .end{text-anchor:end}
.ff .grid{stroke:#e3e7eb}.ff .axis{stroke:#818b98}
.ff .c0{color:#0b66c3}.ff .c1{color:#d55e00}.ff .c2{color:#00875f}
.ff .c3{color:#a24a9b}.ff .c4{color:#9a7400}.ff .c5{color:#59636e}
@media(prefers-color-scheme:dark){
.ff .paper{fill:#14181f}.ff text{fill:#e6edf3}.ff .muted{fill:#9ea7b3}
.ff .grid{stroke:#2a313c}.ff .axis{stroke:#6e7885}
.ff .c0{color:#58a6ff}.ff .c1{color:#ff9a4d}.ff .c2{color:#3fc99a}
.ff .c3{color:#dd8fd6}.ff .c4{color:#e3c14b}.ff .c5{color:#9ea7b3}}
</style>
)";

// The bytes of the first character, or 0 if it is not one that XML allows.
std::size_t xml_character_size(std::string_view text) {
  namespace utf = boost::nowide::utf;
  const char* end = text.data();
  const utf::code_point code = utf::utf_traits<char>::decode(end, text.data() + text.size());
  const bool is_character = utf::is_valid_codepoint(code) && code != 0xFFFE && code != 0xFFFF;
  return is_character && (code >= ' ' || code == '\t' || code == '\n') ? end - text.data() : 0;
}

}  // namespace

std::string svg_escaped(std::string_view text) {
  std::string escaped;
  while (!text.empty()) {
    const std::size_t size = xml_character_size(text);
    if (size == 0) {
      escaped += "\uFFFD";
    } else if (std::string_view("&<>\"'").find(text.front()) != std::string_view::npos) {
      escaped += fmt::format("&#{};", int{text.front()});
    } else {
      escaped += text.substr(0, size);
    }
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return escaped;
}

double svg_text_width(std::string_view text, double font_size) {
  const auto characters =
      std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
  return 0.58 * font_size * static_cast<double>(characters);
}

std::string svg_text(double x, double y, std::string_view classes, std::string_view text) {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" class=\"{}\">{}</text>\n", x, y, classes,
                     svg_escaped(text));
}

std::string svg_document(double width, double height, std::string_view title,
                         std::string_view subtitle, std::string_view body) {
  width = std::max({width, 2 * kSvgMargin + svg_text_width(title, 17),
                    2 * kSvgMargin + svg_text_width(subtitle)});
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"ff\" role=\"img\" width=\"{0:.0f}\" "
      "height=\"{1:.0f}\" viewBox=\"0 0 {0:.0f} {1:.0f}\">\n<title>{2}</title>\n{3}"
      "<rect class=\"paper\" width=\"100%\" height=\"100%\"/>\n{4}{5}{6}</svg>\n",
      width, height, svg_escaped(title), kSvgStyle, svg_text(kSvgMargin, 30, "title", title),
      svg_text(kSvgMargin, 50, "muted", subtitle), body);
}

}  // namespace fabfault
