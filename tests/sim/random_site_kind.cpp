#include "tests/sim/random_site_kind.h"

#include "tests/fabric/one_site.h"

namespace fabfault {
namespace {

class RandomKindMaker {
 public:
  RandomKindMaker(bool is_plain, Random& random) : is_plain_(is_plain), random_(random) {}

  site::Description make(bool is_large) && {
    nets_ = numbered("I", 10);
    add_pins(kind_, nets_, PinRole::Input);
    kind_.pins.push_back({.name = "CLK", .is_clock = true});
    kind_.pins.push_back({.name = "CLK2", .is_clock = true});
    const site::Bus states = numbered("Q", 3);
    nets_.insert(nets_.end(), states.begin(), states.end());
    add_logic(4);
    // The writers are connected last, so that they can take what is read.
    for (std::size_t n = 1 + random_.below(2); n > 0; --n)
      add_memory(is_large && kind_.memories.empty());
    add_logic(4);
    for (const site::Net& state : states) add_state(state);
    for (site::Memory& memory : kind_.memories) add_writers(memory);
    add_outputs();
    std::stable_partition(kind_.settings.begin(), kind_.settings.end(),
                          [](const SettingKind& each) { return !each.is_content; });
    return std::move(kind_);
  }

 private:
  std::string fresh(const std::string& prefix) { return prefix + std::to_string(names_++); }
  site::Net add_net() { return nets_.emplace_back(fresh(random_.one_in(4) ? "$N" : "N")); }
  std::string add_setting(std::uint32_t bits, bool is_content = false) {
    kind_.settings.push_back({.name = fresh("S"), .bits = bits, .is_content = is_content});
    return kind_.settings.back().name;
  }
  site::Net pin() { return nets_[random_.below(10)]; }
  site::Net any() {
    if (random_.one_in(30)) return std::string(1, "01x"[random_.below(is_plain_ ? 2 : 3)]);
    return (random_.one_in(4) ? "!" : "") + nets_[random_.below(nets_.size())];
  }
  site::Bus some(std::size_t count) {
    site::Bus nets;
    while (nets.size() < count) nets.push_back(any());
    return nets;
  }
  site::Net clock() {
    const std::array<site::Net, 4> clocks = {"CLK", "CLK2", "!CLK", pin()};
    return clocks[is_plain_ || random_.one_in(2) ? 0 : random_.below(4)];
  }
  site::Net start() {
    if (random_.one_in(2)) return add_setting(1);
    return std::string(1, "01x"[random_.below(is_plain_ ? 2 : 3)]);
  }
  // Half the time, a setting can turn the signal off.
  site::Net optional(const site::Net& net) {
    if (random_.one_in(2)) return net;
    kind_.gates.push_back({fresh("EN"), site::Gate::Type::And, {net, add_setting(1)}});
    return kind_.gates.back().output;
  }

  void add_logic(int cells) {
    for (int n = 0; n < cells; ++n) {
      const std::uint64_t type = random_.below(3);
      site::Bus inputs = some(1 + random_.below(type == 0 ? 3 : 7));
      if (type == 0) {
        kind_.gates.push_back({add_net(), static_cast<site::Gate::Type>(random_.below(6)), inputs});
      } else if (type == 1) {
        const site::Bus select = random_.one_in(2) ? some(3) : site::Bus{add_setting(3)};
        kind_.muxes.push_back({add_net(), select, inputs});
      } else {
        inputs.resize(std::min<std::size_t>(inputs.size(), 6));
        kind_.tables.push_back({add_net(), inputs, add_setting(1U << inputs.size())});
      }
    }
  }

  void add_state(const site::Net& name) {
    if (!is_plain_ && random_.one_in(3))
      return kind_.latches.push_back({name, pin(), any(), start()});
    const site::Net force = is_plain_ || random_.one_in(2) ? "0" : optional(pin());
    kind_.flip_flops.push_back({name, clock(), any(), any(), force, any(), start()});
  }

  // A block memory keeps to its first rows, so that what is written is soon read.
  site::Bus address_of(const site::Memory& memory, bool from_pins) {
    site::Bus address;
    while (1U << address.size() < memory.depth)
      address.push_back(address.size() >= 2 ? "HIGH" + std::to_string(address.size())
                        : from_pins         ? pin()
                                            : any());
    return address;
  }

  void add_memory(bool is_large) {
    site::Memory memory{fresh("M"), is_large ? 128U : 1U << random_.below(3),
                        static_cast<std::uint32_t>((is_large ? 3 : 1) + random_.below(3))};
    for (int bit = 2; is_large && bit < 7; ++bit)
      kind_.pins.push_back({"HIGH" + std::to_string(bit)});
    const bool from_pins = random_.one_in(2);
    for (std::size_t n = 1 + random_.below(3); n > 0; --n)
      memory.readers.push_back({address_of(memory, from_pins)});
    for (site::Memory::Reader& reader : memory.readers) {
      while (reader.data.size() < memory.width) reader.data.push_back(add_net());
      shown_.insert(shown_.end(), reader.data.begin(), reader.data.end());
    }
    memory.start = random_.one_in(2) ? add_setting(memory.depth * memory.width, is_large)
                                     : std::string(1, "01x"[random_.below(is_plain_ ? 2 : 3)]);
    kind_.memories.push_back(memory);
  }

  void add_writers(site::Memory& memory) {
    const bool from_pins = random_.one_in(2);
    for (std::size_t n = random_.one_in(2) ? 1 : random_.below(4); n > 0; --n) {
      site::Memory::Writer writer{clock(), optional(from_pins ? pin() : any()),
                                  address_of(memory, from_pins)};
      while (writer.data.size() < memory.width)
        writer.data.push_back(from_pins ? nets_[writer.data.size()] : any());
      if (!from_pins && random_.one_in(2)) writer.bit_enables = some(memory.width);
      memory.writers.push_back(writer);
    }
  }

  void add_outputs() {
    shown_.insert(shown_.end(), nets_.end() - 4, nets_.end());
    for (const site::Net& net : shown_) {
      kind_.pins.push_back({fresh("O"), PinRole::Output});
      kind_.gates.push_back({.output = kind_.pins.back().name, .inputs = {net}});
    }
    kind_.pins.push_back({"BUS", PinRole::BusOutput});
    kind_.drivers.push_back({"BUS", optional(any()), any()});
    kind_.pins.push_back({"PULL", PinRole::PadOutput});
    kind_.drivers.push_back({"PULL", add_setting(1), add_setting(1), true});
  }

  bool is_plain_;
  Random& random_;
  site::Description kind_{"random", "logic"};
  site::Bus nets_;  // Those that a new cell may read. The first ten are pins.
  site::Bus shown_;
  int names_ = 0;
};

}  // namespace

site::Description random_site_kind(bool is_plain, bool is_large, Random& random) {
  return RandomKindMaker(is_plain, random).make(is_large);
}

}  // namespace fabfault
