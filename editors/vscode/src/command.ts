// From the settings to the command line of the server.

import { homedir } from "node:os";
import { join } from "node:path";

export interface Settings {
  path: string;
  includeFolders: readonly string[];
  defines: Readonly<Record<string, string>>;
}

export interface Command {
  program: string;
  args: string[];
  /** Where it runs, and so where relative paths start. */
  folder: string;
}

export function serverCommand(settings: Settings, workspaceFolder: string | undefined): Command {
  return {
    program: withHome(settings.path.trim() || "vmasm"),
    args: [
      "--lsp",
      ...settings.includeFolders.flatMap((folder) => ["-I", withHome(folder)]),
      ...Object.entries(settings.defines).flatMap(([name, value]) => ["-D", `${name}=${value}`]),
    ],
    folder: workspaceFolder ?? homedir(),
  };
}

/** No shell stands in between to expand `~`. */
function withHome(path: string): string {
  return /^~[/\\]/.test(path) ? join(homedir(), path.slice(2)) : path;
}
