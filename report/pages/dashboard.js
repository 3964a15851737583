// The history of every series in a store.
const DAY = 86400;
const MOST_EVENTS_OPEN = 10;

const pill = (tone, text) => make("span.pill." + tone, text);
const coverage = point => percent(point.detected, point.testable);
const place = point => point.revision ?? minuteOf(point.time);
const isRegression = point => point.newly_escaping > 0 || point.left > 0;
const sum = numbers => numbers.reduce((total, number) => total + number, 0);
const isOverdue = series => series.gaps.at(-1)?.first > series.points.at(-1).time;

// Newest first.
function events(wanted) {
  return data.series.flatMap(series => series.points.map((point, n) => ({series, point, before: series.points[n - 1]})))
    .filter(({point}) => wanted(point)).sort((a, b) => b.point.time - a.point.time);
}

function problems(series) {
  const point = series.points.at(-1);
  return [
    point.disagreements.length > 0 && pill("bad", "engines disagree"),
    point.gate && pill("bad", "gate missed"),
    point.newly_escaping > 0 && pill("bad", grouped(point.newly_escaping) + " newly escaping"),
    point.still_escaping > 0 && pill("warn", grouped(point.still_escaping) + " still escaping"),
    point.left + point.added > 0 && pill("warn", "universe changed"),
    isOverdue(series) && pill("warn", counted(series.gaps.at(-1).nights, "night") + " missing"),
  ].filter(Boolean);
}

function figures() {
  const points = data.series.flatMap(series => series.points);
  return make("div.columns.narrow",
    figure("attention", "Need attention", grouped(data.series.filter(series => problems(series).length).length),
      `of ${grouped(data.series.length)} series, by their latest night`),
    figure("regression-count", "Regressions", grouped(points.filter(isRegression).length), "in " + counted(points.length, "campaign")),
    figure("missing-count", "Missing nights", grouped(sum(data.series.flatMap(series => series.gaps.map(gap => gap.nights)))), "over all series"),
    figure("disagreement-count", "Engine disagreements", grouped(sum(points.map(point => point.disagreements.length))),
      `in ${counted(sum(points.map(point => point.replayed)), "fault")} replayed`));
}

function latest() {
  const row = series => {
    const point = series.points.at(-1);
    const found = problems(series);
    return [make("a", {href: series.key + ".html"}, series.title), found.length ? found : pill("good", "ok"),
      coverage(point), grouped(point.total), `+${grouped(point.newly_detected)} / −${grouped(point.newly_escaping)}`,
      make("code", point.revision ?? ""), dayOf(point.time)];
  };
  return card("latest", "Latest campaigns", data.series.length === 0 ? note("The store has no campaigns yet.") : table(
    ["Series", "State", "Test coverage.number", "Faults.number.wide", "Gained / lost.number.wide", "Revision.wide", "Date.whole.wide"],
    data.series.map(row)));
}

function trend(series) {
  const points = series.points;
  const along = value => points.map(point => ({x: point.time / DAY, y: value(point)}));
  const x = () => ({
    min: Math.floor(points[0].time / DAY), max: Math.floor(Math.max(data.time, points.at(-1).time) / DAY) + 1,
    ticks: {precision: 0, maxRotation: 0, autoSkipPadding: 24, includeBounds: false, callback: day => dayOf(day * DAY).slice(5)}});
  const line = () => ({pointRadius: points.length > 60 ? 0 : 2.5,
    segment: {borderDash: ({p0, p1}) => p1.parsed.x - p0.parsed.x >= 1.5 ? [4, 4] : undefined}});
  const isBad = point => isRegression(point) || point.disagreements.length > 0;
  const band = end => ({data: along(point => point.interval?.[end] ?? null), borderWidth: 0, pointRadius: 0,
    fill: end === 1 && "-1", backgroundColor: colour("accent") + "22"});
  const covered = () => {
    const colours = points.map(point => colour(isBad(point) ? "bad" : "accent"));
    return {
      datasets: [{...line(), data: along(point => point.testable ? 100 * point.detected / point.testable : null),
        pointRadius: points.map(point => isBad(point) ? 4.5 : line().pointRadius),
        pointBackgroundColor: colours, pointBorderColor: colours}, band(0), band(1)],
      x: x(), y: {grace: "10%", title: {display: true, text: "Test coverage, %"}, ticks: {maxTicksLimit: 6},
        afterDataLimits: axis => [axis.min, axis.max] = [Math.max(axis.min, 0), Math.min(axis.max, 100)]},
      tooltip: n => [`${coverage(points[n])} of ${grouped(points[n].testable)}`, minuteOf(points[n].time), points[n].revision ?? []].flat(),
    };
  };
  const rate = point => point.seconds > 0 ? Math.round(point.total / point.seconds) : null;
  const speed = () => ({
    datasets: [{...line(), data: along(rate), borderColor: colour("muted"), backgroundColor: colour("muted")}],
    x: x(), y: {min: 0, title: {display: true, text: "Faults per second"}, ticks: {maxTicksLimit: 6}},
    tooltip: n => [grouped(rate(points[n])) + " faults/s", `${points[n].engine}, ${counted(points[n].threads, "thread")}`],
  });
  return make("section.card.trend", make("h2", series.title),
    make("div.columns", plot("Test coverage by date", covered), plot("Speed by date", speed)));
}

function regression({series, point, before}) {
  const what = [point.newly_escaping > 0 && grouped(point.newly_escaping) + " newly escaping",
    point.left > 0 && grouped(point.left) + " left the universe"].filter(Boolean).join(", ");
  const count = point.newly_escaping || point.left;
  const details = make("details.regression",
    make("summary", make("span.bad", what), ` · ${series.title} · `, make("code", `${place(before)}..${place(point)}`),
      make("span.muted", " · " + dayOf(point.time))),
    make("p", `Test coverage went from ${coverage(before)} to ${coverage(point)}, with ${grouped(point.newly_detected)} ` +
      `newly detected. Changed: ${point.changed.join("; ") || "no input"}.`),
    point.examples.length < count && note(`The first ${point.examples.length} of ${grouped(count)}:`));
  // Only today's inputs are known to the command, so older faults stand without it.
  const name = text => point === series.points.at(-1) && point.newly_escaping > 0 ?
    faultWithCommand(text, series.explain) : make("code", text);
  details.addEventListener("toggle", () => details.append(table(["Fault", "Before.wide", "After"],
    point.examples.map(([fault, was, is]) => [name(fault), was, is]))), {once: true});
  return details;
}

function eventList(id, title, empty, items) {
  const older = items.slice(MOST_EVENTS_OPEN);
  return card(id, title, items.length === 0 && note(empty), items.slice(0, MOST_EVENTS_OPEN),
    older.length > 0 && make("details", make("summary.muted", grouped(older.length) + " older"), older));
}

function missingNights() {
  const gaps = data.series.flatMap(series => series.gaps.map(gap => ({series, ...gap}))).sort((a, b) => b.first - a.first);
  return eventList("missing", "Missing nights", "None.", gaps.map(({series, first, nights}) =>
    make("p", make("span.warn", dayOf(first) + (nights > 1 ? " to " + dayOf(first + (nights - 1) * DAY) : "")), " · " + series.title)));
}

function disagreements() {
  return eventList("disagreements", "Engine disagreements", "None in the faults that --cross-check replayed.",
    events(point => point.disagreements.length > 0).map(({series, point}) => make("details",
      make("summary", make("span.bad", counted(point.disagreements.length, "fault")), ` · ${series.title} · ${place(point)}`),
      point.disagreements.map(text => make("p", make("code", text))))));
}

function claims() {
  const tones = {holds: "good", conditional: "warn", refuted: "bad"};
  const row = claim => [claim.id, pill(tones[claim.verdict] ?? "muted", claim.verdict),
    make("details", make("summary", `${claim.source}: ${claim.published}`),
      ["computed", "method", "scope", "condition", "counterexample"].filter(key => claim[key])
        .map(key => make("p", make("span.muted", key + ": "), claim[key]))),
    dayOf(claim.time)];
  return card("claims", "Published claims", data.claims.length === 0 ?
    note("None recorded. Add them with fabfault verify --store FILE.") :
    table(["Claim.whole", "Verdict", "Statement", "Checked.whole.wide"], data.claims.map(row)));
}

show(
  heading("Fault coverage", `As of ${minuteOf(data.time)} · version ${data.version}`),
  figures(), latest(),
  eventList("regressions", "Regressions", "None: no fault has newly escaped or left a universe.", events(isRegression).map(regression)),
  data.series.map(trend),
  make("div.columns", missingNights(), disagreements()),
  claims());
