import os from "node:os";
import path from "node:path";

/** The user's cache folder on this system, so that nothing is written among the topics. */
export function defaultCacheFolder(): string {
  const { DITAGATE_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (DITAGATE_CACHE_DIR) return path.resolve(DITAGATE_CACHE_DIR);
  if (XDG_CACHE_HOME) return path.resolve(XDG_CACHE_HOME, "ditagate");
  if (process.platform === "win32" && LOCALAPPDATA) return path.join(LOCALAPPDATA, "ditagate", "Cache");
  return path.join(os.homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache", "ditagate");
}
