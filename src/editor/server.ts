// Wires the protocol to the features.
import {
  type CancellationToken,
  type Connection,
  DidChangeWatchedFilesNotification,
  type InitializeParams,
  RenameRequest,
  type ServerCapabilities,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
} from "vscode-languageserver/node.js";
import { isRecord } from "../config/data-file.js";
import { planRename } from "../run/edits.js";
import type { CheckOptions } from "../run/options/options.js";
import { causeOf } from "../support/errors.js";
import { takeOverSignals } from "../support/signals.js";
import { VERSION } from "../support/version.js";
import { completionsAt } from "./features/completion.js";
import { Edits } from "./features/edits.js";
import { hoverAt } from "./features/hover.js";
import { inlayHintsIn } from "./features/inlay-hints.js";
import { definitionAt, documentLinks, referencesAt } from "./features/navigation.js";
import { quickFixesIn } from "./features/quick-fixes.js";
import { renamableAt } from "./features/rename.js";
import { workspaceSymbols } from "./features/symbols.js";
import { FileView } from "./file-view.js";
import { connect, unlessCancelled } from "./protocol/connection.js";
import { offsetIn, rangeIn } from "./protocol/conversions.js";
import { type Choice, CHOOSE } from "./protocol/status.js";
import { Buffers, fileAt } from "./state/buffers.js";
import { Projects } from "./state/projects.js";
import { Publisher } from "./state/publisher.js";

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: 2, save: true },
  definitionProvider: true,
  documentLinkProvider: {},
  referencesProvider: true,
  hoverProvider: true,
  inlayHintProvider: true,
  workspaceSymbolProvider: true,
  completionProvider: { triggerCharacters: ['"', "'", "/", "#", ".", "(", "["] },
  codeActionProvider: { codeActionKinds: ["quickfix"] },
  renameProvider: { prepareProvider: true, workDoneProgress: true },
  workspace: {
    workspaceFolders: { supported: true, changeNotifications: true },
    fileOperations: { willRename: { filters: [{ scheme: "file", pattern: { glob: "**" } }] } },
  },
};

const named = (value: unknown): string | undefined =>
  typeof value === "string" && value !== "" ? value : undefined;

/** The editor's `initializationOptions`, over those of the command line. */
function optionsOf(
  { config, baseline, trusted }: Record<string, unknown>,
  options: CheckOptions,
): CheckOptions {
  return {
    ...options,
    config: named(config) ?? options.config,
    baseline: named(baseline) ?? options.baseline,
    configCode: trusted !== false && options.configCode,
  };
}

function choiceOf(given: unknown): Choice | undefined {
  const { folder, name } = isRecord(given) ? given : {};
  return typeof folder === "string" && typeof name === "string" ? { folder, name } : undefined;
}

/** What a request needs: the buffers parsed, or the whole check. */
type Need = "parsed" | "checked";

/** The server between `initialize` and `shutdown`. */
class Server {
  private readonly buffers: Buffers;
  private readonly projects: Projects;
  private readonly publisher: Publisher;
  private readonly reopensLists: boolean;

  constructor(
    private readonly connection: Connection,
    options: CheckOptions,
    params: InitializeParams,
  ) {
    const { workspace } = params.capabilities;
    const given = isRecord(params.initializationOptions) ? params.initializationOptions : {};
    this.buffers = new Buffers(connection, workspace?.workspaceEdit?.documentChanges === true, {
      toggled: (file) => this.projects.toggled(file),
      changed: (file, isOnDisk) => this.projects.changed(file, isOnDisk),
    });
    const editorWatches = workspace?.didChangeWatchedFiles?.dynamicRegistration === true;
    this.projects = new Projects(optionsOf(given, options), this.buffers, editorWatches, {
      onEarlyResults: (project, results) => this.publisher.publishEarly(project, results),
      onState: (project) => {
        this.publisher.publish(project);
        if (project?.isChecking === false && workspace?.inlayHint?.refreshSupport)
          connection.languages.inlayHint.refresh().catch(() => undefined);
      },
    });
    this.projects.chosen = choiceOf(given.chosen);
    this.publisher = new Publisher(connection, this.buffers, this.projects);
    // The command is VS Code's, and an editor that lacks it complains.
    this.reopensLists = given.reopensLists === true || !params.clientInfo;
    this.serveWorkspace(params, editorWatches);
    this.serveReading();
    this.serveEditing();
  }

  private serveWorkspace(
    { workspaceFolders, rootUri, capabilities }: InitializeParams,
    editorWatches: boolean,
  ): void {
    const { connection, buffers, projects } = this;
    const filesOf = (all: { uri: string }[]): string[] => all.flatMap(({ uri }) => fileAt(uri) ?? []);
    connection.onDidChangeWatchedFiles(({ changes }) => buffers.changedOnDisk(filesOf(changes)));
    connection.onNotification(CHOOSE, (params: unknown) =>
      projects.choose(choiceOf(isRecord(params) && params.chosen)),
    );
    connection.onShutdown(() => projects.close());
    connection.onInitialized(() => {
      const watchers = [{ globPattern: "**" }];
      if (editorWatches)
        void connection.client.register(DidChangeWatchedFilesNotification.type, { watchers });
      for (const folder of filesOf(workspaceFolders ?? (rootUri ? [{ uri: rootUri }] : [])))
        projects.add(folder);
      this.publisher.publish();
      if (!capabilities.workspace?.workspaceFolders) return;
      connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        for (const folder of filesOf(removed)) projects.remove(folder);
        for (const folder of filesOf(added)) projects.add(folder);
      });
    });
  }

  private serveReading(): void {
    const { connection, buffers } = this;
    connection.onDefinition((params, token) => this.at(params, token, "parsed", definitionAt));
    connection.onHover((params, token) =>
      this.at(params, token, "parsed", (view, cursor) => view.withText(() => hoverAt(view, cursor))),
    );
    connection.onReferences((params, token) =>
      this.at(params, token, "checked", (view, cursor) =>
        referencesAt(view, cursor, params.context.includeDeclaration),
      ),
    );
    connection.onDocumentLinks(({ textDocument }, token) =>
      this.withView(textDocument, token, "parsed", documentLinks),
    );
    connection.languages.inlayHint.on(({ textDocument, range }, token) =>
      this.withView(textDocument, token, "parsed", (view) => view.withText(() => inlayHintsIn(view, range))),
    );
    connection.onWorkspaceSymbol(async ({ query }, token) => {
      const projects = [...this.projects.folders.values()];
      for (const project of projects) if (project.isNew) await unlessCancelled(token, project.settled());
      const analyses = projects.flatMap(({ run }) => run?.analyses ?? []);
      return workspaceSymbols(analyses, query, buffers);
    });
    connection.onCompletion(({ textDocument, position }) => {
      const file = fileAt(textDocument.uri);
      const view = file && this.viewOf(file);
      return view
        ? view.withText(() => completionsAt(view, offsetIn(view.lines, position), this.reopensLists))
        : undefined;
    });
  }

  private serveEditing(): void {
    const { connection, buffers } = this;
    const edits = new Edits(connection, buffers, this.projects, this.publisher);
    connection.onCodeAction(({ textDocument, range, context: { only } }, token) =>
      only?.some((kind) => kind === "" || kind === "quickfix") === false
        ? []
        : this.withView(textDocument, token, "checked", (view) => quickFixesIn(view, range, buffers)),
    );
    connection.onPrepareRename((params, token) =>
      this.at(params, token, "parsed", (view, cursor) => {
        const found = renamableAt(view, cursor);
        return found && rangeIn(view.lines, found.start, found.end);
      }),
    );
    connection.onRequest(RenameRequest.type, async (params, token) => {
      const file = fileAt(params.textDocument.uri);
      const found = await this.at(params, token, "checked", renamableAt);
      if (!file || !found) return null;
      const { newName, workDoneToken } = params;
      return edits.plan({ file, command: "rename", token, workDoneToken }, (scope) =>
        planRename(scope, found.selector, newName),
      );
    });
    connection.workspace.onWillRenameFiles(({ files }, token) => edits.willMove(files, token));
  }

  private viewOf(file: string): FileView {
    return new FileView(this.projects.of(file)?.run, file, this.buffers);
  }

  private async withView<T>(
    { uri }: TextDocumentIdentifier,
    token: CancellationToken,
    need: Need,
    work: (view: FileView) => T | Promise<T>,
  ): Promise<T | undefined> {
    const file = fileAt(uri);
    const project = file && this.projects.of(file);
    if (!file || !project) return undefined;
    if (need === "parsed") await unlessCancelled(token, project.parsed());
    let view = need === "parsed" ? this.viewOf(file) : undefined;
    // A file that the last run lacks may be in the one under way.
    if (!view?.source) {
      await unlessCancelled(token, this.projects.settled());
      view = this.viewOf(file);
    }
    return view.run && work(view);
  }

  private at<T>(
    { textDocument, position }: TextDocumentPositionParams,
    token: CancellationToken,
    need: Need,
    work: (view: FileView, cursor: number) => T | Promise<T>,
  ): Promise<T | undefined> {
    return this.withView(textDocument, token, need, (view) => work(view, offsetIn(view.lines, position)));
  }
}

/** The protocol's `exit`, or the end of standard input, ends the process. */
export function serve(options: CheckOptions): Promise<never> {
  // The server is a bundle of its own, with its own copy of every module.
  takeOverSignals();
  const connection = connect();
  connection.onInitialize((params) => {
    new Server(connection, options, params);
    return { capabilities: CAPABILITIES, serverInfo: { name: "ditagate", version: VERSION } };
  });
  process.removeAllListeners("uncaughtException");
  process.on("uncaughtException", (error) => connection.console.error(causeOf(error)));
  connection.listen();
  return new Promise(() => undefined);
}
