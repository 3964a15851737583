#include "report/history/gate_state.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "report/format.h"
#include "report/gates.h"
#include "support/error.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr unsigned kGateMissed = 1;
constexpr unsigned kEnginesDisagree = 4;

// What the events have done to one series, in the end.
struct Standing {
  const Event* night = nullptr;  // The last that listed it, unless it has been retired since.
  const NightOutcome* outcome = nullptr;
  const Event* retirement = nullptr;
  std::set<std::int64_t> accepted;  // The campaigns that became baselines by a decision or a night.
};

std::int64_t latest_before(const Series& series, const Event& event) {
  std::int64_t id = 0;
  for (const SeriesPoint& point : series.points) {
    if (point.campaign.id <= event.last_campaign) id = point.campaign.id;
  }
  return id;
}

Standing standing_of(const Series& series, std::span<const Event> events) {
  Standing standing;
  const auto retire = [&](const Event& event) {
    standing.night = nullptr;
    standing.outcome = nullptr;
    standing.retirement = &event;
  };
  std::string list;
  for (const Event& event : events) {
    if (event.decision && std::ranges::count(series.keys, event.decision->key) > 0) {
      if (event.decision->kind == Decision::Kind::Retire) {
        retire(event);
      } else {
        standing.accepted.insert(latest_before(series, event));
      }
    }
    if (!event.night) continue;
    const Night& night = *event.night;
    const auto outcome = std::ranges::find(night.outcomes, series.label, &NightOutcome::name);
    if (outcome != night.outcomes.end()) {
      standing = {&event, &*outcome, nullptr, std::move(standing.accepted)};
      list = night.list;
      if (outcome->status == 0) standing.accepted.insert(latest_before(series, event));
    } else if (standing.night != nullptr && night.list == list && night.failure) {
      standing.night = &event;
      standing.outcome = &*night.failure;
    } else if (standing.night != nullptr && night.list == list) {
      retire(event);
    }
  }
  if (standing.retirement != nullptr && series.last_campaign() > standing.retirement->last_campaign)
    standing.retirement = nullptr;
  return standing;
}

void fail(GateState& state, unsigned status, std::string reason) {
  state.status = std::max(state.status, status);
  state.reasons.push_back(std::move(reason));
}

GateState own_gates(const RunRecord& record) {
  GateState state;
  if (record.engines_disagree()) fail(state, kEnginesDisagree, "engines disagree");
  if (const std::optional<std::string> cause = missed_gate(record)) {
    fail(state, kGateMissed, "gate missed");
    state.messages.push_back(*cause);
  } else if (const std::optional<std::string> lack = lack_of_evidence(record, purpose_of(record))) {
    fail(state, kGateMissed, "no evidence");
    state.messages.push_back(*lack);
  }
  return state;
}

// `last` is against the previous campaign, and `whole` against the baseline.
void add_losses(const Step& last, const Step& whole, GateState& state) {
  const PurposeWords& words = words_of(whole.purpose);
  const std::uint64_t fresh = std::min(last.losses, whole.losses);
  if (fresh > 0) fail(state, kGateMissed, fmt::format("{} {}", grouped(fresh), words.worse));
  if (whole.losses > fresh)
    fail(state, kGateMissed, fmt::format("{} still {}", grouped(whole.losses - fresh), words.bad));
  if (whole.left > 0 || whole.changed_scope) fail(state, kGateMissed, "universe changed");
}

// As in scripts/nightly, each campaign is held against the last one that passed or was accepted.
GateState replay_gate(const Store& store, const Series& series, const Standing& standing) {
  GateState state;
  const SeriesPoint* baseline = nullptr;
  for (const SeriesPoint& point : series.points) {
    state = own_gates(point.campaign.record);
    state.is_accepted = standing.accepted.contains(point.campaign.id);
    Step whole;
    if (baseline != nullptr && !state.is_accepted) {
      whole = baseline + 1 == &point ? point.step
                                     : step_between(store, baseline->campaign, point.campaign);
      add_losses(point.step, whole, state);
    }
    // Small rises in a sample must add up until they are sure.
    if (state.status == 0 && !whole.may_be_worse) baseline = &point;
  }
  return state;
}

GateState recorded_gate(const Event& night, const NightOutcome& outcome) {
  GateState state{outcome.status,     {}, outcome.messages, night.time, outcome.has_result,
                  outcome.is_accepted};
  if (outcome.status != 0) state.reasons.emplace_back(kOutcomeNames.at(outcome.status));
  return state;
}

}  // namespace

GateState state_of(const Store& store, const Series& series, std::span<const Event> events,
                   UtcTime now) {
  const Standing standing = standing_of(series, events);
  GateState state;
  if (standing.retirement != nullptr) {
    state.retired = standing.retirement->time;
  } else if (standing.night != nullptr) {
    state = recorded_gate(*standing.night, *standing.outcome);
    // No night has judged a campaign that came after the last one.
    if (series.last_campaign() > standing.night->last_campaign && state.status == 0)
      state = replay_gate(store, series, standing);
  } else {
    state = replay_gate(store, series, standing);
  }
  std::vector<UtcTime> times;
  times.reserve(series.points.size());
  for (const SeriesPoint& point : series.points) times.push_back(point.campaign.record.time);
  if (times.empty() && state.night) times.push_back(*state.night);
  // A retired series is not expected after its last campaign.
  state.gaps = gaps_between(times, state.retired && !times.empty() ? times.back() : now);
  if (!state.gaps.empty() && state.gaps.back().first > times.back())
    state.nights_overdue = state.gaps.back().nights;
  return state;
}

std::vector<const Event*> last_nights(std::span<const Event> events) {
  std::vector<const Event*> nights;
  std::set<std::string> lists;
  std::set<std::string> names;
  for (auto event = events.rbegin(); event != events.rend(); ++event) {
    const std::optional<Night>& night = event->night;
    if (!night || !lists.insert(night->list).second) continue;
    // A list whose lines have all moved to later ones is no longer in use.
    bool is_in_use = nights.empty();
    for (const NightOutcome& outcome : night->outcomes)
      is_in_use = names.insert(outcome.name).second || is_in_use;
    if (is_in_use) nights.push_back(&*event);
  }
  return nights;
}

void decide(Store& store, Decision::Kind kind, const std::string& name, UtcTime now) {
  const std::vector<Event> events = read_events(store);
  const std::vector<Series> all = read_series(store, events);
  std::vector<std::string> titles;
  std::vector<const Series*> found;
  for (const Series& series : all) {
    titles.push_back(series.title());
    if (name == series.label || name == titles.back() || std::ranges::count(series.keys, name) > 0)
      found.push_back(&series);
  }
  if (found.empty()) throw InputError(unknown_name("series", name, titles));
  if (found.size() > 1) {
    throw InputError(fmt::format("{} series have the label {}; give a whole title, such as {}",
                                 found.size(), quote(name), quote(found.front()->title())));
  }
  if (kind == Decision::Kind::Accept && standing_of(*found.front(), events).night != nullptr)
    throw InputError(quote(name) + " has a nightly gate; give --accept to the nightly script");
  add_event(store, {{}, Decision{kind, found.front()->keys.front()}, now});
}

}  // namespace fabfault
