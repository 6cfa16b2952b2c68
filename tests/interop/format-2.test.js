// A vault with what came after format 1: held keys, policies, the access trail and token history.
// Every later release must open it whole. The files in `tests/credentials/format-2` never change.

import assert from "node:assert/strict";
import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { test } from "node:test";

import { until } from "./key-services-support.js";
import { BINARY, ROOT, run, scratch, serveAs, startCulvert } from "./support.js";

const DIR = join(ROOT, "tests/credentials/format-2");
const API_KEY = "key-7f3a9c1e5b2d4086";
const uri = (key) => `transit+https://keys.acme.example/transit/${key}`;
const FILE = {
  name: "acme",
  base_url: "https://api.acme.example",
  auth: { type: "bearer", token: "{{api_key}}" },
  resources: { items: { list: { path: "/items", description: "List items." } }, people: { list: { path: "/people" } } },
  unified: { crm: { contacts: { list: { resource: "items", response_mapping: { id: "id" } } } } },
};

/** A vault's place, with its provider and a transit engine whose ciphertext is the plaintext backwards. */
async function deployment(t) {
  const destroyed = new Set();
  const { args } = await serveAs(t, ["api.acme.example", "keys.acme.example"], async (request, response) => {
    const reply = (status, body) => response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
    if (!request.url.startsWith("/v1/transit/")) {
      return reply(request.headers.authorization === `Bearer ${API_KEY}` ? 200 : 401, [{ id: 7, name: "Bolt" }]);
    }
    const [key, sent] = [request.url.split("/").at(-1), JSON.parse(await text(request))];
    if (request.headers["x-vault-token"] !== `token-of-${key}`) return reply(403, {});
    if (destroyed.has(key)) return reply(400, { errors: ["encryption key not found"] });
    // The context is part of the format: a key that was made with `derived` opens with no other.
    const [prefix, backwards] = [`vault:v1:${sent.context}:`, (it) => [...it].reverse().join("")];
    if (sent.plaintext) return reply(200, { data: { ciphertext: prefix + backwards(sent.plaintext) } });
    return sent.ciphertext.startsWith(prefix) ? reply(200, { data: { plaintext: backwards(sent.ciphertext.slice(prefix.length)) } }) : reply(400, {});
  });
  const env = {
    CULVERT_DATA: scratch(t),
    CULVERT_ALLOW_UPSTREAM: "127.0.0.1",
    CULVERT_MASTER_KEY: undefined,
    CULVERT_MASTER_KEY_URI: uri("master"),
    CULVERT_KMS_TOKEN: "token-of-master",
    CULVERT_TENANT_KEY_TTL: "1s",
    SSL_CERT_FILE: "/dev/null",
  };
  const vault = (...words) => run(BINARY, ["vault", ...words, ...args], { env });
  const contents = async () => {
    const { records, audit } = JSON.parse((await vault("status", "--json")).stdout);
    return { records, audit };
  };
  const start = (...flags) => startCulvert(t, { integrations: [FILE], args: [...args, ...flags], env });
  return { data: env.CULVERT_DATA, destroyed, vault, contents, start };
}

test("a vault of format 2 opens whole, also after a rotation", async (t) => {
  const place = await deployment(t);
  if (process.env.WRITE_THE_FIXTURE) await writeFixture(await deployment(t));
  const known = JSON.parse(readFileSync(join(DIR, "known.json"), "utf8"));
  copyFileSync(join(DIR, "vault.db"), join(place.data, "vault.db"));
  assert.deepEqual(await place.contents(), known.contents);
  await place.vault("rotate");
  const culvert = await place.start();
  const get = async (path, token) => (await culvert.request("GET", path, undefined, token)).json();
  const call = (account, path, token) => get(`${path}?integrated_account_id=${known[account]}`, token);

  const events = (await get("/access-event", known.auditor)).result.map((it) => [it.tenant_id, it.resource, it.decision]);
  assert.deepEqual(events, [["ann", "items", "allowed"], ["bob", "people", "denied"]]);
  assert.equal((await get("/access-event/verify", known.auditor)).verdict, "intact");
  assert.equal((await get("/integrated-account", known.auditor)).code, "forbidden");
  assert.equal((await get("/api-token?status=revoked")).result[0].name, "former");
  assert.ok((await get("/api-token")).result.find((it) => it.name === "reader").last_used_at);

  // One is bound by its token's policy, and the other by its account's.
  for (const [account, token] of [["ann", known.reader], ["bob", undefined]]) {
    assert.deepEqual((await call(account, "/proxy/items", token)).result, [{ id: 7 }]);
    assert.equal((await call(account, "/proxy/people", token)).code, "forbidden");
  }
  assert.equal((await call("ann", "/unified/crm/contacts")).result[0].of_account, 7);
  const tools = await culvert.json("POST", `/mcp/${known.mcp}`, { jsonrpc: "2.0", id: 1, method: "tools/list" });
  assert.ok(tools.result.tools.some((tool) => tool.name === "list_all_acme_items"));

  const key = await get("/tenant/ann/key");
  assert.deepEqual([key.uri, key.records, key.pending_records], [uri("ann"), 5, 0]);
  place.destroyed.add("ann");
  await until("the tenant's calls stop", async () => (await call("ann", "/proxy/items")).code === "key_unavailable");
  assert.equal((await call("bob", "/proxy/items")).result_count, 1);
});

async function writeFixture(place) {
  assert.ok(!existsSync(DIR), "a fixture is written once; name a new directory");
  const { json, account, request, pid } = await place.start("--access-trail=on");
  await json("PUT", "/tenant/ann/key", { uri: uri("ann"), credentials: { token: "token-of-ann" } });
  await json("PUT", "/policy/ids", { allow: [{ resource: "items", fields: ["id"] }] });
  const ann = await account("acme", { api_key: API_KEY }, { tenant_id: "ann" });
  const bob = await account("acme", { api_key: API_KEY }, { tenant_id: "bob", policy: "ids" });
  const list = { response_mapping: { of_account: "id" } };
  await json("PATCH", `/integrated-account/${ann}`, { unified_model_override: { crm: { contacts: { list } } } });
  const mcp = (await json("POST", `/integrated-account/${ann}/mcp`, { name: "agent" })).token;
  const make = (name, role, rest) => json("POST", "/api-token", { name, role, ...rest });
  const reader = (await make("reader", "read", { tenant_id: "ann", policy: "ids" })).token;
  const auditor = (await make("auditor", "auditor")).token;
  await json("DELETE", `/api-token/${(await make("former", "read", { tenant_id: "ann" })).id}`);
  assert.equal((await request("GET", `/proxy/items?integrated_account_id=${ann}`, undefined, reader)).status, 200);
  assert.equal((await request("GET", `/proxy/people?integrated_account_id=${bob}`)).status, 403);
  process.kill(pid, "SIGTERM");
  await until("the server has saved its trail and ended", () => !existsSync(`/proc/${pid}`));

  const known = { ann, bob, mcp, reader, auditor, contents: await place.contents() };
  await place.vault("backup", DIR);
  writeFileSync(join(DIR, "known.json"), `${JSON.stringify(known, null, 2)}\n`);
}
