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
const capitalised = text => text[0].toUpperCase() + text.slice(1);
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
