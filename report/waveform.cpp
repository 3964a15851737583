#include "report/waveform.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

namespace fabfault {
namespace {

constexpr std::array<std::uint64_t, 3> kMomentTimes = {0, 5, 8};
constexpr std::size_t kWaveformBufferBytes = 1 << 20;

// In letters, which no reader can take for a keyword or a time.
std::string code_of(std::size_t number) {
  std::string code;
  do {
    code += static_cast<char>('A' + number % 26);
    number /= 26;
  } while (number != 0);
  return code;
}

std::string one_token(std::string name) {
  std::replace_if(
      name.begin(), name.end(), [](unsigned char c) { return c <= ' '; }, '_');
  return name.starts_with('$') || name.starts_with('\\') ? '\\' + name : name;
}

}  // namespace

Waveform::Waveform(const std::filesystem::path& file, const LoweredTest& test,
                   std::span<const std::string> scopes)
    : folder_(std::filesystem::absolute(file).parent_path()) {
  folder_.check_name(file.filename());
  folder_.start_file(file.filename());
  std::vector<Label> labels = test.names().labels;
  labels.push_back({test.names().clock, netlist::kClock});
  std::set<std::string> taken;
  std::erase_if(labels, [&](const Label& label) { return !taken.insert(label.name).second; });
  for (const Label& label : labels) signals_.push_back(label.value);

  text_ = "$version fabfault " FABFAULT_VERSION " $end\n$timescale 1ns $end\n";
  for (const std::string& scope : scopes) {
    text_ += fmt::format("$scope module {} $end\n", scope);
    for (const Label& label : labels) {
      text_ +=
          fmt::format("$var wire 1 {} {} $end\n", code_of(shown_.size()), one_token(label.name));
      shown_.push_back('\0');
    }
    text_ += "$upscope $end\n";
  }
  text_ += "$enddefinitions $end\n";
}

void Waveform::add(std::uint32_t cycle, stepping::Moment moment,
                   std::span<const stepping::Stepper* const> runs) {
  text_ += fmt::format(
      "#{}\n", 10 * std::uint64_t{cycle - 1} + kMomentTimes[static_cast<std::size_t>(moment)]);
  std::size_t number = 0;
  for (const stepping::Stepper* run : runs) {
    for (const netlist::Operand signal : signals_) {
      const char value = netlist::to_char(run->value(signal));
      if (shown_[number] != value) text_ += value + code_of(number) + '\n';
      shown_[number++] = value;
    }
  }
  if (text_.size() < kWaveformBufferBytes) return;
  folder_.write(text_);
  text_.clear();
}

void Waveform::commit() {
  folder_.write(text_);
  folder_.commit();
}

}  // namespace fabfault
