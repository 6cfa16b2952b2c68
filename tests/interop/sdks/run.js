// Ten SDKs, unpatched, each create five records and list them two at a time. `../sdks.test.js` starts this.
//
// Each provider's name leads to its imitation on port 443, and the SDKs trust that too. So an SDK
// that left Culvert would arrive, and be seen with the token.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, request } from "node:https";
import { networkInterfaces } from "node:os";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { test } from "node:test";

import { ADMIN_TOKEN, ROOT, run, selfSigned, startCulvert } from "../support.js";
import { HOSTS, providers } from "./providers.js";

assert.deepEqual(Object.keys(networkInterfaces()), ["lo"], "start this through sdks.test.js, which cuts the network off");

const NAMES = ["ant", "bee", "cod", "doe", "elk"];
/** What the emulators start with. */
const SEEDED = ["general", "random", "Test Customer"];
const [MAIN, FOR_SDKS] = ["localhost:8080", "localhost:8081"];
/** Each SDK's integration, and the requests with which it lists. */
const SDKS = {
  "stripe for Python": ["stripe", /^GET \/v1\/customers/],
  "notion-client": ["notion", /^POST \/v1\/search/],
  anthropic: ["anthropic", /^GET \/v1\/messages\/batches/],
  "simple-salesforce": ["salesforce", /^GET .*\/query/],
  PyGithub: ["github", /^GET .*\/issues/],
  slack_sdk: ["slack", /^POST \/api\/conversations.list/],
  "stripe for Node": ["stripe", /^GET \/v1\/products/],
  jsforce: ["salesforce", /^GET .*\/query/],
  "@octokit/rest": ["github", /^GET .*\/issues/],
  "@hubspot/api-client": ["hubspot", /^GET \/crm\/v3\/objects\/contacts/],
};

/** These two expect an object under `error`, and so do not show Culvert's message. */
const REFUSALS = { "stripe for Node": /^403/, "stripe for Python": /'str' object has no attribute/ };

const keyOf = (sdk) => `made-up-key-${Object.keys(SDKS).indexOf(sdk)}-of-an-account`;

/** Serves every provider, and gives the list of the requests that arrive, each as text. */
async function serveProviders(t, { key, cert }) {
  const [handlers, seen] = [await providers(t), []];
  const server = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (request, response) => {
    const at = seen.push(`${request.method} ${request.url} ${request.rawHeaders.join(" ")} `) - 1;
    // The body is copied as it arrives, and left for the handler to read.
    const push = request.push.bind(request);
    request.push = (chunk) => ((seen[at] += chunk ?? ""), push(chunk));
    handlers[request.headers.host](request, response);
  });
  await once(server.listen(443, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return seen;
}

/** An account for `sdk`, and two tokens of it. */
async function tokensFor(manage, sdk) {
  const [integration_name] = SDKS[sdk];
  const ofSalesforce = {
    authentication_method: "oauth2_client_credentials",
    context: { instance_url: `https://${HOSTS.salesforce}`, client_id: keyOf(sdk), client_secret: "made-up-secret" },
  };
  const account = integration_name === "salesforce" ? ofSalesforce : { context: { api_key: keyOf(sdk) } };
  const { id } = await manage("/integrated-account", { integration_name, ...account });
  const token = async (role) => (await manage("/api-token", { name: sdk, role, integrated_account_id: id, sdk: true })).token;
  return { read: await token("read"), write: await token("write") };
}

test("ten SDKs", async (t) => {
  const pair = await selfSigned(t, ["localhost", ...Object.values(HOSTS)]);
  const seen = await serveProviders(t, pair);
  const culvert = await startCulvert(t, {
    args: ["--sdk-listen=127.0.0.1:8081", "--tls-cert", pair.cert, "--tls-key", pair.key, "--upstream-ca", pair.cert],
    env: { CULVERT_LISTEN: "127.0.0.1:8080", CULVERT_LOG_LEVEL: "trace" },
  });
  const manage = (path, body) => postAsOperator(`https://${MAIN}${path}`, body, readFileSync(pair.cert));
  const tokens = {};
  for (const sdk of Object.keys(SDKS)) tokens[sdk] = await tokensFor(manage, sdk);

  const env = { NODE_EXTRA_CA_CERTS: pair.cert, SSL_CERT_FILE: pair.cert, REQUESTS_CA_BUNDLE: pair.cert };
  const use = async (program, script, input) =>
    JSON.parse((await run(program, [join(import.meta.dirname, script), JSON.stringify(input)], { env })).stdout);
  const input = { origin: `https://${MAIN}/origin`, listener: FOR_SDKS, names: NAMES, tokens };
  const outcomes = await Promise.all([
    use(join(ROOT, ".venv/bin/python"), "clients.py", input),
    use(process.execPath, "clients.js", input),
  ]);

  for (const [sdk, [, listing]] of Object.entries(SDKS)) {
    await t.test(`${sdk} creates records, and a token that only reads lists them over several pages`, () => {
      const { listed, refusal } = outcomes[0][sdk] ?? outcomes[1][sdk];
      assert.deepEqual(listed.filter((name) => !SEEDED.includes(name)).sort(), NAMES);
      assert.match(refusal, REFUSALS[sdk] ?? /this token can only read/);
      assert.ok(seen.filter((request) => listing.test(request) && request.includes(keyOf(sdk))).length >= 3);
    });
  }

  await t.test("PyGithub refuses a link inside a body, and works on an object that is got by name", () => {
    assert.deepEqual(outcomes[0].body_links, { refused: HOSTS.github, edited: "by name" });
  });

  const leaks = () => [...seen, culvert.log()].filter((text) => text.includes("culvert_api_"));
  await t.test("Culvert's token reaches no other server, and no log", () => {
    assert.deepEqual(leaks(), []);
    assert.deepEqual(seen.filter((request) => !request.includes("made-up-key-")), []);
  });

  await t.test("the check can fail: a link inside a body leads past Culvert", async () => {
    await use(process.execPath, "clients.js", { ...input, followsBodyLink: true });
    assert.equal(leaks().length, 1);
  });
});

/** `fetch` cannot be told to trust a certificate that was made after the process began. */
async function postAsOperator(url, body, ca) {
  const sending = request(url, { method: "POST", ca, headers: { authorization: `Bearer ${ADMIN_TOKEN}` } });
  const [response] = await once(sending.end(JSON.stringify(body)), "response");
  const made = await json(response);
  assert.equal(response.statusCode, 201, JSON.stringify(made));
  return made;
}
