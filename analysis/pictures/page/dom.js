// Small helpers for elements and numbers. Whatever a user has named reaches the page as text, and never as markup.

/** @param {string} id */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} id */
function field(id) {
  return /** @type {HTMLInputElement} */ (element(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Partial<HTMLElementTagNameMap[Tag]> | string} properties They, or just its class.
 * @param {...(string | Node)} children
 */
function make(tag, properties, ...children) {
  const made = document.createElement(tag);
  Object.assign(made, typeof properties === "string" ? { className: properties } : properties).append(...children);
  return made;
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {...(string | Node)} children */
function makeSvg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** @type {WeakMap<Element, string>} */
const filledFrom = new WeakMap();

/**
 * Gives `parent` new children, unless it has those for the same `data`. So text stays selected, and buttons focused.
 * @param {Element} parent @param {unknown} data @param {() => (string | Node)[]} children
 */
function refill(parent, data, children) {
  const text = JSON.stringify(data);
  if (filledFrom.get(parent) !== text) parent.replaceChildren(...children());
  filledFrom.set(parent, text);
}

/**
 * Calls `move` while a pointer that went down on `target` moves.
 * @param {HTMLElement} target @param {(event: PointerEvent) => void} move
 */
function onDrag(target, move) {
  target.addEventListener("pointerdown", (event) => target.setPointerCapture(event.pointerId));
  target.addEventListener("pointermove", (event) => target.hasPointerCapture(event.pointerId) && move(event));
}

/** Has the browser save a file. @param {string} name @param {Blob} contents */
function download(name, contents) {
  const href = URL.createObjectURL(contents);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Shows what went wrong, or with no text, takes it away. @param {string} cause */
function complain(cause) {
  element("cause").textContent = cause;
  element("trouble").hidden = !cause;
}

const FULL = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });
const BRIEF = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** @param {number} number */
function commas(number) {
  return FULL.format(number);
}

/** Such as 1.25M. @param {number} number */
function brief(number) {
  return BRIEF.format(number);
}

/** Such as "1 hole" or "2 holes". @param {number} count @param {string} noun */
function counted(count, noun) {
  return `${commas(count)} ${noun}${count === 1 ? "" : "s"}`;
}
