#include "bist/families/virtex/block_ram/scheme.h"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <array>
#include <bit>

#include "bist/families/virtex/block_ram/pin_router.h"
#include "bist/harness/harness.h"
#include "bist/march.h"
#include "fabric/families/virtex/parts.h"
#include "fabric/families/virtex/sites.h"

namespace fabfault::block_ram {
namespace {

namespace ram = virtex::ram;
using Literal = NetlistBuilder::Literal;

// Van de Goor's March C-, which finds every coupling between two cells. The configuration does the
// first element's writes, so that most faults show in the first cycles.
constexpr std::string_view kMarchCMinus = "uw0 ur0w1 ur1w0 dr0w1 dr1w0 ur0";

// One port writes, and both read.
struct RamMode {
  std::uint32_t writer = 0;
  std::uint32_t k = 0;   // Words have 2^k bits.
  bool inverts = false;  // Every control pin, the clocks included.
};

// The shortest come first.
constexpr std::array<RamMode, 4> kModes = {
    {{1, ram::kColumnBits}, {0, ram::kColumnBits, true}, {1, 3, true}, {0, 0}}};

// Each bit of a word has a background of its own, so that the data pins differ from one another:
// the parity of these bits of the address. A march's 0 is the background, and its 1 the inverse.
constexpr std::uint32_t background_mask(std::uint32_t bit) {
  return bit + 1;
}

// A pass over all addresses. At each, the first cycle reads and the second writes and compares.
struct Element {
  bool descends = false;
  std::optional<bool> expects;
  std::optional<bool> writes;
  bool is_disabled = false;  // EN is low in the write, which must then do nothing.
  bool resets = false;       // RST is high, so the outputs must be 0.
};

// The control pins need testing at one width only, and the widest is the quickest.
std::vector<Element> elements_of(RamMode mode) {
  std::vector<Element> elements;
  std::optional<bool> stored;
  for (const logic::Visit& visit : logic::parse_march(kMarchCMinus)) {
    elements.push_back({visit.descends, visit.reads ? stored : std::nullopt, visit.writes});
    if (visit.writes) stored = visit.writes;
  }
  elements.erase(elements.begin());
  if (mode.k == ram::kColumnBits)
    elements.insert(elements.end(),
                    {{.writes = true, .is_disabled = true}, {.expects = false}, {.resets = true}});
  return elements;
}

class RamLayout {
 public:
  RamLayout(const Device& device, int column, RamMode mode, Test& test)
      : device_(device),
        column_(column),
        mode_(mode),
        test_(test),
        logic_(begin_harness(test, "ram_bist")),
        elements_(elements_of(mode)) {}

  void build() {
    add_controller();
    add_signals();
    for (int row = virtex::kRamRows; row <= virtex::clb_rows(device_); row += virtex::kRamRows) {
      const SiteId site = device_.find_site(device_.tile_at(row, column_), "BRAM");
      for (std::uint32_t port = 0; port < ram::kPorts; ++port) connect(site, port);
      load_background(test_.configuration.use(device_, site));
    }
    route_pins(device_, column_, pins_, test_);
    finish_harness(test_, logic_, {logic_.any("wrong", mismatches_), is_compared_}, phases_.done,
                   elements_.size() * steps_.size() << count_.size());
  }

 private:
  template <typename Predicate>
  NetId during(const std::string& name, Predicate&& holds) {
    std::vector<NetlistBuilder::Product> running;
    for (std::size_t n = 0; n < elements_.size(); ++n) {
      if (holds(elements_[n])) running.push_back({phases_.running[n]});
    }
    return logic_.any_of(name, running);
  }

  void add_controller() {
    steps_ = logic_.ring(std::string(kStepPrefix), 2);
    const NetlistBuilder::Counter counter =
        logic_.counter("count", ram::kAddressBits - mode_.k, steps_[1]);
    count_ = counter.bits;
    std::vector<Phase> phases;
    phases.reserve(elements_.size());
    for (std::size_t n = 0; n < elements_.size(); ++n)
      phases.push_back({fmt::format("element{}", n + 1), counter.wraps});
    phases_ = add_phases(logic_, phases);
  }

  NetId pin_level(const char* name, Literal active) {
    return logic_.all_of(name, {mode_.inverts ? !active : active});
  }

  void add_signals() {
    const NetId descends = during("descends", [](const Element& each) { return each.descends; });
    for (std::size_t bit = 0; bit < count_.size(); ++bit)
      address_.push_back(logic_.differ(fmt::format("address{}", bit), count_[bit], descends));
    const NetId writes_one =
        during("writes_one", [](const Element& each) { return each.writes == true; });
    const NetId expects_one =
        during("expects_one", [](const Element& each) { return each.expects == true; });
    const NetId resets = during("resets", [](const Element& each) { return each.resets; });
    for (std::uint32_t bit = 0; bit >> mode_.k == 0; ++bit) {
      Nets summands;
      for (std::size_t n = 0; background_mask(bit) >> n != 0; ++n) {
        if ((background_mask(bit) >> n & 1) != 0) summands.push_back(address_[n]);
      }
      const NetId background = logic_.parity(fmt::format("background{}", bit), summands);
      data_.push_back(logic_.differ(fmt::format("data{}", bit), background, writes_one));
      const NetId stored = logic_.differ(fmt::format("stored{}", bit), background, expects_one);
      expected_.push_back(logic_.all_of(fmt::format("expected{}", bit), {stored, !resets}));
    }
    const NetId writes =
        during("writes", [](const Element& each) { return each.writes.has_value(); });
    const NetId is_disabled =
        during("disabled", [](const Element& each) { return each.is_disabled; });
    const NetId checks =
        during("checks", [](const Element& each) { return each.expects || each.resets; });
    is_compared_ = logic_.all_of("compared", {checks, steps_[1]});
    write_enable_ = pin_level("we", logic_.all_of("writing", {writes, steps_[1]}));
    enable_ = pin_level("en", !is_disabled);
    reset_ = pin_level("rst", resets);
    clock_ = mode_.inverts ? pin_level("clock_n", test_.clock) : test_.clock;
  }

  void load_background(Settings& settings) const {
    for (std::uint32_t cell = 0; cell < ram::kCells; ++cell) {
      const std::uint32_t value =
          std::popcount(cell >> mode_.k & background_mask(cell % (1U << mode_.k))) % 2;
      settings[ram::kFirstContent + cell / ram::kContentBits] |= value << cell % ram::kContentBits;
    }
  }

  void connect(SiteId site, std::uint32_t port) {
    Settings& settings = test_.configuration.use(device_, site);
    settings[ram::setting_of(port, ram::Width)] = mode_.k;
    for (const auto flag : {ram::InvertEnable, ram::InvertReset, ram::InvertClock})
      settings[ram::setting_of(port, flag)] = mode_.inverts ? 1 : 0;
    const auto add = [&](NetId net, ram::PortPin pin, std::size_t bit = 0) {
      pins_.push_back({net, device_.pins(site)[ram::pin_of(port, pin) + bit], pin == ram::DataOut});
    };
    for (std::size_t bit = 0; bit < address_.size(); ++bit)
      add(address_[bit], ram::Address, mode_.k + bit);
    add(enable_, ram::Enable);
    add(write_enable_, ram::WriteEnable);  // The other port must ignore it.
    add(reset_, ram::Reset);
    add(clock_, ram::Clock);
    if (port == mode_.writer) {
      settings[ram::setting_of(port, ram::Writes)] = mode_.inverts ? 2 : 1;
      for (std::size_t bit = 0; bit < data_.size(); ++bit) add(data_[bit], ram::DataIn, bit);
    }
    for (std::size_t bit = 0; bit < expected_.size(); ++bit) {
      const std::string name =
          fmt::format("r{}_do{}{}", device_[device_[site].tile].row, "ab"[port], bit);
      const NetId seen = test_.bench.add_input(name);
      add(seen, ram::DataOut, bit);
      mismatches_.emplace_back(logic_.differ(name + "_wrong", seen, expected_[bit]));
    }
  }

  const Device& device_;
  int column_;
  RamMode mode_;
  Test& test_;
  NetlistBuilder logic_;
  std::vector<Element> elements_;
  Nets steps_;
  Nets count_;
  Phases phases_;
  Nets address_;
  Nets data_;
  Nets expected_;
  NetId is_compared_;
  NetId write_enable_;
  NetId enable_;
  NetId reset_;
  NetId clock_;
  std::vector<PinNet> pins_;
  NetlistBuilder::Product mismatches_;
};

}  // namespace

std::vector<Test> generate(const Device& device) {
  std::vector<Test> tests(2 * kModes.size());
  tbb::parallel_for(std::size_t{0}, tests.size(), [&](std::size_t n) {
    const std::size_t side = n / kModes.size();
    tests[n].name = fmt::format("{}-{:02}", side == 0 ? "left" : "right", n % kModes.size() + 1);
    RamLayout(device, virtex::ram_columns(device)[side], kModes[n % kModes.size()], tests[n])
        .build();
  });
  return tests;
}

}  // namespace fabfault::block_ram
