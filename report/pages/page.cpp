#include "report/pages/page.h"

#include <fmt/format.h>

#include "report/svg_document.h"

namespace fabfault {

std::string format_page(std::string_view title, const Value& data, std::string_view script) {
  // Without a '<', no text in the data can end its element.
  std::string json;
  for (const char c : data.dump(-1, ' ', false, Value::error_handler_t::replace)) {
    if (c == '<') {
      json += "\\u003c";
    } else {
      json += c;
    }
  }
  return fmt::format(fmt::runtime(embedded::page_html()), fmt::arg("title", svg_escaped(title)),
                     fmt::arg("style", embedded::page_css()), fmt::arg("data", json),
                     fmt::arg("charts", embedded::chart_js()),
                     fmt::arg("shared", embedded::page_js()), fmt::arg("script", script));
}

}  // namespace fabfault
