// The requests of docs/batches.md, as the page has them, against the shipped Notion file and a mock
// whose lists are nested and paged. Poppler reads the PDF. KEEP_PDF names a place to save it.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { ADMIN_TOKEN, ROOT, python, run, scratch, serveAs, startCulvert } from "./support.js";

const TITLE = "Café handbook – Zürich";
const LONG_WORD = "Donaudampfschifffahrt".repeat(8);
const SENTENCE = "Every order is checked twice before it leaves the kitchen, and once more at the table.";

const text = (plain_text, annotations = {}, href = null) => ({ type: "text", plain_text, annotations, href });
const rich = (content) => [content].flat().map((part) => (typeof part === "string" ? text(part) : part));
const block = (type, content, children = [], rest = {}) => ({ type, content: { rich_text: rich(content), ...rest }, children });
const bare = (type, content = {}, children = []) => ({ type, content, children });
const row = (...cells) => bare("table_row", { cells: cells.map(rich) });
const numbers = (count) => Array.from({ length: count }, (_, index) => index + 1);

const PAGE = [
  block("heading_1", "Opening up"),
  block("paragraph", [
    ...["Arrive ", text("before seven", { bold: true }), ", ", text("quietly", { italic: true }), ", and run "],
    ...[text("till --open", { code: true }), ". Read the ", text("house rules", {}, "https://cafe.example/rules")],
    ...[", not the ", text("old binder", { strikethrough: true }), `. ${SENTENCE}`],
  ]),
  block("callout", "The alarm code changes every month.", [], { icon: { type: "emoji", emoji: "💡" } }),
  block("bulleted_list_item", "Front of house", [
    block("bulleted_list_item", "Tables", [block("numbered_list_item", "Wipe"), block("numbered_list_item", `Lay. ${SENTENCE} Then smile.`)]),
    block("bulleted_list_item", "Windows"),
  ]),
  block("bulleted_list_item", "Kitchen"),
  block("heading_2", "Checklist"),
  block("to_do", "Grind the beans", [], { checked: true }),
  block("to_do", "Count the float", [], { checked: false }),
  block("quote", "A queue is a compliment.", [block("paragraph", "Up to a point.")]),
  block("code", "def price(cups: int) -> float:\n\treturn cups * 4.5  # in francs", [], { language: "python", caption: [] }),
  block("heading_3", "Languages"),
  block("paragraph", "Zażółć gęślą jaźń. Tiếng Việt. Καλημέρα κόσμε. Доброе утро. 日本語"),
  block("paragraph", "# not *bold*, <b>nor</b> [a link](x) | 1 < 2 &amp;"),
  block("paragraph", LONG_WORD),
  bare("divider"),
  bare("column_list", {}, [bare("column", {}, [block("paragraph", "Left column")]), bare("column", {}, [block("paragraph", "Right column")])]),
  bare("image", { type: "external", external: { url: "https://cafe.example/plan.png" }, caption: rich("Floor plan") }),
  bare("child_page", { title: "Recipes" }, [block("paragraph", "Kept on its own page")]),
  block("heading_2", "Stock"),
  bare("table", { has_column_header: true }, [
    row("Item", "Supplier", "Note"),
    ...numbers(30).map((n) => row(`Blend ${n}.`, "Example Roasters", n % 9 === 2 ? SENTENCE : "Weekly")),
  ]),
  ...numbers(12).map((n) => block("paragraph", `Rule ${n}: ${SENTENCE} ${SENTENCE}`)),
  block("toggle", "Closing", [block("paragraph", "Lock the door.")]),
];

/** The blocks of each parent, by its id, as Notion lists them. */
function listings(parent, blocks, all = new Map()) {
  const parentId = parent[parent.type];
  const listed = blocks.map(({ type, content, children }, index) => {
    const id = `${parentId}-${index}`;
    listings(type === "child_page" ? { type: "page_id", page_id: id } : { type: "block_id", block_id: id }, children, all);
    return { object: "block", id, parent, has_children: children.length > 0, type, [type]: content };
  });
  return all.set(parentId, listed);
}

async function start(t) {
  const lists = listings({ type: "page_id", page_id: "home" }, PAGE);
  const page = { object: "page", id: "home", properties: { Name: { type: "title", title: rich(TITLE) } } };
  const mock = { limited: null };
  const notion = await serveAs(t, ["api.notion.com"], (request, response) => {
    const url = new URL(request.url, "https://api.notion.com");
    const [, , resource, id] = url.pathname.split("/");
    const all = { blocks: lists.get(id), search: [page], comments: [{ id: `on-${url.searchParams.get("block_id")}` }] }[resource];
    const from = Number(url.searchParams.get("start_cursor"));
    const has_more = all?.length > from + 7;
    const list = { results: all?.slice(from, from + 7), has_more, next_cursor: has_more ? `${from + 7}` : null };
    response.writeHead(id === mock.limited ? 429 : 200, { "content-type": "application/json", ...(id === mock.limited && { "retry-after": 3 }) });
    response.end(JSON.stringify(all ? list : page));
  });
  const culvert = await startCulvert(t, { args: [...notion.args, "--max-expression-time", "5m"] });
  const account = await culvert.account("notion", { api_key: "made-up-secret" });
  const manual = readFileSync(join(ROOT, "docs/batches.md"), "utf8").replaceAll("ACCOUNT_ID", account).replaceAll("PAGE_ID", "home");
  const [example, recipe] = [...manual.matchAll(/```json\n(.*?)```/gs)].map((found) => JSON.parse(found[1]));
  return { culvert, mock, example, recipe, command: /```sh\n(.*?)```/s.exec(manual)[1] };
}

function assertInOrder(whole, parts) {
  parts.reduce((from, part) => {
    const at = whole.indexOf(part, from);
    assert.ok(at >= 0, `${part} is missing or out of order in:\n${whole}`);
    return at + part.length;
  }, 0);
}

test("the recipe turns a nested, paged page into a PDF", async (t) => {
  const { culvert, recipe, command } = await start(t);
  const cwd = scratch(t);
  writeFileSync(join(cwd, "recipe.json"), JSON.stringify(recipe));
  await run("sh", ["-c", command], { cwd, env: { PATH: process.env.PATH, CULVERT_URL: culvert.url, CULVERT_TOKEN: ADMIN_TOKEN } });
  const file = join(cwd, "Caf_ handbook _ Z_rich.pdf");
  if (process.env.KEEP_PDF) writeFileSync(process.env.KEEP_PDF, readFileSync(file));

  const { stdout, stderr } = await run("pdftotext", ["-layout", file, "-"]);
  assert.equal(stderr, "");
  assertInOrder(stdout.replace(/\s+/g, " "), [
    ...[TITLE, "Opening up", "Arrive before seven, quietly, and run till --open.", "The alarm code"],
    ...["Front of house", "Tables", "1. Wipe", "2. Lay", "Windows", "Kitchen", "☑ Grind the beans", "☐ Count the float"],
    ...["A queue is a compliment.", "Up to a point.", "def price(cups: int) -> float:"],
    ...["Zażółć gęślą jaźń. Tiếng Việt. Καλημέρα κόσμε. Доброе утро. 日本語", "# not *bold*, <b>nor</b> [a link](x) | 1 < 2 &amp;"],
    ...["Left column", "Right column", "Floor plan", "Recipes", "Item Supplier Note"],
    ...numbers(30).map((n) => `Blend ${n}. Example Roasters`),
    ...numbers(12).map((n) => `Rule ${n}:`),
    ...["Closing", "Lock the door."],
  ]);
  assert.ok(stdout.replace(/\s/g, "").includes(LONG_WORD));
  assert.ok(!stdout.includes("Kept on its own page"));
  assert.equal(stdout.match(/Supplier/g).length, 2, "the table's header returns on its second page");
  assert.match((await run("pdfinfo", [file])).stdout, new RegExp(`Title: +${TITLE}\n[^]*Pages: +3\n`));
  assertInOrder((await run("pdfinfo", ["-url", file])).stdout, ["https://cafe.example/rules", "https://www.notion.so/home"]);
});

test("the recipe gives Markdown with child pages, changed as the page says", async (t) => {
  const { culvert, recipe } = await start(t);
  recipe.resources.pop();
  const [blocks, markdown] = ["blocks", "markdown"].map((name) => recipe.resources.find((node) => node.name === name));
  delete blocks.recurse.unless;
  Object.assign(markdown, { persist: true, config: { expression: markdown.config.expression.replace("true", "false") } });
  const { result, errors } = await culvert.json("POST", "/batch-request", recipe);
  assert.deepEqual(errors, {});
  assertInOrder(result["block_children"][0], ["# Opening up\n", "  - Tables\n    1. Wipe\n", "## Recipes\n\nKept on its own page\n\n## Stock"]);
});

test("a limited call deep in the page gives a 429 and no file", async (t) => {
  const { culvert, mock, recipe } = await start(t);
  mock.limited = "home-3-0";
  const response = await culvert.request("POST", "/batch-request", recipe);
  assert.deepEqual([response.status, response.headers.get("retry-after")], [429, "3"]);
  assert.match((await response.json()).message, /^no file was made/);
});

test("Truto's SDK gets records and a file", async (t) => {
  const { culvert, example, recipe } = await start(t);
  const [records, file] = await python("truto_batch.py", { url: culvert.url, token: ADMIN_TOKEN, batches: [example, recipe] });
  assert.deepEqual(records.errors, {});
  assert.equal(records.result["knowledge-base/pages"][0].title, TITLE);
  assert.deepEqual(records.result.comments, [{ id: "on-home" }]);
  assert.equal(file, "%PDF-");
});
