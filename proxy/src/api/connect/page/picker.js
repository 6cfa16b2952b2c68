// A select: options that load a page at a time, a search, and a view of what is selected.

/** @import { Control, Field, Option, Options } from "./types.js" */
/** @import { Row } from "./tree.js" */

import { button, fill, h, searchBox } from "./dom.js";
import { frame, Setback } from "./fields.js";
import { Rows } from "./rows.js";
import { Tree } from "./tree.js";

export class Picker {
  #field;
  #isMultiple;
  #maxChosen;
  #source;
  #changed;

  #tree = new Tree();
  /** @type {Map<string, Option>} */
  #chosen = new Map();
  /** The options that have a chosen one somewhere below them. @type {Set<string>} */
  #aboveChosen = new Set();
  /** Where the next page starts: null at the start, and undefined at the end. @type {string | null | undefined} */
  #cursor = null;
  /** @type {AbortController | undefined} */
  #loading;
  #failure = "";
  #showsChosen = false;

  #rows;
  #search;
  #nothing = h("p", { class: "nothing" });
  #status = h("span", { role: "status" });
  #summary = h("span", { class: "summary" });
  #toggle = button("chip", () => this.#showChosen(!this.#showsChosen));
  #clear = button("link", () => this.#replaceChosen(new Map()), "Clear");
  #more = button("link", () => this.#load(0), "Load more");
  #all = button("link", () => (this.#loading ? this.#stop() : this.#load(Infinity)));

  /**
   * @param {Field} field
   * @param {number} maxChosen
   * @param {(search: string, cursor: string | null, signal: AbortSignal) => Promise<Options>} source
   * @param {() => void} changed Called when the customer has changed what is selected.
   */
  constructor(field, maxChosen, source, changed) {
    this.#field = field;
    this.#isMultiple = field.type === "multi_select";
    this.#maxChosen = maxChosen;
    this.#source = source;
    this.#changed = changed;
    for (const option of [field.value].flat()) {
      if (option && typeof option === "object") this.#chosen.set(String(option.value), option);
    }
    this.#rows = new Rows(this.#isMultiple, {
      stateOf: ({ key }) => (this.#chosen.has(key) ? "true" : this.#aboveChosen.has(key) ? "mixed" : "false"),
      secondLine: (row) => this.#secondLine(row),
      choose: (row) => this.#choose(row),
      unfold: ({ key }) => {
        if (!this.#tree.opened.delete(key)) this.#tree.opened.add(key);
        this.#draw();
      },
    });
    this.#search = searchBox(`Search ${field.label}`, field.placeholder ?? "Search");
    this.#search.input.addEventListener("input", () => {
      this.#showsChosen = false;
      if (field.searches) this.restart(true);
      else this.#draw(true);
    });
    this.#search.input.addEventListener("keydown", (event) => {
      if (event.key !== "ArrowDown") return;
      event.preventDefault();
      this.#rows.element.focus();
    });

    const progress = h("span", {}, this.#status, this.#more, this.#all);
    const bar = h("div", { class: "bar" }, progress, h("span", {}, this.#summary, this.#clear, this.#toggle));
    const box = h("div", { class: "picker" }, this.#search.element, this.#rows.element, this.#nothing, bar);
    /** @type {Control} */
    this.control = { ...frame(field, this.#rows.element, box), value: () => this.#value(), clear: () => this.#forget() };
  }

  /**
   * Loads the options from their start.
   * @param {boolean} afterPause Whether to wait and see if more is typed.
   */
  restart(afterPause) {
    this.#loading?.abort();
    this.#tree = new Tree();
    this.#cursor = null;
    this.#load(this.#field.high_cardinality ? 0 : LOADED_UNASKED, afterPause ? TYPING_PAUSE_MS : 0);
  }

  #value() {
    const chosen = [...this.#chosen.values()].map(({ value, label }) => ({ value, label }));
    return this.#isMultiple ? chosen : (chosen[0] ?? null);
  }

  #forget() {
    this.#loading?.abort();
    this.#chosen.clear();
    this.#search.input.value = "";
    this.#showsChosen = false;
  }

  /**
   * Loads a page, and then more until there are `wanted` options.
   * @param {number} wanted
   */
  async #load(wanted, pause = 0) {
    const { signal } = (this.#loading = new AbortController());
    this.#failure = "";
    this.#draw();
    try {
      if (pause > 0) await new Promise((resume) => setTimeout(resume, pause));
      do {
        const search = this.#field.searches ? this.#search.input.value.trim() : "";
        const page = await this.#source(search, this.#cursor ?? null, signal);
        if (signal.aborted) return;
        this.#tree.add(page.result);
        this.#cursor = page.next_cursor ?? undefined;
        this.#draw();
      } while (this.#cursor !== undefined && this.#tree.items.size < wanted);
    } catch (error) {
      if (!(error instanceof Setback)) throw error;
      if (signal.aborted) return;
      this.#failure = error.message;
    }
    this.#stop();
  }

  #stop() {
    this.#loading?.abort();
    this.#loading = undefined;
    this.#draw();
  }

  /** @param {Row} row */
  #choose(row) {
    if (!this.#isMultiple) {
      if (!this.#chosen.has(row.key)) this.#replaceChosen(new Map([[row.key, row.option]]));
      return;
    }
    const chosen = new Map(this.#chosen);
    // In the view of what is selected, each row stands for itself alone.
    for (const { key, option } of this.#showsChosen ? [row] : this.#tree.family(row)) {
      if (this.#chosen.has(row.key)) chosen.delete(key);
      else chosen.set(key, option);
    }
    if (chosen.size <= this.#maxChosen) this.#replaceChosen(chosen);
    else this.control.complain(`That would select ${count(chosen.size)}, and the most is ${count(this.#maxChosen)}.`);
  }

  /** @param {Map<string, Option>} chosen */
  #replaceChosen(chosen) {
    this.#chosen = chosen;
    this.#showsChosen &&= chosen.size > 0;
    this.control.complain("");
    this.#draw();
    this.#changed();
  }

  /** @param {boolean} showsChosen */
  #showChosen(showsChosen) {
    this.#showsChosen = showsChosen;
    if (!this.#field.searches) this.#search.input.value = "";
    this.#draw(true);
  }

  /**
   * Outside the tree, the parent's name tells two options of one name apart.
   * @param {Row} row
   */
  #secondLine({ key, place }) {
    const { subText, parent } = this.#tree.items.get(key)?.option ?? {};
    const above = place === undefined && parent !== undefined ? this.#tree.items.get(parent)?.option.label : undefined;
    return [above && `In ${above}`, subText].filter(Boolean).join(" · ");
  }

  #draw(fromTop = false) {
    const hadFocus = this.control.element.contains(document.activeElement);
    const search = this.#search.input.value.trim();
    const filters = search !== "" && !this.#field.searches;
    const rows = this.#showsChosen
      ? [...this.#chosen].map(([key, option]) => ({ key, option, depth: 0 }))
      : filters
        ? this.#tree.matching(search)
        : this.#tree.rows();
    this.#aboveChosen = this.#isMultiple ? this.#tree.above(this.#chosen.keys()) : new Set();
    this.#rows.show(rows, fromTop);

    const isLong = this.#field.searches || this.#field.high_cardinality || this.#tree.items.size > FEW_OPTIONS;
    this.#search.element.hidden = !isLong;
    this.#rows.element.classList.toggle("long", isLong && (rows.length > 0 || !this.#failure));
    const nothing = this.#loading ? "Loading…" : search ? "Nothing matches your search." : "There is nothing to choose from.";
    fill(this.#nothing, rows.length === 0 && !this.#failure && nothing);
    this.#drawProgress(filters ? rows.length : undefined, isLong);
    this.#drawChosen(isLong);
    // A button that has done its work is hidden, and must not take the keyboard's place with it.
    if (hadFocus && document.activeElement?.matches("body, [hidden]")) this.#rows.element.focus();
  }

  /**
   * @param {number | undefined} matches
   * @param {boolean} isLong
   */
  #drawProgress(matches, isLong) {
    const { size } = this.#tree.items;
    const hasMore = this.#cursor !== undefined;
    const loaded = `${count(size)} ${hasMore ? "loaded" : size === 1 ? "option" : "options"}`;
    const progress = matches === undefined ? loaded : `${count(matches)} of ${loaded}`;
    fill(this.#status, this.#failure || (size > 0 && (isLong || hasMore) && progress));
    this.#status.classList.toggle("complaint", this.#failure !== "");
    // A screen reader need not hear of every page on the way.
    this.#status.setAttribute("aria-busy", String(this.#loading !== undefined));
    fill(this.#more, this.#failure ? "Try again" : "Load more").hidden = !hasMore || this.#loading !== undefined;
    fill(this.#all, this.#loading ? "Stop" : "Load all").hidden = !hasMore || size === 0 || this.#failure !== "";
  }

  /** @param {boolean} isLong */
  #drawChosen(isLong) {
    const [first] = this.#chosen.values();
    const isInView = !isLong && this.#tree.items.has(String(first?.value));
    fill(this.#summary, !this.#isMultiple && !isInView && first?.label);
    fill(this.#toggle, `${count(this.#chosen.size)} selected`).hidden = !this.#isMultiple || !first;
    this.#toggle.setAttribute("aria-pressed", String(this.#showsChosen));
    this.#clear.hidden = !first || (!this.#isMultiple && this.#field.required);
  }
}

/** @param {number} number */
function count(number) {
  return number.toLocaleString("en");
}

const FEW_OPTIONS = 6;
const LOADED_UNASKED = 1000;
const TYPING_PAUSE_MS = 300;
