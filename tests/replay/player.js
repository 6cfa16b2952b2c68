// Plays one provider from its recordings, and makes each call that one of them can answer.

import { readFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { selfSigned, serveAs, startCulvert } from "../interop/support.js";
import { answers, continues, domain, parsed } from "./matching.js";
import { requestOf } from "./recordings.js";
import { hostsIn } from "./shipped.js";

/**
 * Yields `{call, recording, served, status, reply, schema}` for each page that was replayed.
 * `scope.after` takes what must be undone at the end.
 */
export async function* play(scope, integration, recordings) {
  const provider = new Provider(integration, recordings);
  const server = await serveAs(scope, integration.hosts, (request, response) => provider.answer(request, response));
  // A link in a recording must lead to loopback too.
  const linked = recordings.flatMap(({ headers, body }) => hostsIn(`${JSON.stringify(headers)} ${body}`));
  const others = [...new Set([...integration.otherHosts, ...linked])].filter((host) => !integration.hosts.includes(host));
  const pinned = others.flatMap((host) => ["--resolve", `${host}=127.0.0.1:${server.port}`]);
  const culvert = await startCulvert(scope, { args: [...server.args, ...pinned], env: { SSL_CERT_FILE: "/dev/null" } });
  const models = (await culvert.json("GET", "/unified-model")).result;

  const context = await withKeys(scope, integration.account.context);
  let account;
  async function send(call, choose, cursor = "") {
    const { authentication_method } = integration.account;
    provider.begin(call, choose);
    account ??= await culvert.account(integration.name, context, { authentication_method });
    const query = new URLSearchParams([...call.query, ["integrated_account_id", account]]);
    if (cursor) query.set("next_cursor", cursor);
    const response = await culvert.request(call.method, `${call.path}?${query}`, call.body);
    const reply = parsed(await response.text().catch(() => ""));
    // A recorded failure must not leave its mark on the next call.
    if ([401, 403, 429].includes(response.status) || response.headers.get("ratelimit-remaining") === "0") account = undefined;
    return { status: response.status, reply };
  }

  for (let call of integration.calls) {
    const [, , model, resource] = call.route.split("/");
    const schema = models.find(({ name }) => name === model)?.resources[resource];
    const { status } = await send(call, () => undefined);
    if (status === 400 && call.inScript) await send((call = call.inScript), () => undefined);
    // The requests of a write are its own and then a read-back. Those of a read end with its own.
    const own = call.body ? provider.requests.filter(({ method }) => method !== "GET") : provider.requests;
    for (const first of recordings.filter((it) => !isRedirect(it) && own.some((request) => provider.answers(it, request)))) {
      let [choose, cursor] = [(request) => (provider.answers(first, request) ? first : undefined), ""];
      const walked = new Set();
      do {
        const outcome = await send(call, choose, cursor);
        const { chosen, served, isIncomplete } = provider;
        if (!chosen || isIncomplete) break;
        yield { call, recording: chosen.recording, served, schema, ...outcome };
        walked.add(chosen.recording);
        cursor = outcome.reply?.next_cursor;
        const siblings = recordings.filter((it) => !walked.has(it) && it.method === first.method);
        choose = (request) => siblings.find((it) => provider.answers(it, request) && continues(it, chosen.request, request));
      } while (cursor);
    }
  }
}

/** `context`, with a new certificate and its key where the script asks for them. */
async function withKeys(scope, context) {
  const { key, cert } = await selfSigned(scope, ["client.example"]);
  const files = new Map([["{certificate}", cert], ["{private_key}", key]]);
  return Object.fromEntries(Object.entries(context).map(([name, value]) => [name, files.has(value) ? readFileSync(files.get(value), "utf8") : value]));
}

function isRedirect({ status }) {
  return status >= 300 && status < 400;
}

class Provider {
  constructor(integration, recordings) {
    Object.assign(this, { integration, recordings });
  }

  /** Prepares for `call`. `choose` gives the recording under test, for the request that it answers. */
  begin(call, choose) {
    const { account, fixedSegments } = this.integration;
    const values = [...call.query.values(), call.path.slice(call.route.length), ...Object.values({ ...call.body, ...account.context })];
    const parts = values.flatMap((value) => `${value}`.toLowerCase().split(/\/|%2f/));
    this.variables = new Set(parts.filter((part) => !fixedSegments.has(part)));
    Object.assign(this, { choose, chosen: undefined, requests: [], served: [], isIncomplete: false });
  }

  answers(recording, request) {
    return answers(recording, request, this.variables);
  }

  async answer(incoming, response) {
    const request = requestOf(incoming.method, `https://${incoming.headers.host}${incoming.url}`, await buffer(incoming));
    const recording = this.find(request);
    this.requests.push(request);
    if (!recording) {
      this.isIncomplete = true;
      return response.writeHead(NOT_RECORDED).end();
    }
    this.served.push(recording);
    const toOurs = (text) => text.replace(/(?<=https:\\?\/\\?\/)[\w.-]+/g, (host) => (domain(host) === domain(request.host) ? request.host : host));
    const headers = Object.entries(recording.headers).map(([name, values]) => [name, values.map((value) => toOurs(value).replace(/[^\t -~]/g, ""))]);
    response.writeHead(recording.status, Object.fromEntries(headers));
    response.end(Buffer.from(toOurs(recording.body.toString("latin1")), "latin1"));
  }

  /**
   * Other requests, such as a login, get another recording or the script's reply. After the one
   * under test only recordings serve, so that nothing made up is counted.
   */
  find(request) {
    const recording = this.chosen ? undefined : this.choose(request);
    if (recording) {
      this.chosen = { recording, request };
      return recording;
    }
    const isNextPage = this.chosen && this.answers(this.chosen.recording, request);
    const fits = (it) => it.status < 300 && this.answers(it, request) && !this.served.includes(it);
    if (isNextPage) return this.recordings.find((it) => fits(it) && continues(it, this.chosen.request, request));
    // Of a list's pages, the one with this request's cursor.
    const agreement = (it) => [...request.query].filter(([name, value]) => it.query.get(name) === value).length;
    const [closest] = this.recordings.filter(fits).sort((one, other) => agreement(other) - agreement(one));
    return closest ?? (this.chosen ? undefined : this.integration.scripted.find(fits));
  }
}

/** A status that Culvert neither retries nor holds against the account. */
const NOT_RECORDED = 418;
