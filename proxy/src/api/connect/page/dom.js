// Builds elements. Text only ever becomes a text node, so a provider's words cannot become markup.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | null | undefined>} attributes
 * @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value === false || value === null || value === undefined) continue;
    element.setAttribute(name, value === true ? "" : String(value));
  }
  return fill(element, ...children);
}

/**
 * Replaces what `element` holds.
 * @template {Element} Parent
 * @param {Parent} element
 * @param {Child[]} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...children.flatMap((child) => child || []));
  return element;
}

/**
 * @param {string} className
 * @param {() => void} action
 * @param {Child[]} children
 */
export function button(className, action, ...children) {
  const element = h("button", { type: "button", class: className }, ...children);
  element.addEventListener("click", action);
  return element;
}

/** @param {keyof typeof ICONS} name */
export function icon(name) {
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  path.setAttribute("d", ICONS[name]);
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("class", "icon");
  svg.setAttribute("aria-hidden", "true");
  return fill(svg, path);
}

/**
 * A tile with a provider's initial, in a colour that its name decides.
 * @param {string} label
 */
export function monogram(label) {
  const letters = [...label];
  const tile = h("span", { class: "tile", "aria-hidden": "true" }, letters[0]?.toUpperCase());
  const hue = letters.reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 360, 0);
  tile.style.setProperty("--hue", String(hue));
  return tile;
}

/**
 * @param {Child} picture
 * @param {string} title
 * @param {Child} text
 */
export function heading(picture, title, text) {
  return h("header", {}, picture, h("div", {}, h("h1", { tabindex: -1 }, title), text && h("p", {}, text)));
}

/**
 * Shows a step, and takes a screen reader and the keyboard to its start.
 * @param {Child[]} children
 */
export function present(...children) {
  const title = fill(document.getElementsByTagName("main")[0], ...children).querySelector("h1");
  document.title = title?.textContent ?? document.title;
  title?.focus({ preventScroll: true });
  scrollTo(0, 0);
}

/**
 * @param {string} label
 * @param {string} placeholder
 */
export function searchBox(label, placeholder) {
  const input = h("input", { type: "search", "aria-label": label, placeholder, autocomplete: "off" });
  // Enter would send the form around it.
  input.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  return { input, element: h("div", { class: "search" }, icon("search"), input) };
}

/**
 * Text as a search compares it: without letter case or accents.
 * @param {string} text
 */
export function fold(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

const ICONS = {
  alert: "M12 8v5m0 3.5v.01M21 12a9 9 0 1 1-18 0 9 9 0 0 1 18 0",
  back: "m14 6-6 6 6 6",
  check: "m5.5 12.5 4.5 4.5 8.5-9.5",
  lock: "M8 11V8a4 4 0 0 1 8 0v3M6 11h12v9H6z",
  next: "m10 6 6 6-6 6",
  search: "m20 20-4.5-4.5M17 10.5a6.5 6.5 0 1 1-13 0 6.5 6.5 0 0 1 13 0",
};
