#include "faults/path_filter.h"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>

#include "faults/memory_faults.h"
#include "netlist/design/ports.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

// Only * and ? are wild, since brackets are indices in Verilog.
class PathPattern {
 public:
  explicit PathPattern(std::string_view text) {
    for (const char c : text) {
      if (c == '[' || c == '\\') glob_ += '\\';
      glob_ += c;
    }
  }

  [[nodiscard]] bool matches(std::string_view name) const {
    return fnmatch(glob_.c_str(), std::string(name).c_str(), 0) == 0;
  }
  // Also by the name of its bus or memory.
  [[nodiscard]] bool matches_net(std::string_view name) const {
    while (!matches(name)) {
      const std::string_view bus = parse_bus_name(name).base;
      if (bus.size() == name.size()) return false;
      name = bus;
    }
    return true;
  }
  // Also by anything that encloses it, of which the path has more than `skipped` characters.
  [[nodiscard]] bool matches_instance(std::string_view path, std::size_t skipped) const {
    for (std::size_t end = path.size(); end != std::string_view::npos && end > skipped;
         end = path.rfind('.', end - 1)) {
      if (matches_net(path.substr(0, end))) return true;
    }
    return false;
  }

 private:
  std::string glob_;
};

}  // namespace

PathFilter::PathFilter(const DesignFaults& faults, std::span<const std::string> only,
                       std::span<const std::string> exclude)
    : faults_(faults),
      design_(faults.design()),
      only_(find("--only", only)),
      exclude_(find("--exclude", exclude)) {
  if (only.empty()) only_.instances.flip();
}

PathFilter::Matches PathFilter::find(std::string_view option,
                                     std::span<const std::string> patterns) const {
  Matches found{
      std::vector<bool>(design_.instances.size()), std::vector<bool>(design_.drivers.size()),
      std::vector<bool>(design_.memories.size()), std::vector<bool>(design_.drivers.size())};
  for (const std::string& spelling : patterns) {
    const std::string pattern = unescaped_name(spelling);
    const Paths instances = add_instances(pattern, found);
    const bool has_words = add_memories(pattern, found);
    if (add_nets(pattern, instances, found) || has_words || !instances.empty()) continue;
    // The top comes last, since an output or an instance often has the name of its module.
    if (!PathPattern(pattern).matches(design_.name)) {
      throw InputError(fmt::format("{} {} matches no instance and no net; did you mean {}?", option,
                                   quote(spelling), quote(nearest(pattern, faults_.modules()))));
    }
    found.instances.assign(found.instances.size(), true);
  }
  return found;
}

PathFilter::Paths PathFilter::add_instances(std::string_view pattern, Matches& found) const {
  // All that is in an instance is the instance.
  const bool is_whole = pattern.ends_with(".*") && pattern != design_.name + ".*";
  const PathPattern wanted(pattern.substr(0, pattern.size() - (is_whole ? 2 : 0)));
  Paths paths;
  for (std::size_t n = 1; n < design_.instances.size(); ++n) {
    if (wanted.matches_instance(design_.instances[n], 0) ||
        wanted.matches_instance(faults_.modules()[n], design_.name.size())) {
      found.instances[n] = true;
      paths.insert(design_.instances[n]);
    }
  }
  return paths;
}

bool PathFilter::add_nets(std::string_view pattern, const Paths& instances, Matches& found) const {
  const std::string top = design_.name + '.';
  const PathPattern wanted(pattern);
  const PathPattern below_top(pattern.starts_with(top) ? pattern.substr(top.size()) : pattern);
  bool has_any = false;
  const auto add = [&](std::string_view name, NetId net) {
    if (!wanted.matches_net(name) && !(pattern.starts_with(top) && below_top.matches_net(name)))
      return;
    has_any = true;
    // A port of a matching instance is also a net outside it, whose other branches do not match.
    for (std::size_t dot = 0; (dot = name.find('.', dot + 1)) != std::string_view::npos;) {
      if (instances.contains(name.substr(0, dot))) return;
    }
    if (net.valid()) found.nets[net.index()] = true;
  };
  for (const NetId net : design_.nets()) add(design_.name_of(net), net);
  for (const OtherName& other : design_.other_names) add(other.name, other.net);
  return has_any;
}

// Tells whether the pattern names words. A whole memory also counts as a name of the design's.
bool PathFilter::add_memories(std::string_view pattern, Matches& found) const {
  const std::string top = design_.name + '.';
  const std::string_view below_top = pattern.substr(pattern.starts_with(top) ? top.size() : 0);
  bool has_words = false;
  for (std::size_t n = 0; n < design_.memories.size(); ++n) {
    const DesignMemory& memory = design_.memories[n];
    for (const std::string_view text : {pattern, below_top}) {
      const PathPattern wanted(text);
      found.memories[n] = found.memories[n] || wanted.matches(memory.name);
      if (!text.starts_with(memory.name + '[')) continue;
      const PathPattern word(text.substr(0, text.find(']', memory.name.size()) + 1));
      bool has_row = text.ends_with('*');
      for (std::uint32_t row = 0; row < memory.rows && !has_row; ++row)
        has_row = word.matches(bit_name(memory.name, row));
      if (has_row) found.words.emplace_back(text);
      has_words = has_words || has_row;
    }
    if (!found.memories[n]) continue;
    for (const NetId net : design_.nets()) {
      if (!design_.name_of(net).starts_with(memory.name + ':')) continue;
      found.pins[net.index()] = true;
      if (design_[net].kind != DriverKind::Memory) continue;
      for (const ReaderId reader : faults_.fanout().readers_of(net))
        found.nets[faults_.fanout().owner_of(reader).index()] = true;
    }
  }
  return has_words;
}

bool PathFilter::matches(const Matches& found, const Fault& fault) const {
  if (found.instances[faults_.origin_of(fault).instance]) return true;
  if (const auto inner = fault.get_if<MemoryFault>()) {
    return found.memories[place_in_memory(design_, *inner).memory] ||
           std::ranges::any_of(found.words, [&](const std::string& pattern) {
             return PathPattern(pattern).matches_net(memory_part_name(design_, *inner));
           });
  }
  if (const auto stuck = fault.get_if<StuckLine>(); stuck && stuck->reader.valid()) {
    const NetId owner = faults_.fanout().owner_of(stuck->reader);
    if (owner.valid() && found.pins[owner.index()]) return true;
  }
  const auto bridge = fault.get_if<NetBridge>();
  return found.nets[net_of(fault).index()] ||
         (bridge && (found.nets[bridge->second.index()] ||
                     found.instances[design_.origin_of(bridge->second).instance]));
}

}  // namespace fabfault
