import { resolveKey } from "../keys/key-resolver.js";
import type { Edge } from "../model/edge.js";
import type { ResolvedFile } from "../model/link-steps.js";
import { checkPublished } from "../publication/check-published.js";
import type { LinkSettings } from "./book-state.js";
import { resolveFile } from "./file-resolver.js";
import { resolveFragment } from "./fragment-resolver.js";

/**
 * Resolves one link at one use site: key, file, fragment, publication. A step that settles the link writes the
 * outcome on its edge and returns nothing. Nothing else changes, so it can also be asked what a link would give.
 */
export class LinkResolver {
  constructor(private readonly book: LinkSettings) {}

  /** Resolves only as far as the maps need it: to the file, and into the file if the href has a fragment. */
  locate(edge: Edge): Edge {
    const file = this.fileOf(edge);
    if (file?.destination.uri.fragment) resolveFragment(edge, file, this.book);
    return edge;
  }

  resolve(edge: Edge): Edge {
    const file = this.fileOf(edge);
    const fragment = file && resolveFragment(edge, file, this.book);
    if (fragment) checkPublished(edge, file, fragment, this.book);
    return edge;
  }

  private fileOf(edge: Edge): ResolvedFile | undefined {
    const href = resolveKey(edge, this.book);
    return href && resolveFile(edge, href, this.book);
  }
}
