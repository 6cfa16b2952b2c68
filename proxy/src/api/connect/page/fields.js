// Labelled fields, and the form that sends them and shows what the server had against them.

/** @import { Control, Labelled, Problem, Question } from "./types.js" */

import { button, fill, h, icon } from "./dom.js";

/** A request that did not work. */
export class Setback extends Error {
  /** @param {Problem[]} problems */
  constructor(problems) {
    super(problems[0]?.message);
    this.problems = problems;
  }
}

/**
 * Puts a label, help and a place for a complaint around `body`, and ties them to `input`.
 * @param {Labelled} field
 * @param {HTMLElement} input
 * @param {HTMLElement} body
 */
export function frame({ name, label, help_text, required }, input, body = input) {
  const [id, labelId, helpId, complaintId] = ["input", "label", "help", "complaint"].map((part) => `${part}-${name}`);
  const isCheckbox = input.matches("[type=checkbox]");
  const optional = !required && !isCheckbox && h("span", { class: "optional" }, "Optional");
  const caption = h("label", { for: id, id: labelId }, label);
  const help = help_text && h("p", { id: helpId, class: "help" }, help_text);
  const complaint = h("p", { id: complaintId, class: "complaint" });
  input.id = id;
  input.setAttribute("aria-labelledby", labelId);
  input.setAttribute("aria-describedby", help ? `${helpId} ${complaintId}` : complaintId);
  input.setAttribute("aria-required", String(required));
  const element = isCheckbox
    ? h("div", { class: "field tick" }, body, caption, help, complaint)
    : h("div", { class: "field" }, h("div", { class: "caption" }, caption, optional), help, body, complaint);
  /** @param {string} text */
  const complain = (text) => {
    complaint.textContent = text;
    input.setAttribute("aria-invalid", String(text !== ""));
  };
  return { name, element, complain, focus: () => input.focus() };
}

/**
 * @param {Question} question
 * @returns {Control}
 */
export function textField(question) {
  const { placeholder, secret, multiline, label } = question;
  // A password manager must not offer the customer's login to this site as a provider's key.
  const plain = { placeholder, autocomplete: secret ? "new-password" : "off", autocapitalize: "off", spellcheck: "false" };
  const input = multiline ? h("textarea", { ...plain, rows: 5 }) : h("input", { ...plain, type: secret ? "password" : "text" });
  input.value = question.value ?? "";
  const reveal = button("reveal", () => {
    const hides = input.type === "text";
    input.setAttribute("type", hides ? "password" : "text");
    nameReveal(hides ? "Show" : "Hide");
  });
  /** @param {string} verb */
  const nameReveal = (verb) => fill(reveal, verb).setAttribute("aria-label", `${verb} ${label}`);
  nameReveal("Show");
  const framed = frame(question, input, secret && !multiline ? h("div", { class: "secret" }, input, reveal) : input);
  input.addEventListener("input", () => framed.complain(""));
  return { ...framed, value: () => input.value.trim(), clear: () => void (input.value = "") };
}

/**
 * @param {Labelled} field
 * @param {boolean} checked
 * @returns {Control}
 */
export function checkbox(field, checked) {
  const input = h("input", { type: "checkbox", checked });
  const framed = frame(field, input);
  input.addEventListener("input", () => framed.complain(""));
  return { ...framed, value: () => input.checked, clear: () => void (input.checked = false) };
}

/**
 * A form of `controls`, which calls `send` with their answers.
 * @param {Control[]} controls
 * @param {{idle: string, busy: string}} action
 * @param {(values: object) => Promise<void>} send
 * @param {Problem[]} problems What went wrong before this page was loaded.
 */
export function sendingForm(controls, action, send, problems = []) {
  const alert = h("div", { class: "alert", role: "alert" });
  const submit = h("button", { class: "primary" }, action.idle);
  const form = h("form", { novalidate: true }, ...controls.map((control) => control.element), alert, submit);

  /** @param {Problem[]} found */
  function tell(found) {
    /** @param {Problem} problem */
    const controlOf = (problem) => controls.find((control) => control.name === problem.field);
    /** @param {Control | undefined} control */
    const textOf = (control) => found.flatMap((problem) => (controlOf(problem) === control ? problem.message : [])).join(" ");
    controls.forEach((control) => control.complain(textOf(control)));
    fill(alert, ...(textOf(undefined) ? [icon("alert"), h("span", {}, textOf(undefined))] : []));
    controls.find(textOf)?.focus();
  }

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (submit.hasAttribute("aria-disabled")) return;
    tell([]);
    // `disabled` would take the keyboard's place away.
    fill(submit, h("span", { class: "spinner" }), action.busy).setAttribute("aria-disabled", "true");
    try {
      await send(Object.fromEntries(controls.map((control) => [control.name, control.value()])));
    } catch (error) {
      if (!(error instanceof Setback)) throw error;
      tell(error.problems);
    } finally {
      fill(submit, action.idle).removeAttribute("aria-disabled");
    }
  });
  // An alert is read out when it changes, so it must be on the page first.
  if (problems.length > 0) queueMicrotask(() => tell(problems));
  return form;
}
