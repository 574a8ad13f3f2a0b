// Discovery looks at the folder of the whole run. This tells which of its maps and builds belong to one set.
import type { Deliverable } from "../config/settings.js";
import type { Workspace } from "../resolve/files/workspace.js";
import { isInside } from "../support/paths.js";
import type { BuildDescriptions } from "./builds/descriptions.js";
import type { BuildDescription } from "./builds/model.js";

/** One documentation set of a run. */
export interface DocumentationSet {
  folder: string;
  workspace: Workspace;
  /** Absent if its rules file declares none, so that its books have to be discovered. */
  declared: Deliverable[] | undefined;
}

/** The innermost set around a file. `sets` come innermost first. */
export function setAround(file: string, sets: DocumentationSet[]): DocumentationSet | undefined {
  return sets.find(({ folder }) => isInside(folder, file));
}

export class SetScope {
  constructor(
    readonly set: DocumentationSet,
    private readonly sets: DocumentationSet[],
  ) {}

  owns(file: string): boolean {
    return setAround(file, this.sets) === this.set;
  }

  hasNestedSets(): boolean {
    return this.sets.some((other) => other !== this.set && isInside(this.set.folder, other.folder));
  }

  /**
   * The parts of the descriptions that concern this set. Its own descriptions count, except for what they build in a
   * nested set. One from further out, such as the repository's workflow, counts for what it builds in this set.
   */
  partsOf({ projects, scenarios, buildFiles, mainFiles, called }: BuildDescriptions): BuildDescriptions {
    return {
      projects: this.narrowed(projects),
      scenarios: this.narrowed(scenarios),
      buildFiles: this.narrowed(buildFiles),
      mainFiles: this.narrowed(mainFiles),
      called,
    };
  }

  private narrowed<T extends BuildDescription>(descriptions: T[]): T[] {
    return descriptions.flatMap((description) => {
      const isOwn = this.owns(description.file);
      if (!isOwn && !this.isFurtherOut(description.file)) return [];
      const concerns = (file: string): boolean =>
        this.owns(file) || (isOwn && !isInside(this.set.folder, file));
      const builds = description.builds.filter(({ input }) => concerns(input));
      const problems = description.problems.filter(({ file, target }) => concerns(target ?? file));
      const isPartial =
        builds.length < description.builds.length || problems.length < description.problems.length;
      return { ...description, builds, problems, isPartial };
    });
  }

  /** Where a rules file declares the deliverables, the build descriptions of its set are not read. */
  private isFurtherOut(file: string): boolean {
    const owner = setAround(file, this.sets);
    return !owner || (!owner.declared && isInside(owner.folder, this.set.folder));
  }
}
