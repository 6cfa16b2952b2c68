// How long the connect page's picker takes to answer with 40,000 pages loaded.
// Run `node benches/picker.js`, with `chromium` on the PATH.

/* global document, KeyboardEvent, requestAnimationFrame */

import { test } from "node:test";
import { launch, newTab, openForm, startAcme } from "../tests/interop/connect-support.js";

test("the picker with 40,000 pages", async (t) => {
  const browser = await launch();
  const page = await newTab(t, browser);
  t.after(() => browser.close());
  await openForm(await startAcme(t), page);
  await page.getByRole("option", { name: "Archive" }).click();
  await page.getByRole("button", { name: "Load all" }).click();
  await page.getByText("40,000 options").waitFor();
  console.table(await page.evaluate(measure));
  console.log(`${await page.locator("*").count()} elements in the page`);
});

/** Runs in the page. Each time is from an event to the end of the layout that it causes. */
async function measure() {
  const [tree, search] = [document.querySelector("[role=tree]"), document.querySelector(".picker:has([role=tree]) input")];
  /** @param {string} key */
  const press = (key) => tree.dispatchEvent(new KeyboardEvent("keydown", { key }));
  /** @type {Record<string, (round: number) => void>} */
  const actions = {
    "scroll to anywhere": (round) => {
      tree.scrollTop = (tree.scrollHeight * ((round * 37) % 100)) / 100;
      tree.dispatchEvent(new Event("scroll"));
    },
    "arrow key": () => press("ArrowDown"),
    "open or close a branch": (round) => press(round % 2 ? "ArrowLeft" : "ArrowRight"),
    "select a branch": () => press(" "),
    "a letter of a search": (round) => {
      search.value = "page 31415".slice(0, (round % 10) + 1);
      search.dispatchEvent(new Event("input"));
    },
  };
  const table = {};
  for (const [name, action] of Object.entries(actions)) {
    const times = [];
    for (let round = 0; round < 100; round++) {
      await new Promise(requestAnimationFrame);
      const start = performance.now();
      action(round);
      document.body.getBoundingClientRect();
      times.push(performance.now() - start);
    }
    times.sort((a, b) => a - b);
    table[name] = { "median ms": +times[50].toFixed(1), "95th percentile ms": +times[95].toFixed(1) };
  }
  return table;
}
