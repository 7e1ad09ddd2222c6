// Line and interval plots, from the Plot of plot.rs.

// Okabe and Ito's colours, less the yellow that white swallows. The three lists have lengths with
// no common factor, so that series differ in more than colour and 140 differ in something.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#000000", "#e69f00", "#56b4e9"];
const DASHES = ["none", "6 3", "2 2", "8 2 2 2"];
const MARKERS = Object.values(SHAPES);
const MAX_NAME = 32;
const PLOT = { width: 420, left: 50, right: 406, height: 180 };

function penOf({ style }) {
  const colour = COLOURS[style % COLOURS.length];
  const line = { fill: "none", stroke: colour, "stroke-width": 1.5, "stroke-linejoin": "round" };
  const marker = (x, y, ...tip) =>
    svg("path", { d: `M${place(x, y)}${MARKERS[style % MARKERS.length](3)}`, fill: colour }, ...tip);
  return { colour, marker, line: { ...line, "stroke-dasharray": DASHES[style % DASHES.length] } };
}

function brief(value) {
  const [size, unit] = [[1e9, "G"], [1e6, "M"], [1e3, "k"]].find(([size]) => Math.abs(value) >= size) ?? [1, ""];
  return `${+(value / size).toPrecision(6)}${unit}`;
}

// The y axis takes in zero, so that a small difference looks small.
function yAxis(root, series, top, also) {
  const ends = series.flatMap(({ points }) =>
    points.flatMap(([, y, half]) => (y === null ? [] : [y - (half ?? 0), y + (half ?? 0)])),
  );
  const [low, high] = extent([0, ...ends, ...also]);
  const ticks = roundTicks(low, high > low ? high : 1, 6, true);
  const scale = (y) => top + PLOT.height * (1 - (y - ticks[0]) / (ticks.at(-1) - ticks[0]));
  for (const tick of ticks) {
    root.append(
      svg("path", { d: `M${place(PLOT.left, scale(tick))}H${PLOT.right}`, stroke: tick ? RULE : SOFT }),
      label(PLOT.left - 6, scale(tick) + 4, brief(tick), { "text-anchor": "end", fill: SOFT }),
    );
  }
  return scale;
}

// The extra height for names that are too long to stand side by side, and so are slanted.
function slantOf({ joined, ticks }) {
  const [, longest] = extent(ticks.map(([, name]) => name.length));
  const fits = joined || !ticks.length || 6 * longest * ticks.length <= PLOT.right - PLOT.left;
  return fits ? 0 : 4 * Math.min(longest, MAX_NAME);
}

// Returns the scale, and the room in which the series of one tick may stand side by side.
function xAxis(root, plot, bottom) {
  const stepped = plot.ticks.length > 0;
  const places = (stepped ? plot.ticks : plot.series.flatMap(({ points }) => points)).map(([x]) => x);
  // Scattered points are read against zero.
  const [low, high] = extent(stepped || plot.joined || plot.diagonal ? places : [0, ...places]);
  const width = PLOT.right - PLOT.left;
  const margin = !stepped ? 0 : plot.joined ? 20 : width / places.length / 2;
  const scale = (x) => PLOT.left + margin + (width - 2 * margin) * (high > low ? (x - low) / (high - low) : 0.5);
  const ticks = stepped ? plot.ticks : roundTicks(low, high, 7, false).map((x) => [x, Math.abs(x) < 1e4 ? `${x}` : brief(x)]);
  const slant = slantOf(plot);
  let taken = -Infinity;
  for (const [x, name] of ticks) {
    root.append(svg("path", { d: `M${place(scale(x), bottom)}v4`, stroke: SOFT }));
    const half = slant ? 6 : 3 * name.length;
    if (scale(x) - half < taken - 1) continue;
    taken = scale(x) + half;
    // A slanted name must end before the picture's left edge.
    const text = slant ? shorten(name, Math.min(MAX_NAME, Math.floor(scale(x) / 4))) : name;
    const turn = { "text-anchor": "end", transform: `rotate(-45 ${place(scale(x), bottom + 10)})` };
    const attributes = { fill: SOFT, ...(slant ? turn : { "text-anchor": "middle" }) };
    root.append(svg("g", {}, svg("title", {}, name), label(scale(x), bottom + 15, text, attributes)));
  }
  root.append(label((PLOT.left + PLOT.right) / 2, bottom + slant + 30, plot.x_label, { "text-anchor": "middle" }));
  const room = plot.joined ? Math.min(24, width / places.length / 3) : 1.4 * margin;
  return { scale, room: stepped ? room : 0 };
}

function curve(plot, series, x, y) {
  const pen = penOf(series);
  const group = svg("g", { class: "series" }, svg("title", {}, series.label));
  const steps = series.points.map(([at, value], i) => {
    const follows = i > 0 && series.points[i - 1][1] !== null;
    return value === null ? "" : `${follows ? "L" : "M"}${place(x(at), y(value))}`;
  });
  if (plot.joined) group.append(svg("path", { d: steps.join(""), ...pen.line }));
  // A long curve has only a few markers, staggered so that equal curves all show.
  const every = plot.ticks.length || !plot.joined ? 1 : Math.ceil(series.points.length / 6);
  const first = Math.floor(((series.style * 0.382) % 1) * every);
  series.points.forEach(([at, value, half], i) => {
    if (value === null || i % every !== first) return;
    if (half) {
      const d = `M${place(x(at) - 2, y(value - half))}h4m-2 0V${y(value + half).toFixed(1)}m-2 0h4`;
      group.append(svg("path", { class: "interval", d, fill: "none", stroke: pen.colour }));
    }
    const interval = half === null ? "" : ` ±${+half.toPrecision(3)}`;
    const tip = svg("title", {}, `${series.label}: ${+value.toPrecision(4)}${interval}`);
    group.append(pen.marker(x(at), y(value), tip));
  });
  return group;
}

// Entries flow in rows from `top`.
function legendOf(plot, top) {
  let [x, y] = [8, top];
  const entries = plot.series.map((series) => {
    const [pen, text] = [penOf(series), shorten(series.label, 60)];
    const width = 40 + 5.8 * text.length;
    if (x > 8 && x + width > PLOT.width) [x, y] = [8, y + 15];
    const entry = svg("g", { class: "entry" }, pen.marker(x + 12, y - 4), label(x + 28, y, text));
    if (plot.joined) entry.append(svg("path", { d: `M${x} ${y - 4}h24`, ...pen.line }));
    x += width;
    return entry;
  });
  return { entries, bottom: y };
}

const notesOf = (plot) => wrap(plot.note, 72);

function drawPlot(plot, top, hidden, redraw) {
  const [notes, context] = [notesOf(plot), wrap(plot.context, 88)];
  const legend = legendOf(plot, top + PLOT.height + slantOf(plot) + 48);
  const root = picture(PLOT.width, legend.bottom + 10 + 12 * context.length, plot.title);
  root.append(
    label(8, 14, plot.title, { "font-size": 13, "font-weight": "bold" }),
    ...notes.map((line, i) => label(8, 28 + 13 * i, line, { fill: SOFT })),
    ...context.map((line, i) => label(8, legend.bottom + 16 + 12 * i, line, { fill: SOFT, "font-size": 9 })),
    ...legend.entries,
  );
  const shown = plot.series.filter((series) => !hidden.has(series));
  const diagonal = plot.diagonal ? extent(plot.series.flatMap(({ points }) => points.map(([at]) => at))) : [];
  const y = yAxis(root, shown, top, diagonal);
  const { scale, room } = xAxis(root, plot, top + PLOT.height);
  const gap = Math.min(room / shown.length, plot.joined ? 4 : 14);
  if (plot.diagonal) {
    const d = `M${diagonal.map((at) => place(scale(at), y(at))).join("L")}`;
    root.append(svg("path", { class: "diagonal", d, fill: "none", stroke: SOFT }));
  }
  const curves = shown.map((series, i) =>
    curve(plot, series, (at) => scale(at) + gap * (i - (shown.length - 1) / 2), y),
  );
  root.append(...curves);

  const stress = (series) =>
    curves.forEach((curve, i) => curve.classList.toggle("faded", shown.includes(series) && shown[i] !== series));
  plot.series.forEach((series, i) => {
    const entry = legend.entries[i];
    if (hidden.has(series)) entry.setAttribute("opacity", 0.3);
    entry.addEventListener("pointerenter", () => stress(series));
    entry.addEventListener("pointerleave", () => stress(null));
    entry.addEventListener("click", () => {
      if (!hidden.delete(series)) hidden.add(series);
      redraw();
    });
  });
  return root;
}

function showPlots(container) {
  const plots = dataOf(container);
  // Neighbours start at the same height.
  const top = 28 + 13 * extent(plots.map((plot) => notesOf(plot).length))[1];
  for (const plot of plots) {
    const [figure, hidden] = [savable(() => `${plot.title} ${plot.context.split(". ")[0]}`), new Set()];
    const redraw = () => figure.firstChild.replaceWith(drawPlot(plot, top, hidden, redraw));
    redraw();
    container.append(figure);
  }
}

// A large study has thousands of plots, so those that are folded away wait until they are opened.
for (const container of document.querySelectorAll(".plots")) {
  const fold = container.closest("details:not([open])");
  if (fold) fold.addEventListener("toggle", () => showPlots(container), { once: true });
  else showPlots(container);
}
