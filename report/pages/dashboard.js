// The history of every series in a store.
const DAY = 86400;
const MOST_EVENTS_OPEN = 10;

const pill = (tone, text) => make("span.pill." + tone, text);
const place = point => point.revision ?? minuteOf(point.time);
const isRegression = point => point.step.is_regression;
const sum = numbers => numbers.reduce((total, number) => total + number, 0);
const active = data.series.filter(series => series.retired === null);

// Newest first.
function events(wanted) {
  return data.series.flatMap(series => series.points.map((point, n) => ({series, point, before: series.points[n - 1]})))
    .filter(({point}) => wanted(point)).sort((a, b) => b.point.time - a.point.time);
}

// The gate's state comes with the data. Only lateness is the page's own finding.
function problems(series) {
  return [...series.reasons.map(reason => pill("bad", reason)),
    series.overdue > 0 && pill("warn", counted(series.overdue, "night") + " missing")].filter(Boolean);
}

function lastNight(night, n) {
  return make(`section.card.night${night.status ? ".bad" : ""}${n === 0 ? "#night" : ""}`, {"data-status": night.status},
    make("h2", `Last night${data.nights.length > 1 ? " of " + night.list : ""}: `, make(night.status ? "span.bad" : "span.good", night.outcome)),
    note(`${night.list} ended with status ${night.status}, as of ${minuteOf(night.time)}.`),
    (night.failure ?? []).map(text => make("p", make("code", text))));
}

function figures() {
  const points = data.series.flatMap(series => series.points);
  return make("div.columns.narrow",
    figure("attention", "Need attention", grouped(active.filter(series => problems(series).length).length),
      `of ${grouped(active.length)} series, by their latest night`),
    figure("regression-count", "Regressions", grouped(points.filter(isRegression).length), "in " + counted(points.length, "campaign")),
    figure("missing-count", "Missing nights", grouped(sum(data.series.flatMap(series => series.gaps.map(gap => gap.nights)))), "over all series"),
    figure("disagreement-count", "Engine disagreements", grouped(sum(points.map(point => point.disagreements.length))),
      `in ${counted(sum(points.map(point => point.replayed)), "fault")} replayed`));
}

const titleOf = series => series.points.length ? make("a", {href: series.key + ".html"}, series.title) : series.title;
const figureOf = point => [make("strong", point.figure.value), " ", make("span.muted", point.figure.label),
  point.remarks.length > 0 && make("span.warn", ` (${point.remarks.join(", ")})`)];

function latest() {
  const row = series => {
    const point = series.points.at(-1);
    const found = problems(series);
    const state = make("div.state", {"data-status": series.status}, found.length ? found : pill("good", "ok"),
      series.is_accepted && make("span.muted", "accepted"), series.messages.map(text => make("p.message.muted", text)));
    if (!point) return [titleOf(series), state, series.status ? "no result yet" : "", "", "", "", dayOf(series.night)];
    const step = point.step;
    return [titleOf(series), state, [...figureOf(point), !series.has_result && note("from an earlier night")], grouped(point.total),
      step.by_totals ? (step.losses ? "total worse by " + grouped(step.losses) : "by totals") : `+${grouped(step.gains)} / −${grouped(step.losses)}`,
      make("code", point.revision ?? ""), dayOf(point.time)];
  };
  return card("latest", "Latest campaigns", active.length === 0 ? note("The store has no current series.") : table(
    ["Series", "State", "Figure", "Faults.number.wide", "Better / worse than the one before.number.wide", "Revision.wide", "Date.whole.wide"],
    active.map(row)), active.some(series => series.overdue > 0) &&
    note("If a series will not run again, give fabfault dashboard --retire its label."));
}

function retired() {
  const gone = data.series.filter(series => series.retired !== null);
  return gone.length > 0 && card("retired", "Retired series", table(["Series", "Last figure", "Retired.whole"],
    gone.map(series => [titleOf(series), figureOf(series.points.at(-1)), dayOf(series.retired)])));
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
  // A series that has changed its purpose or its unit plots only the figures that are like its latest.
  const {label, is_percentage} = points.at(-1).figure;
  const alike = value => along(({figure}) => figure.label === label && figure.is_percentage === is_percentage ? value(figure) : null);
  const band = end => ({data: alike(figure => figure.interval?.[end] ?? null), borderWidth: 0, pointRadius: 0,
    fill: end === 1 && "-1", backgroundColor: colour("accent") + "22"});
  const figures = () => {
    const colours = points.map(point => colour(isBad(point) ? "bad" : "accent"));
    return {
      datasets: [{...line(), data: alike(figure => figure.number),
        pointRadius: points.map(point => isBad(point) ? 4.5 : line().pointRadius),
        pointBackgroundColor: colours, pointBorderColor: colours}, band(0), band(1)],
      x: x(), y: {grace: "10%", title: {display: true, text: capitalised(label) + (is_percentage ? ", %" : "")},
        ticks: {maxTicksLimit: 6, ...!is_percentage && {precision: 0}},
        afterBuildTicks: axis => {
          [axis.min, axis.max] = [Math.max(axis.min, 0), Math.min(axis.max, is_percentage ? 100 : Infinity)];
          axis.ticks = axis.ticks.filter(tick => tick.value >= axis.min && tick.value <= axis.max);
        }},
      tooltip: n => [`${points[n].figure.value} = ${points[n].figure.working}`, minuteOf(points[n].time), points[n].revision ?? []].flat(),
    };
  };
  const rate = point => point.seconds > 0 ? Math.round(point.total / point.seconds) : null;
  const speed = () => ({
    datasets: [{...line(), data: along(rate), borderColor: colour("muted"), backgroundColor: colour("muted")}],
    x: x(), y: {min: 0, title: {display: true, text: "Faults per second"}, ticks: {maxTicksLimit: 6}},
    tooltip: n => [grouped(rate(points[n])) + " faults/s", `${points[n].engine}, ${counted(points[n].threads, "thread")}`],
  });
  return make("section.card.trend", make("h2", series.title),
    make("div.columns", plot(capitalised(label) + " by date", figures), plot("Speed by date", speed)));
}

function regression({series, point, before}) {
  const step = point.step;
  const what = [step.losses > 0 && `${grouped(step.losses)} ${step.worse}`,
    step.left > 0 && grouped(step.left) + " left the universe", step.changed_scope].filter(Boolean).join(", ");
  const count = step.losses || step.left;
  const details = make("details.regression",
    make("summary", make("span.bad", what), ` · ${series.title} · `, make("code", `${place(before)}..${place(point)}`),
      make("span.muted", " · " + dayOf(point.time))),
    make("p", `${capitalised(before.figure.label)} went from ${before.figure.value} to ${point.figure.value}` +
      (point.figure.label === before.figure.label ? "" : " " + point.figure.label) +
      (step.by_totals ? ". The designs differ, so totals are compared. " : `, with ${grouped(step.gains)} ${step.better}. `) +
      `Changed: ${step.changed.join("; ") || "no input"}.`),
    step.examples_are_faults && step.examples.length < count && note(`The first ${step.examples.length} of ${grouped(count)}:`));
  // Only today's inputs are known to the command, so older faults stand without it.
  const name = text => !step.examples_are_faults ? text : point === series.points.at(-1) && step.losses > 0 ?
    faultWithCommand(text, series.explain) : make("code", text);
  details.addEventListener("toggle", () => details.append(table([step.examples_are_faults ? "Fault" : "Total", "Before.wide", "After"],
    step.examples.map(([fault, was, is]) => [name(fault), was, is]))), {once: true});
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
  heading("Nightly campaigns", `As of ${minuteOf(data.time)} · version ${data.version}`),
  data.nights.map(lastNight), figures(), latest(),
  eventList("regressions", "Regressions", "None: no campaign was worse than the one before it.", events(isRegression).map(regression)),
  active.filter(series => series.points.length > 0).map(trend),
  make("div.columns", missingNights(), disagreements()),
  retired(), claims());
