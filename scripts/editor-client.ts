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
import { PACKAGE_ROOT, relativePath } from "../src/support/paths.js";

export class EditorClient {
  /** By the file's path from the folder. */
  readonly diagnostics = new Map<string, Diagnostic[]>();
  readonly texts = new Map<string, string>();
  readonly child: ChildProcessWithoutNullStreams;
  readonly connection: MessageConnection;
  private version = 0;
  private onPublished: (() => void) | undefined;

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
      ({ uri, diagnostics }: PublishDiagnosticsParams) => {
        if (diagnostics.length > 0) this.diagnostics.set(this.nameOf(uri), diagnostics);
        else this.diagnostics.delete(this.nameOf(uri));
        this.onPublished?.();
      },
    );
    this.connection.onRequest(() => null);
    this.connection.listen();
  }

  /** With `tellsOfFiles` false, the server must watch the disk itself. */
  async start(initializationOptions = {}, tellsOfFiles = true, isModern = false): Promise<this> {
    const capabilities = {
      workspace: {
        didChangeWatchedFiles: { dynamicRegistration: tellsOfFiles },
        workspaceEdit: { documentChanges: isModern },
      },
      window: { workDoneProgress: isModern },
    };
    await this.connection.sendRequest("initialize", {
      processId: process.pid,
      rootUri: this.uriOf(""),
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

  /** A request is answered only when the check is current. */
  async settled(): Promise<void> {
    await this.connection.sendRequest("textDocument/hover", {
      textDocument: { uri: this.uriOf("none") },
      position: { line: 0, character: 0 },
    });
  }

  nextDiagnostics(): Promise<void> {
    return new Promise((resolve) => (this.onPublished = resolve));
  }

  stop(): void {
    this.connection.dispose();
    this.child.kill();
  }
}
