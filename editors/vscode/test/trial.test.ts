// These run the vmasm on PATH.

import assert from "node:assert/strict";
import { test } from "node:test";
import { serverCommand, type Settings } from "../src/command";
import { whyNotStartable } from "../src/trial";

function obstacle(settings: Partial<Settings>): Promise<string | undefined> {
  return whyNotStartable(serverCommand({ path: "vmasm", includeFolders: [], defines: {}, ...settings }, "."));
}

test("vmasm takes the command line that the settings make", async () => {
  assert.equal(await obstacle({ includeFolders: ["src"], defines: { SIZE: "8" } }), undefined);
});

test("a missing program is named, with the setting to change", async () => {
  assert.match((await obstacle({ path: "./absent" })) ?? "", /^"\.\/absent" was not found.*vmasm\.path/);
});

test("a folder is no program", async () => {
  assert.match((await obstacle({ path: "./src" })) ?? "", /^"\.\/src" cannot be run/);
});

test("a wrong define gets vmasm's own reason", async () => {
  assert.match((await obstacle({ defines: { "2nd": "1" } })) ?? "", /refused to start.*2nd/);
});
