import v8 from "node:v8";

const NEWEST_NODE_TRIED = 24;

/**
 * Tunes V8 for a process that lives a second or two, in which inlining costs the compiler more than it ever saves.
 * Only for our own processes, never for the API's host. A V8 that lacks a flag would complain aloud.
 */
export function tuneForShortRun(): void {
  if (parseInt(process.versions.node) > NEWEST_NODE_TRIED) return;
  v8.setFlagsFromString("--no-turbo-inlining");
  v8.setFlagsFromString("--semi-space-growth-factor=16");
}
