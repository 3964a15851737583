// What the reports of all purposes share. Every count comes from the summary; only the list can be partial.
const summary = data.summary;
const ROWS_AT_ONCE = 25;
const ofPart = summary.shard ? " of this shard" : summary.interval ? " of the sample" : "";
const listed = data.listed.map(([name, faultClass, tile, status, reason, uncertain, cycle, alarm, resource, net]) =>
  ({name, faultClass, tile, status: data.statuses[status], reason: data.reasons[reason], uncertain, cycle, alarm, resource, net}));

function campaignHeading() {
  const {options, version} = data.summary;
  return heading(data.title, [minuteOf(data.time), options.revision && "revision " + options.revision,
    "seed " + options.seed, "version " + version].filter(Boolean).join(" · "));
}

function failures() {
  const lines = [...data.failures, ...data.summary.disagreements ?? []];
  const title = lines.length > 0 ? "Failed" : "No evidence";
  if (data.no_evidence && !lines.includes(data.no_evidence)) lines.push(data.no_evidence);
  return lines.length > 0 &&
    make("section.card.bad#failures", make("h2", title), lines.map(line => make("p", line)));
}

// Each with its row and column on the page. Rows count downwards in R3C4, and upwards in X4Y3.
function placedTiles() {
  const placed = data.tiles.flatMap(tile => {
    const [, axis, first, second] = tile.name.match(/^([RX])(\d+)[CY](\d+)$/) ?? [];
    return axis ? [{...tile, place: axis === "R" ? [+first, +second] : [-second, +first]}] : [];
  });
  const top = placed.reduce((least, tile) => Math.min(least, tile.place[0]), 0);
  for (const tile of placed) tile.place[0] -= top;
  return placed.sort((a, b) => a.place[0] - b.place[0] || a.place[1] - b.place[1]);
}

// `heat` is from 0 to 1.
function dieOf(tiles, heat, describe, choose) {
  const die = make("div.die", tiles.map(tile => {
    const text = `${tile.name}: ${describe(tile)}`;
    const button = make("button", {title: text, "aria-label": text, "data-tile": tile.name});
    button.style.gridArea = `${tile.place[0] + 1} / ${tile.place[1] + 1}`;
    button.style.background = `color-mix(in srgb, var(--heat-high) ${Math.round(100 * heat(tile))}%, var(--heat-low))`;
    button.onclick = () => choose(tile, button);
    return button;
  }));
  const side = 1 + tiles.reduce((most, tile) => Math.max(most, ...tile.place), 0);
  die.style.gridTemplate = `repeat(${side}, 1fr) / repeat(${side}, 1fr)`;
  return die;
}

// The lines of the headline that the large figures do not show already.
function furtherFigures(isShown) {
  const pairs = data.headline.filter(([label]) => !isShown(label));
  return pairs.length > 0 && make("section.card#further", definitions(pairs));
}

const whatRan = () => card("ran", "What ran", definitions(data.ran));
const marked = (text, fault) => fault.uncertain ? text + ", uncertain" : text;
const effectOf = fault => marked(fault.status === "detected" ? "fails in cycle " + grouped(fault.cycle) : "possibly fails", fault);

// The faults that are bad for the campaign's purpose. `columns` follow that of the names, each as its title and
// a function of the fault. `reasons` are those to filter by, with their counts.
class FaultList {
  constructor({id, title, noun, total, columns, searched, reasons = []}) {
    Object.assign(this, {noun, total, columns, reasons});
    this.search = make("input#search", {type: "search", placeholder: "Search " + searched, "aria-label": "Search"});
    this.reason = make("select#reason", {"aria-label": "Reason"}, make("option", {value: ""}, "Any reason"),
      reasons.map(([name, count]) => make("option", {value: name}, `${spaced(name)} (${grouped(count)})`)));
    this.reason.hidden = reasons.length === 0;
    this.clear = make("button.action#clear-tile");
    this.count = make("p.muted#listed", {"aria-live": "polite"});
    this.rows = make("div");
    this.more = make("button.action#more", "Show more");
    this.element = card(id, title,
      make("div.controls", this.search, this.reason, this.clear), this.count, this.rows, this.more);
    this.search.oninput = this.reason.onchange = () => this.update(ROWS_AT_ONCE);
    this.clear.onclick = () => this.choose(null, null);
    this.more.onclick = () => this.update(this.limit * 4);
    this.choose(null, null);
  }

  choose(tile, button) {
    this.button?.setAttribute("aria-pressed", false);
    button?.setAttribute("aria-pressed", true);
    [this.tile, this.button] = [tile, button];
    this.clear.hidden = !tile;
    this.clear.textContent = `Tile ${tile?.name} ×`;
    this.update(ROWS_AT_ONCE);
    if (tile) this.element.scrollIntoView({block: "nearest"});
  }

  update(limit) {
    this.limit = limit;
    const words = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const inScope = listed.filter(fault => !this.tile || fault.tile === this.tile.name);
    const textOf = fault => [fault.name, fault.tile, fault.reason, ...this.columns.map(([, cell]) => cell(fault))].join(" ");
    const found = inScope.filter(fault => {
      const text = words.length ? textOf(fault).toLowerCase() : "";
      return (!this.reason.value || fault.reason === this.reason.value) && words.every(word => text.includes(word));
    });
    const exact = this.tile?.bad ?? this.total;
    const dropsUnused = this.reasons.some(([name]) => name === "unused");
    this.count.textContent = [
      `${counted(exact, this.noun)}${this.tile ? " in tile " + this.tile.name : ""}.`,
      inScope.length < exact && `This page lists only ${grouped(inScope.length)} of them` +
        `${dropsUnused ? ", and leaves out unused ones first" : ""}; faults.csv has all.`,
      found.length < inScope.length && `Matching: ${grouped(found.length)}.`,
      found.length > 0 && "Open one for the command that explains it.",
    ].filter(Boolean).join(" ");
    this.rows.replaceChildren(found.length === 0 ? "" : table(
      [summary.purpose === "upsets" ? "Upset" : "Fault", ...this.columns.map(([title]) => title)],
      found.slice(0, limit).map(fault =>
        [faultWithCommand(fault.name, data.explain), ...this.columns.map(([, cell]) => cell(fault))])));
    this.more.hidden = found.length <= limit;
  }
}
