// The three IETF header forms, and the older X-RateLimit one, as express-rate-limit writes them.

import assert from "node:assert/strict";
import { test } from "node:test";
import express from "express";
import { rateLimit } from "express-rate-limit";
import { serve, startCulvert } from "./support.js";

const WINDOW = 600;

for (const form of ["draft-6", "draft-7", "draft-8", "legacy"]) {
  test(`${form} comes out as the one set of headers`, async (t) => {
    const isLegacy = form === "legacy";
    const limiter = rateLimit({ windowMs: WINDOW * 1000, limit: 2, standardHeaders: !isLegacy && form, legacyHeaders: isLegacy });
    const provider = await serve(t, express().use(limiter).get("/items", (_, response) => response.json([])));
    const file = { name: "limited", base_url: provider.url, auth: { type: "none" }, resources: { items: { list: { path: "/items" } } } };
    const culvert = await startCulvert(t, { integrations: [file] });
    const account = await culvert.account("limited", {});

    const began = Date.now();
    const seen = [];
    for (const route of ["proxy", "raw", "proxy", "raw"]) {
      const { status, headers } = await culvert.request("GET", `/${route}/items?integrated_account_id=${account}`);
      const names = [...headers.keys()].filter((name) => name.startsWith("ratelimit"));
      assert.deepEqual(names, ["ratelimit-limit", "ratelimit-remaining", "ratelimit-reset"]);
      const reset = Number(headers.get("ratelimit-reset"));
      // The legacy form rounds its epoch up, and Culvert rounds up again.
      assert.ok(Number.isInteger(reset) && reset <= WINDOW + 1 && reset >= WINDOW - (Date.now() - began) / 1000 - 1, `${reset}`);
      assert.equal(headers.get("retry-after"), status === 429 ? String(reset) : null);
      seen.push([status, headers.get("ratelimit-limit"), headers.get("ratelimit-remaining")]);
    }
    assert.deepEqual(seen, [[200, "2", "1"], [200, "2", "0"], [429, "2", "0"], [429, "2", "0"]]);
  });
}
