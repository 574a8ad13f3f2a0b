// Only for our own processes, never for the API's host. The flags affect only time and memory.
import v8 from "node:v8";

const NEWEST_NODE_TRIED = 24;

/** A V8 that lacks a flag would print a warning. */
function setFlags(...flags: string[]): void {
  if (parseInt(process.versions.node) <= NEWEST_NODE_TRIED)
    for (const flag of flags) v8.setFlagsFromString(flag);
}

/** In a process that lives a second or two, inlining costs the compiler more than it ever saves. */
export function tuneForShortRun(): void {
  setFlags("--no-turbo-inlining", "--semi-space-growth-factor=16");
}

/** On a large machine V8 lets garbage grow to three times what is in use, and an editor keeps its server all day. */
export function tuneForLongRun(): void {
  setFlags("--heap-growing-percent=30", "--semi-space-growth-factor=16");
}
