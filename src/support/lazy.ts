import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

/** Loads a CommonJS package on first use. Start-up time is most of a small run. */
export function lazyRequire(name: string): () => unknown {
  let loaded: unknown;
  return (): unknown => (loaded ??= require(name) as unknown);
}
