#include "support/text/text_file.h"

#include <utility>

#include "support/text/text_stream.h"

namespace fabfault {

TextFile decode_text_file(std::string name, std::string_view bytes) {
  return TextStream(std::move(name), bytes).read_all();
}

TextFile read_text_file(const std::filesystem::path& path) {
  return TextStream(path, true).read_all();
}

}  // namespace fabfault
