// The shipped `github` file against replies that Octokit recorded from GitHub.

import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";
import { serveAs, startCulvert } from "./support.js";

const recorded = createRequire(import.meta.url)(
  "@octokit/fixtures/scenarios/api.github.com/paginate-issues/normalized-fixture.json",
);

test("the github file follows five recorded pages", async (t) => {
  const asked = [];
  const github = await serveAs(t, ["api.github.com"], (request, response) => {
    asked.push(request.url);
    const fixture = recorded.find(({ path }) => path === request.url);
    if (!fixture || request.headers.authorization !== "Bearer test-token") return response.writeHead(404).end();
    const body = JSON.stringify(fixture.response);
    response.writeHead(fixture.status, { ...fixture.headers, "content-length": Buffer.byteLength(body) }).end(body);
  });
  const culvert = await startCulvert(t, { args: github.args });
  const account = await culvert.account("github", { api_key: "test-token" });
  const path = `/proxy/issues?integrated_account_id=${account}&owner=octokit-fixture-org&repo=paginate-issues&limit=3`;

  assert.deepEqual(await culvert.listAll(path), recorded.flatMap((fixture) => fixture.response));
  assert.deepEqual(asked, recorded.map((fixture) => fixture.path));
  const { headers } = await culvert.request("GET", path);
  assert.equal(headers.get("ratelimit-limit"), String(recorded[0].headers["x-ratelimit-limit"]));
  assert.equal(headers.get("ratelimit-remaining"), String(recorded[0].headers["x-ratelimit-remaining"]));
  // The recording's reset is in 2017.
  assert.equal(headers.get("ratelimit-reset"), "0");
});
