import { isDeepStrictEqual } from "node:util";
import {
  type Connection,
  type Diagnostic,
  MessageType,
  type WorkDoneProgressServerReporter,
} from "vscode-languageserver/node.js";
import { verdictLine } from "../../report/findings/wording.js";
import type { EarlyResult } from "../../run/live/open-files.js";
import { distinct, getOrCreate } from "../../support/collections.js";
import { diagnosticOf, diagnosticsOf, notesOn } from "../features/diagnostics.js";
import { uriOf } from "../protocol/conversions.js";
import { STATUS, type Status } from "../protocol/status.js";
import type { Buffers } from "./buffers.js";
import type { Project } from "./project.js";
import type { Projects } from "./projects.js";

/** What one check found, and the versions of the buffers that it was found in. */
interface Findings {
  diagnostics: Map<string, Diagnostic[]>;
  versions: Map<string, number | undefined>;
}

/** Sends the editor what is known: diagnostics, the status, faults that stop a check, and progress. */
export class Publisher {
  private readonly findings = new WeakMap<Project, Findings>();
  private readonly sent = new Map<string, { uri: string; text: string }>();
  private shownFaults: string[] = [];
  private status: Status | undefined;
  private progress: Promise<WorkDoneProgressServerReporter | undefined> | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly buffers: Buffers,
    private readonly projects: Projects,
  ) {}

  /** `project` is the one whose check has begun or ended. */
  publish(project?: Project): void {
    const { buffers, projects } = this;
    if (project && !project.isChecking) {
      const versions = new Map(buffers.files().map((file) => [file, buffers.documentOf(file)?.version]));
      this.findings.set(project, { diagnostics: diagnosticsOf(project, buffers), versions });
    }
    if (!project?.isChecking) this.sendDiagnostics();
    this.showFaults(projects);
    this.showProgress([...projects.folders.values()].some(({ isNew }) => isNew));
    const status = statusOf(projects);
    if (!isDeepStrictEqual(status, this.status)) void this.connection.sendNotification(STATUS, status);
    this.status = status;
  }

  /** Replaces the diagnostics of the open files, while the check of the others goes on. */
  publishEarly(project: Project, results: EarlyResult[]): void {
    const { buffers } = this;
    const { diagnostics, versions } = getOrCreate(this.findings, project, () => ({
      diagnostics: new Map<string, Diagnostic[]>(),
      versions: new Map<string, number | undefined>(),
    }));
    const [lone] = project.plan.paths;
    for (const { source, found, texts } of results.filter(({ source }) => !lone || source.path === lone)) {
      const shown = found.map((each) => diagnosticOf(each, project.run?.report, texts, buffers));
      diagnostics.set(source.path, shown);
      versions.set(source.path, buffers.documentOf(source.path)?.version);
    }
    this.sendDiagnostics();
  }

  show(type: MessageType, message: string): void {
    void this.connection.sendNotification("window/showMessage", { type, message });
  }

  /** Sends the diagnostics of each file for which they have changed. */
  private sendDiagnostics(): void {
    const { buffers, projects } = this;
    const all = new Map<string, Diagnostic[]>();
    const versions = new Map<string, number | undefined>();
    for (const findings of projects.all().flatMap((project) => this.findings.get(project) ?? [])) {
      for (const [file, diagnostics] of findings.diagnostics) {
        all.set(file, all.has(file) ? distinct([...(all.get(file) ?? []), ...diagnostics]) : diagnostics);
        versions.set(file, findings.versions.get(file));
      }
    }
    for (const file of buffers.files()) {
      const notes = notesOn(file, projects, buffers);
      if (notes.length > 0) all.set(file, [...notes, ...(all.get(file) ?? [])]);
    }
    for (const file of new Set([...all.keys(), ...this.sent.keys()])) {
      const diagnostics = all.get(file) ?? [];
      const document = buffers.documentOf(file);
      const version = document && (versions.get(file) ?? document.version);
      const uri = document?.uri ?? uriOf(file);
      const [text, last] = [JSON.stringify([version, diagnostics]), this.sent.get(file)];
      // An editor may tell two spellings of one URI apart.
      if (last && last.uri !== uri) void this.connection.sendDiagnostics({ uri: last.uri, diagnostics: [] });
      if (last?.text !== text || last.uri !== uri)
        void this.connection.sendDiagnostics({ uri, version, diagnostics });
      if (diagnostics.length > 0) this.sent.set(file, { uri, text });
      else this.sent.delete(file);
    }
  }

  private showFaults({ folders }: Projects): void {
    const faults = [...folders.values()].flatMap(({ fault, isEmpty }) => (isEmpty ? [] : (fault ?? [])));
    for (const fault of new Set(faults))
      if (!this.shownFaults.includes(fault))
        this.show(MessageType.Error, `ditagate checks nothing. ${fault}`);
    this.shownFaults = faults;
  }

  /** Only a folder's first check takes long enough to be worth it. */
  private showProgress(isStarting: boolean): void {
    if (isStarting) {
      this.progress ??= this.connection.window.createWorkDoneProgress().then(
        (progress) => {
          progress.begin("ditagate", undefined, "Checking the books");
          return progress;
        },
        () => undefined,
      );
    } else {
      void this.progress?.then((progress) => progress?.done());
      this.progress = undefined;
    }
  }
}

function statusOf(projects: Projects): Status {
  const folders = [...projects.folders.values()];
  const common = { deliverables: projects.deliverables(), chosen: projects.chosen };
  const summaries = folders.flatMap(({ run }) => run?.report.summary ?? []);
  const stopped = folders.find(
    ({ fault, isEmpty }) => fault !== undefined && (!isEmpty || summaries.length === 0),
  );
  if (folders.some(({ isChecking }) => isChecking)) return { state: "checking", detail: "", ...common };
  const [first] = summaries;
  if (stopped ?? !first)
    return { state: "not checked", detail: stopped?.fault ?? "No folder is open.", ...common };
  const sum = (count: "errors" | "warnings" | "infos"): number =>
    summaries.reduce((all, each) => all + each[count], 0);
  const passed = summaries.every((each) => each.passed);
  const counts = { errors: sum("errors"), warnings: sum("warnings"), infos: sum("infos") };
  const detail = verdictLine({ passed, ...counts });
  return { state: passed ? "passed" : "failed", detail, ...common };
}
