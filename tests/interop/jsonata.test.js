// Every shipped mapping that uses only standard functions must give what the reference
// implementation gives, on the records and calls of the scripts in tests/providers. Of a table, each
// field's expression is compared, since formats and translations are not JSONata.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import jsonata from "jsonata";
import { parse } from "yaml";

import { ROOT, serveAs, startCulvert } from "./support.js";

const FAILS = { fails: true };
const XML_ECHO = `
name: echo
base_url: https://echo.example
auth: {type: none}
resources:
  documents: {convert: {method: POST, path: /, body: "{{body.xml}}", body_format: text, response_format: xml}}`;

test("shipped mappings agree with npm jsonata", async (t) => {
  const { args } = await serveAs(t, ["echo.example"], (request, response) => request.pipe(response));
  const culvert = await startCulvert(t, { args, integrations: [XML_ECHO] });
  const echo = await culvert.account("echo", {});
  const total = { expressions: 0, values: 0, inputs: 0, skipped: 0 };

  for (const name of readdirSync(join(ROOT, "config/integrations"))) {
    const file = readYaml("config/integrations", name);
    if (!file.unified) continue;
    await t.test(name, async () => {
      const script = readYaml("tests/providers", name);
      await convertXml(culvert, echo, script);
      await transformPages(file, script);
      const cases = casesOf(file, script);
      let values = 0;
      for (const [source, inputs] of cases) {
        if (!(await isStandard(source))) {
          total.skipped += 1;
          continue;
        }
        assert.ok(inputs.size > 0, `the script has no input for ${source}`);
        const chosen = await distinctCases(source, inputs);
        const comparisons = chosen.map(async ({ input, expected }) => {
          assert.deepEqual(await preview(culvert, source, input), expected, `${source} on ${JSON.stringify(input)}`);
          values += Number("value" in expected);
        });
        await Promise.all(comparisons);
        total.expressions += 1;
        total.inputs += chosen.length;
      }
      assert.ok(values > 0, "no value was compared");
      total.values += values;
    });
  }
  assert.ok(total.values > 0, "no value was compared");
  t.diagnostic(
    `${total.expressions} expressions on ${total.inputs} inputs, of which ${total.values} gave a value; ` +
      `${total.skipped} expressions use other functions`,
  );
});

/** A YAML file, with each integer that a double would change as its digits, as a mapping sees it. */
function readYaml(folder, name) {
  const plain = (_, value) => (typeof value !== "bigint" ? value : Number.isSafeInteger(Number(value)) ? Number(value) : `${value}`);
  const document = parse(readFileSync(join(ROOT, folder, name), "utf8"), { merge: true, intAsBigInt: true, maxAliasCount: -1 });
  return JSON.parse(JSON.stringify(document, plain));
}

/** Gives each XML reply of the script the `body` that a mapping sees for it. */
async function convertXml(culvert, echo, script) {
  const replies = script.accounts.flatMap(({ calls }) => calls.flatMap(({ provider }) => provider ?? [])).map(({ reply }) => reply);
  for (const reply of replies.filter(({ text, headers }) => text && /xml/.test(headers?.["content-type"]))) {
    reply.body = await culvert.json("POST", `/proxy/documents/convert?integrated_account_id=${echo}`, { xml: reply.text });
  }
}

/** Gives the replies of each unified list whose resource has a transform the `body` that its mapping sees. */
async function transformPages(file, script) {
  for (const { call, provider = [] } of script.accounts.flatMap(({ calls }) => calls)) {
    const [, model, resource] = /^GET \/unified\/([^/]+)\/([^/?]+)(\?|$)/.exec(call) ?? [];
    const source = file.resources[file.unified[model]?.[resource]?.list?.resource ?? resource]?.list?.response_transform;
    if (!source) continue;
    const expression = jsonata(source);
    const members = (isKept) => (object, ...names) => Object.fromEntries(Object.entries(object).filter(([name]) => names.includes(name) === isKept));
    expression.registerFunction("pick", members(true));
    expression.registerFunction("omit", members(false));
    for (const { reply } of provider.filter(({ reply }) => reply.body)) {
      reply.body = JSON.parse(JSON.stringify((await expression.evaluate({ body: reply.body })) ?? reply.body));
    }
  }
}

/** Each expression of the file's unified methods, with the inputs that the script has for it, as JSON. */
function casesOf(file, script) {
  const cases = new Map();
  const add = (mapping, inputs) => {
    if (typeof mapping === "string") {
      cases.set(mapping, new Set([...(cases.get(mapping) ?? []), ...inputs.map((input) => JSON.stringify(input))]));
      return;
    }
    for (const field of Object.values(mapping ?? {})) {
      add(typeof field === "string" ? field : field.from, inputs);
      // A nested table runs on the items of a list, which may lie anywhere in the record, or be a step's records.
      const items = field.fields ? inputs.flatMap((input) => itemsIn(input.record).map((record) => ({ ...input, record }))) : [];
      add(field.fields, items.length > 0 ? items : inputs);
    }
  };
  const calls = script.accounts.flatMap(({ context, calls }) => calls.map((call) => ({ ...call, context })));
  for (const [model, resources] of Object.entries(file.unified)) {
    for (const [resource, methods] of Object.entries(resources)) {
      const own = calls.filter(({ call }) => new RegExp(` /unified/${model}/${resource}([/?]|$)`).test(call));
      const requests = own.map(({ call, body, context }) => {
        const query = queryOf(call);
        return { record: { query, body, context }, query, context };
      });
      const records = own.flatMap(({ call, provider, context }) =>
        recordsIn(file, provider ?? []).map((record) => ({ record, query: queryOf(call), context })),
      );
      for (const method of Object.values(methods)) {
        [method.query_mapping, method.request_body_mapping].forEach((mapping) => add(mapping, requests));
        [method.response_mapping, method.filter, method.reshape].forEach((mapping) => add(mapping, records));
      }
    }
  }
  return cases;
}

/** The objects that any `response_path` of the file finds in the replies. */
function recordsIn(file, exchanges) {
  const methods = Object.values(file.resources).flatMap((resource) => Object.values(resource));
  const paths = methods.map((method) => method?.response_path ?? []).map((path) => (Array.isArray(path) ? path : `${path}`.split(".")));
  const found = exchanges.flatMap(({ reply }) => paths.flatMap((path) => path.reduce((part, key) => part?.[key], reply.body)));
  return [...new Set(found)].filter(isObject);
}

function itemsIn(value) {
  const inside = isObject(value) || Array.isArray(value) ? Object.values(value).flatMap(itemsIn) : [];
  return Array.isArray(value) ? [...value.filter(isObject), ...inside] : inside;
}

function isObject(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The query of a call, with one level of brackets. */
function queryOf(call) {
  const query = {};
  for (const [name, value] of new URLSearchParams(call.split("?")[1])) {
    const [outer, inner] = name.split(/[[\]]/);
    query[outer] = inner ? { ...query[outer], [inner]: value } : value;
  }
  return query;
}

/** Whether each function that `source` calls is its own or JSONata's, and gives the same every time. */
async function isStandard(source) {
  for (const [, name] of source.matchAll(/\$(\w+)\s*\(/g)) {
    const isKnown = new RegExp(`\\$${name}\\s*:=`).test(source) || (await jsonata(`$exists($${name})`).evaluate({}));
    if (!isKnown || ["now", "millis", "random", "shuffle"].includes(name)) return false;
  }
  return true;
}

/** Each input with the reference's result. Of the inputs that give one result, the first and the last are kept. */
async function distinctCases(source, inputs) {
  const [expression, byResult] = [jsonata(source), new Map()];
  for (const input of [...inputs].map((json) => JSON.parse(json))) {
    const expected = await reference(expression, source, input);
    const key = JSON.stringify(expected);
    byResult.set(key, [...(byResult.get(key) ?? []).slice(0, 1), { input, expected }]);
  }
  return [...byResult.values()].flat();
}

async function reference(expression, source, { record, query, context }) {
  const input = /(?<![\w.$"`])response\b/.test(source) ? { response: record, query, context } : record;
  try {
    const value = await expression.evaluate(input, { query, context });
    return value === undefined ? {} : { value: JSON.parse(JSON.stringify(value)) };
  } catch {
    return FAILS;
  }
}

async function preview(culvert, mapping, input) {
  const response = await culvert.request("POST", "/mapping-preview", { mapping, ...input });
  const reply = await response.json();
  if (reply.code === "mapping_failed") return FAILS;
  assert.equal(response.status, 200, reply.message);
  return reply.type === "undefined" ? {} : { value: reply.value };
}
