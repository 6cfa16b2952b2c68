// What Culvert signs, checked by others: OAuth 1.0a by oauthlib, and JWTs by Node's crypto.

import assert from "node:assert/strict";
import { constants, createHmac, generateKeyPairSync, verify } from "node:crypto";
import { text } from "node:stream/consumers";
import { test } from "node:test";

import { ADMIN_TOKEN, python, serve, startCulvert } from "./support.js";

const FORM = "application/x-www-form-urlencoded";

test("oauthlib accepts each OAuth 1.0a signature, and none under another secret", async (t) => {
  const requests = [];
  const provider = await serve(t, async (request, response) => {
    const { method, headers } = request;
    const body = await text(request);
    const form = headers["content-type"]?.startsWith(FORM) ? body : "";
    requests.push({ url: provider.url + request.url, method, form, headers: { Authorization: headers.authorization } });
    response.end("{}");
  });
  const methods = ["HMAC-SHA1", "HMAC-SHA256", "HMAC-SHA512"];
  const keys = { consumer_key: "{{a}}", consumer_secret: "{{b}}", token: "{{c}}", token_secret: "{{d}}", realm: "12_SB1" };
  const auth = methods.map((name) => ({ type: "oauth1", name, signature_method: name, ...keys }));
  const resources = { notes: { create: { method: "POST", path: "/notes", body_format: "form" } } };
  const culvert = await startCulvert(t, { integrations: [{ name: "acme", base_url: provider.url, auth, resources }] });
  const context = { a: "key one", b: "p+q/r=&é", c: "to/ken", d: "~s e*c" };
  const calls = [
    ["GET", "/raw/plain"],
    ["GET", "/raw/a%20b/c?z=1&a=2&a=10&a-b=3&empty=&bare&q=x+y%2Bz&n%C3%A9=%E2%9C%93*~"],
    ["POST", "/raw/form?a=1", FORM, "b=x+y&a=%26&c="],
    ["PUT", "/raw/json?a=1", "application/json", '{"b":"x=y"}'],
    ["POST", "/proxy/notes?v=1", "application/json", '{"title":"Zoë & co"}'],
  ];
  for (const authentication_method of methods) {
    const id = await culvert.account("acme", context, { authentication_method });
    for (const [method, path, type, body] of calls) {
      const headers = { authorization: `Bearer ${ADMIN_TOKEN}`, "x-integrated-account-id": id, ...(type && { "content-type": type }) };
      const response = await fetch(culvert.url + path, { method, headers, body });
      assert.ok(response.ok, await response.text());
    }
  }
  const verdicts = (secrets) => python("verify_oauth1.py", { requests, secrets });
  assert.deepEqual(await verdicts([context.b, context.d]), Array(15).fill(true));
  assert.deepEqual(await verdicts([context.b, "another"]), Array(15).fill(false));
});

test("Node verifies a JWT of each algorithm, as a grant and as a client's proof", async (t) => {
  const rsa = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const curve = (namedCurve) => generateKeyPairSync("ec", { namedCurve });
  const pss = { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 };
  const algorithms = {
    RS256: [rsa, "pkcs1"],
    RS384: [rsa, "pkcs8"],
    RS512: [rsa, "pkcs8"],
    PS256: [rsa, "pkcs8", pss],
    ES256: [curve("P-256"), "sec1", { dsaEncoding: "ieee-p1363" }],
    ES384: [curve("P-384"), "pkcs8", { dsaEncoding: "ieee-p1363" }],
    HS256: [],
  };
  let form;
  const provider = await serve(t, async (request, response) => {
    form = new URLSearchParams(await text(request));
    response.end('{"access_token": "a"}');
  });
  const token_url = `${provider.url}/token`;
  const uses = {
    assertion: { type: "jwt_bearer", claims: { sub: "{{user}}" } },
    client_assertion: { type: "oauth2_client_credentials", client_auth: "private_key_jwt" },
  };
  const auth = Object.keys(algorithms).flatMap((algorithm) =>
    Object.entries(uses).map(([use, keys]) => ({ name: `${use}-${algorithm}`, algorithm, token_url, key_id: "k1", ...keys })),
  );
  const culvert = await startCulvert(t, { integrations: [{ name: "acme", base_url: provider.url, auth }] });

  for (const [algorithm, [pair, type, options]] of Object.entries(algorithms)) {
    const private_key = pair?.privateKey.export({ type, format: "pem" }) ?? "a shared secret";
    for (const use of Object.keys(uses)) {
      const context = { client_id: "client", user: 'a"b', private_key };
      const id = await culvert.account("acme", context, { authentication_method: `${use}-${algorithm}` });
      await culvert.json("POST", "/integrated-account/refresh-credentials", { id });
      const parts = form.get(use).split(".");
      const [header, claims, signature] = parts.map((part) => Buffer.from(part, "base64url"));
      const signed = Buffer.from(`${parts[0]}.${parts[1]}`);
      const isValid = pair
        ? verify(`sha${algorithm.slice(2)}`, signed, { key: pair.publicKey, ...options }, signature)
        : createHmac("sha256", private_key).update(signed).digest().equals(signature);
      assert.ok(isValid, `${use} by ${algorithm}`);
      assert.deepEqual(JSON.parse(header), { alg: algorithm, typ: "JWT", kid: "k1" });
      const { iss, sub, aud, iat, exp } = JSON.parse(claims);
      assert.deepEqual([iss, sub, aud, exp - iat], ["client", use === "assertion" ? 'a"b' : "client", token_url, 170]);
    }
  }
});
