import type * as Libxml from "libxmljs2";
import { causeOf, DitagateError } from "../support/errors.js";
import { lazyRequire } from "../support/lazy.js";
import { PACKAGE_ROOT } from "../support/paths.js";

const binding = lazyRequire("libxmljs2") as () => typeof Libxml;

export interface LibxmlError {
  code: number;
  level: number;
  line: number;
  column: number;
  message: string;
  file?: string;
  str1?: string;
  str2?: string;
}

export const ERROR_LEVEL = 2;
export const FATAL_LEVEL = 3;

export type LibxmlDocument = Libxml.Document;
export type LibxmlOptions = Libxml.ParserOptions;

export function loadLibxml(): typeof Libxml {
  try {
    return binding();
  } catch (error) {
    throw new DitagateError(
      `The native XML parser (libxmljs2) is not built for Node ${process.versions.node}: ` +
        `${causeOf(error).split("\n")[0] ?? ""}\n` +
        `Build it with "npm rebuild libxmljs2" in the folder where ditagate is installed (${PACKAGE_ROOT}). ` +
        `That needs python3, make and a C++ compiler. If npm holds the script back, ` +
        `run "npm install-scripts approve libxmljs2" first.`,
    );
  }
}

/** The text is decoded already, or is UTF-8, so its encoding declaration is ignored. Nothing reaches the network. */
export function parseDocument(text: string | Buffer, options: LibxmlOptions): LibxmlDocument {
  return loadLibxml().parseXml(text as string, {
    ...options,
    nonet: true,
    ignore_enc: true,
    big_lines: true,
  });
}

/** Every error in `text`, in order. Recovery is on because a failed parse throws only its last error. */
export function parseErrors(text: string, options: LibxmlOptions): LibxmlError[] {
  try {
    return parseDocument(text, { ...options, recover: true, compact: true })
      .errors as unknown as LibxmlError[];
  } catch (error) {
    if (error instanceof DitagateError) throw error;
    const { line = 1, column = 1, code = 0 } = error as Partial<LibxmlError>;
    return [{ code, level: FATAL_LEVEL, line, column, message: causeOf(error) }];
  }
}
