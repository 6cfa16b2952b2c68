// The manual against the source: troubleshooting.md is complete and quotes truly, and every link leads somewhere.

import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";

import { ROOT } from "./support.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const captures = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const withoutFences = (text) => text.replace(/^ *```.*?^ *```/gms, "");

function files(dir, ending) {
  const names = readdirSync(join(ROOT, dir), { recursive: true });
  return names.filter((name) => name.endsWith(ending)).map((name) => join(dir, name));
}

/** The anchors that GitHub gives a page's headings. */
function anchors(path) {
  const slugs = captures(withoutFences(read(path)), /^#+ (.*)/gm).map((heading) =>
    heading.toLowerCase().replace(/[^\p{L}\p{N}_ -]/gu, "").replaceAll(" ", "-"),
  );
  return slugs.map((slug, at) => {
    const earlier = slugs.slice(0, at).filter((other) => other === slug).length;
    return earlier ? `${slug}-${earlier}` : slug;
  });
}

const PAGE = read("docs/troubleshooting.md");
const SOURCE = ["proxy/src", "config/src", "vault/src"]
  .flatMap((dir) => files(dir, ".rs"))
  .filter((path) => !/\btests\b/.test(path))
  .map(read)
  .join("\n");

test("every error code has a section in troubleshooting.md and a row in api.md", () => {
  const source = read("proxy/src/error.rs");
  const codes = captures(source, /=>[\s{]*\(\s*"(\w+)",\s*StatusCode::/g).sort();
  const variants = captures(/pub enum Code \{(.*?)\}/s.exec(source)[1], /^ +(\w+),/gm);
  assert.equal(codes.length, variants.length);
  assert.deepEqual(captures(PAGE, /^### `(\w+)`$/gm).sort(), codes);
  assert.deepEqual(captures(read("docs/api.md").split("\n## Errors\n")[1], /^\| `(\w+)` \| (?!Status)/gm).sort(), codes);
});

test("every log event has a row in troubleshooting.md", () => {
  const events = new Set(["request", ...captures(SOURCE, /(?:notice|\.write)\(\s*Level::\w+,\s*"(\w+)"/g)]);
  const cells = captures(PAGE.split("\n## Log events\n")[1], /^\| (`.*?) \|/gm);
  assert.deepEqual(captures(cells.join(), /`(\w+)`/g).sort(), [...events].sort());
});

test("the messages that troubleshooting.md quotes are in the source", () => {
  const parts = captures(PAGE, /^\| "(.*?)" \|/gm).flatMap((message) => message.split("…"));
  assert.ok(parts.length > 0);
  assert.deepEqual(parts.filter((part) => !SOURCE.includes(part.trim())), []);
});

test("every relative link and anchor resolves", () => {
  const pages = ["README.md", "SECURITY.md", "llms.txt", "fuzz/README.md", ...files("docs", ".md")];
  const links = pages.flatMap((page) => {
    const prose = withoutFences(read(page)).replace(/`[^`\n]*`/g, "");
    return captures(prose, /\]\((?!\w+:)([^)\s]+)\)/g).map((link) => [page, link]);
  });
  const broken = links.filter(([page, link]) => {
    const [file, anchor] = link.split("#");
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchors(target).includes(anchor));
  });
  assert.ok(links.length > pages.length);
  assert.deepEqual(broken, []);
});
