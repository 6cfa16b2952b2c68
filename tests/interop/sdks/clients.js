// Uses the SDKs for Node, each with only its address and key changed, and prints what they found.

import { Client as HubSpot } from "@hubspot/api-client";
import { Octokit } from "@octokit/rest";
import jsforce from "jsforce";
import Stripe from "stripe";

const { origin, listener, names, tokens, followsBodyLink } = JSON.parse(process.argv[2]);
const repository = { owner: "ann", repo: "node" };

const SDKS = {
  "stripe for Node"(token) {
    const [host, port] = listener.split(":");
    const stripe = new Stripe(token, { host, port });
    return {
      create: (name) => stripe.products.create({ name }),
      list: async () => (await stripe.products.list({ limit: 2 }).autoPagingToArray({ limit: 100 })).map((it) => it.name),
    };
  },
  jsforce(token) {
    const salesforce = new jsforce.Connection({ instanceUrl: origin, accessToken: token });
    return {
      create: (LastName) => salesforce.sobject("Contact").create({ LastName }),
      list: async () => (await salesforce.query("SELECT LastName FROM Contact", { autoFetch: true })).records.map((it) => it.LastName),
    };
  },
  "@octokit/rest"(token) {
    const octokit = new Octokit({ baseUrl: origin, auth: token });
    return {
      create: (title) => octokit.issues.create({ ...repository, title }),
      list: async () => (await octokit.paginate(octokit.issues.listForRepo, { ...repository, per_page: 2 })).map((it) => it.title),
    };
  },
  "@hubspot/api-client"(token) {
    const hubspot = new HubSpot({ basePath: origin, accessToken: token });
    return {
      create: (lastname) => hubspot.crm.contacts.basicApi.create({ properties: { lastname } }),
      list: async () => (await hubspot.crm.contacts.getAll(2)).map((it) => it.properties.lastname),
    };
  },
};

async function use([sdk, connect]) {
  const [writer, reader] = [connect(tokens[sdk].write), connect(tokens[sdk].read)];
  for (const name of names) await writer.create(name);
  const refusal = await reader.create("fox").catch((error) => `${error.statusCode} ${error.message}`);
  return [sdk, { refusal, listed: await reader.list() }];
}

async function followBodyLink() {
  const octokit = new Octokit({ baseUrl: origin, auth: tokens["@octokit/rest"].read });
  const { data } = await octokit.repos.get(repository);
  return (await octokit.request(data.url)).status;
}

const outcome = followsBodyLink ? await followBodyLink() : Object.fromEntries(await Promise.all(Object.entries(SDKS).map(use)));
console.log(JSON.stringify(outcome));
