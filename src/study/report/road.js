// Draws one frame of a replay. A node is [number, x, y, role, ChainUP or -1, ...relays], where the
// last two are places in the same frame.

// The white edges are drawn below all the shapes, or they would cover a dense queue.
const HALO = { stroke: "#fff", "stroke-width": 2, "paint-order": "stroke" };
// In the order of the roles' numbers. Shape tells them apart as well as colour.
const ROLES = [
  { name: "undecided", shape: SHAPES.circle(2.5), paint: { fill: "#fff", stroke: "#566070" } },
  { name: "ordinary", shape: SHAPES.circle(2.5), paint: { fill: "#566070" } },
  { name: "relay", shape: SHAPES.square(3.5), paint: { fill: "#0072b2", ...HALO } },
  { name: "head or branch", shape: SHAPES.diamond(5), paint: { fill: "#d55e00", ...HALO } },
];
const LINK = { fill: "none", stroke: "#56b4e9", "stroke-width": 0.8, "stroke-opacity": 0.6 };
const CHAIN = { fill: "none", stroke: "#d55e00", "stroke-width": 2 };
const UNIT = { shape: "m0 -10l9 16h-18z", paint: { fill: "none", stroke: "#009e73", "stroke-width": 1.5 } };
const PATH = { fill: "none", stroke: "#7b2d8e", "stroke-width": 2 };
const LOST = { shape: "m-5 -5l10 10m0 -10l-10 10", paint: { fill: "none", stroke: "#c00000", "stroke-width": 2.5 } };
// The pixels of a digit on a ruler.
const DIGIT = 6;

// The ground that all frames cover. One that is over four times as long as wide is a road: it is
// laid from left to right and its width is stretched.
function groundOf(panels) {
  const nodes = panels.flatMap(({ frames }) => frames.flatMap(([, nodes]) => nodes));
  const [x, y] = [1, 2].map((column) => {
    const [low, high] = nodes.length ? extent(nodes.map((node) => node[column])) : [0, 0];
    return { column, name: " xy"[column], middle: (low + high) / 2, size: Math.max(high - low, 1) };
  });
  const road = Math.max(x.size, y.size) > 4 * Math.min(x.size, y.size);
  const [along, across] = road && y.size > x.size ? [y, x] : [x, y];
  const [width, margin] = road ? [1200, 16] : [440, 12];
  const left = Math.max(40, 12 + DIGIT * `${Math.round(Math.abs(across.middle) + across.size)}`.length + DIGIT * (across.middle < 0));
  const inner = width - left - 4 - 2 * margin;
  const scale = inner / Math.max(along.size, across.size);
  const tall = Math.max(across.size * scale, road ? 64 : 0);
  const box = { left, top: 22, width: width - left - 4, height: Math.round(tall + 2 * margin + (road ? 16 : 0)) };
  return { road, along, across, width, box, scale, crossScale: tall / across.size };
}

// Pixels for a metre along and across. `view` is a zoom, and a centre from -1 to 1 on each axis.
function lensOf({ road, along, across, box, scale, crossScale }, view) {
  const scales = [scale * view.zoom, crossScale * (road ? 1 : view.zoom)];
  const reach = [along, across].map(({ size }, i) => (road && i ? 0 : (size / 2) * (1 - 1 / view.zoom)));
  const centre = [along, across].map(({ middle }, i) => middle + reach[i] * view.centre[i]);
  const x = (metres) => box.width / 2 + (metres - centre[0]) * scales[0];
  const y = (metres) => box.height / 2 - (metres - centre[1]) * scales[1];
  return { scales, reach, centre, x, y, at: (node) => [x(node[along.column]), y(node[across.column])] };
}

function rulers({ road, along, across, box }, lens) {
  const ticks = (axis, pixels, count) => {
    const half = pixels / 2 / lens.scales[axis];
    return roundTicks(lens.centre[axis] - half, lens.centre[axis] + half, count, false);
  };
  const bottom = box.top + box.height;
  const marks = ticks(0, box.width - 30, road ? 12 : 6).flatMap((metres) => [
    svg("path", { d: `M${place(box.left + lens.x(metres), box.top)}V${bottom}`, stroke: RULE }),
    label(box.left + lens.x(metres), bottom + 12, `${metres}`, { "text-anchor": "middle" }),
  ]);
  const sides = ticks(1, box.height - 10, road ? 4 : 6).map((metres) =>
    label(box.left - 4, box.top + lens.y(metres) + 3, `${metres}`, { "text-anchor": "end" }),
  );
  const stretch = lens.scales[1] / lens.scales[0];
  const how = stretch > 1.05 ? "stretched" : "squeezed";
  const factor = +Math.max(stretch, 1 / stretch).toPrecision(2);
  const scale = factor > 1 ? `${across.name} is ${how} ${factor} times` : "to scale";
  const note = `${along.name} and ${across.name} in metres; ${scale}`;
  const caption = label(box.left + box.width, bottom + 24, note, { class: "scale", "text-anchor": "end" });
  return svg("g", { fill: SOFT, "font-size": 10 }, ...marks, ...sides, caption);
}

// On a road, links within a lane would hide each other, so they bow: the longer, the higher.
function linkPath(ground, [x1, y1], [x2, y2]) {
  if (!ground.road) return `M${place(x1, y1)}L${place(x2, y2)}`;
  const bow = Math.min(Math.abs(x2 - x1) / 4, 30) * (y1 + y2 > ground.box.height ? -1 : 1);
  return `M${place(x1, y1)}Q${place((x1 + x2) / 2, (y1 + y2) / 2 - bow)} ${place(x2, y2)}`;
}

// A building is its corners' x and y in turn.
function drawBuildings(buildings, lens) {
  const corners = (flat) => flat.flatMap((x, i) => (i % 2 ? [] : [place(...lens.at([0, x, flat[i + 1]]))]));
  return svg("path", { class: "buildings", d: buildings.map((flat) => `M${corners(flat).join("L")}Z`).join(""), fill: "#dde1e7" });
}

// Protocols are sent the same packets, but number them apart from the kinds that they do not carry.
const journeyKey = ({ sent, from, to }) => `${sent} ${from} ${to}`;

// What became of a packet or a broadcast, in words.
function fateOf(journey, ids) {
  const name = (node) => shorten(ids[node] ?? "?", 16);
  if (journey.reached) {
    const { reached, missed, senders } = journey;
    return `from ${name(journey.from)}: reached ${reached.length}, missed ${missed.length}, sent by ${senders.length}`;
  }
  const [ends, hops] = [`${name(journey.from)} to ${name(journey.to)}`, journey.path.length - 1];
  if (journey.fate === "delivered") return `${ends}: ${hops} hops in ${+(1000 * journey.delay).toPrecision(3)} ms`;
  return `${ends}: lost at ${name(journey.path.at(-1))} (${journey.fate.replace("_", " ")})`;
}

// A packet's path, or a broadcast's senders, with crosses where it was lost. Nodes stand where this frame has them.
function drawJourney(journey, nodes, points, ground) {
  const at = new Map(nodes.map((node, i) => [node[0], points[i]]));
  const marks = (name, list, shape, paint) => {
    const d = list.filter((node) => at.has(node)).map((node) => `M${place(...at.get(node))}${shape}`).join("");
    return svg("path", { class: name, d, ...paint });
  };
  const way = (journey.path ?? []).filter((node) => at.has(node)).map((node) => at.get(node));
  const lost = journey.missed ?? (journey.fate === "delivered" ? [] : journey.path.slice(-1));
  return [
    svg("path", { class: "way", d: way.slice(1).map((to, i) => linkPath(ground, way[i], to)).join(""), ...PATH }),
    marks("reached", journey.reached ?? [], SHAPES.circle(5), { ...PATH, "stroke-width": 0.7 }),
    marks("senders", journey.senders ?? [], SHAPES.circle(6), PATH),
    marks("ends", [journey.from, journey.to], SHAPES.square(8), PATH),
    marks("lost", lost, LOST.shape, LOST.paint),
  ];
}

// `layers` says whether to draw links and chains and which journey, and `picked` is the number of a node to explain.
function drawFrame(panel, [time, nodes], ground, lens, layers, picked) {
  const { box } = ground;
  const points = nodes.map(lens.at);
  const links = nodes.flatMap((node, from) => node.slice(5).map((to) => [from, to]));
  const chains = nodes.flatMap((node, from) => (node[4] < 0 ? [] : [[from, node[4]]]));
  const lines = (name, pairs, paint) => {
    const d = pairs.map(([from, to]) => linkPath(ground, points[from], points[to])).join("");
    return svg("path", { class: name, d, ...paint });
  };
  // A nested picture clips what a zoom pushes out of the box.
  const scene = svg("svg", { x: box.left, y: box.top, width: box.width, height: box.height });
  if (panel.buildings?.length) scene.append(drawBuildings(panel.buildings, lens));
  if (layers.links) scene.append(lines("links", links, LINK));
  if (layers.chains) scene.append(lines("chains", chains, CHAIN));

  const counts = [];
  ROLES.forEach(({ name, shape, paint }, role) => {
    const own = points.filter((_, i) => nodes[i][3] === role);
    const d = own.map(([x, y]) => `M${place(x, y)}${shape}`).join("");
    scene.append(svg("path", { class: `role-${role}`, d, ...paint }));
    if (own.length) counts.push(`${own.length} ${name}`);
  });

  let status = `${+time.toFixed(3)} s: ${counts.join(", ") || "no nodes"}`;
  const units = points.filter((_, i) => panel.units?.includes(nodes[i][0]));
  if (units.length) scene.append(svg("path", { class: "units", d: units.map((at) => `M${place(...at)}${UNIT.shape}`).join(""), ...UNIT.paint }));
  const journey = panel.journeys?.find((it) => journeyKey(it) === layers.journey);
  if (journey) scene.append(...drawJourney(journey, nodes, points, ground));
  if (layers.journey) status = journey ? fateOf(journey, panel.ids) : "it is not among those that were kept of this protocol";
  const index = nodes.findIndex((node) => node[0] === picked);
  if (index >= 0) {
    const own = links.filter(([from]) => from === index);
    const selectors = links.filter(([, to]) => to === index);
    scene.append(
      lines("selectors", selectors, { fill: "none", stroke: INK, "stroke-dasharray": "2 2" }),
      lines("chosen", own, { fill: "none", stroke: INK, "stroke-width": 1.5 }),
      svg("circle", { cx: points[index][0], cy: points[index][1], r: 8, fill: "none", stroke: INK }),
    );
    const role = ROLES[nodes[index][3]].name;
    status = `${shorten(panel.ids[picked], 40)}: ${role}; chose ${own.length}, chosen by ${selectors.length}`;
  }

  const root = picture(ground.width, box.top + box.height + (ground.road ? 28 : 40), `${panel.label} at ${time} s`);
  const area = { x: box.left, y: box.top, width: box.width, height: box.height };
  const name = shorten(panel.label, ground.road ? 90 : 44);
  const [statusX, statusY] = ground.road ? [box.left + 8 * name.length + 12, 15] : [box.left, box.top + box.height + 36];
  root.append(
    svg("rect", { ...area, fill: "#f7f8fa", stroke: RULE }),
    rulers(ground, lens),
    scene,
    label(box.left, 15, name, { "font-size": 13, "font-weight": "bold" }),
    label(statusX, statusY, status, { class: "status", "font-size": ground.road ? 11 : 10 }),
  );
  return root;
}
