// The shipped `github` file against replies that Octokit recorded from GitHub.

import assert from "node:assert/strict";
import { test } from "node:test";
import { recorded, serveRecorded } from "./octokit-support.js";
import { startCulvert } from "./support.js";

test("the github file follows five recorded pages", async (t) => {
  const github = await serveRecorded(t);
  const culvert = await startCulvert(t, { args: github.args });
  const account = await culvert.account("github", { api_key: "test-token" });
  const path = `/proxy/issues?integrated_account_id=${account}&owner=octokit-fixture-org&repo=paginate-issues&limit=3`;

  assert.deepEqual(await culvert.listAll(path), recorded.flatMap((fixture) => fixture.response));
  assert.deepEqual(github.asked, recorded.map((fixture) => fixture.path));
  const { headers } = await culvert.request("GET", path);
  assert.equal(headers.get("ratelimit-limit"), String(recorded[0].headers["x-ratelimit-limit"]));
  assert.equal(headers.get("ratelimit-remaining"), String(recorded[0].headers["x-ratelimit-remaining"]));
  // The recording's reset is in 2017.
  assert.equal(headers.get("ratelimit-reset"), "0");
});
