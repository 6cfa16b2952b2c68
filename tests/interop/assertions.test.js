// The shipped files that prove their client by a signed JWT, with Node's crypto as the verifier.

import assert from "node:assert/strict";
import { constants, createPublicKey, generateKeyPairSync, verify, X509Certificate } from "node:crypto";
import { text } from "node:stream/consumers";
import { test } from "node:test";

import { rsaPair, serveAs, startCulvert } from "./support.js";

const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });

/** Validates a new account, and gives the token request's form and its verified assertion. */
async function exchange(t, integration, host, context, padding) {
  const seen = [];
  const { args } = await serveAs(t, [host].flat(), async (request, response) => {
    seen.push({ url: `https://${request.headers.host}${request.url}`, headers: request.headers, body: await text(request) });
    response.setHeader("content-type", "application/json").end('{"access_token": "made-up-access"}');
  });
  const culvert = await startCulvert(t, { args });
  const private_key = context.private_key ?? privateKey.export({ type: "pkcs8", format: "pem" });
  const id = await culvert.account(integration, { client_id: "made-up-id", private_key, ...context });
  assert.equal((await culvert.json("POST", `/integrated-account/${id}/validate`)).valid, true);
  assert.equal(seen[1].headers.authorization, "Bearer made-up-access");

  const form = new URLSearchParams(seen[0].body);
  const parts = form.get("client_assertion").split(".");
  const [header, claims, signature] = parts.map((part) => Buffer.from(part, "base64url"));
  const signed = Buffer.from(parts.slice(0, 2).join("."));
  assert.ok(verify("sha256", signed, { key: createPublicKey(private_key), padding }, signature));
  const assertion = { header: JSON.parse(header), claims: JSON.parse(claims) };
  assert.deepEqual([assertion.claims.iss, assertion.claims.aud], ["made-up-id", seen[0].url]);
  return { form, ...assertion };
}

test("NetSuite gets a PS256 assertion that names its certificate and scope", async (t) => {
  const [host, context] = ["1-sb1.suitetalk.api.netsuite.com", { subdomain: "1-sb1", certificate_id: "c1" }];
  const { header, claims } = await exchange(t, "netsuite", host, context, constants.RSA_PKCS1_PSS_PADDING);
  assert.deepEqual(header, { alg: "PS256", typ: "JWT", kid: "c1" });
  assert.equal(claims.scope, "rest_webservices");
});

test("Okta gets an RS256 assertion, and scopes that only read unless others are given", async (t) => {
  const host = "sample.okta.com";
  const { form, header, claims } = await exchange(t, "okta", host, { host }, constants.RSA_PKCS1_PADDING);
  assert.deepEqual(header, { alg: "RS256", typ: "JWT" });
  assert.equal(claims.sub, "made-up-id");
  assert.match(form.get("scope"), /^(okta\.\w+\.read ?)+$/);
});

test("Entra ID gets the thumbprints of the certificate, or the one that the account gives", async (t) => {
  const { key, certificate } = await rsaPair(t);
  const { fingerprint, fingerprint256 } = new X509Certificate(certificate);
  const [x5t, sha256] = [fingerprint, fingerprint256].map((hex) => Buffer.from(hex.replaceAll(":", ""), "hex").toString("base64url"));
  const hosts = ["login.microsoftonline.com", "graph.microsoft.com"];
  for (const [given, expected] of [
    [certificate, { x5t, "x5t#S256": sha256 }],
    [fingerprint.replaceAll(":", ""), { x5t }],
  ]) {
    const context = { directory_id: "t1", private_key: key, certificate: given };
    const { header } = await exchange(t, "entra", hosts, context, constants.RSA_PKCS1_PSS_PADDING);
    assert.deepEqual(header, { alg: "PS256", typ: "JWT", ...expected });
  }
});
