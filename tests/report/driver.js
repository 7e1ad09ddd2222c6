// Added to a page under test. `observe` runs a test's steps and leaves what they return in the DOM.

const all = (selector) => [...document.querySelectorAll(selector)];
const one = (selector) => document.querySelector(selector);
const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));
const strokes = (path) => path.getAttribute("d").split("M").length - 1;

function slide(selector, value) {
  one(selector).value = value;
  one(selector).dispatchEvent(new Event("input", { bubbles: true }));
}

// Presses a figure's button, and reads the file that the browser was asked to download.
function save(figure) {
  let text, name;
  window.Blob = class extends Blob {
    constructor(parts, options) {
      super(parts, options);
      text = parts.join("");
    }
  };
  HTMLAnchorElement.prototype.click = function () {
    name = this.download;
  };
  figure.querySelector(".save").click();
  const file = new DOMParser().parseFromString(text, "image/svg+xml");
  return {
    name,
    valid: !file.querySelector("parsererror") && file.documentElement instanceof SVGSVGElement,
    series: file.querySelectorAll(".series").length,
    text: file.documentElement.textContent,
  };
}

async function observe(steps) {
  const seen = await steps().catch((error) => errors.push(error.stack));
  if (all("svg").some((picture) => /NaN|Infinity|undefined/.test(picture.outerHTML))) {
    errors.push("a picture has a place that is no number");
  }
  const ascii = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const text = JSON.stringify({ errors, seen }).replace(/[<>&\u007f-\uffff]/g, ascii);
  document.body.replaceChildren(Object.assign(document.createElement("pre"), { textContent: text }));
}
