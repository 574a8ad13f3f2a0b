import path from "node:path";
import { parseUri } from "../../resolve/model/uri.js";
import { relativePath } from "../../support/paths.js";
import type { Move } from "../../support/stores/file-store.js";
import { movedBy } from "../../support/stores/moved-store.js";
import { retargetHref } from "../href.js";

/** Where each path is after some moves, and how an href must then read. */
export class Relocation {
  constructor(readonly moves: Move[]) {}

  of(file: string): string {
    return movedBy(this.moves, file);
  }

  /** Whether the relative path from `file` to `target` changes. */
  breaks(file: string, target: string): boolean {
    return (
      path.relative(path.dirname(file), target) !==
      path.relative(path.dirname(this.of(file)), this.of(target))
    );
  }

  /** The URI reference `written`, by which `file` names `target`, as it must read afterwards. */
  href(file: string, written: string, target: string): string {
    const [folder, after] = [path.dirname(this.of(file)), this.of(target)];
    const { path: name, scheme } = parseUri(written);
    if (after === target && (folder === path.dirname(file) || scheme)) return written;
    const keepsPlace = !this.breaks(file, target);
    if (keepsPlace && !scheme && path.resolve(folder, name).normalize() === after.normalize()) return written;
    // Inside a moving folder, an href breaks only if it leaves the folder and enters it again by name. It keeps that form.
    const climb = keepsPlace ? (/^(\.\.\/)*/.exec(written)?.[0] ?? "") : "";
    return climb + retargetHref(written.slice(climb.length), path.resolve(folder, climb), after);
  }

  /** The same for a plain path. */
  path(file: string, written: string): string {
    const target = path.resolve(path.dirname(file), written);
    const [folder, after] = [path.dirname(this.of(file)), this.of(target)];
    if (path.resolve(folder, written) === after) return written;
    if (path.isAbsolute(written)) return after;
    const prefix = written.startsWith("./") ? "./" : "";
    return prefix + (relativePath(folder, after) || ".") + (written.endsWith("/") ? "/" : "");
  }
}
