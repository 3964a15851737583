#include "fabric/families/imported/family.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "fabric/families/imported/assembly.h"
#include "fabric/families/imported/guesses.h"
#include "fabric/families/imported/loading.h"
#include "fabric/families/imported/sources.h"
#include "fabric/families/imported/tables.h"
#include "support/text/text.h"

namespace fabfault::imported {
namespace {

// A port of either protocol is assumed to take one word or one bit of each chain at this rate.
constexpr double kLoadingHertz = 10e6;

FlatFabric flatten(const Description& description, InputHashes& hashes) {
  std::vector<TextFile> files;
  for (const std::string& name : description.sources)
    hashes[name] = files.emplace_back(read_source(name)).sha256;
  FlatFabric flat(verilog::read_hierarchy(files, description.top, description.verilog));
  hashes.insert(flat.hierarchy().hashes.begin(), flat.hierarchy().hashes.end());
  return flat;
}

void check_rows(const Storage& storage) {
  const RowRange rows = loaded_rows(storage);
  const auto is_skipped = [&](const StoredBit& bit) {
    return bit.line / kBitsPerRow < rows.first || bit.line / kBitsPerRow >= rows.end;
  };
  if (storage.protocol.type == Protocol::Type::Frames &&
      std::ranges::any_of(storage.bits, is_skipped))
    throw InputError(storage.protocol.place,
                     "the first or the last row has bits, so 'rows' must be 'all'");
}

// Lists all that is not in the fault universe, instance by instance.
std::vector<std::string> list_omissions(const ImportedFabric& fabric) {
  const FlatFabric& flat = fabric.flat;
  std::vector<std::string> omissions;
  for (std::uint32_t scope = 0; scope < flat.scopes.size(); ++scope) {
    const verilog::Module& module = *flat.scopes[scope].module;
    if (!module.has_body)
      omissions.push_back(
          flat.describe(scope) +
          " is a black box: its outputs are X, and the tester cannot see its inputs");
    for (const std::string& what : module.unmodelled)
      omissions.push_back(
          fmt::format("{} has {}: that is not modelled, and gives X", flat.describe(scope), what));
  }
  for (const auto& [port, level] : fabric.storage.resets)
    omissions.push_back(
        fmt::format("the nets from {} to the cells of the configuration, which no TC clears",
                    flat.ports[port].name));
  for (const Net net : fabric.undriven_nets)
    omissions.push_back(fmt::format("net {} has no driver, and is X", flat.name_of(net)));
  return omissions;
}

class ThisFamily final : public Family {
 public:
  [[nodiscard]] std::string_view name() const override { return kFamily; }
  [[nodiscard]] std::vector<std::string> part_names() const override { return {}; }
  [[nodiscard]] Device make_part(std::string_view part) const override {
    throw InternalError(fmt::format("{} has no built-in part {}", kFamily, part));
  }

  [[nodiscard]] std::optional<Device> read_fabric(const TextFile& file,
                                                  bool has_package) const override {
    Description description = read_description(file);
    InputHashes hashes = {{file.name, file.sha256}};
    FlatFabric flat = flatten(description, hashes);
    Storage storage = find_storage(flat, description.protocol);
    check_rows(storage);
    const auto fabric = std::make_shared<ImportedFabric>(std::move(description), std::move(flat),
                                                         std::move(storage));
    fabric->hashes = std::move(hashes);
    return assemble_device(fabric, has_package);
  }

  [[nodiscard]] std::optional<FabricImport> import_fabric(
      const ImportRequest& request) const override {
    FoundSources found = find_sources(request.paths, request.top);
    Description description{std::filesystem::path(request.out).stem().string(), found.top,
                            found.files, request.verilog};
    InputHashes hashes;
    FlatFabric flat = flatten(description, hashes);
    description.protocol = guess_protocol(flat);
    Storage storage = find_storage(flat, description.protocol);
    FabricImport result{.assumptions = std::move(found.assumptions)};
    guess_ports(flat, storage, request.reaches_all_ports, description, result.assumptions);
    if (!flat.turned_nets.empty()) {
      result.assumptions.push_back(
          fmt::format("{} nets, such as {}, are driven through an assignment that is written the "
                      "other way round, as in a layout; "
                      "a simulator leaves them floating, so the bench may fail",
                      flat.turned_nets.size(), flat.name_of(flat.turned_nets.front())));
    }
    storage.protocol = description.protocol;
    if (description.protocol.type == Protocol::Type::Frames) {
      description.pips = found.pips;
      description.specification = found.specification;
    }
    result.description =
        write_description(description, std::filesystem::absolute(request.out).parent_path());

    const auto fabric = std::make_shared<ImportedFabric>(std::move(description), std::move(flat),
                                                         std::move(storage));
    result.device = assemble_device(fabric, true);
    result.top = found.top;
    result.files = found.files.size();
    result.storage = describe_storage(fabric->storage);
    result.dead_nets = fabric->dead_nets;
    result.omissions = list_omissions(*fabric);
    TableCheck check = check_tables(*fabric);
    result.table_lines = check.pips + check.features;
    result.disagreements = std::move(check.disagreements);
    return result;
  }

  [[nodiscard]] ConfigurationMemory configuration_memory(const Device& device) const override {
    const Storage& storage = imported_fabric_of(device).storage;
    if (storage.protocol.type == Protocol::Type::Chain)
      return {{longest_chain(storage)}, kLoadingHertz};
    const RowRange rows = loaded_rows(storage);
    return {{std::uint64_t{storage.strobe_width} * (1 + rows.end - rows.first) * kBitsPerRow},
            kLoadingHertz * kBitsPerRow};
  }

 private:
  static std::string describe_storage(const Storage& storage) {
    const Protocol& protocol = storage.protocol;
    if (protocol.type == Protocol::Type::Frames)
      return fmt::format("frames on {} and {}", protocol.data, protocol.strobe);
    return fmt::format("{} from {} to {}", storage.chains.size() == 1 ? "a chain" : "chains",
                       protocol.data, protocol.tail);
  }
};

}  // namespace

const Family& family() {
  static const ThisFamily instance;
  return instance;
}

}  // namespace fabfault::imported
