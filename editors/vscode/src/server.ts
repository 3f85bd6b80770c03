// Starts and stops `vmasm --lsp`.

import { commands, window, workspace, type FileSystemWatcher, type LogOutputChannel } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { serverCommand, type Command } from "./command";
import { whyNotStartable } from "./trial";

const DOCUMENTS = [
  { language: "vm-assembly", scheme: "file" },
  { language: "vm-assembly", scheme: "untitled" },
  { language: "vm-pp", scheme: "file" },
  { language: "vm-pcode", scheme: "file" },
];

export class Server {
  private client: LanguageClient | undefined;
  private lastStep = Promise.resolve();

  constructor(
    private readonly log: LogOutputChannel,
    private readonly sources: FileSystemWatcher,
  ) {}

  restart(): Promise<void> {
    void this.stop();
    return this.inTurn(() => this.start());
  }

  stop(): Promise<void> {
    return this.inTurn(async () => {
      const client = this.client;
      this.client = undefined;
      await client?.dispose();
    });
  }

  /** Steps never overlap, or quick changes of the settings would leave two servers. */
  private inTurn(step: () => Promise<void>): Promise<void> {
    this.lastStep = this.lastStep.then(step).catch((error: unknown) => {
      this.log.error(String(error));
    });
    return this.lastStep;
  }

  private async start(): Promise<void> {
    // Even the user's own setting, if it is a relative path, can name a program of the workspace.
    if (!workspace.isTrusted) {
      this.log.info("vmasm will start once the workspace is trusted.");
      return;
    }
    const command = configuredCommand();
    const obstacle = await whyNotStartable(command);
    if (obstacle !== undefined) {
      this.log.error(obstacle);
      void offerSettings(obstacle);
      return;
    }
    this.client = new LanguageClient(
      "vmasm",
      { command: command.program, args: command.args, options: { cwd: command.folder } },
      { documentSelector: DOCUMENTS, outputChannel: this.log, synchronize: { fileEvents: this.sources } },
    );
    await this.client.start();
  }
}

function configuredCommand(): Command {
  const settings = workspace.getConfiguration("vmasm");
  return serverCommand(
    {
      path: settings.get("path", ""),
      includeFolders: settings.get("includeFolders", []),
      defines: settings.get("defines", {}),
    },
    workspace.workspaceFolders?.find(({ uri }) => uri.scheme === "file")?.uri.fsPath,
  );
}

async function offerSettings(message: string): Promise<void> {
  if (await window.showErrorMessage(message, "Open Settings")) {
    await commands.executeCommand("workbench.action.openSettings", "vmasm.");
  }
}
