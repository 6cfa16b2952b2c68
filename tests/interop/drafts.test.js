// `culvert init --openapi` on GitHub's, Okta's and Notion's own documents, which `.ci/specs` unpacks.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import Ajv from "ajv";
import { parse } from "yaml";
import { recorded, serveRecorded } from "./octokit-support.js";
import { BINARY, ROOT, run, scratch, startCulvert } from "./support.js";

const schema = JSON.parse((await run(BINARY, ["schema", "integration"])).stdout);
const validate = new Ajv({ strictTypes: false }).compile(schema);

/** The draft of a document, which has passed `check --strict` and the schema. */
async function draft(t, spec) {
  const dir = scratch(t);
  await run(BINARY, ["init", "drafted", "--openapi", join(ROOT, "target/specs", spec), "--dir", dir]);
  await run(BINARY, ["check", "--strict", dir]);
  const text = readFileSync(join(dir, "drafted.yaml"), "utf8");
  const keys = parse(text);
  assert.ok(validate(keys), JSON.stringify(validate.errors));
  return { text, keys };
}

const shipped = (name) => parse(readFileSync(join(ROOT, `config/integrations/${name}.yaml`), "utf8"));

test("the draft of GitHub's whole document follows five recorded pages", async (t) => {
  const { text, keys } = await draft(t, "api.github.com.json");
  assert.deepEqual(Object.keys(keys.resources.repos_issues).slice(1, 5), ["list", "get", "create", "update"]);
  const github = await serveRecorded(t);
  const culvert = await startCulvert(t, { integrations: [text], args: github.args });
  const account = await culvert.account("drafted", { api_key: "test-token" });
  const query = `integrated_account_id=${account}&owner=octokit-fixture-org&repo=paginate-issues&limit=3`;

  assert.deepEqual(await culvert.listAll(`/proxy/repos_issues?${query}`), recorded.flatMap((it) => it.response));
  assert.deepEqual(github.asked, recorded.map((fixture) => fixture.path));
});

test("the draft of Okta's document agrees with the shipped file, from JSON and from YAML", async (t) => {
  const { text, keys } = await draft(t, "spec.json");
  assert.equal(keys.base_url, "https://{{subdomain}}.okta.com");
  assert.deepEqual(keys.auth[0].headers, shipped("okta").auth[0].headers);
  const users = keys.resources.users;
  assert.equal((users.list.pagination ?? keys.pagination).type, shipped("okta").pagination.type);
  assert.equal(users.get.path, "/api/v1/users/{{id}}");
  assert.equal((await draft(t, "spec.yaml")).text, text);
});

test("the draft of Notion's document agrees with the shipped file", async (t) => {
  const { keys } = await draft(t, "notion-openapi.json");
  assert.equal(keys.auth[0].type, "bearer");
  assert.match(keys.headers["notion-version"], /^\d{4}-\d\d-\d\d$/);
  for (const key of ["type", "cursor_param", "cursor_path", "limit_param"]) {
    assert.equal(keys.pagination[key], shipped("notion").pagination[key], key);
  }
  assert.equal(keys.resources.users.list.response_path, "results");
  assert.equal(keys.resources.search.list.pagination.in, "body");
});
