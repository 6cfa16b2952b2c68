// Webhooks against other people's signers and verifiers.

import assert from "node:assert/strict";
import { text } from "node:stream/consumers";
import { test } from "node:test";

import { sign } from "@octokit/webhooks-methods";
import { Webhook } from "standardwebhooks";

import { serve, startCulvert } from "./support.js";

/** An account of a shipped integration, and a subscriber that keeps what `standardwebhooks` verifies. */
async function connect(t, integration, webhook_secret) {
  const culvert = await startCulvert(t);
  const context = { api_key: "made-up", webhook_secret };
  const id = await culvert.account(integration, context, { authentication_method: "api_key" });
  const verified = [];
  const receiver = await serve(t, async (request, response) => {
    verified.push(new Webhook(secret).verify(await text(request), request.headers));
    response.end();
  });
  const { secret } = await culvert.json("POST", "/webhook", { target_url: receiver.url });
  const send = async (body, headers) =>
    (await fetch(`${culvert.url}/integrated-account-webhook/${id}`, { method: "POST", body, headers })).status;
  return { id, send, verified };
}

test("what Octokit signs is accepted, and standardwebhooks verifies what is sent on", async (t) => {
  const { id, send, verified } = await connect(t, "github", "made-up-secret");
  const payload = { action: "opened", issue: { number: 7, title: "Zoë's 🎈" } };
  const body = JSON.stringify(payload, null, 1);
  const unsigned = { "x-github-event": "issues", "x-github-delivery": "d-1" };
  const headers = { ...unsigned, "x-hub-signature-256": await sign("made-up-secret", body) };

  assert.equal(await send(body.replace("7", "8"), headers), 403);
  assert.equal(await send(body, unsigned), 403);
  assert.equal(await send(body, headers), 200);
  assert.deepEqual(
    verified.map((event) => [event.id, event.event, event.integrated_account_id, event.data]),
    [["d-1", "github:issues.opened", id, payload]],
  );
});

test("what standardwebhooks signs is accepted only within five minutes", async (t) => {
  const secret = `whsec_${Buffer.alloc(24, 7).toString("base64")}`;
  const { send, verified } = await connect(t, "anthropic", secret);
  const body = JSON.stringify({ id: "event_1", type: "event", data: { type: "session.created", id: "s1" } });
  const sentAgo = (seconds) => {
    const at = Math.floor(Date.now() / 1000) - seconds;
    const signature = new Webhook(secret).sign("m1", new Date(at * 1000), body);
    return { "webhook-id": "m1", "webhook-timestamp": `${at}`, "webhook-signature": `v1,b2xk ${signature}` };
  };

  assert.equal(await send(body, sentAgo(600)), 403);
  assert.equal(await send(body, sentAgo(-600)), 403);
  assert.equal(await send(body, { ...sentAgo(0), "webhook-id": "m2" }), 403);
  assert.equal(await send(body, sentAgo(0)), 200);
  assert.deepEqual(
    verified.map((event) => event.event),
    ["anthropic:session.created"],
  );
});
