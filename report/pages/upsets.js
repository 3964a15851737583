// A campaign of upsets, in which a detection is a failure of the design.
const summary = data.summary;
const upsets = summary.upsets;
const listed = data.escapes.map(([name, , tile, status, , resource, net]) =>
  ({name, tile, resource, net, effect: status === 0 ? "fails" : "possibly fails"}));
const ROWS_AT_ONCE = 25;
const atRisk = tile => tile.detected + tile.possibly;

function figures() {
  const of = summary.shard ? " of this shard" : summary.interval ? " of the sample" : "";
  const state = upsets.registers;
  return make("div.columns.narrow",
    figure("failing", "Failing bits" + of, grouped(upsets.failing), "give a wrong output"),
    figure("possibly-failing", "Possibly failing bits", grouped(upsets.possibly_failing), "give an unknown output"),
    figure("relevant", "Relevant bits", grouped(upsets.relevant), `of ${grouped(upsets.bits)} lead to an output`),
    state.upsets > 0 && figure("registers", "Failing upsets of state", grouped(state.failing),
      `of ${grouped(state.upsets)}, and ${grouped(state.possibly_failing)} possibly`));
}

function classes() {
  const row = ([name, counts]) => [name, ...[counts.total, counts.total - summary.escapes_by_class[name].unused,
    counts.detected, counts.possibly_detected].map(grouped)];
  return card("by-class", "By class", table(
    ["Class.whole", "Upsets.number", "Relevant.number.wide", "Failing.number", "Possibly.number"],
    Object.entries(summary.by_class).map(row)));
}

const search = make("input#search", {type: "search", placeholder: "Search bits, resources and nets", "aria-label": "Search"});
const clear = make("button.action#clear-tile");
const count = make("p.muted#listed", {"aria-live": "polite"});
const rows = make("div");
const more = make("button.action#more", "Show more");
const list = card("upsets", "Upsets that break the design", make("div.controls", search, clear), count, rows, more);
let chosen = null;

function update(limit) {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const inScope = listed.filter(upset => !chosen || upset.tile === chosen.name);
  const found = inScope.filter(upset =>
    words.every(word => `${upset.name} ${upset.resource} ${upset.net}`.toLowerCase().includes(word)));
  const exact = chosen ? atRisk(chosen) : summary.faults.detected + summary.faults.possibly_detected;
  count.textContent = [`${counted(exact, "upset")}${chosen ? " in tile " + chosen.name : ""}.`,
    inScope.length < exact && `This page lists only ${grouped(inScope.length)} of them; faults.csv has all.`,
    found.length < inScope.length && `Matching: ${grouped(found.length)}.`].filter(Boolean).join(" ");
  rows.replaceChildren(found.length === 0 ? "" : table(["Upset", "Resource.wide", "Net", "The design.whole"],
    found.slice(0, limit).map(upset =>
      [faultWithCommand(upset.name, data.explain), upset.resource, upset.net, upset.effect])));
  clear.hidden = !chosen;
  clear.textContent = `Tile ${chosen?.name} ×`;
  more.hidden = found.length <= limit;
  more.onclick = () => update(limit * 4);
}

function choose(tile, button) {
  document.querySelector('.die [aria-pressed="true"]')?.setAttribute("aria-pressed", false);
  button?.setAttribute("aria-pressed", true);
  chosen = tile;
  update(ROWS_AT_ONCE);
  if (tile) list.scrollIntoView({block: "nearest"});
}

function heatMap() {
  const tiles = placedTiles();
  const most = tiles.reduce((highest, tile) => Math.max(highest, atRisk(tile)), 1);
  return card("die", "Upsets that break the design, by tile",
    dieOf(tiles, tile => atRisk(tile) / most,
      tile => `${grouped(tile.detected)} failing, ${grouped(tile.possibly)} possibly failing`, choose),
    make("p.legend.muted", grouped(most), make("i"), "0"), note("Click a tile to list them. Row 0 is at the bottom."));
}

search.oninput = () => update(ROWS_AT_ONCE);
clear.onclick = () => choose(null, null);
update(ROWS_AT_ONCE);
show(campaignHeading(), failures(), figures(), make("div.columns", heatMap(), classes()), list,
  card("ran", "What ran", definitions([...data.ran, ...data.headline])));
