// Wires the protocol to the features.
import path from "node:path";
import {
  type CancellationToken,
  createConnection,
  DidChangeWatchedFilesNotification,
  type FileRename,
  type InitializeParams,
  LSPErrorCodes,
  MessageType,
  ResponseError,
  type ServerCapabilities,
  type TextDocumentPositionParams,
  type WorkspaceEdit,
} from "vscode-languageserver/node.js";
import { isRecord } from "../config/data-file.js";
import { leftoverLines } from "../edit/describe.js";
import { refuseReadOnly } from "../edit/move/guards.js";
import { type EditScope, planMoves, type PlannedEdit, planRename } from "../run/edits.js";
import type { CheckOptions } from "../run/options/options.js";
import { amended, planOf } from "../run/options/plan.js";
import { folderAround } from "../run/sets/surroundings.js";
import { causeOf } from "../support/errors.js";
import { isInside } from "../support/paths.js";
import { VERSION } from "../support/version.js";
import { listed } from "../support/words.js";
import { Buffers, fileAt } from "./buffers.js";
import { completionsAt } from "./features/completion.js";
import { diagnosticsOf } from "./features/diagnostics.js";
import { hoverAt } from "./features/hover.js";
import { definitionAt, documentLinks, referencesAt } from "./features/navigation.js";
import { quickFixesIn } from "./features/quick-fixes.js";
import { renamableAt } from "./features/rename.js";
import { FileView } from "./file-view.js";
import { Project } from "./project.js";
import { offsetIn, rangeIn } from "./protocol.js";
import { workspaceEditOf } from "./workspace-edits.js";

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: 2, save: true },
  definitionProvider: true,
  documentLinkProvider: {},
  referencesProvider: true,
  hoverProvider: true,
  completionProvider: { triggerCharacters: ['"', "'", "/", "#", ".", "(", "["] },
  codeActionProvider: { codeActionKinds: ["quickfix"] },
  renameProvider: { prepareProvider: true },
  workspace: {
    workspaceFolders: { supported: true, changeNotifications: true },
    fileOperations: { willRename: { filters: [{ scheme: "file", pattern: { glob: "**" } }] } },
  },
};

/** The editor's `initializationOptions`, over those of the command line. */
function optionsOf(given: unknown, options: CheckOptions): CheckOptions {
  const { config, baseline, trusted } = isRecord(given) ? given : {};
  const named = (value: unknown): string | undefined =>
    typeof value === "string" && value !== "" ? value : undefined;
  return {
    ...options,
    config: named(config) ?? options.config,
    baseline: named(baseline) ?? options.baseline,
    configCode: trusted !== false && options.configCode,
  };
}

class Server {
  private readonly connection = createConnection(process.stdin, process.stdout);
  private readonly buffers: Buffers;
  private readonly published = new Map<string, string>();
  private projects: Project[] = [];
  private isToldOfFiles = false;
  private lastFault: string | undefined;

  constructor(private options: CheckOptions) {
    const { connection } = this;
    this.buffers = new Buffers(connection, {
      opened: (file) => this.opened(file),
      changed: (file, isOnDisk) => this.changed(file, isOnDisk),
    });
    connection.onInitialize((params) => this.initialize(params));
    connection.onDidChangeWatchedFiles(({ changes }) =>
      changes.flatMap(({ uri }) => fileAt(uri) ?? []).forEach((file) => this.changed(file, true)),
    );
    connection.onShutdown(() => this.projects.forEach((project) => project.close()));
    connection.onDefinition((params) => this.at(params, definitionAt));
    connection.onHover((params) => this.at(params, hoverAt));
    connection.onReferences((params) => this.at(params, referencesAt, true));
    connection.onDocumentLinks(({ textDocument }) => this.withView(textDocument.uri, documentLinks));
    connection.onCodeAction(({ textDocument: { uri }, range }) =>
      this.withView(uri, (view) => quickFixesIn(view, range, this.buffers), true),
    );
    connection.onCompletion(({ textDocument, position }) => {
      const file = fileAt(textDocument.uri);
      const view = file && new FileView(this.projectOf(file)?.run, file, this.buffers.store);
      return view ? completionsAt(view, offsetIn(view.lines, position)) : undefined;
    });
    connection.onPrepareRename((params) =>
      this.at(params, (view, cursor) => {
        const found = renamableAt(view, cursor);
        return found && rangeIn(view.lines, found.start, found.end);
      }),
    );
    connection.onRenameRequest(async (params, token) => {
      const [file, found] = [fileAt(params.textDocument.uri), await this.at(params, renamableAt, true)];
      return file && found
        ? this.edit(file, "rename", token, (scope) => planRename(scope, found.question, params.newName))
        : undefined;
    });
    connection.workspace.onWillRenameFiles(({ files }, token) => this.willMove(files, token));
    process
      .removeAllListeners("uncaughtException")
      .on("uncaughtException", (error) => connection.console.error(causeOf(error)));
    connection.listen();
  }

  private initialize({
    initializationOptions,
    workspaceFolders,
    rootUri,
    capabilities: { workspace },
  }: InitializeParams): { capabilities: ServerCapabilities; serverInfo: { name: string; version: string } } {
    this.options = optionsOf(initializationOptions, this.options);
    this.buffers.takesVersions = workspace?.workspaceEdit?.documentChanges === true;
    this.isToldOfFiles = workspace?.didChangeWatchedFiles?.dynamicRegistration === true;
    this.connection.onInitialized(() => {
      if (this.isToldOfFiles)
        void this.connection.client.register(DidChangeWatchedFilesNotification.type, {
          watchers: [{ globPattern: "**" }],
        });
      for (const uri of workspaceFolders?.map((folder) => folder.uri) ?? [rootUri ?? []].flat())
        this.add(fileAt(uri));
      if (!workspace?.workspaceFolders) return;
      this.connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        const gone = this.projects.filter(({ folder }) => removed.some(({ uri }) => fileAt(uri) === folder));
        for (const project of gone) project.close();
        this.projects = this.projects.filter((project) => !gone.includes(project));
        for (const { uri } of added) this.add(fileAt(uri));
        this.publish();
      });
    });
    return { capabilities: CAPABILITIES, serverInfo: { name: "ditagate", version: VERSION } };
  }

  private add(folder: string | undefined): void {
    if (!folder) return;
    const plan = amended(planOf({ ...this.options, cwd: folder }), "reading", { store: this.buffers.store });
    this.projects.push(new Project(plan, !this.isToldOfFiles, () => this.publish()));
  }

  private projectOf(file: string): Project | undefined {
    return (
      this.projects
        .filter(({ folder }) => isInside(folder, file))
        .sort((a, b) => b.folder.length - a.folder.length)[0] ?? this.projects[0]
    );
  }

  private opened(file: string): void {
    // An editor that was started on a single file has no folder.
    if (this.projects.length === 0) this.add(folderAround(file, path.dirname(file)));
    this.projectOf(file)?.opened(file);
  }

  private changed(file: string, isOnDisk: boolean): void {
    if (/[\\/](\.git|node_modules)([\\/]|$)/.test(file)) return;
    for (const project of this.projects) project.changed(file, isOnDisk);
  }

  /** Sends the diagnostics that differ from those last sent. */
  private publish(): void {
    const all = new Map(this.projects.flatMap((project) => [...diagnosticsOf(project)]));
    for (const file of new Set([...all.keys(), ...this.published.keys()])) {
      const diagnostics = all.get(file) ?? [];
      const text = JSON.stringify(diagnostics);
      if (this.published.get(file) !== text)
        void this.connection.sendDiagnostics({ uri: this.buffers.uriFor(file), diagnostics });
      if (diagnostics.length > 0) this.published.set(file, text);
      else this.published.delete(file);
    }
    const fault = this.projects.find((project) => project.fault)?.fault;
    if (fault && fault !== this.lastFault) this.connection.console.warn(fault);
    this.lastFault = fault;
  }

  private async withView<T>(
    uri: string,
    work: (view: FileView) => T | Promise<T>,
    isExact = false,
  ): Promise<T | undefined> {
    const file = fileAt(uri);
    const project = file && this.projectOf(file);
    if (!file || !project) return undefined;
    const viewNow = (): FileView => new FileView(project.run, file, this.buffers.store);
    // A file that the last run lacks may be in the one under way.
    await (isExact || !viewNow().source ? project.settled() : project.parsed());
    return project.run && work(viewNow());
  }

  private at<T>(
    { textDocument, position }: TextDocumentPositionParams,
    work: (view: FileView, cursor: number) => T,
    isExact = false,
  ): Promise<T | undefined> {
    return this.withView(textDocument.uri, (view) => work(view, offsetIn(view.lines, position)), isExact);
  }

  /** An editor moves the files whatever the answer, and shows no error, so the writer is told here. */
  private async willMove(files: FileRename[], token: CancellationToken): Promise<WorkspaceEdit | null> {
    const moves = files
      .map(({ oldUri, newUri }) => ({ from: fileAt(oldUri) ?? "", to: fileAt(newUri) ?? "" }))
      .filter(({ from, to }) => from && to);
    const [first] = moves;
    if (!first || !this.projectOf(first.from)?.run) return null;
    try {
      return (await this.edit(first.from, "mv", token, (scope) => planMoves(scope, moves))) ?? null;
    } catch (error) {
      const names = listed(moves.map(({ from }) => path.basename(from)));
      this.show(
        MessageType.Error,
        `The links to and from ${names} were not rewritten. Undo the move to keep them. ${causeOf(error)}`,
      );
      throw error;
    }
  }

  private async edit(
    file: string,
    command: "rename" | "mv",
    token: CancellationToken,
    plan: (scope: EditScope) => Promise<PlannedEdit>,
  ): Promise<WorkspaceEdit | undefined> {
    const project = this.projectOf(file);
    if (!project) return undefined;
    const progress = await this.connection.window.createWorkDoneProgress();
    progress.begin(`ditagate ${command}`, undefined, "Reading the set", true);
    const refuseIfCancelled = (): void => {
      if (token.isCancellationRequested || progress.token.isCancellationRequested)
        throw new ResponseError(LSPErrorCodes.RequestCancelled, "It was cancelled.");
    };
    const onStep = (step: string): void => {
      refuseIfCancelled();
      progress.report(step);
    };
    try {
      const planned = (await plan({ ...project.editScopeFor(file), onStep })).plan;
      refuseIfCancelled();
      refuseReadOnly(planned);
      const edit = workspaceEditOf(planned, this.buffers, command);
      if (planned.leftovers.length > 0)
        this.show(MessageType.Warning, leftoverLines(planned, project.folder));
      return edit;
    } catch (error) {
      throw error instanceof ResponseError
        ? error
        : new ResponseError(LSPErrorCodes.RequestFailed, causeOf(error));
    } finally {
      progress.done();
    }
  }

  private show(type: MessageType, message: string): void {
    void this.connection.sendNotification("window/showMessage", { type, message });
  }
}

/** The protocol's `exit`, or the end of standard input, ends the process. */
export function serve(options: CheckOptions): Promise<never> {
  new Server(options);
  return new Promise(() => undefined);
}
