// The connect page. The server says which step to show, and this draws it.

/** @import { DoneView, Page, Problem, Session, View } from "./types.js" */

import { showBranding } from "./brand.js";
import { showConnect } from "./connect.js";
import { h, heading, icon, present } from "./dom.js";
import { Setback } from "./fields.js";
import { showForm } from "./form.js";

/** @type {Page} */
const page = JSON.parse(document.getElementById("page")?.textContent ?? "");

/** @type {Session} */
const session = { post, show, address: `${page.base}?link_token=${page.link_token}` };

/** Whether the last step only changed the form of an account that was connected before. */
let onlySaved = false;

// A callback's address holds a code that is spent, so a reload must go to the link instead.
if (page.link_token && location.pathname !== page.base) history.replaceState(null, "", session.address);
showBranding(page.branding);
show(page.view);

/** @param {View} view */
function show(view) {
  switch (view.step) {
    case "connect":
      return showConnect(session, view, page.tried, page.problems);
    case "consent":
      return location.assign(view.url);
    case "form":
      onlySaved = view.reopened;
      return showForm(session, view);
    case "done":
      return showDone(view);
    case "closed":
      return showClosed(view.title, page.problems);
  }
}

/** @param {DoneView} view */
function showDone({ label, integration, integrated_account_id, redirect_uri, opener_origin }) {
  const title = onlySaved ? "Your changes are saved" : `${label} is connected`;
  const next = redirect_uri ? h("a", { href: redirect_uri }, "Continue") : "You can close this window.";
  present(h("div", { class: "ending" }, heading(h("span", { class: "tile good" }, icon("check")), title, next)));
  if (opener_origin) window.opener?.postMessage({ type: "success", integrated_account_id, integration }, opener_origin);
  if (redirect_uri) location.replace(redirect_uri);
}

/**
 * @param {string} title
 * @param {Problem[]} problems
 */
function showClosed(title, problems) {
  const text = problems.map((problem) => problem.message).join(" ");
  present(h("div", { class: "ending" }, heading(h("span", { class: "tile quiet" }, icon("alert")), title, text)));
}

/** @type {Session["post"]} */
async function post(route, body, signal) {
  const headers = { authorization: `Bearer ${page.link_token}`, "content-type": "application/json" };
  const request = { method: "POST", headers, body: JSON.stringify(body), signal };
  const response = await fetch(`${page.base}/${route}`, request).catch(() => null);
  const reply = await response?.json().catch(() => null);
  if (response?.ok && reply) return reply;
  const message = response ? "Something went wrong. Try again in a moment." : "There is no connection. Check your network, and try again.";
  const problems = reply?.problems ?? [{ field: null, message }];
  if (response?.status === 401) showClosed("This link no longer works", problems);
  throw new Setback(problems);
}
