// A campaign of diagnostic coverage. What matters first is each fault that gives a wrong output without an alarm.
const {faults: all, alarms} = summary;
const dangerous = alarms.diagnosed + alarms.undiagnosed;
const interval = summary.diagnostic_interval;
const within = summary.options.alarm_within;

function figures() {
  const inTime = within === null ? "" : " within " + counted(within, "cycle");
  return make("div.columns.narrow",
    figure("undiagnosed-count", "Dangerous and undiagnosed" + ofPart, grouped(alarms.undiagnosed),
      `give a wrong output, or possibly do, with no alarm${inTime} to their credit`),
    figure("diagnostic-coverage", "Diagnostic coverage" + ofPart, percent(alarms.diagnosed, dangerous),
      `${grouped(alarms.diagnosed)} / ${grouped(dangerous)} = diagnosed / dangerous` +
      (interval ? `; ${percent(interval.low, 100)} to ${(Math.ceil(100 * interval.high) / 100).toFixed(2)}% of all` : "")),
    figure("harmless", "Harmless under these vectors", grouped(all.total - dangerous),
      `of ${counted(all.total, "fault")}; ${grouped(alarms.undetected)} of them raise an alarm`));
}

function alarmOf(fault) {
  if (fault.alarm === 0) return "none";
  return fault.status === "detected" ? `${counted(fault.alarm - fault.cycle, "cycle")} later` : "in cycle " + grouped(fault.alarm);
}

function classes() {
  const row = ([name, counts]) => [name, ...[counts.total, counts.detected, counts.possibly_detected].map(grouped)];
  return card("by-class", "By class", table(["Class.whole", "Faults.number", "Dangerous.number", "Possibly.number"],
    Object.entries(summary.by_class).map(row)));
}

const list = new FaultList({
  id: "undiagnosed", title: "Dangerous faults that are not diagnosed", noun: "fault", total: alarms.undiagnosed,
  searched: "names and classes",
  columns: [["Class.whole.wide", fault => fault.faultClass], ...placeColumns, ["The design", effectOf], ["Alarm", alarmOf]]});
show(campaignHeading(), failures(), figures(), list.element,
  // Test coverage would here be the share of faults that break the design.
  furtherFigures(label => /^(Undiagnosed|Diagnostic|Collapsed|Interval)| coverage$/.test(label)), classes(), ...weakSpots(list),
  modules(list, [["Faults.number", counts => grouped(counts.total)], ["Dangerous.number", counts => grouped(counts.detected)],
    ["Possibly.number", counts => grouped(counts.possibly_detected)]]),
  whatRan());
