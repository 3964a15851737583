#include "report/history/events.h"

#include <algorithm>

#include "report/json_values.h"
#include "support/text/json.h"
#include "support/text/text.h"

namespace fabfault {
namespace {

constexpr unsigned kNightFormat = 1;

NightOutcome read_outcome(const Json& json) {
  json.allow_only({"name", "status", "result", "messages"});
  NightOutcome outcome{
      json.required("name").text(),
      static_cast<unsigned>(json.required("status").whole_number(0, kOutcomeNames.size() - 1))};
  if (outcome.name.empty()) json.refuse("the name is empty");
  if (const Json* const result = json.optional("result")) {
    outcome.has_result = true;
    outcome.is_accepted = result->text() == "accepted";
    if (!outcome.is_accepted && result->text() != "stored")
      result->refuse("a result is 'stored' or 'accepted', not " + quote(result->text()));
  }
  if (const Json* const messages = json.optional("messages")) {
    for (const Json& message : messages->list()) outcome.messages.push_back(message.text());
  }
  return outcome;
}

Night night_of(const Json& json) {
  json.allow_only({"format", "list", "campaigns", "failure"});
  static_cast<void>(json.required("format").whole_number(kNightFormat, kNightFormat));
  Night night{json.required("list").text()};
  for (const Json& each : json.required("campaigns").list()) {
    NightOutcome outcome = read_outcome(each);
    if (std::ranges::count(night.outcomes, outcome.name, &NightOutcome::name) > 0)
      each.refuse(quote(outcome.name) + " is listed twice");
    night.outcomes.push_back(std::move(outcome));
  }
  if (const Json* const failure = json.optional("failure")) night.failure = read_outcome(*failure);
  return night;
}

Value outcome_json(const NightOutcome& outcome) {
  return {
      {"name", outcome.name},
      {"status", outcome.status},
      {"result", outcome.has_result ? Value(outcome.is_accepted ? "accepted" : "stored") : Value()},
      {"messages", outcome.messages}};
}

Value night_json(const Night& night) {
  Value value = {{"format", kNightFormat},
                 {"list", night.list},
                 {"campaigns", Value::array()},
                 {"failure", night.failure ? outcome_json(*night.failure) : Value()}};
  for (const NightOutcome& outcome : night.outcomes)
    value["campaigns"].push_back(outcome_json(outcome));
  return value;
}

}  // namespace

unsigned Night::status() const {
  unsigned highest = failure ? failure->status : 0;
  for (const NightOutcome& outcome : outcomes) highest = std::max(highest, outcome.status);
  return highest;
}

Night read_night(const TextFile& file) {
  return night_of(Json::parse(file));
}

void add_event(Store& store, const Event& event) {
  Value value;
  if (event.night) value["night"] = night_json(*event.night);
  if (const std::optional<Decision>& decision = event.decision)
    value[decision->kind == Decision::Kind::Accept ? "accept" : "retire"] = decision->key;
  store.add_event({event.time, json_file_text(value)});
}

std::vector<Event> read_events(const Store& store) {
  std::vector<Event> events;
  for (const StoredEvent& stored : store.events()) {
    const Json json = Json::parse({"an event in the store", stored.json});
    Event& event = events.emplace_back(Event{{}, {}, stored.time, stored.last_campaign});
    if (const Json* const night = json.optional("night")) {
      event.night = night_of(*night);
    } else if (const Json* const accepted = json.optional("accept")) {
      event.decision = {Decision::Kind::Accept, accepted->text()};
    } else {
      event.decision = {Decision::Kind::Retire, json.required("retire").text()};
    }
  }
  return events;
}

}  // namespace fabfault
