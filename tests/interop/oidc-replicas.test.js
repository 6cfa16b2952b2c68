// Two replicas on one PostgreSQL, against a real OAuth server that rotates refresh tokens and
// revokes the whole grant when one is used twice.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";

import Provider from "oidc-provider";

import { ROOT, run, serve, startCulvert } from "./support.js";

const CALLERS = 200;
const ROTATIONS = 20;
const CLIENT = { client_id: "culvert", client_secret: "p+q/r=" };

async function startPostgres(t) {
  const probe = await serve(t, () => {});
  await new Promise((resolve) => probe.server.close(resolve));
  const [script, dir] = [join(ROOT, ".ci/postgres"), mkdtempSync(join(tmpdir(), "culvert-postgres-"))];
  t.after(() => run(script, ["stop", dir]).finally(() => rmSync(dir, { recursive: true })));
  return (await run(script, ["start", dir, String(probe.port)])).stdout.trim();
}

async function startIssuer(t) {
  let handler;
  const { url } = await serve(t, (request, response) => handler(request, response));
  const provider = new Provider(url, {
    clients: [{ ...CLIENT, grant_types: ["authorization_code", "refresh_token"], redirect_uris: [`${url}/unused`] }],
    findAccount: (_, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
    rotateRefreshToken: true,
    ttl: { AccessToken: 3600, RefreshToken: 3600, Grant: 3600, IdToken: 60 },
  });
  // Culvert is told of a short life, and a slow machine still cannot deliver a token too late.
  provider.use(async (context, next) => {
    await next();
    if (context.body?.expires_in) context.body.expires_in = 2;
  });
  handler = provider.callback();
  const scope = "openid offline_access";
  const grant = new provider.Grant({ accountId: "sample", clientId: CLIENT.client_id });
  grant.addOIDCScope(scope);
  const client = await provider.Client.find(CLIENT.client_id);
  const first = new provider.RefreshToken({ accountId: "sample", client, grantId: await grant.save(), scope, gty: "authorization_code" });
  return { url, provider, refresh_token: await first.save() };
}

test(`${CALLERS} callers on two replicas go through ${ROTATIONS} rotations without a failure`, async (t) => {
  const env = { CULVERT_DATABASE: await startPostgres(t) };
  const { url, provider, refresh_token } = await startIssuer(t);
  const [spent, refused] = [[], []];
  provider.on("grant.success", (context) => spent.push(context.oidc.params.refresh_token));
  provider.on("grant.error", (_, error) => refused.push(error.error_detail));

  const integrations = [{ name: "oidc", base_url: url, auth: { type: "oauth2", token_url: `${url}/token`, client_auth: "basic" } }];
  const replicas = await Promise.all([0, 1].map(() => startCulvert(t, { integrations, env, args: ["--no-access-log"] })));
  await replicas[0].json("PUT", "/integration/oidc/oauth-app", CLIENT);
  const id = await replicas[0].account("oidc", { refresh_token });

  let calls = 0;
  async function caller(_, number) {
    while (spent.length <= ROTATIONS && !t.signal.aborted) {
      assert.deepEqual(await replicas[number % 2].json("GET", `/raw/me?integrated_account_id=${id}`), { sub: "sample" });
      calls += 1;
    }
  }
  await Promise.all(Array.from({ length: CALLERS }, caller));
  assert.deepEqual(refused, []);
  assert.equal(new Set(spent).size, spent.length);
  t.diagnostic(`${calls} calls through ${spent.length} exchanges`);

  // The server does punish a reuse, so the run above had none.
  const again = await replicas[0].account("oidc", { refresh_token });
  assert.equal((await replicas[1].request("GET", `/raw/me?integrated_account_id=${again}`)).status, 401);
  assert.match(refused[0], /already used/);
});
