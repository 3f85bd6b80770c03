// A trial run of the server. The client library would report a failure only as a lost connection.

import { execFile, type ExecFileException } from "node:child_process";
import type { Command } from "./command";

const WRONG_COMMAND_LINE = 2;
const TIME_LIMIT_MS = 5000;

/** Why the server cannot start, in words for the user, or `undefined` if it can. */
export function whyNotStartable({ program, args, folder }: Command): Promise<string | undefined> {
  return new Promise((resolve) => {
    const trial = execFile(program, args, { cwd: folder, timeout: TIME_LIMIT_MS }, (error, _, stderr) => {
      resolve(error ? explain(program, error, stderr) : undefined);
    });
    // The server stops at the end of its input.
    trial.stdin?.end();
  });
}

function explain(program: string, { code }: ExecFileException, stderr: string): string | undefined {
  if (code === "ENOENT") {
    return `"${program}" was not found. Install vmasm on PATH, or give its place in the setting vmasm.path.`;
  }
  if (typeof code === "string") {
    return `"${program}" cannot be run (${code}). Check the setting vmasm.path.`;
  }
  if (code === WRONG_COMMAND_LINE) {
    const [reason = ""] = stderr.replace(/^error: /, "").split("\n");
    return `"${program}" refused to start as a language server: ${reason}`;
  }
  return undefined;
}
