// The entry points that VS Code calls.

import { commands, window, workspace, type ExtensionContext } from "vscode";
import { Server } from "./server";

let server: Server | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const log = window.createOutputChannel("vmasm", { log: true });
  const sources = workspace.createFileSystemWatcher("**/*.{vm,pp}");
  server = new Server(log, sources);
  const restart = () => server?.restart();

  context.subscriptions.push(
    log,
    sources,
    commands.registerCommand("vmasm.restart", restart),
    workspace.onDidGrantWorkspaceTrust(restart),
    // The server reads its options only from its command line.
    workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("vmasm")) {
        await restart();
      }
    }),
  );
  await restart();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
