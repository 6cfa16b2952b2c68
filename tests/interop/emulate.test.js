// Shipped files against the stateful imitations of the npm package `emulate`.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";

import { emulator } from "./emulate-support.js";
import { BINARY, ROOT, run, scratch, serveAs, startCulvert } from "./support.js";

/**
 * An account of the shipped file `service`, whose `host` is that service's emulator. The file is
 * unchanged, but for what the pattern `unknown` finds: parts of the service that the emulator lacks.
 */
async function connect(t, service, host, { context, seed, unknown }) {
  const handle = await emulator(t, service, host, seed);
  let requests = 0;
  const { args } = await serveAs(t, [host], (request, response) => {
    requests += 1;
    handle(request, response);
  });
  const shipped = readFileSync(`${ROOT}/config/integrations/${service}.yaml`, "utf8");
  const culvert = await startCulvert(t, { args, integrations: unknown ? [shipped.replace(unknown, "")] : [] });
  const id = await culvert.account(service, { api_key: "made-up-key", ...context });
  assert.equal((await culvert.json("POST", `/integrated-account/${id}/validate`)).valid, true);

  const of = (path) => `${path}${path.includes("?") ? "&" : "?"}integrated_account_id=${id}`;
  return {
    call: (method, path, body) => culvert.json(method, of(path), body),
    status: async (method, path, body) => (await culvert.request(method, of(path), body)).status,
    list: (path) => culvert.listAll(of(path)),
    /** Checks that `culvert try` pages through `resources` and passes, and names the cause of a `mistake`. */
    async expectTrial(resources, mistake) {
      const file = `${scratch(t)}/${service}.yaml`;
      const attempt = (text) => {
        writeFileSync(file, unknown ? text.replace(unknown, "") : text);
        const flags = [...args, "--allow-upstream", "127.0.0.1", "--limit", "2", "--json"];
        const running = run(BINARY, ["try", file, ...resources, ...flags], { env: {} });
        running.child.stdin.end(JSON.stringify({ api_key: "made-up-key", ...context }));
        return running;
      };
      const { trials } = JSON.parse((await attempt(shipped)).stdout);
      assert.ok(trials.some(({ pages }) => pages > 1));
      await assert.rejects(attempt(shipped.replaceAll(mistake.right, mistake.wrong)), { stdout: mistake.cause });
    },
    /** Lists two records at a time, and checks that the emulator did the paging. */
    async inPages(path) {
      const before = requests;
      const records = await culvert.listAll(`${of(path)}&limit=2`);
      assert.ok(records.length > 2 && requests - before >= records.length / 2);
      assert.deepEqual(records, await culvert.listAll(`${of(path)}&limit=100`));
      return records;
    },
  };
}

const NAMES = ["ant", "bee", "cod", "doe", "elk"];
const sorted = (records, pick) => records.map(pick).sort();

async function createEach(account, path, bodyOf) {
  const records = [];
  for (const name of NAMES) records.push(await account.call("POST", path, bodyOf(name)));
  return records;
}

test("GitHub", async (t) => {
  const github = await connect(t, "github", "api.github.com", {
    seed: {
      users: [{ login: "ann" }],
      repos: NAMES.map((name) => ({ owner: "ann", name })),
    },
  });
  const repos = await github.inPages("/unified/ticketing/collections");
  assert.deepEqual(sorted(repos, (repo) => repo.name), NAMES);
  assert.equal((await github.call("GET", "/unified/ticketing/collections/ann%2Fbee")).name, "bee");

  const [tickets, inRepo] = ["/unified/ticketing/tickets", "?collection_id=ann/ant"];
  const [first] = await createEach(github, tickets + inRepo, (title) => ({ title, tags: ["bug"], assignees: [{ id: "ann" }] }));
  const closed = await github.call("PATCH", `${tickets}/${first.id}${inRepo}`, { status: "closed" });
  assert.deepEqual([closed.status, closed.tags, closed.assignees[0].id, closed.collection_id], ["closed", ["bug"], "ann", "ann/ant"]);
  assert.deepEqual(sorted(await github.inPages(tickets + inRepo), (ticket) => ticket.title), NAMES);
  assert.deepEqual(sorted(await github.list(`${tickets}${inRepo}&status=closed`), (ticket) => ticket.id), [first.id]);
  assert.equal((await github.inPages("/proxy/issues?owner=ann&repo=ant")).length, 4);

  const comments = `/proxy/issue_comments?owner=ann&repo=ant&issue_number=${first.id}`;
  await createEach(github, comments, (body) => ({ body }));
  assert.deepEqual(sorted(await github.inPages(comments), (comment) => comment.body), NAMES);
  assert.equal(await github.status("GET", `${tickets}/99${inRepo}`), 404);
  await github.expectTrial([], { right: "type: link_header", wrong: "type: offset", cause: /may need `type: link_header`/ });
});

test("Slack", async (t) => {
  const slack = await connect(t, "slack", "slack.com", { seed: { users: NAMES.map((name) => ({ name })) } });
  const users = await slack.inPages("/proxy/users");
  assert.deepEqual(NAMES.filter((name) => users.some((user) => user.name === name)), NAMES);
  assert.equal((await slack.call("GET", `/proxy/users/${users[1].id}`)).name, users[1].name);

  const [{ id: channel }] = await createEach(slack, "/proxy/conversations", (name) => ({ name }));
  assert.ok((await slack.inPages("/proxy/conversations")).some(({ id }) => id === channel));
  const [first, second] = await createEach(slack, "/proxy/messages", (text) => ({ channel, text }));
  await slack.call("PATCH", `/proxy/messages/${first.ts}`, { channel, text: "asp" });
  await slack.call("DELETE", `/proxy/messages/${second.ts}?channel=${channel}`);
  const messages = await slack.inPages(`/proxy/messages?channel=${channel}`);
  assert.deepEqual(sorted(messages, (message) => message.text), ["asp", "cod", "doe", "elk"]);
  assert.equal(await slack.status("GET", "/proxy/messages?channel=C0"), 404);
  await slack.expectTrial([], { right: "cursor_param: cursor", wrong: "cursor_param: after", cause: /ignore `after`/ });
});

test("Okta", async (t) => {
  const host = "sample.okta.com";
  const okta = await connect(t, "okta", host, { context: { host }, seed: {} });
  const employee = (name) => ({ first_name: name, last_name: "Sample", work_email: `${name}@example.com` });
  const created = await createEach(okta, "/unified/hris/employees", employee);
  const users = await okta.inPages("/proxy/users");
  assert.ok(created.every(({ id }) => users.some((user) => user.id === id)));

  const path = `/unified/hris/employees/${created[0].id}`;
  assert.equal((await okta.call("PATCH", path, { last_name: "Other" })).last_name, "Other");
  await okta.call("POST", "/proxy/users/deactivate", { id: created[0].id });
  assert.equal((await okta.call("GET", path)).employment_status, "inactive");

  const [group] = await createEach(okta, "/proxy/groups", (name) => ({ profile: { name } }));
  assert.ok((await okta.inPages("/unified/hris/groups")).some(({ name }) => name === "elk"));
  const members = `/proxy/group_members?group_id=${group.id}`;
  await okta.call("POST", members, { id: created[1].id });
  assert.deepEqual(sorted(await okta.list(members), (user) => user.id), [created[1].id]);
  assert.equal(await okta.status("GET", "/proxy/users/none"), 404);
});

test("Stripe", async (t) => {
  const stripe = await connect(t, "stripe", "api.stripe.com", { seed: {} });
  const contacts = "/unified/accounting/contacts";
  const created = await createEach(stripe, contacts, (name) => ({ name, email: `${name}@example.com`, custom_fields: { tier: "a&b" } }));
  const listed = await stripe.inPages(contacts);
  assert.ok(created.every(({ id }) => listed.some((contact) => contact.id === id)));
  const [bee, ...others] = await stripe.list(`${contacts}?email=bee@example.com`);
  assert.deepEqual([bee.name, bee.custom_fields, others], ["bee", { tier: "a&b" }, []]);
  assert.equal((await stripe.call("PATCH", `${contacts}/${bee.id}`, { name: "bat" })).name, "bat");
  await stripe.call("DELETE", `/proxy/customers/${bee.id}`);
  assert.equal(await stripe.status("GET", `${contacts}/${bee.id}`), 404);

  const [{ id: product }] = await createEach(stripe, "/proxy/products", (name) => ({ name }));
  await createEach(stripe, "/proxy/prices", () => ({ product, currency: "eur", unit_amount: 250 }));
  assert.equal((await stripe.inPages(`/proxy/prices?product=${product}`)).length, NAMES.length);
  await stripe.expectTrial(["accounting/contacts"], { right: "path: /customers", wrong: "path: /v1/customers", cause: /both have `\/v1`/ });
});

test("Linear", async (t) => {
  const linear = await connect(t, "linear", "api.linear.app", {
    unknown: /, (includeDisabled: true|includeArchived: \$archived|\$archived: Boolean)| trashed(?= \})/g,
    seed: {
      users: NAMES.map((name) => ({ name, email: `${name}@example.com` })),
      teams: [{ key: "OPS", name: "Operations" }],
      labels: [{ name: "Outage", team: "OPS" }],
    },
  });
  const team = (await linear.list("/unified/ticketing/collections")).find(({ key }) => key === "OPS");
  const user = (await linear.inPages("/unified/ticketing/users")).find(({ name }) => name === "bee");

  const tickets = "/unified/ticketing/tickets";
  const ticket = (title) => ({ title, collection_id: team.id, priority: "high", tags: ["Outage"] });
  const [first, second] = await createEach(linear, tickets, ticket);
  await linear.call("PATCH", `${tickets}/${first.id}`, { status: "closed", assignees: [{ id: user.id }] });
  const read = await linear.call("GET", `${tickets}/${first.number}`);
  assert.deepEqual([read.status, read.priority, read.tags, read.assignees[0].name], ["closed", "high", ["Outage"], "bee"]);
  await linear.call("DELETE", `/proxy/issues/${second.id}`);
  const ours = (await linear.inPages(tickets)).filter(({ collection_id }) => collection_id === team.id);
  assert.deepEqual(sorted(ours, ({ title }) => title), ["ant", "cod", "doe", "elk"]);

  await createEach(linear, "/proxy/comments", (body) => ({ issueId: first.id, body }));
  assert.deepEqual(sorted(await linear.inPages(`/proxy/comments?issue_id=${first.id}`), ({ body }) => body), NAMES);
  assert.equal((await linear.call("GET", `/unified/ticketing/collections/${team.id}`)).name, "Operations");
  assert.equal(await linear.status("GET", "/proxy/projects"), 200);
  assert.equal(await linear.status("POST", "/proxy/issues", { title: "No team" }), 400);
  await linear.expectTrial(["users"], { right: "data.users.nodes", wrong: "data.users.edges", cause: /`data.users.nodes`/ });
});
