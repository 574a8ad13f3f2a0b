// An editor's side of the protocol, for the tests and the benchmark.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import {
  createMessageConnection,
  type Diagnostic,
  type MessageConnection,
  type Position,
  type PublishDiagnosticsParams,
} from "vscode-languageserver/node.js";
import { STATUS, type Status } from "../src/editor/protocol/status.js";
import { PACKAGE_ROOT, relativePath } from "../src/support/paths.js";

export class EditorClient {
  /** By the file's path from the folder. */
  readonly diagnostics = new Map<string, Diagnostic[]>();
  readonly texts = new Map<string, string>();
  readonly child: ChildProcessWithoutNullStreams;
  readonly connection: MessageConnection;
  /** The messages that the writer was shown, and each status in turn. */
  readonly told: string[] = [];
  readonly statuses: Status[] = [];
  readonly versions = new Map<string, number | undefined>();
  /** When each file's diagnostics came, in order. */
  readonly published: { name: string; at: number }[] = [];
  version = 0;

  constructor(
    readonly folder: string,
    nodeFlags: string[] = [],
  ) {
    this.child = spawn(
      process.execPath,
      [...nodeFlags, path.join(PACKAGE_ROOT, "dist/cli.js"), "lsp", "--stdio"],
      { cwd: folder },
    );
    this.connection = createMessageConnection(this.child.stdout, this.child.stdin);
    this.connection.onNotification(
      "textDocument/publishDiagnostics",
      ({ uri, version, diagnostics }: PublishDiagnosticsParams) => {
        this.published.push({ name: this.nameOf(uri), at: performance.now() });
        this.versions.set(this.nameOf(uri), version);
        if (diagnostics.length > 0) this.diagnostics.set(this.nameOf(uri), diagnostics);
        else this.diagnostics.delete(this.nameOf(uri));
      },
    );
    this.connection.onNotification(
      "window/showMessage",
      ({ message }: { message: string }) => void this.told.push(message),
    );
    this.connection.onNotification(STATUS, (status: Status) => void this.statuses.push(status));
    this.connection.onRequest(() => null);
    this.connection.listen();
  }

  /** With `tellsOfFiles` false, the server must watch the disk itself. */
  async start(
    initializationOptions = {},
    tellsOfFiles = true,
    isModern = false,
    folders = [""],
  ): Promise<this> {
    const capabilities = {
      workspace: {
        didChangeWatchedFiles: { dynamicRegistration: tellsOfFiles },
        workspaceEdit: { documentChanges: isModern },
      },
      window: { workDoneProgress: isModern },
    };
    await this.connection.sendRequest("initialize", {
      processId: process.pid,
      workspaceFolders: folders.map((name) => ({ name, uri: this.uriOf(name) })),
      capabilities,
      initializationOptions,
    });
    await this.connection.sendNotification("initialized", {});
    await this.settled();
    return this;
  }

  uriOf(name: string): string {
    return pathToFileURL(path.join(this.folder, name)).href;
  }

  nameOf(uri: string): string {
    return relativePath(this.folder, fileURLToPath(uri));
  }

  textOf(name: string): string {
    return this.texts.get(name) ?? fs.readFileSync(path.join(this.folder, name), "utf8");
  }

  /** Opens the file if need be, and gives its buffer that text. */
  async type(name: string, text = this.textOf(name)): Promise<void> {
    const textDocument = { uri: this.uriOf(name), version: ++this.version };
    const isOpen = this.texts.has(name);
    this.texts.set(name, text);
    if (isOpen)
      await this.connection.sendNotification("textDocument/didChange", {
        textDocument,
        contentChanges: [{ text }],
      });
    else
      await this.connection.sendNotification("textDocument/didOpen", {
        textDocument: { ...textDocument, languageId: "xml", text },
      });
  }

  /** Asks at the end of the first `marker` in the file. */
  ask<T>(method: string, name: string, marker: string, more = {}): Promise<T> {
    const text = this.textOf(name);
    if (!text.includes(marker)) throw new Error(`${name} has no ${marker}`);
    const lines = text.slice(0, text.indexOf(marker) + marker.length).split("\n");
    const position: Position = { line: lines.length - 1, character: lines.at(-1)?.length ?? 0 };
    const place = {
      textDocument: { uri: this.uriOf(name) },
      position,
      range: { start: position, end: position },
    };
    return this.connection.sendRequest(`textDocument/${method}`, {
      ...place,
      context: { diagnostics: [] },
      ...more,
    });
  }

  /** Tells of a change to the disk. */
  async touch(name: string): Promise<void> {
    const changes = [{ uri: this.uriOf(name), type: fs.existsSync(path.join(this.folder, name)) ? 2 : 3 }];
    await this.connection.sendNotification("workspace/didChangeWatchedFiles", { changes });
    await this.settled();
  }

  /** A request about a file that no check knows is answered only when all are current. */
  async settled(): Promise<void> {
    await this.connection.sendRequest("textDocument/hover", {
      textDocument: { uri: this.uriOf("none") },
      position: { line: 0, character: 0 },
    });
  }

  stop(): void {
    this.connection.dispose();
    this.child.kill();
  }
}
