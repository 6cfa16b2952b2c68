// A scrolling list that holds elements only for the rows in view, so that 40,000 options cost the
// browser what a dozen do. It is one stop for the Tab key, and the arrow keys move within it.

/** @import { Row } from "./tree.js" */

import { fill, h, icon } from "./dom.js";

/**
 * @typedef {object} Owner
 * @property {(row: Row) => "true" | "false" | "mixed"} stateOf
 * @property {(row: Row) => string | undefined} secondLine
 * @property {(row: Row) => void} choose
 * @property {(row: Row) => void} unfold Opens a closed row, or closes an open one.
 */

export class Rows {
  /** @type {Row[]} */
  #rows = [];
  #active = 0;
  #isTree = false;
  #isPressed = false;
  #content = h("div", { role: "none" });
  #owner;
  #isMultiple;

  /**
   * @param {boolean} isMultiple
   * @param {Owner} owner
   */
  constructor(isMultiple, owner) {
    this.#owner = owner;
    this.#isMultiple = isMultiple;
    const kind = { class: `rows ${isMultiple ? "many" : "one"}`, "aria-multiselectable": String(isMultiple) };
    this.element = h("div", { ...kind, role: "listbox", tabindex: 0 }, this.#content);
    this.element.addEventListener("scroll", () => this.#draw());
    this.element.addEventListener("keydown", (event) => this.#press(event));
    this.#content.addEventListener("pointerdown", () => this.#hold());
  }

  /**
   * @param {Row[]} rows
   * @param {boolean} fromTop Whether this is another list, and not the same one changed.
   */
  show(rows, fromTop) {
    const key = this.#rows[this.#active]?.key;
    const same = rows[this.#active]?.key === key ? this.#active : rows.findIndex((row) => row.key === key);
    this.#active = fromTop ? 0 : Math.max(0, Math.min(same < 0 ? this.#active : same, rows.length - 1));
    this.#rows = rows;
    this.#isTree = rows.some((row) => row.open !== undefined);
    this.element.setAttribute("role", this.#isTree ? "tree" : "listbox");
    this.#content.style.height = `${rows.length * ROW_REM}rem`;
    if (fromTop) this.element.scrollTop = 0;
    this.#draw();
  }

  /** A row that was replaced between press and release, as a page arrives, would lose its click. */
  #hold() {
    this.#isPressed = true;
    const listening = new AbortController();
    const release = () => {
      listening.abort();
      this.#isPressed = false;
      setTimeout(() => this.#draw());
    };
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release, { signal: listening.signal });
  }

  #draw() {
    if (this.#isPressed) return;
    const first = Math.max(0, Math.floor(this.element.scrollTop / rowPixels()) - SPARE_ROWS);
    const places = new Set(Array.from({ length: VISIBLE_ROWS + 2 * SPARE_ROWS }, (_, n) => first + n));
    // A screen reader must find the active row even when it is scrolled away.
    const drawn = [...places.add(this.#active)].filter((at) => at < this.#rows.length).sort((a, b) => a - b);
    fill(this.#content, ...drawn.map((at) => this.#row(at)));
    if (drawn.length > 0) this.element.setAttribute("aria-activedescendant", `${this.element.id}-${this.#active}`);
    else this.element.removeAttribute("aria-activedescendant");
  }

  /** @param {number} at */
  #row(at) {
    const row = this.#rows[at];
    const secondLine = this.#owner.secondLine(row);
    const twist = this.#isTree && h("span", { class: "twist" }, row.open !== undefined && icon("next"));
    const element = h(
      "div",
      {
        id: `${this.element.id}-${at}`,
        class: at === this.#active ? "row active" : "row",
        role: this.#isTree ? "treeitem" : "option",
        [this.#isMultiple ? "aria-checked" : "aria-selected"]: this.#owner.stateOf(row),
        "aria-level": this.#isTree && row.depth + 1,
        "aria-expanded": row.open?.toString(),
        "aria-posinset": row.place ?? at + 1,
        "aria-setsize": row.siblings ?? this.#rows.length,
      },
      twist,
      h("span", { class: "mark" }, this.#isMultiple && icon("check")),
      h("span", { class: "words", title: row.option.label }, h("bdi", {}, row.option.label), secondLine && h("small", {}, secondLine)),
    );
    element.style.cssText = `top: ${at * ROW_REM}rem; height: ${ROW_REM}rem; --depth: ${Math.min(row.depth, MAX_INDENT)}`;
    element.addEventListener("click", (event) => {
      this.#active = at;
      const onTwist = twist && row.open !== undefined && event.composedPath().includes(twist);
      if (onTwist) this.#owner.unfold(row);
      else this.#owner.choose(row);
    });
    return element;
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const at = this.#active;
    const row = this.#rows[at];
    /** @type {Record<string, (() => void) | undefined>} */
    const keys = {
      ArrowDown: () => this.#move(at + 1),
      ArrowUp: () => this.#move(at - 1),
      PageDown: () => this.#move(at + VISIBLE_ROWS - 1),
      PageUp: () => this.#move(at - VISIBLE_ROWS + 1),
      Home: () => this.#move(0),
      End: () => this.#move(Infinity),
      ArrowRight: () => (row.open === false ? this.#owner.unfold(row) : this.#move(row.open ? at + 1 : at)),
      ArrowLeft: () => (row.open ? this.#owner.unfold(row) : this.#move(this.#parentOf(at))),
      Enter: () => this.#owner.choose(row),
      " ": () => this.#owner.choose(row),
    };
    const action = keys[event.key];
    if (!row || !action || event.altKey || event.metaKey) return;
    event.preventDefault();
    action();
  }

  /** @param {number} at */
  #parentOf(at) {
    const { depth, option } = this.#rows[at];
    return depth === 0 ? at : this.#rows.findIndex((row) => row.key === option.parent);
  }

  /** @param {number} to */
  #move(to) {
    this.#active = Math.max(0, Math.min(to, this.#rows.length - 1));
    const { scrollTop, clientHeight } = this.element;
    const top = this.#active * rowPixels();
    this.element.scrollTop = Math.min(top, Math.max(scrollTop, top + rowPixels() - clientHeight));
    this.#draw();
  }
}

function rowPixels() {
  return ROW_REM * parseFloat(getComputedStyle(document.documentElement).fontSize);
}

const ROW_REM = 3;
/** No fewer than the style sheet's `max-height` lets show. */
const VISIBLE_ROWS = 6;
const SPARE_ROWS = 8;
const MAX_INDENT = 6;
