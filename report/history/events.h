// What a store records besides campaigns and claims: how the gates ended each night, and what
// people decided about a series.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "report/history/store.h"
#include "support/text/text_file.h"

namespace fabfault {

// By exit status.
constexpr std::array<std::string_view, 5> kOutcomeNames = {"passed", "missed a gate", "bad input",
                                                           "could not finish", "internal error"};

// How one line of a nightly list ended.
struct NightOutcome {
  std::string name;
  unsigned status = 0;
  bool has_result = false;  // A campaign was stored under this name tonight.
  bool is_accepted = false;
  std::vector<std::string> messages;
};

struct Night {
  std::string list;  // Several lists may share a store.
  std::vector<NightOutcome> outcomes;
  // Why the list could not be run at all. It is named after the list.
  std::optional<NightOutcome> failure;

  [[nodiscard]] unsigned status() const;
};

// A series is known by its key, and a line of a list that never had a result by its name.
struct Decision {
  enum class Kind : std::uint8_t { Accept, Retire };
  Kind kind = Kind::Accept;
  std::string key;
};

// Exactly one of the two.
struct Event {
  std::optional<Night> night;
  std::optional<Decision> decision;
  UtcTime time = 0;
  std::int64_t last_campaign = 0;  // Campaigns with a higher id came after it.
};

// Throws an InputError with the line, unless the file is as docs/nightly.md describes it.
Night read_night(const TextFile& file);

void add_event(Store& store, const Event& event);
// In the order in which they were added.
std::vector<Event> read_events(const Store& store);

}  // namespace fabfault
