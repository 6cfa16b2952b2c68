// The options that have been loaded, as a tree. They arrive a page at a time and in any order, so
// a child may come long before its parent. Nothing here recurses, since a tree may be deep.

/** @import { Option } from "./types.js" */

import { fold } from "./dom.js";

/**
 * @typedef {object} Row
 * @property {string} key
 * @property {Option} option
 * @property {number} depth
 * @property {boolean} [open] Whether its children are shown, if it has any.
 * @property {number} [place] Its place among its siblings, from 1, if it is in a tree.
 * @property {number} [siblings]
 */

/** @typedef {{key: string, option: Option, parent?: string, text: string}} Item */

export class Tree {
  /** @type {Map<string, Item>} */
  items = new Map();
  /** The keys of the options whose children are shown. @type {Set<string>} */
  opened = new Set();
  /** @type {Map<string, Item[]>} */
  #children = new Map();

  /** @param {Option[]} options */
  add(options) {
    for (const option of options) {
      const key = String(option.value);
      if (this.items.has(key)) continue;
      const parent = this.#closesLoop(key, option.parent) ? undefined : option.parent;
      const item = { key, option, parent, text: fold(`${option.label} ${option.subText ?? ""}`) };
      this.items.set(key, item);
      if (parent === undefined) continue;
      const siblings = this.#children.get(parent);
      if (siblings) siblings.push(item);
      else this.#children.set(parent, [item]);
    }
  }

  /** The rows that are in view when the tree is scrolled through. An orphan is a root. */
  rows() {
    /** @type {Row[]} */
    const rows = [];
    const roots = [...this.items.values()].filter(({ parent }) => parent === undefined || !this.items.has(parent));
    for (const path = [{ items: roots, next: 0 }]; path.length > 0; ) {
      const level = path[path.length - 1];
      const item = level.items[level.next++];
      if (!item) {
        path.pop();
        continue;
      }
      const { key, option } = item;
      const children = this.#children.get(key);
      const open = children && this.opened.has(key);
      rows.push({ key, option, depth: path.length - 1, open, place: level.next, siblings: level.items.length });
      if (children && open) path.push({ items: children, next: 0 });
    }
    return rows;
  }

  /**
   * The options that hold every word of `search`, as a flat list.
   * @param {string} search
   * @returns {Row[]}
   */
  matching(search) {
    const words = fold(search).split(/\s+/);
    const found = [...this.items.values()].filter(({ text }) => words.every((word) => text.includes(word)));
    return found.map(({ key, option }) => ({ key, option, depth: 0 }));
  }

  /**
   * The option of `row`, and all that is loaded below it.
   * @param {Row} row
   */
  family({ key, option }) {
    const family = [{ key, option }];
    for (const member of family) {
      for (const child of this.#children.get(member.key) ?? []) family.push(child);
    }
    return family;
  }

  /**
   * The keys of all the options that are above one of `keys`.
   * @param {Iterable<string>} keys
   */
  above(keys) {
    /** @type {Set<string>} */
    const found = new Set();
    for (const key of keys) {
      for (let at = this.#parent(key); at !== undefined && !found.has(at); at = this.#parent(at)) found.add(at);
    }
    return found;
  }

  /** @param {string} key */
  #parent(key) {
    return this.items.get(key)?.parent;
  }

  /**
   * @param {string} key
   * @param {string | undefined} parent
   */
  #closesLoop(key, parent) {
    if (parent === undefined) return false;
    return parent === key || (this.#children.has(key) && this.above([parent]).has(key));
  }
}
