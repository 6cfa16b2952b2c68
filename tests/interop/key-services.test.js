// The master key and tenants' keys in a real OpenBao, and in moto with its signature checks on.

import assert from "node:assert/strict";
import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { text } from "node:stream/consumers";

import { startMoto, startOpenBao, until } from "./key-services-support.js";
import { BINARY, run, scratch, serve, startCulvert } from "./support.js";

const LOCAL = { CULVERT_MASTER_KEY: "22".repeat(32) };

/** The variables by which `key` opens a vault. */
const heldBy = (key) => ({ CULVERT_MASTER_KEY_URI: key.uri, CULVERT_KMS_TOKEN: key.credentials?.token });

/** One vault, with servers and commands that each get `base` and their own variables. */
async function deployment(t, base) {
  const provider = await serve(t, (request, response) => response.end(Buffer.from(request.headers.authorization).toString("hex")));
  const integrations = [{ name: "acme", base_url: provider.url, auth: { type: "bearer", token: "{{api_key}}" } }];
  const dir = scratch(t);
  const variables = (own) => ({
    CULVERT_DATA: join(dir, "data"),
    CULVERT_ALLOW_UPSTREAM: "127.0.0.1",
    CULVERT_TENANT_KEY_TTL: "1s",
    CULVERT_MASTER_KEY: undefined,
    SSL_CERT_FILE: "/dev/null",
    ...base,
    ...own,
  });
  const accounts = {};
  const it = {
    dir,
    vault: (own, ...args) => run(BINARY, ["vault", ...args], { env: variables(own) }),
    async start(own) {
      if (it.server) process.kill(it.server.pid, "SIGKILL");
      it.server = undefined;
      it.server = await startCulvert(t, { integrations, env: variables(own) });
    },
    putKey: (tenant, { uri, credentials }, token) => it.server.request("PUT", `/tenant/${tenant}/key`, { uri, credentials }, token),
    async addTenant(tenant, key) {
      accounts[tenant] = await it.server.account("acme", { api_key: `key-of-${tenant}` }, { tenant_id: tenant });
      if (key) await it.server.json("PUT", `/tenant/${tenant}/key`, { uri: key.uri, credentials: key.credentials });
    },
    /** `served` if the provider got the tenant's own API key, and else the error. */
    async call(tenant) {
      const reply = await it.server.request("GET", `/raw/me?integrated_account_id=${accounts[tenant]}`);
      if (!reply.ok) return reply.json().then(({ code, message }) => `${reply.status} ${code}: ${message}`);
      assert.equal(Buffer.from(await reply.text(), "hex").toString(), `Bearer key-of-${tenant}`);
      return "served";
    },
    async assertServed(...tenants) {
      for (const tenant of tenants) assert.equal(await it.call(tenant), "served");
    },
  };
  return it;
}

/** What every key service must do. */
async function liveThrough(t, service) {
  const [first, second, anns, bobs] = [await service.key("first"), await service.key("second"), await service.key("ann"), await service.key("bob", { derived: true })];
  const culvert = await deployment(t, service.env);

  await t.test("start and restart", async () => {
    await culvert.start(heldBy(first));
    await Promise.all([culvert.addTenant("ann", anns), culvert.addTenant("bob", bobs), culvert.addTenant("cat")]);
    await culvert.start(heldBy(first));
    await culvert.assertServed("ann", "bob", "cat");
    const status = JSON.parse((await culvert.vault(heldBy(first), "status", "--json")).stdout);
    assert.deepEqual([status.master_key_uri, ...status.tenant_keys.map((key) => key.uri)], [first.uri, anns.uri, bobs.uri]);
  });

  await t.test("rekey and every kind of rotation, under load", async () => {
    let [isDone, calls] = [false, 0];
    const callers = ["ann", "ann", "bob", "cat"].map(async (tenant) => {
      for (; !isDone; calls += 1) await culvert.assertServed(tenant);
    });
    const changes = async () => {
      const toSecond = { CULVERT_NEW_MASTER_KEY_URI: second.uri, CULVERT_NEW_KMS_TOKEN: second.credentials?.token };
      await culvert.vault({ ...heldBy(first), ...toSecond }, "rekey");
      await anns.rotate();
      await second.rotate();
      await culvert.vault(heldBy(second), "rotate");
      assert.equal((await culvert.putKey("ann", anns)).status, 200);
      await culvert.vault({ ...heldBy(second), CULVERT_NEW_MASTER_KEY: LOCAL.CULVERT_MASTER_KEY }, "rekey");
      await culvert.vault({ ...LOCAL, ...toSecond }, "rekey");
    };
    await Promise.all([changes().finally(() => (isDone = true)), ...callers]);
    t.diagnostic(`${calls} calls`);
    await assert.rejects(culvert.vault(heldBy(first), "status"), (error) => error.stderr.includes(second.uri));
    await culvert.start(heldBy(second));
    await culvert.assertServed("ann", "bob", "cat");
  });

  await t.test("a disabled key", async () => {
    await anns.disable();
    await until("the tenant's calls stop", async () => (await culvert.call("ann")) !== "served");
    assert.match(await culvert.call("ann"), /^503 key_unavailable: .* disabled/);
    await culvert.assertServed("bob", "cat");
    await anns.enable();
    await until("they go on", async () => (await culvert.call("ann")) === "served");

    await second.disable();
    await assert.rejects(culvert.vault(heldBy(second), "status"), /the key is disabled/);
    await culvert.assertServed("ann", "cat");
    await second.enable();
  });
  return { culvert, master: second, anns };
}

test("OpenBao", async (t) => {
  const bao = await startOpenBao(t);
  const { culvert, master, anns } = await liveThrough(t, bao);

  await t.test("a slip in a key's name makes no key, though the token could", async () => {
    const reply = await culvert.putKey("dan", { uri: `${anns.uri}n`, credentials: { token: "root" } });
    assert.match((await reply.json()).message, /no such key/);
    assert.ok(!(await bao.call("GET", "team/transit/keys?list=true")).data.keys.includes("annn"));
  });

  await t.test("a backup outlives a destroyed key for every other tenant", async () => {
    const restored = { ...heldBy(master), CULVERT_DATA: join(culvert.dir, "restored") };
    await culvert.vault(heldBy(master), "backup", join(culvert.dir, "backup"));
    await anns.destroy();
    await culvert.vault(restored, "restore", join(culvert.dir, "backup"));
    await culvert.start(restored);
    assert.match(await culvert.call("ann"), /^503 key_unavailable: .* no such key/);
    await culvert.assertServed("bob", "cat");

    // Nor does a new key of the same name bring it back.
    await bao.key("ann");
    await until("the new key has been tried", async () => /not the one that was set/.test(await culvert.call("ann")));
  });

  await t.test("a service that goes down stops no running server, and the next start says why", async () => {
    bao.stop();
    await culvert.addTenant("eve");
    await culvert.assertServed("cat", "eve");
    await assert.rejects(culvert.start(heldBy(master)), /team\/transit\/second: the key service cannot be reached/);
  });
});

test("AWS KMS", async (t) => {
  const moto = await startMoto(t);
  const { culvert, master, anns } = await liveThrough(t, moto);

  await t.test("signatures are checked", async () => {
    const wrong = { ...heldBy(master), AWS_SECRET_ACCESS_KEY: "wrong" };
    await assert.rejects(culvert.vault(wrong, "status"), /refused the signature/);
  });

  await t.test("Culvert's own credentials serve no tenant another's key", async () => {
    for (const uri of [anns.uri, anns.alias, master.uri, master.alias]) {
      assert.equal((await culvert.putKey("dan", { uri })).status, 403, uri);
    }
    const dans = await moto.key("dan");
    const { token } = await culvert.server.json("POST", "/api-token", { name: "dan", role: "admin", tenant_id: "dan" });
    assert.equal((await culvert.putKey("dan", dans, token)).status, 403);
    assert.equal((await culvert.putKey("dan", { uri: dans.alias, credentials: await moto.user("dan") }, token)).status, 200);
    assert.equal((await culvert.putKey("eve", dans)).status, 403);
  });

  await t.test("a web-identity token is read again inside the sandbox", async () => {
    // moto takes any token, so this stands before it and refuses the first.
    const shown = [];
    const sts = await serve(t, async (request, response) => {
      const body = new URLSearchParams(await text(request));
      shown.push(body.get("WebIdentityToken"));
      if (shown.at(-1) === "expired") return response.writeHead(400).end("<Error><Code>ExpiredTokenException</Code></Error>");
      // The request has no signature, as AWS specifies, and moto would want one.
      await moto.uncheckedRequests("1");
      response.end(await fetch(moto.url, { method: "POST", body }).then((reply) => reply.text()));
    });
    const file = join(culvert.dir, "token");
    writeFileSync(file, "expired");
    await culvert.vault({ ...heldBy(master), CULVERT_NEW_MASTER_KEY: LOCAL.CULVERT_MASTER_KEY }, "rekey");
    const identity = { AWS_WEB_IDENTITY_TOKEN_FILE: file, AWS_ROLE_ARN: await moto.role("culvert"), AWS_ENDPOINT_URL_STS: sts.url };
    await culvert.start({ ...LOCAL, ...identity, AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined });
    assert.match(await culvert.call("ann"), /AWS_WEB_IDENTITY_TOKEN_FILE has expired/);

    writeFileSync(`${file}.next`, "renewed\n");
    renameSync(`${file}.next`, file);
    await until("the new token is used", async () => (await culvert.call("ann")) === "served");
    await culvert.assertServed("bob");
    assert.equal(shown.filter((token) => token === "renewed").length, 1);
  });
});
