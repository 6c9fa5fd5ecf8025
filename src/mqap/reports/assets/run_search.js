// How the search went: quality against time, the topology, and the islands.
"use strict";

const { history: MOMENTS, islands: ISLANDS, againstBestKnown: IS_SHARE } = DATA.search;
const EDGES = DATA.search.edges.map(([source, target, sent, received, accepted]) => ({
  source, target, sent, received, accepted,
}));
const ALGORITHMS = [...new Set(ISLANDS.map((island) => island.algorithm))];
const MOST_LABELLED_EDGES = 44;

const islandColour = ({ algorithm }) => `hsl(${217 + 137.5 * ALGORITHMS.indexOf(algorithm)} 58% 48%)`;
const qualityText = (quality) => (IS_SHARE ? `${(100 * quality).toFixed(2)} %` : quality.toFixed(4));

function momentText({ quality, seconds, cpuSeconds, evaluations, points }) {
  return [
    qualityText(quality),
    `after ${seconds.toFixed(2)} s, and ${cpuSeconds.toFixed(2)} s of CPU`,
    `${counted(evaluations, "evaluation")}, ${counted(points, "layout")}`,
  ].join("\n");
}

/** Logarithmic where the values span much, since most of the gain comes early. */
function effortAxis(values, box) {
  const [low, high] = extent(values);
  if (!(low > 0 && high > 30 * low)) {
    const x = linearScale([0, 1.03 * high || 1], [box.left, box.right]);
    return { x, marks: levelTicks(x.domain, box.right - box.left), isLog: false };
  }
  const powers = linearScale(padded([low, high].map(Math.log10)), [box.left, box.right]);
  const first = Math.ceil(powers.domain[0]);
  const marks = upTo(Math.floor(powers.domain[1]) - first + 1)
    .map((at) => tidy(10 ** (first + at)))
    .map((value) => ({ value, label: abbreviated(value) }));
  return { x: (value) => powers(Math.log10(value)), marks, isLog: true };
}

function drawQuality() {
  const [holder, menu] = [byId("quality"), byId("effort")];
  const [width, height] = [holder.clientWidth, 300];
  const level = ({ quality }) => (IS_SHARE ? 100 * quality : quality);
  const domain = padded(extent(MOMENTS.map(level)));
  const yTicks = ticks(domain, 5).map((tick) => ({ ...tick, label: tick.label + (IS_SHARE ? " %" : "") }));
  const box = { left: widestLabel(yTicks) + 10, right: width - 14, top: 12, bottom: height - 38 };
  const y = linearScale(domain, [box.bottom, box.top]);
  const { x, marks, isLog } = effortAxis(MOMENTS.map((moment) => moment[menu.value]), box);

  const spots = MOMENTS.map((moment) => [x(moment[menu.value]), y(level(moment))]);
  const steps = spots.map(([atX, atY], at) => (at ? `H${atX}V${atY}` : `M${atX},${atY}`));
  const dots = spots.map(([cx, cy], at) =>
    withTip(svg("circle", { class: "moment", cx, cy, r: 3 }), momentText(MOMENTS[at])));
  const name = menu.selectedOptions[0].text + (isLog ? " (logarithmic)" : "");
  holder.replaceChildren(svg("svg", { width, height },
    axes(box, x, y, marks, yTicks),
    svgText((box.left + box.right) / 2, height - 6, "middle", name, { class: "name" }),
    svg("path", { class: "curve", d: steps.join("") }),
    dots,
  ));
}

function startQuality() {
  byId("effort").hidden = !MOMENTS.length;
  if (!MOMENTS.length) return byId("quality-hint").append("Nothing was recorded.");
  const meaning = IS_SHARE
    ? "of the best known front's hypervolume."
    : "on a scale of hypervolume from 0, a poor random layout, to 1, a bound that no layout beats.";
  byId("quality-hint").append(`It reached ${qualityText(MOMENTS.at(-1).quality)} ${meaning}`);
  byId("effort").onchange = drawQuality;
  drawToFit(byId("quality"), drawQuality);
}

/** Bowed, so that the two directions lie apart. */
function edgeArrow(edge, from, to, busiest) {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const bow = Math.max(0.12, 26 / Math.hypot(dx, dy));
  const bend = { x: from.x + dx / 2 - dy * bow, y: from.y + dy / 2 + dx * bow };
  const along = (t) => ["x", "y"].map((key) =>
    (1 - t) ** 2 * from[key] + 2 * t * (1 - t) * bend[key] + t ** 2 * to[key]);
  const angle = (180 / Math.PI) * Math.atan2(to.y - bend.y, to.x - bend.x);
  const isCrowded = EDGES.length > MOST_LABELLED_EDGES;
  const [labelX, labelY] = along(isCrowded ? 0.62 : 0.42);
  const arrow = svg("g", { class: isCrowded ? "edge crowded" : "edge" },
    svg("path", {
      d: `M${from.x},${from.y}Q${bend.x},${bend.y} ${to.x},${to.y}`,
      "stroke-width": 0.8 + ((isCrowded ? 1.5 : 2.5) * edge.sent) / busiest,
      "stroke-dasharray": edge.sent ? "none" : "3 3",
    }),
    svg("polygon", {
      points: "0,0 -9,-4.5 -9,4.5",
      transform: `translate(${to.x} ${to.y}) rotate(${angle}) translate(${1 - to.radius})`,
    }),
    svgText(labelX, labelY + 4, "middle", exact(edge.sent), { class: "amount" }),
  );
  const counts = ["sent", "received", "accepted"].map((key) => `${exact(edge[key])} ${key}`);
  return withTip(arrow, `${ISLANDS[edge.source].name} → ${ISLANDS[edge.target].name}\n${counts.join(", ")}`);
}

function drawTopology() {
  const holder = byId("topology");
  const [width, count] = [holder.clientWidth, ISLANDS.length];
  const nameRoom = Math.min(width / 4, Math.max(...ISLANDS.map(({ name }) => textWidth(name, 11))));
  const reach = Math.min(width / 2 - nameRoom - 22, count > 8 ? 190 : 120);
  const height = count > 2 ? 2 * reach + 70 : 170;
  const most = Math.max(1, ...ISLANDS.map(({ points }) => points));
  const largest = clamp((2.2 * reach) / count, 2, 15);
  const nodes = ISLANDS.map(({ points }, at) => {
    const angle = (2 * Math.PI * at) / count - (count > 2 ? Math.PI / 2 : Math.PI);
    const [cos, sin] = count > 1 ? [Math.cos(angle), Math.sin(angle)] : [0, 0];
    const radius = largest * (0.45 + 0.55 * Math.sqrt(points / most));
    return { x: width / 2 + reach * cos, y: height / 2 + reach * sin, cos, sin, radius };
  });

  const busiest = Math.max(1, ...EDGES.map(({ sent }) => sent));
  const arrows = EDGES.map((edge) => edgeArrow(edge, nodes[edge.source], nodes[edge.target], busiest));
  const picture = svg("svg", { width, height }, arrows);
  picture.style.setProperty("--ink-share", EDGES.length > MOST_LABELLED_EDGES ? 0.22 : 0.9);

  function light(source) {
    picture.classList.toggle("focused", source !== null);
    arrows.forEach((arrow, at) => arrow.classList.toggle("lit", EDGES[at].source === source));
  }

  nodes.forEach(({ x, y, cos, sin, radius }, at) => {
    const island = ISLANDS[at];
    const node = svg("g", { class: "island" }, svg("circle", { cx: x, cy: y, r: radius, fill: islandColour(island) }));
    if (reach / count > 4) {
      const anchor = Math.abs(cos) < 0.01 ? "middle" : cos > 0 ? "start" : "end";
      const lift = count > 1 ? sin * (largest + 6 + 8 * Math.abs(sin) ** 40) : largest + 10;
      const name = shortened(island.name, nameRoom, 11);
      node.append(svgText(x + cos * (largest + 4), y + lift + 4, anchor, name));
    }
    node.addEventListener("pointerenter", () => light(at));
    node.addEventListener("pointerleave", () => light(null));
    picture.append(withTip(node, `${island.name}\n${counted(island.points, "layout")} on the front`));
  });
  holder.replaceChildren(picture);
}

function startTopology() {
  const { topology, edgeCount } = DATA.search;
  const hints = [
    topology && `Topology: ${topology}.`,
    EDGES.length < edgeCount && `Only the busiest ${exact(EDGES.length)} of ${exact(edgeCount)} edges are shown.`,
    EDGES.length > MOST_LABELLED_EDGES ? "Point at an island to see what it sent." : "Numbers are migrants sent.",
    "A larger island gave more of the front.",
  ];
  const apart = ISLANDS.length > 1 ? "The islands are not connected" : "There was one island";
  byId("topology-hint").append(edgeCount ? hints.filter(Boolean).join(" ") : `${apart}, so nothing migrated.`);
  drawToFit(byId("topology"), drawTopology);

  const inOrder = [...EDGES].sort((a, b) => a.source - b.source || a.target - b.target);
  const rows = inOrder.map(({ source, target, sent, received, accepted }) =>
    [ISLANDS[source].name, ISLANDS[target].name, ...[sent, received, accepted].map(exact)]);
  fillTable(byId("edges"), ["From", "To", "Sent", "Received", "Accepted"], rows, 2);
  byId("edge-list").hidden = !edgeCount;
}

function startIslands() {
  const most = Math.max(1, ...ISLANDS.map(({ points }) => points));
  const rows = ISLANDS.map((island) => {
    const paint = `background: ${islandColour(island)}`;
    const failure = island.state === "failed" ? html("div", { class: "bad" }, `Failed: ${island.error}`) : "";
    return [
      [html("span", { class: "dot", style: paint }), island.name, failure],
      island.algorithm,
      exact(island.points),
      html("span", { class: "bar", style: `${paint}; width: ${(100 * island.points) / most}%` }),
      exact(island.generations),
      exact(island.evaluations),
      island.cpu_seconds.toFixed(1),
      ...[island.sent, island.received, island.accepted].map(exact),
    ];
  });
  const header = ["Island", "Algorithm", "On the front", "", "Generations", "Evaluations", "CPU s"];
  fillTable(byId("islands"), [...header, "Sent", "Received", "Accepted"], rows, 2);
}
