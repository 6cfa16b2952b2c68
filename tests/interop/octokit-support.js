// Five pages of issues that Octokit recorded from GitHub, and a server that replays them.

import { createRequire } from "node:module";
import { serveAs } from "./support.js";

export const recorded = createRequire(import.meta.url)(
  "@octokit/fixtures/scenarios/api.github.com/paginate-issues/normalized-fixture.json",
);

/** Plays GitHub until the test `t` ends. The result's `asked` has the path of each request. */
export async function serveRecorded(t) {
  const asked = [];
  const github = await serveAs(t, ["api.github.com"], (request, response) => {
    asked.push(request.url);
    const fixture = recorded.find(({ path }) => path === request.url);
    if (!fixture || request.headers.authorization !== "Bearer test-token") return response.writeHead(404).end();
    const body = JSON.stringify(fixture.response);
    response.writeHead(fixture.status, { ...fixture.headers, "content-length": Buffer.byteLength(body) }).end(body);
  });
  return { ...github, asked };
}
