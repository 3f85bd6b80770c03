import assert from "node:assert/strict";
import { homedir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { serverCommand } from "../src/command";

test("each folder and each define is one argument", () => {
  const settings = { path: "bin/vmasm", includeFolders: ["lib", "my lib"], defines: { SIZE: "1 << 3" } };
  assert.deepEqual(serverCommand(settings, "project"), {
    program: "bin/vmasm",
    args: ["--lsp", "-I", "lib", "-I", "my lib", "-D", "SIZE=1 << 3"],
    folder: "project",
  });
});

test("a blank path means the vmasm on PATH", () => {
  assert.equal(serverCommand({ path: " ", includeFolders: [], defines: {} }, undefined).program, "vmasm");
});

test("a leading ~/ is the home folder", () => {
  const command = serverCommand({ path: "~/vmasm", includeFolders: ["~/lib", "~lib"], defines: {} }, "project");
  assert.equal(command.program, join(homedir(), "vmasm"));
  assert.deepEqual(command.args, ["--lsp", "-I", join(homedir(), "lib"), "-I", "~lib"]);
});
