// The name, logo and colour of whoever sent the link.

/** @import { Branding } from "./types.js" */

import { h } from "./dom.js";

/** @typedef {number[]} Rgb */

/** @param {Branding} branding */
export function showBranding({ name, logo, color }) {
  const picture = logo && h("img", { src: logo, alt: "" });
  if (name || logo) document.body.prepend(h("div", { class: "brand" }, picture, name && h("bdi", {}, name)));
  if (!color) return;
  const brand = [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));
  const colors = { light: readable(brand, LIGHT_GROUND, BLACK), dark: readable(brand, DARK_GROUND, WHITE) };
  for (const [scheme, rgb] of Object.entries(colors)) {
    document.documentElement.style.setProperty(`--brand-${scheme}`, `rgb(${rgb.join(" ")})`);
  }
}

/**
 * `color`, moved toward `end` until it can be read as text on `ground` (WCAG 2.2, 1.4.3).
 * @param {Rgb} color
 * @param {Rgb} ground
 * @param {Rgb} end
 */
function readable(color, ground, end) {
  for (let share = 0; share < 1; share += 0.02) {
    const mixed = color.map((value, at) => Math.round(value + (end[at] - value) * share));
    const [one, other] = [luminance(mixed) + 0.05, luminance(ground) + 0.05];
    if (Math.max(one / other, other / one) >= 4.5) return mixed;
  }
  return end;
}

/** @param {Rgb} color */
function luminance(color) {
  const [red, green, blue] = color.map((value) => (value <= 10 ? value / 3294.6 : ((value / 255 + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

const [BLACK, WHITE] = [Array(3).fill(0), Array(3).fill(255)];
// `--sunk` in each scheme, which of all grounds has the least contrast.
const [LIGHT_GROUND, DARK_GROUND] = [
  [0xf4, 0xf5, 0xf4],
  [0x22, 0x28, 0x27],
];
