// What customers and reviewers read, in Chromium: the step in which a customer agrees, and the report.
// With SCREENSHOTS=DIR, each page is saved there: wide and narrow, light and dark.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test } from "node:test";
import { API_KEY, launch, MARKUP, newTab } from "./connect-support.js";
import { ADMIN_TOKEN, BINARY, run, serve, startCulvert } from "./support.js";

const browser = await launch();
after(() => browser.close());

const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const see = (page, text) => page.getByText(text).waitFor();
const texts = async (locator) => (await locator.allTextContents()).map((text) => text.replace(/\s+/g, " ").trim());

const LOGO = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><script>parent.ran = true</script><circle cx="16" cy="16" r="11" fill="none" stroke="#4f46e5" stroke-width="7"/></svg>`;
const BRANDING = { name: "Example Payroll", logo: `data:image/svg+xml,${encodeURIComponent(LOGO)}`, color: "#4f46e5" };
const EMPLOYEES = {
  resource: "hris/employees",
  methods: ["list", "get"],
  fields: ["id", "first_name", "last_name", "work_email", "department.name", "birth_date"],
  hash: ["employee_number"],
  where: 'employment_status = "active"',
};
const ROSTER = [EMPLOYEES, { resource: "hris/groups", methods: ["list"], fields: ["id", "name"] }, { path: "/reports/*", http_methods: ["GET"] }];

async function start(t, args = []) {
  const person = { id: "1", first_name: "Ann", job_title: "Chef", employment_status: "active" };
  const provider = await serve(t, (_, response) => response.setHeader("content-type", "application/json").end(JSON.stringify([person])));
  const mapped = { list: { resource: "people", response_mapping: "$" } };
  const acme = {
    name: "acme",
    label: "Acme HR",
    base_url: provider.url,
    auth: { type: "bearer", token: "{{api_key}}" },
    resources: { people: { list: { path: "/people" } } },
    unified: { hris: { employees: mapped, groups: mapped } },
  };
  const culvert = await startCulvert(t, { integrations: [acme], args });
  await culvert.json("PUT", "/policy/roster", { allow: ROSTER });
  await culvert.json("PUT", "/branding", BRANDING);
  return culvert;
}

/** Checks that the page fits a phone, and leaves it that narrow. */
async function look(page, name) {
  for (const [size, width] of Object.entries({ wide: 1200, narrow: 340 })) {
    await page.setViewportSize({ width, height: 760 });
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), `${name} overflows when ${size}`);
    for (const colorScheme of process.env.SCREENSHOTS ? ["dark", "light"] : []) {
      await page.emulateMedia({ colorScheme });
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${size}-${colorScheme}.png`), fullPage: true });
    }
  }
}

async function agreeAndConnect(page) {
  await press(page, "Agree and continue");
  await page.getByRole("textbox", { name: "API key" }).fill(API_KEY);
  await press(page, "Connect");
  await see(page, "Acme HR is connected");
}

test("a customer sees who asks for which data, and agrees again before it widens", async (t) => {
  const culvert = await start(t);
  const page = await newTab(t, browser);
  const open = async (body) => page.goto((await culvert.json("POST", "/link-token", { policy: "roster", ...body })).url);
  await open({ tenant_id: "t1", integration_names: ["acme", "hibob"] });
  await see(page, "Choose the service");
  assert.deepEqual(await texts(page.locator(".provider > :last-child")), ["Acme HR", "HiBob"]);
  await press(page, "Acme HR");
  await page.getByRole("heading", { name: "Example Payroll asks for access to your Acme HR account" }).waitFor();
  assert.deepEqual(await texts(page.getByRole("list", { name: "Fields of Employees" }).getByRole("listitem")), [
    ...["ID", "First name", "Last name", "Work email", "Department › name"],
    ...["Birth date sensitive", "Employee number hashed"],
  ]);
  await see(page, 'Only records where employment_status = "active"');
  assert.equal(await page.getByRole("textbox").count(), 0);
  assert.ok(await page.locator(".brand img").evaluate((logo) => logo.decode().then(() => !window.ran)));
  assert.equal(await page.locator(".primary").evaluate((button) => getComputedStyle(button).backgroundColor), "rgb(79, 70, 229)");
  await look(page, "terms");

  await press(page, "Decline");
  await see(page, "Nothing was changed");
  await press(page, "Read the request again");
  await agreeAndConnect(page);
  const [{ id }] = (await culvert.json("GET", "/integrated-account")).result;
  const readable = async () => (await culvert.json("GET", `/unified/hris/employees?integrated_account_id=${id}`)).result;
  const wider = [{ ...EMPLOYEES, fields: ["id", "first_name", "job_title"] }, { resource: "hris/*" }, { resource: "hris/time_off", methods: ["list"] }];
  await culvert.json("PUT", "/policy/roster", { allow: wider });
  assert.deepEqual(await readable(), [{ id: "1", first_name: "Ann" }]);

  await open({ integrated_account_id: id });
  await see(page, "Job title");
  await page.getByText("Also allowed").click();
  await look(page, "terms-wider");
  await agreeAndConnect(page);
  assert.deepEqual(await readable(), [{ id: "1", first_name: "Ann", job_title: "Chef" }]);
});

test("a name that holds markup is text, a pale colour is made readable, and changed terms are refused", async (t) => {
  const culvert = await start(t);
  await culvert.json("PUT", "/branding", { name: MARKUP, color: "#ff0" });
  await culvert.json("PUT", "/policy/roster", { allow: [{ resource: "people", fields: ["<img src=x>"], where: `name != '${MARKUP}'` }] });
  const page = await newTab(t, browser);
  await page.goto((await culvert.json("POST", "/link-token", { tenant_id: "t1", integration_name: "acme", policy: "roster" })).url);
  assert.equal(await page.locator("h1").textContent(), `${MARKUP} asks for access to your Acme HR account`);
  assert.equal(await page.locator("img, body script").count(), 0);
  assert.equal(await page.locator(".primary").evaluate((button) => getComputedStyle(button).backgroundColor), "rgb(112, 112, 0)");
  await look(page, "terms-markup");

  await culvert.json("PUT", "/policy/roster", { mode: "report", allow: [] });
  await press(page, "Agree and continue");
  await page.getByRole("textbox", { name: "API key" }).fill(API_KEY);
  await look(page, "credentials");
  await press(page, "Connect");
  await page.getByRole("alert").getByText("What you are asked to agree to has changed").waitFor();
  await page.reload();
  await see(page, "will be able to read and change everything");
  await look(page, "terms-unlimited");
});

test("the report shows who reaches what, keeps users' text as text, and loads nothing", async (t) => {
  const culvert = await start(t, ["--access-trail", "on"]);
  const page = await newTab(t, browser);
  await page.goto((await culvert.json("POST", "/link-token", { tenant_id: "globex", integration_name: "acme", policy: "roster" })).url);
  await agreeAndConnect(page);
  await culvert.json("PUT", "/policy/roster", { allow: [{ ...EMPLOYEES, fields: [...EMPLOYEES.fields, "job_title"] }] });
  await culvert.json("PUT", "/policy/names", { allow: [{ resource: "hris/*", fields: ["id", "first_name", "job_title", "employee_number"] }] });
  const id = await culvert.account("acme", { api_key: API_KEY }, { tenant_id: "initech" });
  await culvert.account("acme", { api_key: API_KEY }, { tenant_id: MARKUP });
  const expires_at = new Date(Date.now() + 90 * 864e5);
  const make = (token) => culvert.json("POST", "/api-token", token);
  const sync = await make({ name: "Directory sync", role: "read", policy: "names", expires_at });
  const old = await make({ name: MARKUP, role: "write", tenant_id: "initech" });
  await make({ name: "Quarterly review", role: "auditor", expires_at });
  const agent = await culvert.json("POST", `/integrated-account/${id}/mcp`, { name: "Support agent", policy: "roster" });

  const { stdout: html } = await run(BINARY, ["report"], { env: { CULVERT_URL: culvert.url, CULVERT_TOKEN: ADMIN_TOKEN } });
  for (const secret of [API_KEY, ADMIN_TOKEN, sync.token, old.token, agent.token]) assert.ok(!html.includes(secret));
  const site = await serve(t, (_, response) => response.setHeader("content-type", "text/html").end(html));
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(site.url);
  assert.deepEqual(requests, [`${site.url}/`]);
  assert.equal(await page.locator("img, script").count(), 0);
  assert.equal(await page.locator("nav").evaluate((tiles) => getComputedStyle(tiles).display), "grid");

  assert.deepEqual(await texts(page.locator("#findings td:first-child bdi")), [MARKUP, "Support agent"]);
  const rows = page.locator(".token", { hasText: "Directory sync" }).locator("tbody tr");
  const fieldsOf = (tenant) => texts(rows.filter({ hasText: tenant }).locator("td > div > .permission li"));
  assert.deepEqual(await fieldsOf("initech"), ["employee_number", "first_name", "id", "job_title"]);
  assert.deepEqual(await fieldsOf("globex"), ["first_name", "id", "employee_number hashed"]);
  assert.deepEqual(await texts(page.locator("#trails .badge")), ["Intact", "Intact"]);
  await look(page, "report");
});
