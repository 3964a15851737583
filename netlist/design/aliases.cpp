#include "netlist/design/aliases.h"

#include <array>
#include <unordered_map>
#include <unordered_set>

#include "support/text/text.h"

namespace fabfault {
namespace {

// Follows the buffers that are gone back to a net of the design.
class AliasResolver {
 public:
  explicit AliasResolver(const Design& design) {
    for (const NetId net : design.nets()) nets_.emplace(design.name_of(net), net);
  }

  [[nodiscard]] bool is_known(std::string_view name) const { return nets_.contains(name); }
  // Both names must outlive the resolver.
  void add(std::string_view alias, std::string_view source) { sources_.emplace(alias, source); }

  // Not valid if the chain starts at a constant or an open wire, which are gone too.
  NetId resolve(std::string_view name) {
    std::vector<std::string_view> passed;
    for (; !nets_.contains(name) && sources_.contains(name); name = sources_.at(name))
      passed.push_back(name);
    const NetId net = nets_.contains(name) ? nets_.at(name) : NetId();
    for (const std::string_view alias : passed) nets_.emplace(alias, net);
    return net;
  }

 private:
  std::unordered_map<std::string_view, NetId> nets_;
  std::unordered_map<std::string_view, std::string_view> sources_;
};

}  // namespace

void Aliases::add_buffer(NetId alias, NetId source, Place place) {
  builder_.add_gate(alias, DriverKind::Buffer, std::array{source});
  builder_.drop_if_unread(alias);
  buffers_.push_back({alias, source, std::move(place)});
}

Design Aliases::finish(const std::string& file, std::string name, const ClockChoice& clocks) && {
  // Yosys keeps the aliases of a wire whose driver it has removed. Only a real reader needs one.
  std::vector<std::pair<std::string, Place>> open_wires;
  for (const Buffer& buffer : buffers_) {
    if (builder_.is_driven(buffer.source)) continue;
    builder_.add_constant(buffer.source, Logic::X);
    builder_.drop_if_unread(buffer.source);
    open_wires.emplace_back(builder_.name_of(buffer.source), buffer.place);
  }
  // Each name with that of the net which it copies.
  std::vector<std::pair<std::string, std::string>> links;
  links.reserve(buffers_.size() + names_.size());
  for (const Buffer& buffer : buffers_)
    links.emplace_back(builder_.name_of(buffer.alias), builder_.name_of(buffer.source));
  for (auto& [other, symbol] : names_)
    links.emplace_back(std::move(other), builder_.name_of(symbol));
  Design design = std::move(builder_).finish(file, std::move(name), clocks);
  if (links.empty()) return design;

  AliasResolver resolver(design);
  for (const auto& [wire, place] : open_wires) {
    if (resolver.is_known(wire)) throw InputError(place, "nothing drives net " + quote(wire));
  }
  for (std::size_t n = 0; n < buffers_.size(); ++n) resolver.add(links[n].first, links[n].second);
  std::unordered_set<std::string_view> taken(design.net_names.begin(), design.net_names.end());
  for (const auto& [alias, source] : links) {
    if (taken.insert(alias).second) design.other_names.push_back({alias, resolver.resolve(source)});
  }
  return design;
}

}  // namespace fabfault
