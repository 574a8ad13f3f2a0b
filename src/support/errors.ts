/** The run could not check what it was given: bad usage, a bad rules file, no input. Exit status 2. */
export class DitagateError extends Error {
  override readonly name = "DitagateError";
}

/** A fault in one file's content. It becomes a finding, and the run goes on. */
export class ContentError extends Error {
  constructor(
    message: string,
    public offset = 0,
  ) {
    super(message);
  }
}

const SYSTEM_CAUSES: Record<string, string> = {
  EACCES: "permission denied",
  EISDIR: "it is a folder",
  ELOOP: "its symbolic links form a loop",
  ENAMETOOLONG: "the name is too long",
  ENOENT: "no such file or folder",
  ENOSPC: "the disk is full",
  ENOTDIR: "a part of its path is not a folder",
  EPERM: "permission denied",
  EPIPE: "the pipe was closed",
  EROFS: "the file system is read-only",
};

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

/** The cause in a few words, without the absolute path that Node puts in system errors. */
export function causeOf(error: unknown): string {
  return SYSTEM_CAUSES[errorCode(error) ?? ""] ?? (error instanceof Error ? error.message : String(error));
}

/** The result of `attempt`, or undefined if it throws. For work whose failure needs no explanation. */
export function orUndefined<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch {
    return undefined;
  }
}
