// The form after connecting. A field waits for those that it depends on, and starts over when
// one of them changes.

/** @import { Answer, Control, Field, FormView, Options, Session } from "./types.js" */

import { h, heading, monogram, present } from "./dom.js";
import { checkbox, sendingForm, textField } from "./fields.js";
import { Picker } from "./picker.js";

/**
 * @typedef {object} Entry
 * @property {Field} field
 * @property {Control} control
 * @property {Picker} [picker]
 * @property {boolean} waits
 */

/**
 * @param {Session} session
 * @param {FormView} view
 */
export function showForm(session, view) {
  /** @type {Map<string, Entry>} */
  const entries = new Map();
  for (const field of view.fields) entries.set(field.name, entryOf(field));

  /**
   * @param {Field} field
   * @returns {Entry}
   */
  function entryOf(field) {
    if (!field.type.endsWith("_select")) {
      const control = plainControl(field);
      control.element.append(h("p", { class: "waiting" }));
      control.element.addEventListener("input", () => settle(field.name));
      return { field, control, waits: false };
    }
    /** @type {(search: string, next_cursor: string | null, signal: AbortSignal) => Promise<Options>} */
    const load = async (search, next_cursor, signal) => {
      if (field.options) return { result: field.options, next_cursor: null };
      const above = view.fields.filter(({ name }) => isReadBy(field, name));
      const values = Object.fromEntries(above.map(({ name }) => [name, entries.get(name)?.control.value()]));
      return session.post("options", { field: field.name, values, search, next_cursor }, signal);
    };
    const picker = new Picker(field, view.max_chosen, load, () => settle(field.name));
    picker.control.element.append(h("p", { class: "waiting" }));
    return { field, control: picker.control, picker, waits: false };
  }

  /**
   * Whether `field` reads the field `name`, itself or through others.
   * @type {(field: Field, name: string) => boolean}
   */
  function isReadBy(field, name) {
    return view.fields.some((other) => field.resets_on.includes(other.name) && (other.name === name || isReadBy(other, name)));
  }

  /** @param {string} name */
  function isAnswered(name) {
    const entry = entries.get(name);
    return entry !== undefined && !entry.waits && (entry.field.has_secret || !isBlank(entry.control.value()));
  }

  /**
   * Brings the fields up to date after a change to the one called `changed`, or at the start.
   * @param {string} [changed]
   */
  function settle(changed) {
    for (const entry of entries.values()) {
      const { field, control, picker } = entry;
      if (changed !== undefined && !isReadBy(field, changed)) continue;
      const unanswered = field.depends_on.filter((name) => !isAnswered(name));
      entry.waits = unanswered.length > 0;
      if (changed !== undefined || entry.waits) control.clear();
      control.complain("");
      showWaiting(control, entry.waits, field.disabled_text ?? waitingText(entries.get(unanswered[0])?.field));
      // Each letter typed into a text would otherwise be a call to the provider.
      const isTyped = changed !== undefined && !entries.get(changed)?.picker;
      if (!entry.waits) picker?.restart(isTyped);
    }
  }

  const controls = [...entries.values()].map((entry) => entry.control);
  /** @param {object} values */
  const send = async (values) => session.show(await session.post("form", { values }));
  const usual = view.reopened ? "Review or change your choices." : `${view.label} is connected. One step is left.`;
  present(
    heading(monogram(view.label), view.title ?? `Set up ${view.label}`, view.description ?? usual),
    sendingForm(controls, { idle: view.reopened ? "Save changes" : "Finish", busy: "Saving…" }, send),
    view.reopened && h("footer", {}, h("a", { href: `${session.address}&reconnect=true` }, `Reconnect ${view.label} instead`)),
  );
  settle();
}

/** @param {Field} field */
function plainControl(field) {
  if (field.type === "checkbox") return checkbox(field, field.value === true);
  const placeholder = field.has_secret ? "Saved. Leave blank to keep it." : field.placeholder;
  const value = typeof field.value === "string" ? field.value : null;
  return textField({ ...field, placeholder, value, secret: field.type === "password", multiline: false });
}

/**
 * @param {Control} control
 * @param {boolean} waits
 * @param {string} text
 */
function showWaiting({ element }, waits, text) {
  element.classList.toggle("waits", waits);
  element.querySelectorAll("input").forEach((input) => (input.disabled = waits));
  element.querySelector(".waiting")?.replaceChildren(waits ? text : "");
}

/** @param {Field | undefined} awaited */
function waitingText(awaited) {
  return awaited?.type === "checkbox" ? `Applies only with “${awaited.label}”.` : `Answer “${awaited?.label}” first.`;
}

/** @param {Answer} answer */
function isBlank(answer) {
  return !answer || (Array.isArray(answer) && answer.length === 0);
}
