// The native commands, which the playground is held to.

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import type { Source } from "../generated/vm.js";

/** `bytes` has both of its streams. */
export function command(cwd: string, name: "vmasm" | "vmexec", words: string[], input = "") {
  const path = resolve(process.env.VM_BIN_DIR ?? "../target/release", name);
  const { status, stdout } = spawnSync("sh", ["-c", '"$@" 2>&1', "sh", path, ...words], { cwd, input, maxBuffer: 1 << 28 });
  return { status, bytes: stdout };
}

export function inFolder<T>({ name, text }: Source, use: (folder: string) => T): T {
  const folder = mkdtempSync(join(tmpdir(), "playground-"));
  try {
    writeFileSync(join(folder, name), text);
    return use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
