// Follows docs/tutorial.md as a reader would. Each `sh` block is run, and what it prints is compared with
// the block after it. A command with no such block must succeed and print nothing.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";

import { BINARY, ROOT, run, scratch } from "./support.js";

const PAGE = readFileSync(join(ROOT, "docs/tutorial.md"), "utf8");

/** The page's placeholders, and where the reader finds each value in a server's output. */
const COPIED = {
  "CULVERT_TOKEN=demo_…": /Bearer (demo_[\w-]+)/,
  "CULVERT_TOKEN=culvert_admin_…": /(culvert_admin_[\w-]+)/,
  "ACCOUNT=…": /of account (\S+)/,
  "PORT=…": /Port: +(\d+)/,
  "SECRET=…": /Client secret: (\S+)/,
};

/** Each command, with the output that the page shows and the text that leads up to it. */
function steps(page) {
  const found = page.matchAll(/(?<intro>.*?)```sh\n(?<command>.*?)```\n(?:\n```(?:text|json)\n(?<shown>.*?)```\n)?/gs);
  return [...found].map(({ groups }) => ({ ...groups }));
}

/** Whether `output` is what the page shows. `…` is any text, and the width of a table's columns is free. */
function matches(output, shown = "") {
  const tidy = (text) => text.trim().replace(/[ \t]+/g, " ").replaceAll("\r", "");
  const parts = tidy(shown).split("…").map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  return new RegExp(`^${parts.join(".+")}$`, "s").test(tidy(output));
}

/** A reader's terminals, which share one directory. */
class Reader {
  /** What the page's placeholders and fixed addresses stand for in this run. */
  #actual = new Map();

  constructor(t) {
    const home = scratch(t);
    for (const dir of ["bin", "work"]) mkdirSync(join(home, dir));
    symlinkSync(resolve(BINARY), join(home, "bin/culvert"));
    this.t = t;
    this.variables = join(home, "variables");
    this.options = { cwd: join(home, "work"), env: { HOME: home, PATH: `${home}/bin:${process.env.PATH}` } };
  }

  fillIn(text) {
    return [...this.#actual].reduce((filled, [written, actual]) => filled.replaceAll(written, actual), text);
  }

  /** Starts a server on a free port, and reads its output as far as the last line that the page shows. */
  async start({ command, shown }) {
    const address = /--listen (\S+)/.exec(command)[1];
    const server = spawn("bash", ["-c", `exec ${command.replace(address, "127.0.0.1:0")}`], this.options);
    this.t.after(() => server.kill("SIGINT"));
    let [output, log] = ["", ""];
    server.stderr.on("data", (bytes) => (log += bytes));
    const last = shown.trim().split("\n").at(-1).replace(address, "…");
    for await (const line of createInterface({ input: server.stdout })) {
      output += `${line}\n`;
      if (matches(line, last)) break;
    }
    this.#actual.set(address, /listening on http:\/\/([\d.:]+)/.exec(output)?.[1] ?? assert.fail(output + log));
    for (const [placeholder, pattern] of Object.entries(COPIED)) {
      const value = pattern.exec(output)?.[1];
      if (value) this.#actual.set(placeholder, placeholder.replace(/=.*/, `=${value}`));
    }
    return output;
  }

  /** Runs a command in a shell that has the variables of the commands before it. */
  async type({ command, shown }) {
    const keepVariables = `touch ${this.variables}; . ${this.variables}; trap 'export -p >${this.variables}' EXIT`;
    const script = `exec 2>&1 </dev/null; ${keepVariables}; set -ae -o pipefail\n${this.fillIn(command)}`;
    const { stdout, code = 0 } = await run("bash", ["-c", script], this.options).catch((failure) => failure);
    return code === 0 || /^culvert: /m.test(shown) ? stdout : `${stdout}(exit status ${code})`;
  }
}

test("the tutorial's commands print what the page shows", { timeout: 300_000 }, async (t) => {
  const reader = new Reader(t);
  const all = steps(PAGE);
  const blocks = all.length + all.filter((step) => step.shown).length;
  assert.equal(blocks * 2, PAGE.match(/^```/gm).length, "a block is neither a command nor a command's output");

  for (const step of all) {
    let output = await (/^culvert (demo|serve)/.test(step.command) ? reader.start(step) : reader.type(step));
    const shown = reader.fillIn(step.shown ?? "");
    // Only where the page tells its reader to wait may a command be tried again.
    let tries = step.intro.includes("Wait a moment") ? 150 : 0;
    while (!matches(output, shown) && tries-- > 0) output = await setTimeout(200).then(() => reader.type(step));
    assert.ok(matches(output, shown), `${step.command}\nprinted:\n${output}\nThe page shows:\n${shown}`);
  }
});
