import type { Build } from "../../config/build.js";
import type { Workspace } from "../files/workspace.js";
import type { Contexts } from "../model/use-site.js";
import type { Publication } from "../publication/publication.js";
import type { IdFinder } from "../reuse/ids.js";
import type { Pushes } from "../reuse/pushes.js";

/** What the resolvers need to know of a book. They start to work while its maps are still being expanded. */
export interface BookState {
  workspace: Workspace;
  build: Build;
  /** Absent without a root map. */
  publication: Publication | undefined;
  pushes: Pushes;
  contexts: Contexts;
}

export type LinkSettings = Pick<BookState, "workspace" | "build" | "publication"> & { ids: IdFinder };
