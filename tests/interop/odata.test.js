// Keys, paging and CSRF tokens against Pyslet's OData server behind Flask-WTF.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";

import { ROOT, startCulvert } from "./support.js";

const IDS = ["O'Neil", "a b", "x') or ('", "''", ...Array.from({ length: 7 }, (_, index) => `user-${index}`)];

async function startServer(t) {
  const script = join(import.meta.dirname, "python/odata_server.py");
  const child = spawn(join(ROOT, ".venv/bin/python"), [script], { stdio: ["ignore", "pipe", "inherit"] });
  t.after(() => child.kill());
  for await (const url of createInterface({ input: child.stdout })) return url;
  throw new Error("the OData server did not start");
}

function integration(name, url, auth) {
  const path = "/User({{id:odata}})";
  const pagination = { type: "next_url", url_path: "d.__next.uri", total_path: "d.__count" };
  const users = {
    list: { path: "/User", query: { $inlinecount: "allpages" }, response_path: "d.results", pagination },
    get: { path, response_path: "d" },
    create: { method: "POST", path: "/User", response_path: "d" },
    update: { method: "PUT", path },
    delete: { method: "DELETE", path },
  };
  const named = { list: { ...users.list, query: { $inlinecount: "allpages", $filter: "userId eq {{query.name:odata}}" } } };
  return { name, base_url: `${url}/odata`, headers: { accept: "application/json" }, auth, resources: { users, named } };
}

test("an OData server accepts our keys, paging and CSRF token", { timeout: 60_000 }, async (t) => {
  const url = await startServer(t);
  const integrations = [
    integration("guarded", url, { type: "none", csrf: { path: "/" } }),
    integration("plain", url, { type: "none" }),
  ];
  const culvert = await startCulvert(t, { integrations });
  const [guarded, plain] = [await culvert.account("guarded", {}), await culvert.account("plain", {})];
  const users = (id, account = guarded) =>
    `/proxy/users${id ? `/${encodeURIComponent(id)}` : ""}?integrated_account_id=${account}`;
  const listed = async (path) => (await culvert.listAll(path)).map(({ userId }) => userId).sort();

  await t.test("a write without the token is refused", async () => {
    assert.equal((await culvert.request("POST", users(null, plain), { userId: "nobody" })).status, 403);
  });
  await t.test("writes with it are taken, also after the session has ended", async () => {
    for (const [index, userId] of IDS.entries()) {
      if (index === 5) await fetch(`${url}/end-sessions`);
      assert.equal((await culvert.json("POST", users(), { userId })).userId, userId);
    }
  });
  await t.test("every page is read, at any limit", async () => {
    for (const limit of ["", "&limit=3"]) assert.deepEqual(await listed(users() + limit), IDS.toSorted());
  });
  await t.test("a key or a filter with quotes reaches its own record", async () => {
    for (const userId of IDS.slice(0, 4)) {
      await culvert.json("PATCH", users(userId), { userId, title: `Title of ${userId}` });
      assert.equal((await culvert.json("GET", users(userId))).title, `Title of ${userId}`);
      const named = `/proxy/named?integrated_account_id=${guarded}&name=${encodeURIComponent(userId)}`;
      assert.deepEqual(await listed(named), [userId]);
      await culvert.json("DELETE", users(userId));
    }
    assert.deepEqual(await listed(users()), IDS.slice(4));
  });
});
