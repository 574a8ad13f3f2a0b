// What resolving a book notes about its content, for the rules about output.
import type { TablePart } from "../../harvest/content/table-layout.js";
import type { Exclusion } from "./conditions.js";
import type { Located } from "./source.js";
import type { UseSite } from "./use-site.js";

/** An element with details, as it is published: after filtering, and with what its conrefs bring. */
export interface StructurePart extends TablePart<Located> {
  parts: StructurePart[];
}

export interface Structure extends StructurePart {
  useSite: UseSite;
  /** Whether a filter or a conref can change its parts. */
  varies: boolean;
  /** Whether a filter has removed one of its parts. */
  isFiltered: boolean;
}

/** Content to which DITA-OT applies another filter than that of its use site. */
export interface Misfiltered extends Located {
  /** `leak`: it comes out though it is excluded there. `loss`: it is excluded where it is written, and not there. */
  result: "leak" | "loss";
  exclusion: Exclusion;
  /** The conref or the pushed element that brings it. */
  by: Located;
  /** For a topicref: only a branch's filter excludes it, and not the build's own. */
  isByBranch?: boolean;
}

/** Content that a branch's filter removes, and the build's own does not. */
export interface BranchExclusion extends Located {
  useSite: UseSite;
  exclusion: Exclusion;
}

/** An element of which only the flaws matter. */
export function flawed(at: Located, useSite: UseSite): Structure {
  return { at, role: undefined, values: {}, parts: [], useSite, varies: false, isFiltered: false };
}
