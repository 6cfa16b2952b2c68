// The SAML assertion of the manual's example, with xmlsec1 as the verifier.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { test } from "node:test";

import { ROOT, rsaPair, run, scratch, serveAs, startCulvert } from "./support.js";

const HOST = "api.acme.example";
const SAP = "api4.successfactors.com";
const USER = `o'neil <&">\t\r\n é 🎈`;
const EXAMPLE = /```yaml\n(auth:\n {2}type: saml2_bearer.*?)```/s.exec(readFileSync(join(ROOT, "docs/protocols.md"), "utf8"))[1];
const DEFAULTS = `auth: {type: saml2_bearer, token_url: "https://${HOST}/token?a=1&b=2", assertion: {subject: "{{user_id}}"}}`;

test("xmlsec1 accepts the SAML assertion", async (t) => {
  const [pair, other, dir] = [await rsaPair(t), await rsaPair(t), scratch(t)];
  const forms = [];
  const { args } = await serveAs(t, [HOST, SAP], async (request, response) => {
    const form = new URLSearchParams(await text(request));
    if (request.method === "POST") forms.push(form);
    const reply = form.get("company_id") === "gone" ? [400, { error: "invalid_grant" }] : [200, { access_token: "made-up" }];
    response.writeHead(reply[0], { "content-type": "application/json" }).end(JSON.stringify(reply[1]));
  });
  const file = (name, auth) => `name: ${name}\nbase_url: https://${HOST}\n${auth}`;
  const culvert = await startCulvert(t, { args, integrations: [file("example", EXAMPLE), file("defaults", DEFAULTS)] });
  const context = { client_id: "made-up-id", company_id: "c1", user_id: USER, private_key: pair.key };

  /** The token request of a new account, and its assertion. */
  async function exchange(integration, more) {
    const id = await culvert.account(integration, { ...context, ...more });
    await culvert.json("GET", `/raw/me?integrated_account_id=${id}`);
    const form = forms.at(-1);
    return { form, xml: Buffer.from(form.get("assertion"), "base64").toString() };
  }
  function verify(xml, ...trust) {
    writeFileSync(join(dir, "assertion.xml"), xml);
    const id = ["--id-attr:ID", "urn:oasis:names:tc:SAML:2.0:assertion:Assertion"];
    return run("xmlsec1", ["--verify", ...id, ...trust, join(dir, "assertion.xml")]);
  }

  await t.test("as SuccessFactors wants it, by the certificate inside it", async () => {
    const { form, xml } = await exchange("example", { certificate: pair.certificate });
    await verify(xml, "--trusted-pem", pair.certificateFile);
    await assert.rejects(verify(xml, "--trusted-pem", other.certificateFile));
    await assert.rejects(verify(xml.replace("o'neil", "admin"), "--trusted-pem", pair.certificateFile));
    assert.deepEqual(Object.fromEntries(form), {
      grant_type: "urn:ietf:params:oauth:grant-type:saml2-bearer",
      assertion: Buffer.from(xml).toString("base64"),
      client_id: "made-up-id",
      company_id: "c1",
    });
    assert.match(xml, /<saml2:Attribute Name="api_key"><saml2:AttributeValue [^>]*>made-up-id</);
    const [start, end] = /NotBefore="(.*?)" NotOnOrAfter="(.*?)"/.exec(xml).slice(1).map(Date.parse);
    assert.ok(start < Date.now() && Date.now() < end);
  });

  await t.test("from the shipped file for SuccessFactors", async () => {
    const { form, xml } = await exchange("successfactors", { host: SAP });
    await verify(xml, "--pubkey-cert-pem", pair.certificateFile);
    assert.deepEqual([form.get("company_id"), form.get("client_id")], ["c1", "made-up-id"]);
    assert.ok(xml.includes(`Recipient="https://${SAP}/oauth/token"`));
    assert.match(xml, /<saml2:Attribute Name="api_key"><saml2:AttributeValue [^>]*>made-up-id</);
  });

  await t.test("as RFC 7522 has it, from a key that was pasted in any form", async () => {
    const ids = new Set();
    const bare = pair.key.replace(/-----.*?-----|\n/g, "");
    for (const private_key of [pair.key.replaceAll("\n", "\r\n"), pair.key.replaceAll("\n", "\\n"), bare]) {
      const { form, xml } = await exchange("defaults", { private_key });
      await verify(xml, "--pubkey-cert-pem", pair.certificateFile);
      assert.equal(form.get("assertion"), Buffer.from(xml).toString("base64url"));
      assert.ok(xml.includes(`<saml2:Audience>https://${HOST}/token?a=1&amp;b=2<`));
      ids.add(/ ID="(.*?)"/.exec(xml)[1]);
    }
    assert.equal(ids.size, 3);
  });

  await t.test("and what cannot be signed is refused when the account is saved", async () => {
    for (const [more, cause] of [
      [{ private_key: "not a key" }, /PEM private key/],
      [{ certificate: other.certificate }, /not that of the private key/],
      [{ user_id: "a\u0001" }, /control character/],
      [{ user_id: null }, /user_id/],
    ]) {
      await assert.rejects(culvert.account("example", { ...context, ...more }), cause);
    }
    const id = await culvert.account("example", { ...context, company_id: "gone" });
    assert.equal((await (await culvert.request("GET", `/raw/me?integrated_account_id=${id}`)).json()).code, "needs_reauth");
    assert.doesNotMatch(JSON.stringify(await culvert.json("GET", `/integrated-account/${id}`)), /PRIVATE KEY/);
  });
});
