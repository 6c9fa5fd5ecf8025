// A layout as a floor plan. Its styles are attributes, so that the picture can be saved as it is.
"use strict";

const PLAN_HEIGHT = 340; // that a small plan keeps to
const LARGEST_ROOM = { width: 104, height: 50 };
const SMALLEST_ROOM = 7;
const ROOM_FILLS = { empty: "#ffffff", stays: "#e4ecf9", moved: "#fdebcd" };

/** Half of the distances between each place and its nearest neighbour are below the middle one. */
function nearestGaps(places, stretch) {
  const gaps = places.map((own) => {
    let nearest = Infinity;
    for (const other of places) {
      const gap = Math.max(Math.abs(own.x - other.x) / stretch, Math.abs(own.y - other.y));
      if (other.floor === own.floor && gap > 0 && gap < nearest) nearest = gap;
    }
    return nearest;
  });
  return gaps.filter(Number.isFinite).sort((a, b) => a - b);
}

/** The roomiest box, in the user's units, that every place can have without touching another. */
function roomShape(places, span) {
  const shapes = [1, 1.5, 2.2].map((stretch) => {
    const gaps = nearestGaps(places, stretch);
    // A few places that nearly coincide may overlap: they must not shrink all the others.
    const height = gaps.length ? Math.max(gaps[0], gaps[gaps.length >> 1] / 3) : span / 2 || 1;
    return { width: 0.86 * height * stretch, height: 0.8 * height };
  });
  return lowest(shapes, ({ width, height }) => -width * Math.sqrt(height));
}

/** Places with the same coordinates share one box, in slices. */
function sliceShared(rooms) {
  const sharers = new Map();
  for (const room of rooms) {
    const key = `${room.x} ${room.y}`;
    sharers.set(key, [...(sharers.get(key) ?? []), room]);
  }
  for (const group of sharers.values()) {
    group.forEach((room, at) => {
      room.height /= group.length;
      room.y += (at - (group.length - 1) / 2) * room.height;
    });
  }
}

/** Where each floor and each room lies in a picture of this width. North is up. */
function arrangePlan(width) {
  const places = DATA.plan.coordinates.map(([x, y], at) => ({ x, y, floor: DATA.plan.floors[at] }));
  const levels = [...new Set(DATA.plan.floors)].sort((a, b) => b - a);
  const [[west, east], [south, north]] = ["x", "y"].map((key) => extent(places.map((p) => p[key])));
  const shape = roomShape(places, Math.max(east - west, north - south));
  const [margin, gap, heading] = [8, 8, levels.length > 1 ? 18 : 0];
  const tallest = Math.max(PLAN_HEIGHT, Math.min(7 * places.length, 760), 130 * levels.length);

  const options = upTo(Math.min(levels.length, 4)).map((index) => {
    const [columns, rows] = [index + 1, Math.ceil(levels.length / (index + 1))];
    const floorWidth = (width - gap * index) / columns;
    const zoom = Math.min(
      (floorWidth - 2 * margin) / (east - west + shape.width),
      (tallest / rows - 2 * margin - heading) / (north - south + shape.height),
    );
    return { columns, rows, floorWidth, zoom };
  });
  const { columns, rows, floorWidth, zoom } = lowest(options, (option) => -option.zoom);
  const size = (side) => clamp(shape[side] * zoom, SMALLEST_ROOM, LARGEST_ROOM[side]);
  const floorHeight = (north - south) * zoom + size("height") + 2 * margin + heading;

  const floors = levels.map((level, at) => ({
    label: heading ? `Floor ${level}` : "",
    x: (at % columns) * (floorWidth + gap),
    y: Math.floor(at / columns) * (floorHeight + gap),
    width: floorWidth,
    height: floorHeight,
  }));
  const rooms = places.map(({ x, y, floor }) => {
    const corner = floors[levels.indexOf(floor)];
    return {
      x: corner.x + floorWidth / 2 + (x - (west + east) / 2) * zoom,
      y: corner.y + heading + margin + size("height") / 2 + (north - y) * zoom,
      width: size("width"),
      height: size("height"),
    };
  });
  sliceShared(rooms);
  return { width, height: rows * (floorHeight + gap) - gap, floors, rooms };
}

/** A name on one line, or on two where that lets it be larger. */
function fittedName(name, width, height) {
  const breaks = [...name.matchAll(/[ _-]/g)].map(({ index }) => index + 1);
  const middle = lowest(breaks, (at) => Math.abs(at - name.length / 2));
  const ways = [[name], ...(middle ? [[name.slice(0, middle).trim(), name.slice(middle)]] : [])];
  const sizeOf = (lines) =>
    Math.min(12.5, height / lines.length / 1.15, ...lines.map((line) => width / textWidth(line, 1)));
  const lines = lowest(ways, (way) => -sizeOf(way));
  const size = Math.max(sizeOf(lines), Math.min(8, width / 5, height / lines.length / 1.15));
  return { lines: lines.map((line) => shortened(line, width, size)), size };
}

function roomLabels(room, facility, location) {
  const hasBoth = facility !== undefined && room.height >= 30;
  const labels = [];
  if (facility === undefined || hasBoth) {
    const size = Math.min(10, room.height * 0.6, room.width / 3);
    const y = hasBoth ? room.y + room.height / 2 - 4 : room.y + size / 3;
    const text = shortened(location, room.width - 2, size);
    labels.push(svgText(room.x, y, "middle", text, { "font-size": size, fill: "#5c6778" }));
  }
  if (facility === undefined) return labels;
  const { lines, size } = fittedName(facility, room.width - 4, room.height - (hasBoth ? 14 : 1));
  const first = room.y - (hasBoth ? 5 : 0) + size * (0.35 - 0.55 * (lines.length - 1));
  const style = { "font-size": size, "font-weight": 600, fill: "#1c2430" };
  const named = lines.map((line, at) => svgText(room.x, first + 1.1 * size * at, "middle", line, style));
  return [...labels, ...named];
}

function flowLine([a, b, amount], heaviest, rooms, layout, thickest) {
  const [from, to] = [rooms[layout[a]], rooms[layout[b]]];
  // A bow keeps the flows along one corridor apart.
  const bend = [(from.x + to.x) / 2 + (to.y - from.y) / 6, (from.y + to.y) / 2 - (to.x - from.x) / 6];
  const line = svg("path", {
    class: "flow",
    d: `M${from.x},${from.y}Q${bend} ${to.x},${to.y}`,
    fill: "none",
    stroke: amount < 0 ? "#b8372b" : "#2563c9",
    "stroke-opacity": 0.5,
    "stroke-width": 1 + (thickest * Math.abs(amount)) / heaviest,
    "stroke-dasharray": amount < 0 ? "7 5" : "none",
  });
  return withTip(line, `${DATA.facilities[a]} and ${DATA.facilities[b]}\n${exact(amount)}, both ways together`);
}

function drawPlan({ width, height, floors, rooms }, layout, flows) {
  const tenants = new Map(layout.map((place, facility) => [place, facility]));
  const boxes = rooms.map((room, place) => {
    const facility = tenants.get(place);
    const before = DATA.today?.layout[facility] ?? place;
    const state = facility === undefined ? "empty" : before === place ? "stays" : "moved";
    const box = svg("rect", {
      x: room.x - room.width / 2,
      y: room.y - room.height / 2,
      width: room.width,
      height: room.height,
      rx: Math.min(5, room.height / 6),
      fill: ROOM_FILLS[state],
      "fill-opacity": 0.86,
      stroke: state === "moved" ? "#d9a14d" : "#9aa9c0",
      "stroke-dasharray": state === "empty" ? "3 3" : "none",
    });
    const [name, location] = [DATA.facilities[facility], DATA.locations[place]];
    const origin = state === "moved" ? `, from ${DATA.locations[before]}` : "";
    const group = svg("g", { class: `room ${state}` }, box, roomLabels(room, name, location));
    return withTip(group, `${name ?? "Empty"}\nin ${location}${origin}`);
  });
  const grounds = floors.flatMap(({ label, ...box }) => [
    svg("rect", { ...box, class: "floor", rx: 8, fill: "#f5f6f9" }),
    svgText(box.x + 8, box.y + 16, "start", label, { "font-size": 12, fill: "#5c6778" }),
  ]);
  const thickest = clamp(rooms[0].height / 5, 2, 8);
  const lines = flows.map((flow) => flowLine(flow, Math.abs(flows[0][2]), rooms, layout, thickest));
  const frame = { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT };
  return svg("svg", { ...frame, role: "img", "aria-label": "Floor plan" }, grounds, lines, boxes);
}
