#include "sim/design/file_list.h"

#include <fmt/format.h>
#include <wordexp.h>

#include <filesystem>
#include <utility>

#include "support/text/text.h"
#include "support/text/text_file.h"

namespace fabfault {
namespace {

constexpr int kDeepestFileList = 16;

// As a shell would split the line and put in its variables, but without running any command.
std::vector<std::string> expanded_words(std::string line) {
  line = line.substr(0, line.find("//"));
  if (trim(line).starts_with('#')) return {};
  // A shell would take the apostrophe of a literal such as 8'hff for a quote.
  for (std::size_t at = 0; (at = line.find('\'', at)) != std::string::npos; at += 2)
    line.insert(at, "\\");
  wordexp_t found{};
  if (::wordexp(line.c_str(), &found, WRDE_NOCMD | WRDE_UNDEF) != 0)
    throw InputError(
        "this line has a variable that is not set, or one of | & ; < > ( ) { } outside quotes");
  std::vector<std::string> words(found.we_wordv, found.we_wordv + found.we_wordc);
  ::wordfree(&found);
  return words;
}

class FileListReader {
 public:
  FileListReader(std::string path, DesignOptions& options, int depth)
      : path_(std::move(path)), options_(options), depth_(depth) {}

  void read() {
    const TextFile file = read_text_file(path_);
    std::size_t number = 0;
    for (const std::string_view line : split(file.text, '\n')) {
      at_place(file.line(++number), [&] {
        for (const std::string& word : expanded_words(std::string(line))) take(word);
      });
    }
    if (!flag_.empty()) throw InputError(file.line(number), flag_ + " needs a value");
  }

 private:
  // Tools differ on where a list's paths start, so a path that could mean two files is refused.
  [[nodiscard]] std::string located(std::string_view name) const {
    namespace fs = std::filesystem;
    const fs::path beside = fs::path(path_).parent_path() / name;
    std::error_code missing;
    const bool is_here = fs::exists(name, missing);
    if (!fs::exists(beside, missing)) {
      if (is_here) return std::string(name);
      throw InputError(quote(name) + " is neither beside this list nor in the current folder");
    }
    if (is_here && !fs::equivalent(beside, name, missing))
      throw InputError(quote(name) + " is both beside this list and in the current folder");
    return beside.lexically_normal();
  }

  void take_value(const std::string& flag, std::string_view value) {
    if (flag == "-I") {
      options_.verilog.includes.push_back(located(value));
    } else if (flag == "-D") {
      add_define(value, options_.verilog);
    } else if (flag == "-v") {
      options_.files.push_back(located(value));
    } else if (depth_ == kDeepestFileList) {
      throw InputError("lists are nested too deeply; does one name itself?");
    } else {
      FileListReader(located(value), options_, depth_ + 1).read();
    }
  }

  void take(const std::string& word) {
    if (!flag_.empty()) return take_value(std::exchange(flag_, ""), word);
    if (word == "-I" || word == "-D" || word == "-v" || word == "-f" || word == "-F") {
      flag_ = word;
    } else if (word.starts_with("-I") || word.starts_with("-D")) {
      take_value(word.substr(0, 2), word.substr(2));
    } else if (word.starts_with("+incdir+") || word.starts_with("+define+")) {
      for (const std::string_view item : split(std::string_view(word).substr(8), '+')) {
        if (!item.empty()) take_value(word[1] == 'i' ? "-I" : "-D", item);
      }
    } else if (word.starts_with('-') || word.starts_with('+')) {
      if (word == "-sv" || word == "-sverilog" || word.starts_with("+libext+")) return;
      throw InputError(fmt::format(
          "{} is not known; a list has files, +incdir+, +define+, -I, -D, -v and -f", quote(word)));
    } else {
      options_.files.push_back(located(word));
    }
  }

  std::string path_;
  DesignOptions& options_;
  int depth_;
  std::string flag_;  // One that waits for its value.
};

}  // namespace

void read_file_list(const std::string& path, DesignOptions& options) {
  FileListReader(path, options, 0).read();
}

void add_define(std::string_view item, VerilogOptions& options) {
  const std::size_t sign = item.find('=');
  options.defines[std::string(item.substr(0, sign))] =
      sign == std::string_view::npos ? "1" : item.substr(sign + 1);
}

}  // namespace fabfault
