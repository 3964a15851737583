#include "support/text_file.h"

#include <utility>

#include "support/sha256.h"
#include "support/text_encoding.h"
#include "support/text_stream.h"

namespace fabfault {

TextFile decode_text_file(std::string name, std::string_view bytes) {
  const Encoding encoding = encoding_of(name, bytes);
  std::string text =
      encoding.is_utf16 ? from_utf16(name, bytes) : std::string(bytes.substr(encoding.mark_length));
  bool after_carriage_return = false;
  text.resize(unify_line_ends(name, text, after_carriage_return));
  return {std::move(name), std::move(text), sha256(bytes)};
}

TextFile read_text_file(const std::filesystem::path& path) {
  return TextStream(path, true).read_all();
}

}  // namespace fabfault
