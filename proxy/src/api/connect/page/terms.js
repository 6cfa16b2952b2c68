// The step before connecting: who is asking, and for exactly which data.

/** @import { Integration, Permission, PermittedField, Problem, Terms } from "./types.js" */
/** @import { Child } from "./dom.js" */

import { button, h, heading, icon, monogram, present } from "./dom.js";

/**
 * @param {Integration} integration
 * @param {Terms} terms
 * @param {{ back: Child, problems?: Problem[], agree: () => void }} step
 */
export function showTerms(integration, terms, step) {
  const { label } = integration;
  const { asker, is_limited, permissions } = terms;
  const [used, unused] = [false, true].map((wanted) => permissions.filter(({ is_unused }) => is_unused === wanted));
  const trouble = step.problems?.map(({ message }) => message).join(" ");
  const decline = () => {
    const again = button("link", () => showTerms(integration, terms, { ...step, problems: [] }), "Read the request again");
    const title = heading(h("span", { class: "tile quiet" }, icon("lock")), "You have not agreed", "Nothing was changed. You can close this window.");
    present(h("div", { class: "ending" }, title, again));
  };
  /** @param {Permission[]} some */
  const list = (some) => h("ul", { class: "permissions" }, ...some.map((permission) => item(permission, label)));
  const lead = used.length > 0 ? `If you agree, ${asker} gets only the access below.` : `If you agree, ${asker} gets no data from ${label} today.`;
  present(
    step.back,
    heading(monogram(label), `${asker} asks for access to your ${label} account`, is_limited && lead),
    h(
      "div",
      { class: "terms" },
      trouble && h("p", { class: "alert", role: "alert" }, icon("alert"), trouble),
      !is_limited && h("p", { class: "caution" }, icon("alert"), `${asker} will be able to read and change everything that your ${label} credentials allow.`),
      used.length > 0 && list(used),
      unused.length > 0 && h("details", {}, h("summary", {}, `Also allowed, if this connection comes to offer it (${unused.length})`), list(unused)),
      permissions.some(({ fields }) => fields.some(({ hashed }) => hashed)) &&
        h("p", { class: "help" }, `A hashed field is replaced by a code. ${asker} can tell whether two values are equal, but not read them.`),
      button("primary", step.agree, "Agree and continue"),
      button("link", decline, "Decline"),
    ),
    is_limited && h("footer", {}, icon("lock"), "Wider access needs your agreement again."),
  );
}

/**
 * @param {Permission} permission
 * @param {string} provider
 */
function item({ title, name, actions, writes, includes, fields, all_fields, condition, parameters }, provider) {
  const hasClear = fields.some(({ hashed }) => !hashed);
  const scope = all_fields ? `Every field that ${provider} has${hasClear ? ", such as:" : fields.length ? ", with these hashed:" : "."}` : "Only these fields:";
  return h(
    "li",
    {},
    h("h2", {}, title),
    h("div", { class: "what" }, h("span", { class: writes ? "action writes" : "action" }, actions.join(", ")), h("code", {}, name)),
    includes.length > 0 && h("p", {}, `Today that is: ${includes.join(", ")}.`),
    condition && h("p", {}, "Only records where ", h("code", {}, condition)),
    h("p", {}, all_fields || fields.length > 0 ? scope : "No field, only how many records there are."),
    fields.length > 0 && h("ul", { class: "fields", "aria-label": `Fields of ${title}` }, ...fields.map(chip)),
    parameters.length > 0 && h("p", {}, `It can also search by: ${parameters.join(", ")}.`),
  );
}

/** @param {PermittedField} field */
function chip({ name, label, hashed, sensitive }) {
  const note = hashed ? "hashed" : sensitive && "sensitive";
  return h("li", { title: name, class: note }, label, note && " ", note && h("small", {}, note));
}
