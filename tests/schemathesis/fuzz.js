// Starts Culvert with a mock provider and an account, and lets Schemathesis loose on it. Use `./run`.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { networkInterfaces } from "node:os";
import { join } from "node:path";
import { test } from "node:test";

import { ADMIN_TOKEN, BINARY, ROOT, scratch, serve, startCulvert } from "../interop/support.js";

assert.deepEqual(Object.keys(networkInterfaces()), ["lo"], "start this with ./run, which cuts the network off");

function integration(base_url) {
  const one = (method) => ({ method, path: "/orders/{{id}}", description: "One order." });
  const mapped = { resource: "orders", response_mapping: '{"id": $string(id)}' };
  const verbs = ["list", "get", "create", "update", "delete", "cancel"];
  return {
    name: "acme",
    base_url,
    auth: { type: "bearer", token: "{{api_key}}" },
    resources: {
      orders: {
        list: { path: "/orders", response_path: "orders", description: "All orders." },
        create: { method: "POST", path: "/orders", description: "A new order." },
        cancel: { method: "POST", path: "/cancel" },
        get: one("GET"),
        update: one("PUT"),
        delete: one("DELETE"),
      },
    },
    unified: { shop: { orders: Object.fromEntries(verbs.map((verb) => [verb, mapped])) } },
  };
}

test("the routes keep to their OpenAPI document", async (t) => {
  const provider = await serve(t, (request, response) => {
    response.writeHead(200, { "content-type": "application/json", "x-ratelimit-remaining": "9" });
    request.resume().on("end", () => response.end(JSON.stringify({ id: 1, orders: [{ id: 1 }, { id: 2 }] })));
  });
  const culvert = await startCulvert(t, { integrations: [integration(provider.url)], args: ["--no-access-log"] });
  const account = await culvert.account("acme", { api_key: "made-up-key" });
  const spare = await culvert.account("acme", { api_key: "made-up-key" });
  const mcp = await culvert.json("POST", `/integrated-account/${account}/mcp`, { name: "fuzz" });
  const sdk = await culvert.json("POST", "/api-token", { name: "fuzz", role: "write", integrated_account_id: account, sdk: true });

  const cwd = scratch(t);
  writeFileSync(join(cwd, "openapi.json"), spawnSync(BINARY, ["openapi"]).stdout);
  const config = join(import.meta.dirname, "schemathesis.toml");
  const args = ["--config-file", config, "run", "openapi.json", "--url", culvert.url, ...process.argv.slice(2)];
  const env = { TOKEN: ADMIN_TOKEN, ACCOUNT: account, SPARE: spare, MCP_TOKEN: mcp.token, SDK_TOKEN: sdk.token, LANG: "C.UTF-8" };
  const [status] = await once(spawn(join(ROOT, ".venv/bin/schemathesis"), args, { cwd, env, stdio: "inherit" }), "exit");
  assert.doesNotMatch(culvert.log(), /"event":"panic"/);
  assert.equal(status, 0);
  await culvert.json("GET", "/ping");
});
