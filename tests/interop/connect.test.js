// The connect page in Chromium: keys, OAuth against oidc-provider, links that are refused, and the form.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { json as readJson } from "node:stream/consumers";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import Provider from "oidc-provider";
import { API_KEY, launch, MARKUP, newTab, openForm, startAcme } from "./connect-support.js";
import { BINARY, serve, startCulvert } from "./support.js";

const browser = await launch();
after(() => browser.close());

const link = (culvert, body) => culvert.json("POST", "/link-token", body);
const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const see = (page, text) => page.getByText(text).waitFor();
const contextOf = async (culvert, id) => (await culvert.json("GET", `/integrated-account/${id}`)).context;
const accounts = async (culvert) => (await culvert.json("GET", "/integrated-account")).result;

test("a key connects, the opener is told, and the link is spent", async (t) => {
  const culvert = await startAcme(t, { form: false });
  const app = await serve(t, (_, response) => response.end("The app"));
  const { url } = await link(culvert, { tenant_id: "t1", opener_origin: app.url });
  const opener = await newTab(t, browser);
  await opener.goto(app.url);
  const opened = opener.waitForEvent("popup");
  const told = opener.evaluate((url) => {
    window.open(url);
    return new Promise((resolve) => addEventListener("message", ({ data, origin }) => resolve({ data, origin })));
  }, url);

  const page = await opened;
  await press(page, "Acme Tracker");
  await page.getByRole("textbox", { name: "API key" }).fill("mistyped");
  await press(page, "Connect");
  await page.getByRole("alert").getByText("Acme Tracker refused access").waitFor();
  await page.getByRole("textbox", { name: "API key" }).fill(API_KEY);
  await page.keyboard.press("Enter");
  await see(page, "Acme Tracker is connected");

  const [{ id }, ...others] = await accounts(culvert);
  assert.deepEqual(others, []);
  assert.deepEqual(await told, { origin: culvert.url, data: { type: "success", integrated_account_id: id, integration: "acme" } });
  assert.equal((await page.goto(url)).status(), 404);
  await see(page, "This link no longer works");
});

test("an expired link is refused, and so is one that is revoked while it is open", async (t) => {
  const culvert = await startAcme(t);
  const page = await newTab(t, browser);
  const end = new Date(Date.now() + 5000);
  const brief = await link(culvert, { tenant_id: "t1", expires_at: end });

  const { id, url } = await link(culvert, { tenant_id: "t1", integration_name: "acme" });
  await page.goto(url);
  await culvert.json("DELETE", `/link-token/${id}`);
  await page.getByRole("textbox", { name: "API key" }).fill(API_KEY);
  await press(page, "Connect");
  await see(page, "This link no longer works");

  await sleep(Math.max(0, end - Date.now() + 50));
  assert.equal((await page.goto(brief.url)).status(), 404);
  assert.deepEqual(await accounts(culvert), []);
});

/** Culvert with an integration `sso`, whose OAuth server is on another site and insists on PKCE. */
async function startSso(t) {
  let oidc;
  const server = await serve(t, async (request, response) => {
    const [, step, answer] = /^\/(interaction)\/[^?]*(?:\?answer=(\w+))?/.exec(request.url) ?? [];
    if (!step) return oidc.callback()(request, response);
    if (!answer) {
      const buttons = ["Allow", "Deny"].map((name) => `<button name="answer" value="${name}">${name}</button>`);
      return response.setHeader("content-type", "text/html").end(`<form>${buttons.join("")}</form>`);
    }
    const grant = new oidc.Grant({ accountId: "sample-user", clientId: "culvert" });
    grant.addOIDCScope("openid offline_access");
    const allowed = { login: { accountId: "sample-user" }, consent: { grantId: await grant.save() } };
    await oidc.interactionFinished(request, response, answer === "Allow" ? allowed : { error: "access_denied" });
  });
  const issuer = `http://localhost:${server.port}`;
  const auth = {
    type: "oauth2",
    authorize_url: `${issuer}/auth`,
    authorize_params: { prompt: "consent" },
    token_url: `${server.url}/token`,
    client_auth: "basic",
    scopes: ["openid", "offline_access"],
  };
  const sso = { name: "sso", label: "Sample SSO", base_url: server.url, auth, health: { path: "/me" } };
  const culvert = await startCulvert(t, { integrations: [sso] });
  const client = { client_id: "culvert", client_secret: "sample-secret" };
  await culvert.json("PUT", "/integration/sso/oauth-app", client);
  const redirect_uris = [`${culvert.url}/connect-account/callback/sso`];
  oidc = new Provider(issuer, {
    clients: [{ ...client, redirect_uris, grant_types: ["authorization_code", "refresh_token"] }],
    pkce: { required: () => true },
    features: { devInteractions: { enabled: false } },
    findAccount: (_, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
    renderError: (context, error) => void (context.body = error),
  });
  return { culvert, server };
}

test("OAuth connects after a refusal, and ends at redirect_uri", async (t) => {
  const { culvert, server } = await startSso(t);
  const referers = [];
  const app = await serve(t, (_, response) => response.end("Back in the app"));
  for (const site of [server, app]) site.server.on("request", ({ headers }) => referers.push(headers.referer ?? ""));
  const page = await newTab(t, browser);
  await page.goto((await link(culvert, { tenant_id: "t1", integration_name: "sso", redirect_uri: `${app.url}/done` })).url);
  await press(page, "Continue to Sample SSO");
  await press(page, "Deny");
  await see(page, "Access to Sample SSO was not granted");
  await page.reload();
  await press(page, "Continue to Sample SSO");
  await press(page, "Allow");
  await see(page, "Back in the app");

  const [{ id }] = await accounts(culvert);
  assert.equal(page.url(), `${app.url}/done?integrated_account_id=${id}&integration=sso`);
  await culvert.json("POST", "/integrated-account/refresh-credentials", { id });
  assert.deepEqual(await culvert.json("GET", `/raw/me?integrated_account_id=${id}`), { sub: "sample-user" });
  assert.ok(referers.length > 0 && referers.every((referer) => !referer.includes("connect-account")));
});

test("a consent that another browser started is refused", async (t) => {
  const { culvert } = await startSso(t);
  const [starter, other] = [await newTab(t, browser), await newTab(t, browser)];
  await starter.goto((await link(culvert, { tenant_id: "t1", integration_name: "sso" })).url);
  const consent = starter.waitForRequest(/\/auth\?/);
  await press(starter, "Continue to Sample SSO");

  await other.goto((await consent).url());
  const callback = other.waitForResponse(/\/callback\/sso\?.*code=/);
  await press(other, "Allow");
  assert.equal((await callback).status(), 400);
  await see(other, "It was started in another browser");
  assert.deepEqual(await accounts(culvert), []);
});

test("an account that needs it is reconnected, and subscribers hear `reactivated`", { timeout: 300_000 }, async (t) => {
  const { culvert } = await startSso(t);
  let hear;
  const heard = new Promise((resolve) => (hear = resolve));
  const subscriber = await serve(t, async (request, response) => {
    hear(await readJson(request));
    response.end();
  });
  await culvert.json("POST", "/webhook", { target_url: subscriber.url, event_types: ["integrated_account:reactivated"] });
  const id = await culvert.account("sso", { oauth: { token: { refresh_token: "revoked" } } });
  const me = `/raw/me?integrated_account_id=${id}`;
  assert.equal((await (await culvert.request("GET", me)).json()).code, "needs_reauth");

  const page = await newTab(t, browser);
  await page.goto((await link(culvert, { integrated_account_id: id })).url);
  await see(page, "Reconnect Sample SSO");
  await press(page, "Continue to Sample SSO");
  await press(page, "Allow");
  await see(page, "Sample SSO is connected");
  const { event, integrated_account_id } = await heard;
  assert.deepEqual([event, integrated_account_id], ["integrated_account:reactivated", id]);
  assert.deepEqual(await culvert.json("GET", me), { sub: "sample-user" });
});

test("a workspace is picked and then its projects, which start over when it changes", async (t) => {
  const culvert = await startAcme(t);
  const page = await newTab(t, browser, { viewport: { width: 320, height: 640 } });
  await page.goto((await link(culvert, { tenant_id: "t1", integration_name: "acme" })).url);
  await page.getByRole("textbox", { name: "API key" }).fill(API_KEY);
  await press(page, "Connect");
  await see(page, "Choose a workspace first.");
  await page.reload();
  await press(page, "Finish");
  await see(page, "This is required.");

  await page.getByRole("option", { name: "Design" }).click();
  await page.getByRole("option", { name: "Icons" }).click();
  culvert.trouble.on = true;
  await page.getByRole("option", { name: "Platform" }).click();
  await see(page, "is not answering as it should");
  culvert.trouble.on = false;
  await press(page, "Try again");
  await page.getByRole("treeitem", { name: "Egg" }).waitFor();
  await page.getByRole("treeitem", { name: "Services" }).click();
  await page.getByRole("searchbox").fill("CAFE");
  await page.getByRole("option", { name: "Café menu" }).click();
  await press(page, "4 selected");
  await page.getByRole("option", { name: "Billing" }).click();
  await page.getByLabel("Send a weekly digest").check();
  await page.getByLabel("Send it to").fill("nobody");
  await press(page, "Finish");
  await see(page, "Enter an email address.");
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  await page.keyboard.type("@example.com");
  await press(page, "Finish");
  await see(page, "You can close this window.");

  assert.deepEqual((await accounts(culvert))[0].context, {
    workspace: { value: "platform", label: "Platform" },
    projects: [
      { value: 1, label: "Services" },
      { value: 2, label: "Gateway" },
      { value: 4, label: "Café menu" },
    ],
    digest: true,
    address: "nobody@example.com",
  });
});

test("the keyboard alone fills in the form", async (t) => {
  const culvert = await startAcme(t);
  const page = await newTab(t, browser);
  const id = await openForm(culvert, page);
  const type = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await page.getByRole("option", { name: "Platform" }).waitFor();
  await type("Tab", "ArrowDown", "Space");
  await page.getByRole("tree", { name: "Projects" }).waitFor();
  await type("Tab", "ArrowDown", "ArrowRight", "ArrowRight", "ArrowDown", "Space", "ArrowLeft");
  const active = await page.evaluate(() => document.activeElement.getAttribute("aria-activedescendant"));
  assert.equal(await page.locator(`#${active}`).ariaSnapshot(), `- treeitem "Services" [checked=mixed] [expanded] [level=1]`);
  await type("Tab", "Tab", "Tab", "Tab", "Enter");
  await see(page, "Your changes are saved");
  assert.deepEqual((await contextOf(culvert, id)).projects, [{ value: 3, label: "Billing" }]);
});

test("a label that holds markup is text, from the provider and from the vault", async (t) => {
  const culvert = await startAcme(t);
  const page = await newTab(t, browser);
  const option = (list) => page.getByRole("listbox", { name: list }).getByRole("option", { name: MARKUP });
  const id = await openForm(culvert, page);
  await option("Workspace").click();
  await option("Projects").click();
  await press(page, "Save changes");
  await see(page, "Your changes are saved");

  await openForm(culvert, page, id);
  await press(page, "1 selected");
  assert.equal(await option("Projects").innerText(), MARKUP);
  assert.equal(await option("Workspace").getAttribute("aria-selected"), "true");
  assert.equal(await page.locator("img, body script").count(), 0);
});

test("40,000 pages load on request, and only those in view are drawn", async (t) => {
  const culvert = await startAcme(t);
  const page = await newTab(t, browser);
  const id = await openForm(culvert, page);
  await page.getByRole("option", { name: "Archive" }).click();
  await see(page, "1,000 loaded");
  await press(page, "Load more");
  await see(page, "2,000 loaded");
  await press(page, "Load all");
  await see(page, "40,000 options");
  await page.getByRole("tree").press("End");
  await page.getByRole("treeitem", { name: "Page 39996" }).waitFor();
  assert.ok((await page.getByRole("treeitem").count()) < 30);
  await page.getByRole("searchbox").fill("page 31415");
  await page.getByRole("option", { name: "Page 31415 In Page 31412" }).click();
  await press(page, "Save changes");
  await see(page, "Your changes are saved");
  assert.deepEqual((await contextOf(culvert, id)).projects, [{ value: 31415, label: "Page 31415" }]);
});

test("a data source that names `search` is searched at the provider", async (t) => {
  const data_source = { resource: "projects", query: { workspace: "archive", q: "{{search?:}}", limit: 20 } };
  const culvert = await startAcme(t, { fields: [{ name: "page", type: "single_select", high_cardinality: true, data_source }] });
  const page = await newTab(t, browser);
  await openForm(culvert, page);
  await see(page, "20 loaded");
  await page.getByRole("searchbox").fill("39999");
  await page.getByRole("option", { name: "Page 39999" }).waitFor();
});

test("the demo's link works with what the demo prints", async (t) => {
  const demo = spawn(BINARY, ["demo", "--listen", "127.0.0.1:0"], { env: {} });
  t.after(() => demo.kill());
  const page = await newTab(t, browser);
  for await (const line of createInterface({ input: demo.stdout })) {
    const [, name, value] = /^ {2}(Port|Client ID|Client secret): +(\S+)$/.exec(line) ?? [];
    if (line.includes("/connect-account?")) await page.goto(line);
    if (name) await page.getByRole("textbox", { name }).fill(value);
    if (line.startsWith("Ctrl-C")) break;
  }
  await press(page, "Connect");
  await page.getByRole("option", { name: "Example Europe" }).click();
  await page.getByRole("treeitem", { name: "Research" }).click();
  await see(page, "3 selected");
  await press(page, "Finish");
  await see(page, "Sample Procurement is connected");
});
