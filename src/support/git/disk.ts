// Reads the work tree as Git does, without following a symbolic link at the end of a path.
import fs from "node:fs";
import { readRegularFile } from "../files.js";

/** What a symbolic link says, or nothing for any other path. */
export function linkTextOf(file: string): string | undefined {
  try {
    return fs.lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink()
      ? fs.readlinkSync(file)
      : undefined;
  } catch {
    return undefined;
  }
}

/** Nothing for anything but a regular file that can be read. */
export function bytesOnDisk(file: string): Buffer | undefined {
  try {
    return fs.lstatSync(file, { throwIfNoEntry: false })?.isFile() ? readRegularFile(file) : undefined;
  } catch {
    return undefined;
  }
}
