#include "fabric/design/verilog.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <set>

#include "fabric/design/ports.h"
#include "support/file_bytes.h"
#include "support/subprocess.h"
#include "support/temporary_folder.h"
#include "support/text.h"

namespace fabfault {
namespace {

// The user's own gates are never optimised, since their redundancy is what a grade is to show.
// Only what Yosys makes of operators and processes is rid of its constants. Two assignments to
// one net show only while each is a buffer, hence the check on a copy.
constexpr std::string_view kYosysScript = R"(
proc -noopt
flatten
tee -q -o wires.txt select -list A:top/w:*
chformal -remove
design -push-copy
insbuf
check
design -pop
select -set gates t:$and t:$or t:$xor t:$xnor t:$not
opt_expr -keepdc @gates %n
opt_clean
memory_collect
memory_map
opt_clean
techmap @gates %n
opt_expr -keepdc @gates %n
techmap
opt_clean
tee -q -o ports.txt portlist A:top
write_json netlist.json
)";

// The name goes into a script, where anything else could be taken for a command.
bool is_simple_identifier(std::string_view name) {
  return std::all_of(name.begin(), name.end(),
                     [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '$'; });
}

void replace_all(std::string& text, const std::string& from, const std::string& to) {
  for (std::size_t at = text.find(from); at != std::string::npos;
       at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
}

// For the files that Yosys opens. It takes a byte-order mark for the end of the source, or for a
// word of a memory.
std::string hash_of_plain_file(const std::string& path) {
  std::string bytes = read_file_bytes(path);
  const TextFile file = decode_text_file(path, bytes);
  std::erase(bytes, '\r');
  if (bytes == file.text) return file.sha256;
  throw InputError(
      {path},
      "Yosys reads this file itself; save it as UTF-8 without a byte-order mark, with LF or CRLF");
}

// Yosys gets decoded copies under plain names, and a link to each one's folder for its includes.
class YosysRun {
 public:
  YosysRun(std::span<const TextFile> files, std::string_view top) : files_(files) {
    std::string includes;
    std::string script;
    for (std::size_t n = 0; n < files.size(); ++n) {
      std::error_code ignored;
      std::filesystem::create_directory_symlink(
          std::filesystem::absolute(files[n].name).parent_path(), folder_.path() / link_name(n),
          ignored);
      includes += " -I" + link_name(n);
      // $readmemh looks beside the file that this names.
      folder_.write(copy_name(n), fmt::format("`line 1 \"{}/{}\" 0\n{}\n", link_name(n),
                                              copy_name(n), files[n].text));
    }
    for (std::size_t n = 0; n < files.size(); ++n) {
      const bool is_system_verilog = to_lower(files[n].name).ends_with(".sv");
      // With a top, the unused modules of a cell library need not be elaborated.
      script += fmt::format("read_verilog{}{}{} {}\n", is_system_verilog ? " -sv" : "",
                            top.empty() ? "" : " -defer", includes, copy_name(n));
    }
    script += "tee -q -o tops.txt ls * */t:* %M %d\n";
    script +=
        top.empty() ? "hierarchy -check -auto-top" : fmt::format("hierarchy -check -top {}", top);
    folder_.write("script.ys", script + std::string(kYosysScript));
  }

  void run(const std::function<void(const std::string&)>& warn) const {
    const SubprocessResult result = run_subprocess(
        {{"yosys", "-q", "-E", "opened.txt", "-s", "script.ys"}, "yosys", folder_.path()});
    if (result.signal != 0) {
      throw ResourceError(fmt::format("yosys was killed by signal {}", result.signal));
    }
    const std::string messages = with_user_names(result.errors + result.output);
    for (const std::string_view line : split(messages, '\n')) {
      const std::size_t error = line.find("ERROR: ");
      if (error != std::string_view::npos) {
        const std::string place =
            error > 2 ? std::string(line.substr(0, error - 2)) : files_[0].name;
        if (const std::string path = place.substr(0, place.rfind(':')); is_included(path))
          hash_of_plain_file(path);
        throw InputError({place}, fmt::format("Yosys: {}", line.substr(error + 7)));
      }
      if (const std::size_t at = line.find("multiple conflicting drivers");
          at != std::string_view::npos) {
        throw InputError({files_[0].name},
                         fmt::format("Yosys: {}", line.substr(at, line.rfind(':') - at)));
      }
      if (warn && line.find("Warning: ") != std::string_view::npos)
        warn(fmt::format("Yosys: {}", line));
    }
    if (!result.succeeded()) throw InputError({files_[0].name}, "Yosys failed: " + quote(messages));
  }

  void check_opened_files(InputHashes* hashes) const {
    std::string rule = folder_.read("opened.txt");
    replace_all(rule, "\\ ", std::string(1, '\0'));
    for (const std::string_view word :
         split_words(std::string_view(rule).substr(rule.find(':') + 1))) {
      std::string path(word);
      std::replace(path.begin(), path.end(), '\0', ' ');
      if (path.find('/') == std::string::npos || path.find("/share/yosys/") != std::string::npos)
        continue;
      path = with_user_names(path);
      const std::string hash = hash_of_plain_file(path);
      if (hashes != nullptr) (*hashes)[path] = hash;
    }
  }

  void check_one_top() const {
    const std::string listing = folder_.read("tops.txt");
    std::vector<std::string_view> tops;
    for (const std::string_view line : split(listing, '\n')) {
      if (line.starts_with("  ")) tops.push_back(trim(line));
    }
    if (tops.size() < 2) return;
    throw InputError({files_[0].name},
                     fmt::format("nothing uses module {} or {}; name the design with --top",
                                 quote(tops[0]), quote(tops[1])));
  }

  [[nodiscard]] std::string wires() const { return folder_.read("wires.txt"); }
  [[nodiscard]] std::string ports() const { return folder_.read("ports.txt"); }
  [[nodiscard]] std::string netlist() const { return folder_.read("netlist.json"); }

  [[nodiscard]] std::string with_user_names(std::string text) const {
    for (std::size_t n = 0; n < files_.size(); ++n) {
      const std::filesystem::path file = files_[n].name;
      replace_all(text, link_name(n) + '/' + copy_name(n), file.string());
      replace_all(text, copy_name(n), file.string());
      replace_all(text, link_name(n) + '/', (file.parent_path() / "").string());
    }
    return text;
  }

 private:
  [[nodiscard]] bool is_included(const std::string& path) const {
    std::error_code missing;
    return std::filesystem::is_regular_file(path, missing) &&
           std::none_of(files_.begin(), files_.end(),
                        [&](const TextFile& file) { return file.name == path; });
  }

  static std::string copy_name(std::size_t n) { return fmt::format("fabfault_file_{}.v", n); }
  static std::string link_name(std::size_t n) { return fmt::format("fabfault_folder_{}", n); }

  std::span<const TextFile> files_;
  TemporaryFolder folder_;
};

// Yosys deletes the wires on which no output depends. `listing` has a line MODULE/WIRE for every
// wire before that, and those with a $ are Yosys's own.
void keep_names_of_deleted_wires(std::string_view listing, Design& design) {
  std::set<std::string_view> deleted;
  for (const std::string_view line : split_words(listing)) {
    const std::string_view wire = line.substr(line.find('/') + 1);
    if (wire.find('$') == std::string_view::npos) deleted.insert(wire);
  }
  const auto cross_off = [&](std::string_view name) {
    deleted.erase(name);
    deleted.erase(parse_bus_name(name).base);
  };
  for (const std::string& name : design.net_names) cross_off(name);
  for (const OtherName& other : design.other_names) cross_off(other.name);
  for (const std::string_view wire : deleted) design.other_names.push_back({std::string(wire), {}});
}

}  // namespace

Design read_verilog(std::span<const TextFile> files, std::string_view top, std::string_view clock,
                    const std::function<void(const std::string&)>& warn, InputHashes* hashes) {
  if (!is_simple_identifier(top)) {
    throw InputError(fmt::format("--top takes the plain name of a module, not {}", quote(top)));
  }
  const YosysRun yosys(files, top);
  yosys.run(warn);
  yosys.check_opened_files(hashes);
  if (top.empty()) yosys.check_one_top();
  try {
    Design design = read_yosys_netlist(files[0].name, yosys.netlist(), yosys.ports(), clock);
    keep_names_of_deleted_wires(yosys.wires(), design);
    return design;
  } catch (const InputError& error) {
    throw InputError(yosys.with_user_names(error.what()));
  }
}

}  // namespace fabfault
