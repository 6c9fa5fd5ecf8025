// Draws the figures of DATA: those of all instances once, and those of the chosen instance.
"use strict";

const SAVING_ONLY = { export: true, source: false, compiled: false, editor: false };
const drawn = new Map(); // for each holder, its charts, so that they can be released

function element(tag, className, text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

async function draw(figure, card) {
  const frame = element("div", "scrolls");
  const chart = frame.appendChild(element("div", "chart"));
  card.append(element("h2", "", figure.title), element("p", "hint", figure.note), frame);
  const options = { renderer: "svg", actions: SAVING_ONLY, downloadFileName: figure.name };
  return vegaEmbed(chart, figure.spec, options);
}

async function show(figures, holder) {
  for (const earlier of drawn.get(holder) ?? []) earlier.then((chart) => chart.finalize());
  holder.style.minHeight = `${holder.offsetHeight}px`; // keeps the reader's place meanwhile
  holder.ariaBusy = "true";
  const cards = figures.map((figure) => element("figure", `card ${figure.name}`));
  holder.replaceChildren(...cards);
  const charts = figures.map((figure, index) => draw(figure, cards[index]));
  drawn.set(holder, charts);
  await Promise.all(charts);
  if (drawn.get(holder) === charts) {
    holder.style.minHeight = "";
    holder.ariaBusy = "false";
  }
}

show(DATA.overall, document.getElementById("overall"));

const chooser = document.getElementById("instance");
if (chooser) {
  const showChosen = () =>
    show(DATA.byInstance[chooser.selectedIndex], document.getElementById("by-instance"));
  chooser.addEventListener("change", showChosen);
  showChosen();
}
