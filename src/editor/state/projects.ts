import path from "node:path";
import { titleOf } from "../../report/findings/wording.js";
import type { CheckRun } from "../../run/check/conclusion.js";
import { looksLikeDita, sourceAt } from "../../run/live/loose-files.js";
import type { CheckOptions } from "../../run/options/options.js";
import { amended, type Plan, planOf } from "../../run/options/plan.js";
import { folderAround } from "../../run/sets/surroundings.js";
import { getOrCreate } from "../../support/collections.js";
import { realPathOf } from "../../support/files.js";
import { isInside } from "../../support/paths.js";
import type { Choice, Status } from "../protocol/status.js";
import type { Buffers } from "./buffers.js";
import { Project, type ProjectListener } from "./project.js";

/** The checks of one editor: one for each workspace folder, and one for each open DITA file that none of those covers. */
export class Projects {
  /** By the workspace folder. */
  readonly folders = new Map<string, Project>();
  /** By the file. */
  readonly lone = new Map<string, Project>();
  chosen: Choice | undefined;
  /** What each folder had to choose from, when all its deliverables were last checked. */
  private readonly choices = new Map<string, Status["deliverables"]>();

  constructor(
    private readonly options: CheckOptions,
    private readonly buffers: Buffers,
    private readonly editorWatches: boolean,
    private readonly listener: ProjectListener,
  ) {}

  all(): Project[] {
    return [...this.folders.values(), ...this.lone.values()];
  }

  add(folder: string): void {
    this.folders.get(folder)?.close();
    const chosen = this.isChosenIn(folder) ? this.chosen : undefined;
    const plan = planOf({ ...this.options, cwd: folder, deliverables: chosen ? [chosen.name] : [] });
    this.folders.set(folder, this.start({ ...plan, cwd: chosen?.folder ?? folder }));
    this.listener.onState();
  }

  remove(folder: string): void {
    this.folders.get(folder)?.close();
    this.folders.delete(folder);
    this.choices.delete(folder);
    this.coverLoneFiles();
    this.listener.onState();
  }

  /** Checks one deliverable of a folder, or without one, all again. */
  choose(chosen: Choice | undefined): void {
    const affected = new Set([...this.folders.keys()].filter((folder) => this.isChosenIn(folder)));
    this.chosen = chosen;
    for (const folder of [...this.folders.keys()])
      if (affected.has(folder) || this.isChosenIn(folder)) this.add(folder);
  }

  deliverables(): Status["deliverables"] {
    return [...this.choices.values()].flat();
  }

  /** The project that uses the file, or else the one that it lies in. */
  of(file: string): Project | undefined {
    const real = realPathOf(file);
    const around = this.around(file);
    const others = [...this.folders.values()];
    return (
      [around ?? [], others].flat().find(({ run }) => run && sourceAt(real, run.analyses)) ??
      this.lone.get(file) ??
      around ??
      others[0]
    );
  }

  toggled(file: string): void {
    // An editor that was started on a single file has no folder.
    if (this.folders.size === 0 && this.buffers.documentOf(file))
      this.add(folderAround(file, path.dirname(file)));
    for (const project of this.folders.values()) project.toggled(file);
    this.coverLoneFiles();
    this.listener.onState();
  }

  changed(file: string, isOnDisk: boolean): void {
    if (/[\\/](\.git|node_modules)([\\/]|$)/.test(file) && isOnDisk) return;
    for (const project of this.all()) project.changed(file, isOnDisk);
  }

  /** Resolves when every result is current. A check that ends may start another, for a file that it turns out not to cover. */
  async settled(): Promise<void> {
    do await Promise.all(this.all().map((project) => project.settled()));
    while (this.all().some(({ isChecking }) => isChecking));
  }

  close(): void {
    for (const project of this.all()) project.close();
    this.folders.clear();
    this.lone.clear();
  }

  private around(file: string): Project | undefined {
    const [folder] = [...this.folders.keys()]
      .filter((each) => isInside(each, file))
      .sort((a, b) => b.length - a.length);
    return this.folders.get(folder ?? "");
  }

  private isChosenIn(folder: string): boolean {
    return this.chosen !== undefined && isInside(folder, this.chosen.folder);
  }

  private start(plan: Plan): Project {
    const watchedByEditor = this.editorWatches && plan.paths.length === 0 ? plan.cwd : undefined;
    return new Project(
      amended(plan, "reading", { store: this.buffers.store }),
      this.buffers,
      watchedByEditor,
      {
        onEarlyResults: this.listener.onEarlyResults,
        onState: (project) => project && this.follow(project),
      },
    );
  }

  private follow(project: Project): void {
    const [folder] = [...this.folders].find(([, each]) => each === project) ?? [];
    if (folder && !project.isChecking) {
      if (this.isChosenIn(folder) && project.fault?.startsWith("There is no deliverable"))
        return this.choose(undefined);
      if (project.run && (!this.isChosenIn(folder) || !this.choices.has(folder)))
        this.choices.set(folder, choicesIn(project.run));
      this.coverLoneFiles();
    }
    this.listener.onState(project);
  }

  /** A file outside the workspace is not trusted, so no rules file that is code runs for it. */
  private coverLoneFiles(): void {
    const projects = [...this.folders.values()];
    if (projects.some(({ isNew }) => isNew)) return;
    const { buffers } = this;
    const isLone = (file: string): boolean => {
      const around = this.around(file);
      const isCovered = around && !around.isEmpty && isInside(around.folder, file);
      if (isCovered || buffers.isDeleted(file) || !looksLikeDita(file, buffers.store)) return false;
      return !projects.some(({ run }) => run && sourceAt(realPathOf(file), run.analyses));
    };
    const files = buffers.files().filter(isLone);
    for (const [file, project] of this.lone) {
      if (files.includes(file)) continue;
      project.close();
      this.lone.delete(file);
    }
    const { cache, cacheDir, catalogs } = this.options;
    for (const file of files) {
      const options = {
        cwd: path.dirname(file),
        paths: [file],
        configCode: false,
        cache,
        cacheDir,
        catalogs,
      };
      getOrCreate(this.lone, file, () => this.start(planOf(options)));
    }
  }
}

function choicesIn({ analyses, report }: CheckRun): Status["deliverables"] {
  return analyses.flatMap(({ declared, deliverableNames, session: { cwd, searchFolder } }) =>
    deliverableNames
      .filter(({ name }) => declared.some((each) => each.name === name))
      .map(({ name, plainName }) => ({
        // A qualified name is relative to the working directory.
        folder: name === plainName && isInside(cwd, searchFolder) ? searchFolder : cwd,
        name,
        title: titleOf(name, report.summary),
      })),
  );
}
