// The first step: choose a provider and a way, and enter what that asks for.

/** @import { ConnectView, Integration, Page, Problem, Session, Way } from "./types.js" */
/** @import { Child } from "./dom.js" */

import { button, fill, fold, h, heading, icon, monogram, present, searchBox } from "./dom.js";
import { sendingForm, textField } from "./fields.js";
import { showTerms } from "./terms.js";

/**
 * @param {Session} session
 * @param {ConnectView} view
 * @param {Page["tried"]} tried
 * @param {Problem[]} problems
 */
export function showConnect(session, view, tried, problems) {
  const { integrations } = view;
  const chosen = integrations.length === 1 ? integrations[0] : integrations.find(({ name }) => name === tried?.[0]);
  if (chosen) showIntegration(session, view, chosen, tried?.[1], problems);
  else showChoice(session, view);
}

/**
 * @param {Session} session
 * @param {ConnectView} view
 */
function showChoice(session, view) {
  const search = searchBox("Search services", "Search");
  const [list, nothing] = [h("ul", { class: "providers" }), h("p", { class: "nothing", role: "status" })];
  /** @param {Integration} integration */
  const item = (integration) => {
    const choose = () => showIntegration(session, view, integration);
    return h("li", {}, button("provider", choose, monogram(integration.label), h("span", {}, integration.label)));
  };
  const draw = () => {
    const wanted = fold(search.input.value.trim());
    const found = view.integrations.filter(({ label }) => fold(label).includes(wanted));
    fill(list, ...found.map(item));
    fill(nothing, found.length === 0 && "No service has that name.");
  };
  search.input.addEventListener("input", draw);
  draw();
  const title = heading(null, "Connect an account", "Choose the service that you use.");
  present(title, view.integrations.length > 6 && search.element, list, nothing);
}

/**
 * @param {Session} session
 * @param {ConnectView} view
 * @param {Integration} integration
 * @param {string} [wayName]
 * @param {Problem[]} [problems]
 */
function showIntegration(session, view, integration, wayName, problems) {
  const back = view.integrations.length > 1 && button("back", () => showChoice(session, view), icon("back"), "All services");
  if (!integration.terms) return showWays(session, view, integration, back, wayName, problems);
  const review = button("back", () => showIntegration(session, view, integration, wayName), icon("back"), "What you agreed to");
  showTerms(integration, integration.terms, { back, problems, agree: () => showWays(session, view, integration, review, wayName) });
}

/**
 * @param {Session} session
 * @param {ConnectView} view
 * @param {Integration} integration
 * @param {Child} back
 * @param {string} [wayName]
 * @param {Problem[]} [problems]
 */
function showWays(session, view, integration, back, wayName, problems) {
  const { label, ways, terms } = integration;
  const first = ways.find(({ name }) => name === wayName) ?? ways[0];
  const body = h("div", {}, wayForm(session, integration, first, problems));
  /** @param {Way} way */
  const tab = (way) => {
    const input = h("input", { type: "radio", name: "way", checked: way === first });
    input.addEventListener("change", () => fill(body, wayForm(session, integration, way)));
    return h("label", {}, input, h("span", {}, way.label));
  };
  const renewal = terms ? "Confirm your agreement by connecting again." : "Renew the connection. Its settings stay as they are.";
  const text = view.reconnects ? renewal : `Give access to your ${label} account.`;
  present(
    back,
    heading(monogram(label), `${view.reconnects ? "Reconnect" : "Connect"} ${label}`, text),
    ways.length > 1 && h("div", { class: "ways", role: "radiogroup", "aria-label": "How to connect" }, ...ways.map(tab)),
    body,
    h("footer", {}, icon("lock"), "Your credentials are stored encrypted."),
  );
}

/**
 * @param {Session} session
 * @param {Integration} integration
 * @param {Way} way
 * @param {Problem[]} [problems]
 */
function wayForm(session, { name, label, terms }, way, problems) {
  const action = way.consents ? { idle: `Continue to ${label}`, busy: `Opening ${label}…` } : { idle: "Connect", busy: "Checking…" };
  /** @param {object} values */
  const send = async (values) => {
    session.show(await session.post("credentials", { integration: name, authentication_method: way.name, values, agreed: terms?.digest }));
  };
  const form = sendingForm(way.questions.map(textField), action, send, problems);
  if (way.callback_url) {
    const address = h("code", {}, way.callback_url);
    form.prepend(h("p", { class: "note" }, `Create an OAuth app in ${label} with this redirect URL:`, address));
  } else if (way.consents) {
    form.prepend(h("p", { class: "note" }, `${label} will ask you to sign in and approve, and then bring you back here.`));
  }
  return form;
}
