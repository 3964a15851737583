// A value change dump as declarations and changes. It is read as tokens, never as lines.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "support/text_stream.h"

namespace fabfault {

struct VcdVariable {
  std::string scope;  // Its parts are joined by dots.
  std::string name;   // With its range, if it has one, and without a leading backslash.
  std::string code;
  std::uint64_t width = 0;
};

struct VcdEvent {
  enum class Kind : std::uint8_t { Time, Change, DumpOff, DumpOn, End };

  Kind kind = Kind::End;
  // Of a change, and valid until the next event.
  std::string_view value;
  std::string_view code;
};

// Throws an InputError with file, line and cause.
class VcdParser {
 public:
  explicit VcdParser(TextStream& stream) : stream_(stream) {}

  // Those that hold bits.
  std::vector<VcdVariable> read_declarations();
  // Time only ever moves forwards. Changes of real numbers and strings are skipped.
  VcdEvent next_event();

  [[noreturn]] void refuse(const std::string& cause) const;

 private:
  // Empty at the end of the file, and valid until the next call.
  std::string_view next_token();
  std::vector<std::string> words_to_end(const std::string& keyword);
  void read_variable(const std::vector<std::string>& scopes, std::vector<VcdVariable>& variables);
  bool moves_time(std::string_view token);

  TextStream& stream_;
  std::string_view rest_;
  std::string value_;
  long double time_ = -1;
};

}  // namespace fabfault
