// Revocation (RFC 7009) against oidc-provider, with each way in which a client can authenticate.

import assert from "node:assert/strict";
import { generateKeyPairSync } from "node:crypto";
import { test } from "node:test";
import Provider from "oidc-provider";
import { serve, startCulvert } from "./support.js";

const { privateKey, publicKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
const client_secret = "a secret with + and %";
const STYLES = {
  basic: [{ token_endpoint_auth_method: "client_secret_basic", client_secret }, { client_secret }],
  body: [{ token_endpoint_auth_method: "client_secret_post", client_secret }, { client_secret }],
  none: [{ token_endpoint_auth_method: "none" }, {}],
  private_key_jwt: [
    { token_endpoint_auth_method: "private_key_jwt", jwks: { keys: [publicKey.export({ format: "jwk" })] } },
    { private_key: privateKey.export({ type: "pkcs8", format: "pem" }) },
  ],
};

async function start(t) {
  let oidc;
  const server = await serve(t, (request, response) => oidc.callback()(request, response));
  const usual = { redirect_uris: ["https://app.example/back"], grant_types: ["authorization_code", "refresh_token"] };
  oidc = new Provider(server.url, {
    clients: Object.entries(STYLES).map(([client_id, [registered]]) => ({ client_id, ...usual, ...registered })),
    features: { devInteractions: { enabled: false }, revocation: { enabled: true } },
    rotateRefreshToken: true,
    findAccount: (_, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
  });
  const urls = { token_url: `${server.url}/token`, revoke_url: `${server.url}/token/revocation` };
  const auth = Object.keys(STYLES).map((name) => ({ type: "oauth2", name, client_auth: name, ...urls }));
  const culvert = await startCulvert(t, { integrations: [{ name: "sso", base_url: server.url, auth }] });
  const issued = [];
  oidc.on("access_token.saved", (token) => issued.push(token));

  /** An account that has made a call, and whether its grant and its access token still work. */
  async function connect(style, tenant_id) {
    const grant = new oidc.Grant({ accountId: "sample-user", clientId: style });
    grant.addOIDCScope("openid offline_access");
    const [grantId, client] = [await grant.save(), await oidc.Client.find(style)];
    const first = new oidc.RefreshToken({ accountId: "sample-user", client, grantId, scope: "openid offline_access", gty: "authorization_code" });
    const context = { client_id: style, ...STYLES[style][1], refresh_token: await first.save() };
    const id = await culvert.account("sso", context, { tenant_id, authentication_method: style });
    assert.deepEqual(await culvert.json("GET", `/raw/me?integrated_account_id=${id}`), { sub: "sample-user" });
    const { jti } = issued.findLast((token) => token.grantId === grantId);
    const me = () => fetch(`${server.url}/me`, { headers: { authorization: `Bearer ${jti}` } });
    return { id, works: async () => [Boolean(await oidc.Grant.find(grantId)), (await me()).ok] };
  }
  return { culvert, connect };
}

test("erasing a tenant ends each of its grants, and no other", async (t) => {
  const { culvert, connect } = await start(t);
  const erased = await Promise.all(Object.keys(STYLES).map((style) => connect(style, "t1")));
  const other = await connect("basic", "t2");
  const { revocations } = await culvert.json("DELETE", "/tenant/t1");
  assert.deepEqual(revocations.map(({ outcome, detail }) => [outcome, detail]), Array(4).fill(["revoked", null]));
  for (const account of erased) assert.deepEqual(await account.works(), [false, false]);
  assert.deepEqual(await other.works(), [true, true]);
});

test("deleting an account ends its grant only when asked, and a refusal is reported", async (t) => {
  const { culvert, connect } = await start(t);
  const [kept, ended, refused] = [await connect("basic"), await connect("basic"), await connect("basic")];
  await culvert.json("DELETE", `/integrated-account/${kept.id}`);
  assert.deepEqual(await kept.works(), [true, true]);

  const revoke = async ({ id }) => (await culvert.json("DELETE", `/integrated-account/${id}?revoke=true`)).revocation;
  assert.equal((await revoke(ended)).outcome, "revoked");
  assert.deepEqual(await ended.works(), [false, false]);

  await culvert.json("PATCH", `/integrated-account/${refused.id}`, { context: { client_secret: "mistaken" } });
  assert.deepEqual(await revoke(refused), { outcome: "failed", detail: "the revocation endpoint answered 401 invalid_client" });
  assert.deepEqual(await refused.works(), [true, true]);
});
