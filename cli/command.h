// How a command declares its options, and gets their values.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace fabfault {

enum class ExitStatus : std::uint8_t { Success, GateMissed, BadInput, CouldNotFinish, Internal };

struct Option {
  std::string name;   // Without dashes for an argument that is given by position.
  std::string value;  // What help calls the value; empty for a flag.
  std::string help;
  bool repeats = false;  // It takes several values.
  // The parser refuses it without all of the first, or with any of the second. A rule about an
  // option that the command lacks is ignored.
  std::vector<std::string> needs;
  std::vector<std::string> excludes;

  [[nodiscard]] Option needing(std::string other) && {
    needs.push_back(std::move(other));
    return std::move(*this);
  }
  [[nodiscard]] Option excluding(const std::vector<std::string>& others) && {
    excludes.insert(excludes.end(), others.begin(), others.end());
    return std::move(*this);
  }
};
using Options = std::vector<Option>;

inline std::vector<std::string> names_of(const Options& options) {
  std::vector<std::string> names;
  names.reserve(options.size());
  for (const Option& option : options) names.push_back(option.name);
  return names;
}

inline Options operator-(Options options, const Options& others) {
  for (const Option& other : others)
    std::erase_if(options, [&](const Option& each) { return each.name == other.name; });
  return options;
}

// One that is in both is taken once.
inline Options operator+(Options first, const Options& second) {
  for (const Option& option : second - first) first.push_back(option);
  return first;
}

// The options that were given. Each getter throws an InputError that names the option.
class Arguments {
 public:
  using Values = std::map<std::string, std::vector<std::string>>;
  explicit Arguments(Values values) : values_(std::move(values)) {}

  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }
  [[nodiscard]] std::optional<std::string> text(const std::string& name) const;
  // Every value of an option that repeats.
  [[nodiscard]] std::vector<std::string> texts(const std::string& name) const;
  // The same, with each value split at its commas.
  [[nodiscard]] std::vector<std::string> items(const std::string& name) const;
  [[nodiscard]] std::string required(const std::string& name) const;
  [[nodiscard]] std::optional<std::uint64_t> number(const std::string& name, std::uint64_t least,
                                                    std::uint64_t most = UINT64_MAX) const;
  // From 0 to 100, with or without a percent sign.
  [[nodiscard]] std::optional<double> percentage(const std::string& name) const;
  // A number above 0, which may have an exponent.
  [[nodiscard]] std::optional<double> quantity(const std::string& name) const;
  // One of `choices`, given in any case. The first is the default.
  [[nodiscard]] std::string choice(const std::string& name, const std::string& what,
                                   std::span<const std::string> choices) const;
  // The same, as a position among the choices.
  [[nodiscard]] std::size_t position(const std::string& name, const std::string& what,
                                     std::span<const std::string_view> choices) const;

 private:
  Values values_;
};

struct Command {
  std::string name;
  std::string summary;
  Options options;
  ExitStatus (*execute)(const Arguments&) = nullptr;
};

Command run_command();
Command grade_command();
Command import_command();
Command generate_command();
Command diagnose_command();
Command submit_command();
Command merge_command();
Command diff_command();
Command dashboard_command();
Command explain_command();
Command export_command();
Command devices_command();
Command verify_command();
Command minimum_command();
Command segment_command();
Command datapath_command();

// Executes the command that the words name, or prints help or the version.
ExitStatus dispatch(std::span<const Command> commands, int argc, const char* const* argv);

}  // namespace fabfault
