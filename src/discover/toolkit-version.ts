import { toolkitVersion } from "../config/catalogs.js";
import type { FolderContents } from "./folder-contents.js";
import { isSampleOrCopy } from "./samples-and-copies.js";

const BUILD_FILE =
  /\.(properties|gradle|kts|sh|bash|bat|cmd|ps1|mk|ya?ml)$|^((gnu)?makefile|jenkinsfile|dockerfile|package\.json|(build|pom)\.xml)$/i;
/**
 * Finds a version in a download address, an image tag, a variable, an input of dita-ot-action, or that action's tag.
 */
const VERSION =
  /dita[-_.]?ot(?:[-_.]?version["']?\s{0,9}[=:>]?\s{0,9}["']?|-action@|[-:])v?([1-9]\.\d{1,2})(?!\d)/gi;

/** The version of DITA-OT that the folder's build files install, if they agree on one. */
export function toolkitNamedIn(contents: FolderContents): string | undefined {
  const versions = contents
    .named(BUILD_FILE)
    .filter((file) => !isSampleOrCopy(contents, file))
    .flatMap((file) => {
      const withoutComments = contents.textOf(file).replace(/^[ \t]*#.*/gm, "");
      const matches = [...withoutComments.matchAll(VERSION)];
      // The action's input replaces the version that its tag stands for.
      const own = matches.filter(([text]) => !text.includes("@"));
      return (own.length > 0 ? own : matches).map(([, version]) => version);
    });
  const toolkits = contents.passedOver.flatMap(
    ({ entry, reason }) => (reason === "a DITA-OT" && toolkitVersion(entry.path)) || [],
  );
  const [only, other] = new Set(versions.length > 0 ? versions : toolkits);
  return other === undefined ? only : undefined;
}
