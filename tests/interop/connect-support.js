// What the connect page's tests and its benchmark share: a browser, and a provider with a form.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { serve, startCulvert } from "./support.js";

/** The Chromium on the PATH, which can find nothing but loopback. */
export function launch() {
  const executablePath = process.env.PATH.split(delimiter).map((dir) => join(dir, "chromium")).find(existsSync);
  assert.ok(executablePath, "chromium is not on the PATH");
  const rules = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost";
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic", rules] });
}

/** A tab with cookies of its own. A script's error, a breach of policy or an outside request fails `t`. */
export async function newTab(t, browser, options = {}) {
  const context = await browser.newContext(options);
  context.setDefaultTimeout(120_000);
  const faults = [];
  context.on("weberror", (error) => faults.push(error.error().message));
  context.on("console", (line) => /Content Security Policy|Trusted/.test(line.text()) && faults.push(line.text()));
  context.on("request", (request) => /^http:\/\/(127\.0\.0\.1|localhost):/.test(request.url()) || faults.push(request.url()));
  t.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  return context.newPage();
}

export const API_KEY = "sample-key";
export const MARKUP = `</script><script>document.title = "run"</script><img src=x>`;

const WORKSPACES = [
  { id: "design", name: "Design", plan: "4 members" },
  { id: "platform", name: "Platform", plan: "12 members" },
  { id: "odd", name: MARKUP },
  { id: "archive", name: "Archive", plan: "40,000 pages" },
];

const PROJECTS = {
  // A child comes before its parent, and two projects are each other's parent.
  platform: [
    { id: 2, name: "Gateway", parent: 1 },
    { id: 1, name: "Services" },
    { id: 3, name: "Billing", parent: 1 },
    { id: 4, name: "Café menu" },
    { id: 5, name: "Chicken", parent: 6 },
    { id: 6, name: "Egg", parent: 5 },
    { id: 7, name: "Roadmap" },
  ],
  design: [{ id: 8, name: "Icons" }],
  odd: [{ id: 9, name: MARKUP }],
  archive: Array.from({ length: 40_000 }, (_, n) => ({ id: n, name: `Page ${n}`, parent: n % 4 ? n - (n % 4) : undefined })),
};

const FIELDS = [
  {
    name: "workspace",
    type: "single_select",
    label: "Workspace",
    required: true,
    data_source: { type: "proxy", resource: "workspaces" },
    options: { value: "id", label: "name", subText: "plan" },
  },
  {
    name: "projects",
    type: "multi_select",
    label: "Projects",
    disabled_text: "Choose a workspace first.",
    data_source: { type: "unified", resource: "tracker/projects", query: { workspace: "{{workspace}}", limit: 1000 } },
    options: { value: "id", label: "title", parent: "parent_id" },
  },
  { name: "digest", type: "checkbox", label: "Send a weekly digest" },
  { name: "address", type: "text", label: "Send it to", required: true, depends_on: ["digest"] },
];

/** A Culvert with the integration `acme`. Its provider fails while `trouble.on` is set. */
export async function startAcme(t, { form = true, fields = FIELDS } = {}) {
  const trouble = { on: false };
  const provider = await serve(t, (request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://acme");
    const [workspace, offset, search] = ["workspace", "offset", "q"].map((name) => searchParams.get(name));
    const all = pathname === "/projects" ? PROJECTS[workspace] : WORKSPACES;
    const page = all.filter(({ name }) => name.includes(search ?? "")).slice(+offset, +offset + 1000);
    const status = request.headers.authorization !== `Bearer ${API_KEY}` ? 401 : trouble.on ? 500 : 200;
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify({ page, total: all.length }));
  });
  const list = (path) => ({ list: { path, response_path: "page" } });
  const validate = `address and $not($contains(address, "@")) ? [{"field": "address", "message": "Enter an email address."}]`;
  const mapping = { id: "id", title: "name", parent_id: "parent" };
  const acme = {
    name: "acme",
    label: "Acme Tracker",
    base_url: provider.url,
    auth: { type: "bearer", token: "{{api_key}}" },
    health: { path: "/workspaces" },
    pagination: { type: "offset", limit_param: "limit", max_limit: 1000, total_path: "total" },
    resources: { workspaces: list("/workspaces"), projects: list("/projects") },
    unified: { tracker: { projects: { list: { query_mapping: { workspace: "query.workspace" }, response_mapping: mapping } } } },
    form: form ? { type: "form", config: { fields }, validate } : undefined,
  };
  return { ...(await startCulvert(t, { integrations: [acme] })), trouble };
}

/** Opens the form of the account `id`, or of a new one. Gives the account's id. */
export async function openForm(culvert, page, id) {
  id ??= await culvert.account("acme", { api_key: API_KEY });
  await page.goto((await culvert.json("POST", "/link-token", { integrated_account_id: id })).url);
  return id;
}
