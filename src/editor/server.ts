// Wires the protocol to the features.
import {
  type CancellationToken,
  DidChangeWatchedFilesNotification,
  type InitializeParams,
  type InitializeResult,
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
import type { Project } from "./state/project.js";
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

class Server {
  private readonly connection = connect();
  private readonly buffers: Buffers = new Buffers(this.connection, {
    tabbed: (file) => this.projects.tabbed(file),
    changed: (file, isOnDisk) => this.projects.changed(file, isOnDisk),
  });
  private readonly publisher = new Publisher(this.connection, this.buffers);
  private readonly edits = new Edits(this.connection, this.buffers, this.publisher);
  private projects: Projects;
  private reopensLists = false;

  constructor(private readonly options: CheckOptions) {
    const { connection, buffers } = this;
    this.projects = new Projects(
      options,
      buffers,
      false,
      () => undefined,
      () => undefined,
    );
    connection.onInitialize((params) => this.initialize(params));
    connection.onDidChangeWatchedFiles(({ changes }) =>
      buffers.changedOnDisk(changes.flatMap(({ uri }) => fileAt(uri) ?? [])),
    );
    connection.onNotification(CHOOSE, (params: unknown) =>
      this.projects.choose(choiceOf(isRecord(params) && params.chosen)),
    );
    connection.onShutdown(() => this.projects.close());
    this.serveReading();
    this.serveEditing();
    process
      .removeAllListeners("uncaughtException")
      .on("uncaughtException", (error) => connection.console.error(causeOf(error)));
    connection.listen();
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
      return workspaceSymbols(
        projects.flatMap(({ run }) => run?.analyses ?? []),
        query,
        buffers,
      );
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
    const { connection, buffers, edits } = this;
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
      const [file, found] = [
        fileAt(params.textDocument.uri),
        await this.at(params, token, "checked", renamableAt),
      ];
      const project = file && this.projects.of(file);
      if (!file || !found || !project) return null;
      const request = {
        project,
        file,
        command: "rename",
        token,
        workDoneToken: params.workDoneToken,
      } as const;
      return edits.plan(request, (scope) => planRename(scope, found.selector, params.newName));
    });
    connection.workspace.onWillRenameFiles(({ files }, token) => edits.willMove(files, this.projects, token));
  }

  private initialize(params: InitializeParams): InitializeResult {
    const {
      workspaceFolders,
      rootUri,
      clientInfo,
      capabilities: { workspace },
    } = params;
    const { connection, buffers, publisher } = this;
    const given: Record<string, unknown> = isRecord(params.initializationOptions)
      ? params.initializationOptions
      : {};
    const isToldOfFiles = workspace?.didChangeWatchedFiles?.dynamicRegistration === true;
    const onState = (project: Project | undefined): void => {
      publisher.publish(projects, project);
      if (project?.isChecking === false && workspace?.inlayHint?.refreshSupport)
        connection.languages.inlayHint.refresh().catch(() => undefined);
    };
    const projects: Projects = new Projects(
      optionsOf(given, this.options),
      buffers,
      !isToldOfFiles,
      onState,
      (project, results) => publisher.publishEarly(projects, project, results),
    );
    projects.chosen = choiceOf(given.chosen);
    this.projects = projects;
    // The command is VS Code's, and an editor that lacks it complains.
    this.reopensLists = given.reopensLists === true || !clientInfo;
    buffers.takesVersions = workspace?.workspaceEdit?.documentChanges === true;
    const foldersOf = (all: { uri: string }[]): string[] => all.flatMap(({ uri }) => fileAt(uri) ?? []);
    connection.onInitialized(() => {
      if (isToldOfFiles)
        void connection.client.register(DidChangeWatchedFilesNotification.type, {
          watchers: [{ globPattern: "**" }],
        });
      for (const folder of foldersOf(workspaceFolders ?? (rootUri ? [{ uri: rootUri }] : [])))
        projects.add(folder);
      publisher.publish(projects, undefined);
      if (!workspace?.workspaceFolders) return;
      connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        for (const folder of foldersOf(removed)) projects.remove(folder);
        for (const folder of foldersOf(added)) projects.add(folder);
      });
    });
    return { capabilities: CAPABILITIES, serverInfo: { name: "ditagate", version: VERSION } };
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
  new Server(options);
  return new Promise(() => undefined);
}
