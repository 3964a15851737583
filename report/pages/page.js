// What the report and the dashboard share. Data only ever enters the page as text nodes.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);

// make("p.muted#note", {attribute: value}, children...), where the attributes are optional.
function make(selector, ...children) {
  const [, tag, classes, id] = selector.match(/^(\w+)([.\w-]*)(?:#(.+))?$/);
  const element = document.createElement(tag);
  if (classes) element.className = classes.replaceAll(".", " ").trim();
  if (id) element.id = id;
  if (children[0]?.constructor === Object) {
    for (const [name, value] of Object.entries(children.shift())) element.setAttribute(name, value);
  }
  element.append(...children.flat(2).filter(child => child !== false && child != null));
  return element;
}

const grouping = new Intl.NumberFormat("en-US");
const grouped = number => grouping.format(number);
const counted = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
const spaced = name => name.replaceAll("_", " ");
// Rounded down, so that only all of the whole reads as 100.
const percent = (part, whole) => whole ? (Math.floor(part * 10000 / whole) / 100).toFixed(2) + "%" : "n/a";
const dayOf = time => new Date(time * 1000).toISOString().slice(0, 10);
const minuteOf = time => new Date(time * 1000).toISOString().slice(0, 16).replace("T", " ") + " UTC";
const shellWord = word => `'${word.replaceAll("'", "'\\''")}'`;
const colour = name => getComputedStyle(document.documentElement).getPropertyValue("--" + name).trim();

const card = (id, title, ...children) => make("section.card#" + id, make("h2", title), ...children);
const note = text => make("p.muted", text);
const heading = (title, text) => make("header", make("p.brand", "fabfault"), make("h1", title), note(text));
const figure = (id, label, value, text) =>
  make("div.card.figure#" + id, note(label), make("strong", value), note(text));

// A column is its title, followed by the classes of its cells: "Faults.number.wide".
function table(columns, rows) {
  const parts = columns.map(column => column.match(/^([^.]*)(.*)$/));
  return make("div.scroll", make("table",
    make("thead", make("tr", parts.map(part => make("th" + part[2], part[1])))),
    make("tbody", rows.map(row => make("tr", row.map((cell, n) => make("td" + parts[n][2], cell)))))));
}

function faultWithCommand(name, explain) {
  return make("details", make("summary", make("code", name)),
    make("code.command", `${explain} --fault ${shellWord(name)}`));
}

const definitions = pairs => make("dl", pairs.map(([term, text]) => [make("dt", term), make("dd", text)]));

// These four are for the pages of one campaign.
function campaignHeading() {
  const {options, version} = data.summary;
  return heading(data.title, [minuteOf(data.time), options.revision && "revision " + options.revision,
    "seed " + options.seed, "version " + version].filter(Boolean).join(" · "));
}

function failures() {
  const lines = [...data.failures, ...data.summary.disagreements ?? []];
  return lines.length > 0 &&
    make("section.card.bad#failures", make("h2", "Failed"), lines.map(line => make("p", line)));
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

// `describe` gives the datasets and the options. It runs again when the colours change.
const plots = [];
function plot(label, describe) {
  const canvas = make("canvas", {role: "img", "aria-label": label});
  plots.push({canvas, describe});
  return make("div.chart", canvas);
}

function drawPlots() {
  Chart.defaults.color = colour("muted");
  Chart.defaults.borderColor = colour("line");
  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  for (const each of plots) {
    const {datasets, x, y, tooltip} = each.describe();
    each.chart?.destroy();
    each.chart = new Chart(each.canvas, {
      type: "line",
      data: {datasets: datasets.map(dataset => ({
        borderColor: colour("accent"), backgroundColor: colour("accent"), borderWidth: 2, clip: false, ...dataset}))},
      options: {
        animation: false, maintainAspectRatio: false, locale: "en-US",
        interaction: {mode: "nearest", axis: "x", intersect: false},
        scales: {x: {type: "linear", ...x}, y},
        plugins: {legend: {display: false}, tooltip: {
          displayColors: false, filter: item => item.datasetIndex === 0,
          callbacks: {title: () => "", label: item => tooltip(item.dataIndex)}}},
      },
    });
  }
}

function show(...parts) {
  document.querySelector("main").append(...parts.flat().filter(Boolean));
  drawPlots();
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", drawPlots);
}
