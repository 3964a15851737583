// Makes a Design from statements that may name a net before they define it.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "netlist/design/clock.h"
#include "support/text/name_table.h"

namespace fabfault {

constexpr std::size_t kMostDesignNets = 50'000'000;

// The ids that it hands out stand for names. The design numbers its nets as they are defined.
class DesignBuilder {
 public:
  explicit DesignBuilder(std::size_t expected_nets = 0);

  // Where the statements that follow stand. `file` must outlive the builder.
  void move_to(const std::string& file, std::size_t line) { here_ = {&file, line}; }
  // The instance that they belong to, as a path below the top, and who made their nets.
  void enter(std::string_view instance);
  void set_provenance(Provenance provenance) { provenance_ = provenance; }
  [[noreturn]] void refuse(const std::string& cause) const;

  // `name` must outlive the builder.
  NetId net(std::string_view name) {
    const NetId symbol(names_.add(name));
    if (symbol.index() == symbols_.size()) add_symbol();
    return symbol;
  }
  NetId net_with_copied_name(std::string name);
  // A new net named "owner:role", with a number after it if the user has such a name too.
  NetId derived_net(NetId owner, std::string_view role);
  [[nodiscard]] std::string_view name_of(NetId symbol) const { return names_[symbol.index()]; }
  // Not valid unless a statement has named the net and none has defined it.
  [[nodiscard]] NetId find_undriven(std::string_view name) const;
  [[nodiscard]] bool is_driven(NetId symbol) const { return symbols_[symbol.index()].net.valid(); }

  void add_input(NetId symbol);
  void add_output(NetId symbol) { outputs_.push_back(symbol); }
  void add_gate(NetId symbol, DriverKind kind, std::span<const NetId> pins = {},
                std::size_t detail = 0);
  void add_constant(NetId symbol, Logic value);
  // A cover that is a buffer or an inverter becomes that gate, unless it is added as written.
  void add_cover(NetId symbol, Cover cover, std::span<const NetId> pins);
  void add_cover_as_written(NetId symbol, Cover cover, std::span<const NetId> pins);
  // Without a clock, it takes the design's.
  void add_register(NetId symbol, const Register& kind, std::span<const NetId> pins,
                    NetId clock = {});
  void declare_clock(NetId symbol) { clock_pins_.push_back({{}, symbol, place()}); }
  // For a design that is observed at nets inside it.
  void allow_no_outputs() { needs_outputs_ = false; }
  // For a gate that is a tool's boilerplate rather than part of the design.
  void drop_if_unread(NetId symbol) { optional_.push_back(symbol); }

  // Refuses a net that nothing drives, and a design without outputs. See find_clocks().
  Design finish(const std::string& file, std::string name, const ClockChoice& clocks) &&;
  // Refuses only a net that nothing drives. It looks for no clock, and drops nothing.
  Design finish_as_written(std::string name) &&;

 private:
  struct Line {
    const std::string* file = nullptr;
    std::size_t number = 0;
  };
  struct Symbol {
    NetId net;  // Valid once it is defined.
    bool is_output = false;
    Line line;  // Of its definition, or else of its first use.
  };

  [[nodiscard]] Place place() const { return {*here_.file, here_.number}; }
  void add_symbol();
  void resolve_symbols(std::string name);
  void check_all_driven();
  void name_nets();

  Design design_;  // Until finish(), `reads` holds symbols and `net_names` is empty.
  NameTable names_;
  std::deque<std::string> copied_names_;
  std::vector<Symbol> symbols_;
  std::vector<NetId> derived_;
  std::vector<NetId> outputs_;
  std::vector<NetId> optional_;
  std::vector<ClockPin> clock_pins_;
  bool needs_outputs_ = true;
  Line here_;
  std::uint32_t instance_ = 0;
  Provenance provenance_ = Provenance::Written;
  std::map<std::string, std::uint32_t, std::less<>> instance_numbers_ = {{"", 0}};
  std::map<const std::string*, std::uint32_t> file_numbers_ = {{nullptr, 0}};
};

}  // namespace fabfault
