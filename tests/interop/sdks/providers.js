// The providers that the SDKs reach. GitHub, Slack and Stripe are the npm package `emulate`. It has
// none of the other four, which are written here from what their SDKs read.

import { text } from "node:stream/consumers";

import { emulator } from "../emulate-support.js";

export const HOSTS = {
  github: "api.github.com",
  slack: "slack.com",
  stripe: "api.stripe.com",
  notion: "api.notion.com",
  anthropic: "api.anthropic.com",
  salesforce: "sample.my.salesforce.com",
  hubspot: "api.hubapi.com",
};

/** The request handler of each host. */
export async function providers(t) {
  const repos = ["python", "node"].map((name) => ({ owner: "ann", name }));
  const seeds = { github: { users: [{ login: "ann" }], repos }, slack: {}, stripe: {} };
  const handlers = {};
  for (const [service, seed] of Object.entries(seeds)) {
    handlers[HOSTS[service]] = await emulator(t, service, HOSTS[service], seed);
  }
  for (const [name, routes] of Object.entries({ notion, anthropic, salesforce, hubspot })) {
    handlers[HOSTS[name]] = imitation(routes);
  }
  return handlers;
}

/** A server of JSON `routes`, which keeps a list of records for each credential. */
function imitation(routes) {
  const lists = {};
  return async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, "https://any");
    const sent = await text(request);
    const body = sent.startsWith("{") ? JSON.parse(sent) : Object.fromEntries(new URLSearchParams(sent));
    const records = (lists[request.headers["x-api-key"] ?? request.headers.authorization] ??= []);
    const call = {
      query: Object.fromEntries(searchParams),
      body,
      path: pathname,
      headers: request.headers,
      add: (record) => records[records.push({ id: String(records.length + 1), ...record }) - 1],
      /** Two records after the one with the id `after`, and the last one's id if there are more. */
      page: (after = 0) => [records.slice(+after, +after + 2), +after + 2 < records.length ? String(+after + 2) : null],
    };
    const route = Object.keys(routes).find((it) => new RegExp(`^${it}/?$`).test(`${request.method} ${pathname}`));
    const [status, reply] = route ? routes[route](call) : [404, { message: `no route for ${pathname}` }];
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(reply));
  };
}

const notion = {
  "POST /v1/pages": ({ add, body }) => [200, add({ object: "page", properties: body.properties })],
  "POST /v1/search": ({ page, body }) => {
    const [results, next_cursor] = page(body.start_cursor ?? 0);
    return [200, { object: "list", results, next_cursor, has_more: next_cursor !== null }];
  },
};

const anthropic = {
  "POST /v1/messages/batches": ({ add, body }) => [200, add({ type: "message_batch", results_url: body.requests[0].custom_id })],
  "GET /v1/messages/batches": ({ page, query }) => {
    const [data, next] = page(query.after_id);
    return [200, { data, has_more: next !== null, first_id: data[0].id, last_id: data.at(-1).id }];
  },
};

const salesforce = {
  // The token repeats the client's id, so that a request shows whose it is.
  "POST /services/oauth2/token": ({ body, headers }) => {
    const id = body.client_id ?? atob(headers.authorization.split(" ")[1]).split(":")[0];
    return [200, { access_token: `token-${id}`, token_type: "Bearer" }];
  },
  "POST /services/data/v[\\d.]+/sobjects/Contact": ({ add, body }) => [201, { id: add(body).id, success: true, errors: [] }],
  "GET /services/data/v[\\d.]+/query(/01g-\\d+)?": ({ page, path }) => {
    const [records, next] = page(path.split("01g-")[1]);
    const nextRecordsUrl = next ? `${path.split("/query")[0]}/query/01g-${next}` : undefined;
    return [200, { totalSize: 5, done: !next, nextRecordsUrl, records }];
  },
};

const hubspot = {
  "POST /crm/v3/objects/contacts": ({ add, body }) => [201, add({ properties: body.properties })],
  "GET /crm/v3/objects/contacts": ({ page, query }) => {
    const [results, after] = page(query.after);
    const link = `https://${HOSTS.hubspot}/crm/v3/objects/contacts?after=${after}`;
    return [200, { results, paging: after ? { next: { after, link } } : undefined }];
  },
};
