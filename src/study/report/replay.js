// The replay's controls. All panels share one time, one zoom and one picked node.

const FRAME_MS = 200;
const MAX_DOUBLINGS = 6;

function slider(name, min, max, step, value) {
  return html("input", { type: "range", class: name, min, max, step, value });
}

function keyEntry(attributes, ...content) {
  const sample = svg("svg", { width: 18, height: 14 }, svg("path", attributes));
  return html("label", {}, sample, ...content);
}

// A long run keeps only some of its frames, and not always the same ones for each protocol.
function frameAt({ frames }, time) {
  return frames.findLast(([at]) => at <= time) ?? frames[0];
}

// A menu of the packets and broadcasts that were kept, in the order of sending. `sent` is on each option.
function journeyMenu(panels) {
  const entries = new Map();
  for (const { journeys, ids, label } of panels) {
    for (const journey of journeys ?? []) {
      const kind = journey.reached ? "broadcast" : "packet";
      const ends = [journey.from, journey.to].filter((it) => it !== undefined).map((it) => shorten(ids[it], 16));
      const key = journeyKey(journey);
      const entry = entries.get(key) ?? { sent: journey.sent, text: `${journey.sent.toFixed(2)} s: ${kind} from ${ends.join(" to ")}`, losers: [] };
      if (journey.missed?.length || (journey.fate ?? "delivered") !== "delivered") entry.losers.push(shorten(label, 16));
      entries.set(key, entry);
    }
  }
  const options = [...entries].sort(([, a], [, b]) => a.sent - b.sent).map(([value, { sent, text, losers }]) =>
    html("option", { value, "data-sent": sent }, losers.length ? `${text}, with losses in ${losers.slice(0, 3).join(", ")}` : text));
  return html("select", { class: "journey" }, html("option", { value: "" }, "none"), ...options);
}

function controlsOf(panels, ground, frameCount) {
  const tick = (name) => html("input", { type: "checkbox", class: name, checked: "" });
  const inputs = {
    time: slider("time", 0, frameCount - 1, 1, 0),
    zoom: slider("zoom", 0, MAX_DOUBLINGS, 0.25, 0),
    along: slider("along", -1, 1, "any", 0),
    across: slider("across", -1, 1, "any", 0),
    links: tick("show-links"),
    chains: tick("show-chains"),
    journey: journeyMenu(panels),
  };
  const play = html("button", { class: "play", type: "button" }, "Play");
  const clock = html("output", { class: "clock" });
  const bar = html("div", { class: "controls" },
    html("div", {},
      play,
      html("label", { class: "wide" }, "Time", inputs.time, clock),
      html("label", {}, "Zoom", inputs.zoom),
      html("label", {}, ground.road ? "Along the road" : "x", inputs.along),
      ...(ground.road ? [] : [html("label", {}, "y", inputs.across)]),
    ),
    html("div", {},
      ...ROLES.map(({ name, shape, paint }) => keyEntry({ d: `M9 7${shape}`, ...paint }, name)),
      ...(panels[0].units?.length ? [keyEntry({ d: "M9 1l7 12h-14z", ...UNIT.paint }, "road-side unit")] : []),
      keyEntry({ d: "M0 7h18", ...LINK, "stroke-width": 1.5 }, "link to a chosen relay", inputs.links),
      keyEntry({ d: "M0 7h18", ...CHAIN }, "chain", inputs.chains),
      html("span", { class: "hint" }, "Point at a node for its links. Zoom in, then drag to move."),
    ),
  );
  if (inputs.journey.length > 1) {
    bar.append(html("div", {},
      html("label", {}, "Follow", inputs.journey),
      keyEntry({ d: "M0 7h18", ...PATH }, "a packet's path; rings mark the senders of a broadcast"),
      keyEntry({ d: `M9 7${LOST.shape}`, ...LOST.paint }, "lost here, or not reached"),
    ));
  }
  return { inputs, play, clock, bar };
}

function makePlayable(button, time, draw) {
  let timer = null;
  const pause = () => {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  };
  const advance = () => {
    time.stepUp();
    draw();
    if (time.value === time.max) pause();
  };
  button.addEventListener("click", () => {
    if (timer !== null) return pause();
    if (time.value === time.max) time.value = 0;
    timer = setInterval(advance, FRAME_MS);
    button.textContent = "Pause";
    draw();
  });
}

function showReplay(container) {
  const panels = dataOf(container);
  const ground = groundOf(panels);
  const times = [...new Set(panels.flatMap(({ frames }) => frames.map(([time]) => time)))];
  times.sort((a, b) => a - b);
  const { inputs, play, clock, bar } = controlsOf(panels, ground, times.length);
  const now = () => times[inputs.time.value];
  const pans = [inputs.along, inputs.across];
  const lens = () => lensOf(ground, { zoom: 2 ** inputs.zoom.value, centre: pans.map((pan) => +pan.value) });
  const figures = panels.map((panel) => savable(() => `${panel.label} at ${now()} s`));
  let picked = null;

  const draw = () => {
    const layers = { links: inputs.links.checked, chains: inputs.chains.checked, journey: inputs.journey.value };
    clock.textContent = `${+now().toFixed(3)} s`;
    pans.forEach((pan) => (pan.disabled = inputs.zoom.value === "0"));
    panels.forEach((panel, i) => {
      const frame = drawFrame(panel, frameAt(panel, now()), ground, lens(), layers, picked);
      figures[i].firstChild.replaceWith(frame);
    });
  };
  const pick = (number) => {
    if (number === picked) return;
    picked = number;
    draw();
  };

  figures.forEach((figure, i) => {
    let last = null;
    const pointOf = (event) => {
      const { left, top, width } = figure.getBoundingClientRect();
      const unit = ground.width / width;
      return [(event.clientX - left) * unit - ground.box.left, (event.clientY - top) * unit - ground.box.top];
    };
    figure.addEventListener("pointermove", (event) => {
      const [point, { scales, reach, at }] = [pointOf(event), lens()];
      const from = event.buttons === 1 ? last : null;
      last = point;
      if (from) {
        const moved = [from[0] - point[0], point[1] - from[1]];
        pans.forEach((pan, axis) => {
          if (reach[axis] > 0) pan.value = +pan.value + moved[axis] / scales[axis] / reach[axis];
        });
        return draw();
      }
      let nearest = { distance: 12, number: null };
      for (const node of frameAt(panels[i], now())[1]) {
        const distance = Math.hypot(...at(node).map((value, axis) => value - point[axis]));
        if (distance < nearest.distance) nearest = { distance, number: node[0] };
      }
      pick(nearest.number);
    });
    figure.addEventListener("pointerleave", () => {
      last = null;
      pick(null);
    });
  });

  inputs.journey.addEventListener("input", () => {
    const { sent } = inputs.journey.selectedOptions[0].dataset;
    if (sent !== undefined) inputs.time.value = Math.max(times.findLastIndex((time) => time <= +sent), 0);
  });
  bar.addEventListener("input", draw);
  makePlayable(play, inputs.time, draw);
  container.append(bar, html("div", { class: `panels ${ground.road ? "road" : "field"}` }, ...figures));
  draw();
}

document.querySelectorAll(".replay").forEach(showReplay);
