// The programs of the menu, from examples/ and the tutorial.

import { readdirSync, readFileSync } from "node:fs";

/** @typedef {import("../src/program.js").Program} Program */

/** What those need that do not say so in a comment. @type {Record<string, string>} */
const ARGUMENTS = { "relay.pp": "21", "sieve.asm": "1000000" };

/**
 * The rest of each line that starts with `#@ name`, as tests/programs/README.md describes them.
 * @param {string} text
 * @param {string} name
 */
export function stated(text, name) {
  const lines = text.matchAll(new RegExp(`^ *[#;]@ ${name}(?: (.*))?$`, "gm"));
  return [...lines].map((match) => match[1] ?? "");
}

/**
 * @param {string} name
 * @param {string} text
 * @returns {Program}
 */
export function withStatedInput(name, text) {
  const args = ARGUMENTS[name] ?? stated(text, "args").join(" ").replace(/^-- /, "");
  return { name, text, args, input: stated(text, "stdin").map((line) => `${line}\n`).join("") };
}

/**
 * Without the comments that are meant for tests.
 * @param {string} name
 * @param {string} text
 * @returns {Program}
 */
function example(name, text) {
  const shown = text.replace(/^#[>@?=].*\n/gm, "").replace(/ +#! fault.*/, "");
  return { ...withStatedInput(name, text), text: `${shown.trimEnd()}\n` };
}

/** @param {string} path */
const read = (path) => readFileSync(path, "utf8");

/** @param {string} root */
export function menu(root) {
  const examples = readdirSync(`${root}/examples`, { withFileTypes: true }).map((entry) => {
    const path = `${root}/examples/${entry.name}`;
    const program = entry.isDirectory()
      ? example(`${entry.name}.pp`, readdirSync(path).map((file) => read(`${path}/${file}`)).join("\n"))
      : example(entry.name, read(path));
    return { title: program.name, program };
  });
  const tutorial = read(`${root}/docs/tutorial.md`).matchAll(/^## (.*)\n[^]*?^```vm\n([^]*?)^```/gm);
  const lessons = [...tutorial].map(([, title = "", text = ""], index) => ({
    title: `${index + 1}. ${title}`,
    program: example(`${title.toLowerCase().replaceAll(" ", "-")}.vm`, text),
  }));
  return { Examples: examples, Tutorial: lessons };
}
