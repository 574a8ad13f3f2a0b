import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

/** Computes a value on first use. */
export function lazy<T>(compute: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= compute());
}

/** Loads a CommonJS package on first use. Start-up time is most of a small run. */
export const lazyRequire = (name: string): (() => unknown) => lazy((): unknown => require(name));
