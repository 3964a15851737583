// A value change dump as declarations and changes. It is read as tokens, never as lines.
#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "support/text/text_stream.h"

namespace fabfault {

struct VcdVariable {
  std::string scope;  // Its parts are joined by dots.
  std::string name;   // With its range, if it has one, and without a leading backslash.
  std::string code;
  std::uint64_t width = 0;
  bool is_parameter = false;
  bool repeats_union = false;  // It is in a union, whose first member has the same bits.
};

struct VcdHeader {
  std::string version;                 // The program that wrote the dump, in lower case.
  std::vector<VcdVariable> variables;  // Those that hold bits.
  // Whether each scope lists its variables by name, which hides the order of their declaration.
  bool is_sorted = true;

  [[nodiscard]] bool is_from_verilator() const {
    return version.find("verilat") != std::string::npos;
  }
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

  VcdHeader read_declarations();
  // Time only ever moves forwards. Real numbers, strings and signals without bits are skipped.
  VcdEvent next_event();
  [[nodiscard]] bool is_past_time_zero() const { return time_ > 0; }

  [[noreturn]] void refuse(const std::string& cause) const;

 private:
  struct OpenScope {
    std::string name;
    bool is_union = false;
    bool repeats_union = false;
    bool has_members = false;
    std::string last_variable;

    // Returns whether the new member only repeats the bits of an earlier one.
    bool add_member();
  };

  // Empty at the end of the file, and valid until the next call.
  std::string_view next_token();
  std::vector<std::string> words_to_end(const std::string& keyword);
  void read_variable(VcdHeader& header);
  void open_scope(const std::vector<std::string>& words);
  void check_comment(const std::vector<std::string>& words) const;
  bool moves_time(std::string_view token);
  // For a value that a blank parts from its code. The event's value is empty if it has no bits.
  VcdEvent read_long_change(std::string_view token);

  TextStream& stream_;
  std::string_view rest_;
  std::vector<OpenScope> scopes_ = std::vector<OpenScope>(1);  // The first is the dump as a whole.
  bool has_struct_scope_ = false;
  std::set<std::string, std::less<>> codes_without_bits_;
  std::string value_;
  long double time_ = -1;
};

}  // namespace fabfault
