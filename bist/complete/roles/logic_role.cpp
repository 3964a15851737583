// A table is known by its behaviour, and not by a name or a cell type: it is an output that depends
// on K pins and on no state, and for each of whose 2^K values one configuration bit inverts that
// value alone. The steps are:
//
// 1. Random settings give outputs without state, each with the pins that it depends on.
// 2. Inverting each bit in turn finds the entries of those that are tables.
// 3. The fewest changes to the defaults are found with which the tables work together.
// 4. Each other field is freed, unless a table then stops working.
// 5. The fewest further changes are found that put a register after each table.
#include "bist/complete/roles/logic_role.h"

#include <algorithm>
#include <bit>
#include <map>

#include "bist/complete/roles/site_probe.h"

namespace fabfault::complete {
namespace {

constexpr int kSettingsDrawn = 64;
// One input cannot join two signals.
constexpr std::size_t kFewestTableInputs = 2;

Assumptions addressing(const Pins& inputs, std::uint32_t entry, Assumptions given = {}) {
  for (std::size_t n = 0; n < inputs.size(); ++n)
    given.pins.push_back({inputs[n], (entry >> n & 1) != 0});
  return given;
}

// Returns nothing unless the inputs alone decide the output.
std::optional<TruthTable> function_at(const SiteProbe& probe, std::uint32_t pin, const Pins& inputs,
                                      const Assumptions& given = {}) {
  const netlist::SiteOutput* const output = probe.output(pin);
  if (output == nullptr) return std::nullopt;
  TruthTable function;
  for (std::uint32_t entry = 0; entry >> inputs.size() == 0; ++entry) {
    const Logic value = probe.value(output->value, addressing(inputs, entry, given));
    if (value == Logic::X) return std::nullopt;
    function.push_back(value == Logic::One);
  }
  return function;
}

// Parity and its inverse give each entry both values, and make every table depend on all its pins.
// The functions that copy one input each then tell all addresses apart.
std::vector<TruthTable> telling_functions(std::size_t inputs) {
  std::vector<TruthTable> functions(2, parity_table(1U << inputs));
  functions[1].flip();
  for (std::size_t n = 0; n < inputs; ++n) {
    TruthTable& copy = functions.emplace_back();
    for (std::uint32_t entry = 0; entry >> inputs == 0; ++entry)
      copy.push_back((entry >> n & 1) != 0);
  }
  return functions;
}

// Tells whether `check(probe, function)` holds while each telling function is in all the tables.
template <typename Check>
bool holds_for_all_contents(const Device& device, SiteId sample,
                            const std::vector<TableRole>& tables, Settings settings,
                            Check&& check) {
  for (const TruthTable& function : telling_functions(tables.front().inputs.size())) {
    for (const TableRole& table : tables) table.write(function, settings);
    if (!check(SiteProbe(device, sample, settings), function)) return false;
  }
  return true;
}

class LogicRoleFinder {
 public:
  LogicRoleFinder(const Device& device, SiteId sample)
      : device_(device),
        sample_(sample),
        kind_(*device[sample].kind),
        controls_(fields_of(kind_)),
        role_{&kind_} {}

  std::optional<LogicRole> find(std::string_view register_settings) && {
    const Settings working = add_tables(find_tables());
    if (role_.tables.empty()) return std::nullopt;
    find_checker_overlay(working);
    Settings start = self_test::settings_from(kind_, register_settings);
    lay_over(role_.as_checker, start);
    add_registers(start);
    if (role_.tables.empty()) return std::nullopt;
    return std::move(role_);
  }

  std::vector<TableRole> only_tables() && { return find_tables(); }

 private:
  struct Candidate {
    std::uint32_t output = 0;
    Pins inputs;
    Settings settings;
  };

  // The widest come first, and among those the outputs with the most switches.
  [[nodiscard]] std::vector<Candidate> draw_candidates() const {
    const auto bits = std::count_if(controls_.begin(), controls_.end(),
                                    [](const Field& field) { return field.bit.has_value(); });
    const auto widest =
        static_cast<std::size_t>(std::bit_width(static_cast<std::size_t>(bits) / 2));
    std::map<std::pair<std::uint32_t, Pins>, Settings> found;
    Random random(1);
    for (int draw = 0; widest >= kFewestTableInputs && draw < kSettingsDrawn; ++draw) {
      const Settings settings = random_settings(kind_, random);
      if (has_conflict(kind_, settings)) continue;
      const SiteProbe probe(device_, sample_, settings);
      for (const netlist::SiteOutput& output : probe.routable_outputs()) {
        const Support support = probe.support(output.value);
        if (support.registers.empty() && support.pins.size() >= kFewestTableInputs &&
            support.pins.size() <= widest)
          found.try_emplace({output.pin, support.pins}, settings);
      }
    }
    std::vector<Candidate> candidates;
    candidates.reserve(found.size());
    for (const auto& [key, settings] : found)
      candidates.push_back({key.first, key.second, settings});
    const auto rank = [&](const Candidate& each) {
      const WireId wire = device_.wire_of(device_.pins(sample_)[each.output]);
      return std::pair(each.inputs.size(), device_.switches_at(wire).size());
    };
    std::stable_sort(candidates.begin(), candidates.end(),
                     [&](const Candidate& a, const Candidate& b) { return rank(a) > rank(b); });
    return candidates;
  }

  [[nodiscard]] std::optional<TableRole> find_entries(const Candidate& candidate) const {
    const auto function_with = [&](const Settings& settings) {
      return function_at(SiteProbe(device_, sample_, settings), candidate.output, candidate.inputs);
    };
    const std::optional<TruthTable> function = function_with(candidate.settings);
    if (!function) return std::nullopt;
    // A flag may invert one value by chance, so the bit of the widest setting is taken.
    std::vector<Field> bits;
    std::copy_if(controls_.begin(), controls_.end(), std::back_inserter(bits),
                 [](const Field& field) { return field.bit.has_value(); });
    std::stable_sort(bits.begin(), bits.end(), [&](const Field& a, const Field& b) {
      return kind_.settings[a.setting].bits > kind_.settings[b.setting].bits;
    });
    std::map<std::size_t, FieldValue> entries;
    for (const Field& field : bits) {
      const std::uint32_t value = field.value_in(candidate.settings);
      Settings settings = candidate.settings;
      field.write(value ^ 1, settings);
      const std::optional<TruthTable> changed = function_with(settings);
      std::vector<std::size_t> inverted;
      for (std::size_t entry = 0; changed && entry < changed->size(); ++entry) {
        if ((*changed)[entry] != (*function)[entry]) inverted.push_back(entry);
      }
      if (inverted.size() == 1)
        entries.emplace(inverted[0],
                        FieldValue{field, (*function)[inverted[0]] ? value : value ^ 1});
      if (entries.size() < function->size()) continue;
      TableRole table{candidate.inputs, candidate.output};
      for (const auto& [address, entry] : entries) table.entries.push_back(entry);
      if (!acts_as_tables(device_, sample_, {table}, candidate.settings)) return std::nullopt;
      return table;
    }
    return std::nullopt;
  }

  // Returns them in the order of their pins, and takes their entries out of `controls_`.
  std::vector<TableRole> find_tables() {
    std::vector<TableRole> tables;
    for (const Candidate& candidate : draw_candidates()) {
      const auto clashes = [&](const TableRole& table) {
        return table.inputs.size() != candidate.inputs.size() || table.output == candidate.output ||
               std::find_first_of(table.inputs.begin(), table.inputs.end(),
                                  candidate.inputs.begin(),
                                  candidate.inputs.end()) != table.inputs.end();
      };
      if (std::any_of(tables.begin(), tables.end(), clashes)) continue;
      const std::optional<TableRole> table = find_entries(candidate);
      if (!table) continue;
      for (const FieldValue& entry : table->entries) std::erase(controls_, entry.field);
      tables.push_back(*table);
    }
    std::sort(tables.begin(), tables.end(),
              [](const TableRole& a, const TableRole& b) { return a.inputs < b.inputs; });
    return tables;
  }

  [[nodiscard]] bool tables_work(const Settings& settings) const {
    return acts_as_tables(device_, sample_, role_.tables, settings);
  }

  // Keeps each table that can work together with those before it. Returns the settings for that.
  Settings add_tables(const std::vector<TableRole>& tables) {
    Settings settings(kind_.settings.size());
    for (const TableRole& table : tables) {
      role_.tables.push_back(table);
      const std::optional<Settings> found =
          nearest_settings(kind_, controls_, settings, [&](const Settings& tried) {
            return tables_work(tried) ? std::optional<std::size_t>(0) : std::nullopt;
          });
      if (found) {
        settings = *found;
      } else {
        role_.tables.pop_back();
      }
    }
    return settings;
  }

  [[nodiscard]] bool is_fixed_in_checker(const Field& field) const {
    return std::any_of(role_.as_checker.begin(), role_.as_checker.end(),
                       [&](const FieldValue& fixed) { return fixed.field == field; });
  }

  void find_checker_overlay(const Settings& working) {
    const auto breaks = [&](const Settings& settings) {
      return !has_conflict(kind_, settings) && !tables_work(settings);
    };
    const auto fix = [&](const Field& field) {
      role_.as_checker.push_back({field, field.value_in(working)});
    };
    for (const auto& [field, value] : single_changes(kind_, controls_, working)) {
      Settings settings = working;
      field.write(value, settings);
      if (!is_fixed_in_checker(field) && breaks(settings)) fix(field);
    }
    // Some fields break a table only together. Undoing a random draw field by field finds one.
    Random random(2);
    for (int draw = 0; draw < kSettingsDrawn / 4; ++draw) {
      Settings settings = random_settings(kind_, random);
      lay_over(role_.as_checker, settings);
      if (!breaks(settings)) continue;
      for (const Field& field : controls_) {
        field.write(field.value_in(working), settings);
        if (!tables_work(settings)) continue;
        fix(field);
        break;
      }
    }
  }

  // Tells whether the output is a register of the table, while the probe's tables hold `function`.
  [[nodiscard]] static std::optional<RegisterRole> register_at(const SiteProbe& probe,
                                                               const netlist::SiteOutput& output,
                                                               const TableRole& table,
                                                               const TruthTable& function) {
    const Support support = probe.support(output.value);
    if (!support.pins.empty() || support.registers.size() != 1) return std::nullopt;
    const netlist::Signal signal = *support.registers.begin();
    const netlist::Op& op = probe.circuit().ops[signal];
    const std::optional<std::uint32_t> clock = probe.pin_of(op.in[netlist::Clock]);
    if (!clock || probe.value(output.value, {.signals = {{signal, op.start}}}) != Logic::Zero)
      return std::nullopt;

    Assumptions given{.clocked = {signal}};
    Pins controls = probe.support(output.value, addressing(table.inputs, 0, given)).pins;
    std::erase(controls, *clock);
    const auto stores_table = [&](const Assumptions& tried) {
      return function_at(probe, output.pin, table.inputs, tried) == function;
    };
    if (!probe.hold(controls, stores_table, given)) return std::nullopt;
    RegisterRole found{output.pin, *clock, probe.without_tied(given.pins)};
    for (const PinLevel level : given.pins) {
      if (std::count(found.held.begin(), found.held.end(), level) == 0)
        found.tied.push_back(level.pin);
    }
    return found;
  }

  // Finds a register for each of the first `count` tables, such that no table loses its output to
  // another's register.
  [[nodiscard]] std::optional<std::vector<RegisterRole>> registers_with(const Settings& settings,
                                                                        std::size_t count) const {
    std::vector<RegisterRole> first;
    const auto check = [&](const SiteProbe& probe, const TruthTable& function) {
      const std::vector<netlist::SiteOutput> outputs = probe.routable_outputs();
      for (std::size_t n = 0; n < role_.tables.size(); ++n) {
        const TableRole& table = role_.tables[n];
        // The table's own output is the only choice if it no longer shows the table.
        const bool is_shown = function_at(probe, table.output, table.inputs) == function;
        if (n >= count) {
          if (is_shown) continue;
          return false;
        }
        std::optional<RegisterRole> found;
        for (const netlist::SiteOutput& output : outputs) {
          const bool may_serve =
              (is_shown || output.pin == table.output) &&
              (n >= register_outputs_.size() || output.pin == register_outputs_[n]) &&
              (n >= first.size() || output.pin == first[n].output);
          if (!found && may_serve) found = register_at(probe, output, table, function);
        }
        if (!found || std::any_of(found->held.begin(), found->held.end(),
                                  [&](PinLevel level) { return role_.is_table_input(level.pin); }))
          return false;
        if (n == first.size()) first.push_back(*found);
      }
      return true;
    };
    if (!holds_for_all_contents(device_, sample_, role_.tables, settings, check))
      return std::nullopt;
    return first;
  }

  // Drops the tables that have no register.
  void add_registers(Settings settings) {
    for (std::size_t n = 0; n < role_.tables.size();) {
      const std::optional<Settings> found =
          nearest_settings(kind_, controls_, settings, [&](const Settings& tried) {
            const auto registers = registers_with(tried, n + 1);
            return registers ? std::optional(registers->back().held.size()) : std::nullopt;
          });
      if (!found) {
        role_.tables.erase(role_.tables.begin() + static_cast<std::ptrdiff_t>(n));
        continue;
      }
      register_outputs_.push_back(registers_with(*found, n + 1).value().back().output);
      Overlay& select = role_.tables[n++].stored.select;
      for (const auto& [field, value] : role_.as_checker) {
        if (field.value_in(*found) != field.value_in(settings))
          select.push_back({field, field.value_in(*found)});
      }
      settings = *found;
    }
    if (role_.tables.empty()) return;
    // A later change may have altered what an earlier register needs, so all are taken at the end.
    std::vector<RegisterRole> registers = registers_with(settings, role_.tables.size()).value();
    for (std::size_t n = 0; n < registers.size(); ++n) {
      registers[n].select = std::move(role_.tables[n].stored.select);
      role_.tables[n].stored = std::move(registers[n]);
    }
    lay_over(role_.as_checker, settings);
    role_.as_controller = std::move(settings);
  }

  const Device& device_;
  SiteId sample_;
  const SiteKind& kind_;
  std::vector<Field> controls_;  // The fields that are not known to be entries of a table.
  std::vector<std::uint32_t> register_outputs_;  // By table, as far as they are settled.
  LogicRole role_;
};

}  // namespace

void TableRole::write(const TruthTable& function, Settings& settings) const {
  for (std::size_t n = 0; n < entries.size(); ++n)
    entries[n].field.write(function[n] ? entries[n].value : entries[n].value ^ 1, settings);
}

bool LogicRole::is_table_input(std::uint32_t pin) const {
  return std::any_of(tables.begin(), tables.end(), [&](const TableRole& table) {
    return std::count(table.inputs.begin(), table.inputs.end(), pin) != 0;
  });
}

TruthTable parity_table(std::uint32_t entries) {
  TruthTable table(entries);
  for (std::uint32_t entry = 0; entry < entries; ++entry)
    table[entry] = std::popcount(entry) % 2 == 1;
  return table;
}

std::vector<TableRole> derive_tables(const Device& device, SiteId sample) {
  return LogicRoleFinder(device, sample).only_tables();
}

std::optional<LogicRole> derive_logic_role(const Device& device, SiteId sample,
                                           std::string_view register_settings) {
  return LogicRoleFinder(device, sample).find(register_settings);
}

bool acts_as_tables(const Device& device, SiteId sample, const std::vector<TableRole>& tables,
                    const Settings& settings) {
  return holds_for_all_contents(
      device, sample, tables, settings, [&](const SiteProbe& probe, const TruthTable& function) {
        return std::all_of(tables.begin(), tables.end(), [&](const TableRole& table) {
          return function_at(probe, table.output, table.inputs) == function;
        });
      });
}

}  // namespace fabfault::complete
