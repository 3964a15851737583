// What the reports of all purposes share. Every count comes from the summary; only the list can be partial.
const summary = data.summary;
const isOfBitstream = summary.design !== null && summary.device !== null;
const ROWS_AT_ONCE = 25;
const ofPart = summary.shard ? " of this shard" : summary.interval ? " of the sample" : "";
const listed = data.listed.map(([name, faultClass, tile, status, reason, uncertain, place, cycle, alarm, resource, net,
  mechanism, otherNet, amongCopies]) =>
  ({name, faultClass, tile, status: data.statuses[status], reason: data.reasons[reason], uncertain, cycle, alarm, resource, net,
    mechanism, otherNet, amongCopies, module: data.places[place][0], source: data.places[place][1]}));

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

// The instances as a tree. Each has the counts of all that is in it, while those of the summary are of itself alone.
function moduleTree() {
  const branch = (name, path) => ({name, path, counts: {}, children: new Map()});
  const top = branch(summary.design, summary.design);
  for (const [path, counts] of Object.entries(summary.by_module)) {
    const line = [top];
    for (const name of path.slice(top.path.length).split(".").slice(1)) {
      const {children, path: above} = line.at(-1);
      if (!children.has(name)) children.set(name, branch(name, `${above}.${name}`));
      line.push(children.get(name));
    }
    for (const each of line) {
      for (const [key, count] of Object.entries(counts)) each.counts[key] = (each.counts[key] ?? 0) + count;
    }
  }
  return top;
}

// `columns` follow that of the names, each as its title and a function of an instance's counts.
function modules(list, columns) {
  if (!summary.by_module) return false;
  const top = moduleTree();
  if (top.children.size === 0) return false;
  const opened = new Set([top]);
  const holder = make("div");
  const rowsOf = (branch, depth) => {
    const isOpen = opened.has(branch);
    const toggle = make("button.toggle", {"aria-expanded": isOpen, "aria-label": "Instances in " + branch.path,
      "data-path": branch.path}, isOpen ? "▾" : "▸");
    toggle.style.visibility = branch.children.size > 0 ? "" : "hidden";
    toggle.onclick = () => {
      opened.delete(branch) || opened.add(branch);
      draw();
      [...holder.querySelectorAll(".toggle")].find(each => each.dataset.path === branch.path).focus();
    };
    const name = make("button.link", {title: branch.path}, branch.name);
    name.onclick = () => list.choose({label: "module " + branch.path, has: fault => (fault.module + ".").startsWith(branch.path + "."),
      total: list.totalOf?.(branch.counts)});
    const first = make("span.branch", toggle, name);
    first.style.marginLeft = `${16 * depth}px`;
    return [[first, ...columns.map(([, cell]) => cell(branch.counts))],
      ...(isOpen ? [...branch.children.values()].flatMap(child => rowsOf(child, depth + 1)) : [])];
  };
  const draw = () => holder.replaceChildren(table(["Instance", ...columns.map(([title]) => title)], rowsOf(top, 0)));
  draw();
  return card("by-module", "By module", holder, note("An instance counts all that is in it. Click its name to list its faults."));
}

// Where a bad fault of a bitstream lies, as columns of a list.
const placeColumns = !isOfBitstream ? [] : [["Resource.wide", fault => fault.resource], ["Net", fault => fault.net],
  ...(summary.by_module ? [["Mechanism.wide", fault => fault.mechanism + (fault.otherNet && " with " + fault.otherNet)]] : [])];

// Each row is a name and its two counts. `has` tells whether a fault is among those that a name counts.
function ranking(list, id, title, noun, rows, has, remark) {
  if (rows.length === 0) return false;
  const rowOf = ([name, failing, possibly]) => {
    const button = make("button.link", name);
    button.onclick = () => list.choose({label: name, has: fault => has(fault, name), total: failing + possibly});
    return [button, grouped(failing), grouped(possibly)];
  };
  return card(id, title, table([noun + ".path", "Failing.number", "Possibly.number"], rows.map(rowOf)), note(remark));
}

function weakSpots(list) {
  const isBit = fault => !["flip-flop", "ram-cell"].includes(fault.faultClass);
  const {nets, mechanisms, single_points, joins} = data.rankings;
  return [
    ranking(list, "single-points", "Single points of failure", "Where", single_points,
      (fault, name) => isBit(fault) && fault.amongCopies === name,
      "Three instances with like names are taken for copies. Each of these upsets breaks the design by itself."),
    joins.length > 0 && card("joins", "Upsets that join two copies",
      table(["Copies.path", "Upsets.number", "Failing.number", "Possibly.number"],
        joins.map(([name, failing, possibly, total]) => [name, ...[total, failing, possibly].map(grouped)])),
      note("A switch is one-way, so each disturbs one copy only. In faults.csv they have one as module, and the other as other_module.")),
    nets.length + mechanisms.length > 0 && make("div.columns",
      ranking(list, "nets", "Weakest nets", "Net", nets, (fault, name) => isBit(fault) && fault.net === name,
        "Upsets of state are left out. Click a name to list its bits."),
      ranking(list, "mechanisms", "By mechanism", "Mechanism", mechanisms, (fault, name) => isBit(fault) && fault.mechanism === name,
        "Upsets of state are left out."))];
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
// a function of the fault. `reasons` are those to filter by, with their counts. `totalOf` gives the number of such
// faults from a set of counts, if those tell it.
class FaultList {
  constructor({id, title, noun, total, totalOf, columns, searched, reasons = []}) {
    Object.assign(this, {noun, total, totalOf, columns, reasons});
    if (summary.by_module) {
      const source = isOfBitstream ? [] : [["Source.path", fault => fault.source]];
      this.columns = [["Module.path.wide", fault => fault.module], ...source, ...columns];
      searched = isOfBitstream ? searched + ", and modules" : "names, modules and files";
    }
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
    this.clear.onclick = () => this.choose(null);
    this.more.onclick = () => this.update(this.limit * 4);
    this.choose(null);
  }

  chooseTile(tile, button) {
    this.choose({label: "tile " + tile.name, has: fault => fault.tile === tile.name, total: tile.bad}, button);
  }

  // Narrows the list to the faults that a scope `has`, or widens it again for null.
  choose(scope, button) {
    this.button?.setAttribute("aria-pressed", false);
    button?.setAttribute("aria-pressed", true);
    [this.scope, this.button] = [scope, button];
    this.clear.hidden = !scope;
    this.clear.textContent = scope ? capitalised(scope.label) + " ×" : "";
    this.update(ROWS_AT_ONCE);
    if (scope) this.element.scrollIntoView({block: "nearest"});
  }

  update(limit) {
    this.limit = limit;
    const words = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const inScope = listed.filter(fault => !this.scope || this.scope.has(fault));
    const textOf = fault => [fault.name, fault.tile, fault.reason, ...this.columns.map(([, cell]) => cell(fault))].join(" ");
    const found = inScope.filter(fault => {
      const text = words.length ? textOf(fault).toLowerCase() : "";
      return (!this.reason.value || fault.reason === this.reason.value) && words.every(word => text.includes(word));
    });
    const exact = this.scope ? this.scope.total ?? inScope.length : this.total;
    const isLowerBound = this.scope && this.scope.total === undefined && listed.length < this.total;
    const dropped = summary.by_module && !isOfBitstream ? "redundant" : "unused";
    this.count.textContent = [
      `${isLowerBound ? "At least " : ""}${counted(exact, this.noun)}${this.scope ? " in " + this.scope.label : ""}.`,
      inScope.length < exact && `This page lists only ${grouped(inScope.length)} of them` +
        `${this.reasons.some(([name]) => name === dropped) ? `, and leaves out ${dropped} ones first` : ""}; faults.csv has all.`,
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
