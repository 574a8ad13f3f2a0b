import path from "node:path";
import type Picomatch from "picomatch";
import { lazyRequire } from "../support/lazy.js";
import { relativePath } from "../support/paths.js";
import type { Glob } from "./settings.js";

const picomatch = lazyRequire("picomatch") as () => typeof Picomatch;

/**
 * A test for absolute paths and URLs. A pattern that names a folder covers all below it, and one that
 * starts with "!" takes back what earlier ones matched.
 */
export function globMatcher(globs: readonly Glob[]): (target: string) => boolean {
  const matchers = globs.map(({ base, pattern }) => {
    const negated = pattern.startsWith("!");
    const body = pattern
      .slice(negated ? 1 : 0)
      .replace(/^\.\/|\/$/g, "")
      .normalize();
    return {
      base,
      negated,
      absolute: path.isAbsolute(body),
      test: picomatch()([body, `${body}/**`], { dot: true }),
    };
  });
  return (target) => {
    const last = matchers.findLast(({ base, absolute, test }) =>
      test((absolute || !path.isAbsolute(target) ? target : relativePath(base, target)).normalize()),
    );
    return last !== undefined && !last.negated;
  };
}

/** The pattern that matches just this path. */
export function literalGlob(file: string): string {
  return file.replace(/^!|[*?[\]{}()\\]/g, "\\$&");
}
