// A campaign of upsets, in which a detection is a failure of the design.

function figures() {
  const {noun, total, relevant, failing, possibly_failing} = data.gated;
  const state = summary.upsets.registers;
  // The upsets of state that a bitstream's campaign draws by itself are counted apart.
  const hasDrawnState = total < summary.faults.total;
  return make("div.columns.narrow",
    figure("failing", `Failing ${noun}s${ofPart}`, grouped(failing), "give a wrong output"),
    figure("possibly-failing", `Possibly failing ${noun}s`, grouped(possibly_failing), "give an unknown output"),
    isOfBitstream ? figure("relevant", `Relevant ${noun}s`, grouped(relevant), `of ${grouped(total)} lead to an output`) :
      figure("relevant", "Upsets", grouped(total), `in ${counted(summary.cycles, "cycle")} of the vectors`),
    hasDrawnState && figure("registers", "Failing upsets of state", grouped(state.failing),
      `of ${grouped(state.upsets)}, and ${grouped(state.possibly_failing)} possibly`));
}

function classes() {
  const row = ([name, counts]) => [name, ...[counts.total, counts.total - summary.escapes_by_class[name].unused,
    counts.detected, counts.possibly_detected].map(grouped)];
  return card("by-class", "By class", table(
    ["Class.whole", "Upsets.number", "Relevant.number.wide", "Failing.number", "Possibly.number"],
    Object.entries(summary.by_class).map(row)));
}

function heatMap(list) {
  const tiles = placedTiles();
  const most = tiles.reduce((highest, tile) => Math.max(highest, tile.bad), 1);
  return card("die", "Upsets that break the design, by tile",
    dieOf(tiles, tile => tile.bad / most,
      tile => `${grouped(tile.detected)} failing, ${grouped(tile.possibly)} possibly failing`,
      (tile, button) => list.chooseTile(tile, button)),
    make("p.legend.muted", grouped(most), make("i"), "0"), note("Click a tile to list them. Row 0 is at the bottom."));
}

// An instance counts only what is not in one below it.
function weakestModules(list) {
  const rows = Object.entries(isOfBitstream && summary.by_module || {})
    .map(([path, counts]) => [path, counts.detected, counts.possibly_detected])
    .filter(([, failing, possibly]) => failing + possibly > 0).sort((a, b) => b[1] + b[2] - a[1] - a[2]);
  return rows.length > 1 && ranking(list, "weakest", "Weakest modules", "Instance", rows.slice(0, 20),
    (upset, path) => upset.module === path, "An instance counts what is in it and in no instance below it.");
}

const breakingOf = counts => counts.detected + counts.possibly_detected;
const list = new FaultList({
  id: "upsets", title: "Upsets that break the design", noun: "upset", total: breakingOf(summary.faults), totalOf: breakingOf,
  searched: isOfBitstream ? "bits, resources and nets" : "registers", columns: [...placeColumns, ["The design", effectOf]]});
show(campaignHeading(), failures(), figures(), furtherFigures(label => /^(Failing|Relevant|Registers)/.test(label)),
  isOfBitstream && make("div.columns", heatMap(list), classes()), weakestModules(list), ...weakSpots(list),
  modules(list, [["Upsets.number", counts => grouped(counts.total)], ["Failing.number", counts => grouped(counts.detected)],
    ["Possibly.number", counts => grouped(counts.possibly_detected)]]),
  list.element, whatRan());
