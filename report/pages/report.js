// A campaign of test coverage, in which an escape is bad.
const all = summary.faults;
const reasonCounts = Object.entries(summary.by_reason).filter(([, count]) => count > 0);

function figures() {
  const testable = all.total - all.untestable;
  const share = whole => `${grouped(all.detected)} / ${grouped(whole)}`;
  return make("div.columns.narrow",
    figure("test-coverage", "Test coverage" + ofPart, percent(all.detected, testable),
      `${share(testable)} = detected / (total − untestable)`),
    figure("fault-coverage", "Fault coverage" + ofPart, percent(all.detected, all.total),
      `${share(all.total)} = detected / total`),
    figure("escape-count", "Escapes", grouped(all.total - all.detected),
      `${grouped(all.undetected)} undetected, ${grouped(all.possibly_detected)} possibly detected, ` +
      `${grouped(all.untestable)} untestable`),
    figure("test-length", "Cycles", grouped(summary.cycles),
      !summary.design ? "in " + counted(summary.configurations, "test configuration") : "of the vectors"));
}

function percentWithBar(part, whole) {
  const filled = make("span");
  filled.style.width = `${whole && 100 * part / whole}%`;
  return [percent(part, whole), make("span.bar", filled)];
}

function groups(id, title, byName) {
  const row = ([name, counts]) => [name, grouped(counts.total), grouped(counts.detected), grouped(counts.total - counts.detected),
    percentWithBar(counts.detected, counts.total)];
  return card(id, "By " + title.toLowerCase(), table(
    [title + ".whole", "Faults.number", "Detected.number.wide", "Escapes.number", "Fault coverage.number"],
    Object.entries(byName).map(row)));
}

function reasons() {
  return reasonCounts.length > 0 && card("by-reason", "Escapes by reason",
    table(["Reason.whole", "Escapes.number"], reasonCounts.map(([name, count]) => [spaced(name), grouped(count)])));
}

function growth(id, title, axis, points, name, extra) {
  const describe = () => ({
    datasets: [{
      data: [[0, 0], ...points].map(([x, detected]) => ({x, y: 100 * detected / all.total})),
      fill: true, backgroundColor: colour("accent") + "22", ...extra}],
    x: {min: 0, max: points.at(-1)[0], title: {display: true, text: axis},
      ticks: {precision: 0, maxRotation: 0, autoSkipPadding: 16, includeBounds: false}},
    y: {min: 0, max: 100, ticks: {stepSize: 25, callback: value => value + "%"}},
    tooltip: n => n === 0 ? "Start" : `${name(n - 1)}: ${percent(points[n - 1][1], all.total)}`,
  });
  return all.total > 0 && points.length > 0 && card(id, title, plot(title, describe));
}

function curves() {
  let detected = 0;
  const byTest = summary.by_tc.map((test, n) => [n + 1, detected += test.newly_detected]);
  return [
    !summary.design && growth("by-tc", "Fault coverage against TCs", "Test configurations", byTest,
      n => summary.by_tc[n].name, {pointRadius: byTest.length > 60 ? 0 : 2}),
    growth("by-cycle", "Fault coverage against cycles", "Cycles", data.curve,
      n => "Cycle " + grouped(data.curve[n][0]), {pointRadius: 0})];
}

function heatMap(list) {
  const tiles = placedTiles();
  if (tiles.length === 0) return false;
  const ratio = tile => tile.detected / tile.total;
  // A few corner tiles would otherwise take the whole scale.
  const ranked = [...tiles].sort((a, b) => ratio(a) - ratio(b));
  const [low, high] = [ranked[Math.floor(ranked.length / 50)], ranked.at(-1)];
  const heat = tile => ratio(high) > ratio(low) ?
    Math.min(1, (ratio(high) - ratio(tile)) / (ratio(high) - ratio(low))) : 1 - ratio(tile);
  const die = dieOf(tiles, heat,
    tile => `${percent(tile.detected, tile.total)}, ${counted(tile.total - tile.detected, "escape")}`,
    (tile, button) => list.chooseTile(tile, button));
  const ends = ratio(high) > ratio(low) ?
    [percent(low.detected, low.total) + " or less", percent(high.detected, high.total)] : ["0%", "100%"];
  return card("die", "Fault coverage by tile", die, make("p.legend.muted", ends[0], make("i"), ends[1]),
    note(`Click a tile to list its escapes. Row 0 is at the ${tiles[0].name[0] === "X" ? "bottom" : "top"}.`));
}

const escapesOf = counts => counts.total - counts.detected;
const list = new FaultList({
  id: "escapes", title: "Escapes", noun: "escape", total: escapesOf(all), totalOf: escapesOf, searched: "names, classes and tiles",
  reasons: reasonCounts, columns: [["Class.whole.wide", fault => fault.faultClass], ["Status.whole.wide", fault => spaced(fault.status)],
    ["Reason.whole", fault => marked(spaced(fault.reason), fault)]]});
const map = heatMap(list);
show(
  campaignHeading(),
  failures(), figures(), furtherFigures(label => label.endsWith(" coverage")),
  make("div.columns", map, make("div.stack", curves())),
  make("div.columns", make("div.stack", groups("by-kind", "Kind", summary.by_kind), reasons()),
    groups("by-class", "Class", summary.by_class)),
  modules(list, [["Faults.number", counts => grouped(counts.total)], ["Detected.number.wide", counts => grouped(counts.detected)],
    ["Possibly detected.number.wide", counts => grouped(counts.possibly_detected)],
    ["Undetected.number.wide", counts => grouped(counts.undetected)], ["Untestable.number.wide", counts => grouped(counts.untestable)],
    ["Test coverage.number", counts => percentWithBar(counts.detected, counts.total - counts.untestable)]]),
  list.element,
  whatRan());
