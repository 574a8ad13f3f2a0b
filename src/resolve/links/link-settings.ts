import type { Build } from "../../config/build.js";
import type { Workspace } from "../files/workspace.js";
import type { Publication } from "../publication/publication.js";
import type { IdFinder } from "../reuse/ids.js";

/** What the steps of resolving a link need to know of a book. */
export interface LinkSettings {
  workspace: Workspace;
  build: Build;
  ids: IdFinder;
  /** Absent without a map. */
  publication: Publication | undefined;
}
