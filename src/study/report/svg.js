// Elements, markers, axes and saving. Text only ever becomes text nodes, never markup.

const INK = "#1c2430";
const SOFT = "#566070";
const RULE = "#dde2e8";

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  // XML has no way to write these characters, so one of them would spoil a saved file.
  const legal = (text) => text.replace(/[\u0000-\u001f\ufffe\uffff]/g, "\ufffd");
  element.append(...children.map((child) => (typeof child === "string" ? legal(child) : child)));
  return element;
}

function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

// All styling is in attributes, so that a saved picture needs nothing from the page.
function picture(width, height, name) {
  const frame = { width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": name };
  const font = { "font-family": "Helvetica, Arial, sans-serif", "font-size": 11, fill: INK };
  return svg("svg", { ...frame, ...font }, svg("rect", { width, height, fill: "#fff" }));
}

function label(x, y, text, attributes = {}) {
  return svg("text", { x, y, ...attributes }, text);
}

function shorten(text, length) {
  const letters = [...text];
  return letters.length > length ? letters.slice(0, length - 1).join("") + "…" : text;
}

// Breaks text at spaces into lines of at most `length` letters.
function wrap(text, length) {
  const lines = [];
  for (const word of text.split(" ").filter(Boolean)) {
    const joined = `${lines.at(-1)} ${word}`;
    if (lines.length && joined.length <= length) lines[lines.length - 1] = joined;
    else lines.push(shorten(word, length));
  }
  return lines;
}

const place = (x, y) => `${x.toFixed(1)} ${y.toFixed(1)}`;

// Each gives the outline of a marker of radius r, from its centre.
const SHAPES = {
  circle: (r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0z`,
  square: (r) => `m${-r} ${-r}h${2 * r}v${2 * r}h${-2 * r}z`,
  up: (r) => `m0 ${-1.25 * r}l${1.25 * r} ${2.25 * r}h${-2.5 * r}z`,
  diamond: (r) => `m0 ${-1.25 * r}l${1.25 * r} ${1.25 * r} ${-1.25 * r} ${1.25 * r} ${-1.25 * r} ${-1.25 * r}z`,
  down: (r) => `m0 ${1.25 * r}l${1.25 * r} ${-2.25 * r}h${-2.5 * r}z`,
};

// About `count` round numbers from low to high, or with `cover` from below low to above high.
function roundTicks(low, high, count, cover) {
  const rough = (high - low || 1) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const first = cover ? Math.floor(low / step + 1e-9) : Math.ceil(low / step - 1e-9);
  const last = cover ? Math.ceil(high / step - 1e-9) : Math.floor(high / step + 1e-9);
  return Array.from({ length: last - first + 1 }, (_, i) => +((first + i) * step).toPrecision(14));
}

// Spreading a long list into Math.min would overflow the stack.
function extent(values) {
  const widen = ([low, high], value) => [Math.min(low, value), Math.max(high, value)];
  return values.reduce(widen, [Infinity, -Infinity]);
}

function dataOf(container) {
  return JSON.parse(container.querySelector("script").textContent);
}

// A figure for the picture that is, or will be, its first child.
function savable(name) {
  const button = html("button", { class: "save", type: "button" }, "Save SVG");
  const figure = html("figure", {}, svg("svg", {}), button);
  button.addEventListener("click", () => {
    const text = new XMLSerializer().serializeToString(figure.firstChild);
    const file = new Blob(['<?xml version="1.0" encoding="UTF-8"?>\n', text], { type: "image/svg+xml" });
    const download = name().toLowerCase().replace(/[^\p{L}\p{N}_]+/gu, "-").slice(0, 100) + ".svg";
    const link = html("a", { href: URL.createObjectURL(file), download });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  });
  return figure;
}
