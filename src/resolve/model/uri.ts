import { percentDecoded } from "../../support/paths.js";

export type UriDefect = "backslash" | "space" | "character" | "percent";

export interface Uri {
  /** In lower case. `//host/path` counts as https. */
  scheme: string | undefined;
  /** Decoded, with `/`. Empty for a reference to the same document. */
  path: string;
  fragment: string | undefined;
  defects: readonly UriDefect[];
  /** It holds nothing but ASCII letters, digits and the mildest punctuation. */
  isPlain: boolean;
  /** The reference as it should have been written. */
  repaired: string;
}

const PLAIN = /^(?!\/\/)([\w./-]*)(?:#([\w./-]*))?$/;
const NO_DEFECTS: readonly UriDefect[] = [];
// One letter before a colon is a Windows drive.
const SCHEME = /^([a-z][a-z\d+.-]+):/i;
const FORBIDDEN = /[<>"{}|^`[\]\p{Cc}]/gu;
const STRAY_PERCENT = /%(?![\da-f]{2})/gi;

/** Splits a URI reference. What is not allowed in one is noted and repaired, so any text gives a result. */
export function parseUri(value: string): Uri {
  const plain = PLAIN.exec(value);
  if (plain)
    return {
      scheme: undefined,
      path: plain[1] ?? "",
      fragment: plain[2] || undefined,
      defects: NO_DEFECTS,
      isPlain: true,
      repaired: value,
    };
  const defects: UriDefect[] = [];
  let repaired = value;
  const repair = (defect: UriDefect, result: string): void => {
    if (result !== repaired) defects.push(defect);
    repaired = result;
  };
  repair("percent", repaired.replace(STRAY_PERCENT, "%25"));
  repair("backslash", repaired.replaceAll("\\", "/"));
  repair("space", repaired.trim().replaceAll(" ", "%20"));
  repair("character", repaired.replace(FORBIDDEN, encodeURIComponent));
  const hash = repaired.indexOf("#");
  const fragment = hash < 0 ? "" : repaired.slice(hash + 1);
  const [reference = ""] = (hash < 0 ? repaired : repaired.slice(0, hash)).split("?", 1);
  const scheme = SCHEME.exec(reference)?.[1]?.toLowerCase() ?? (value.startsWith("//") ? "https" : undefined);
  return {
    scheme,
    path: percentDecoded(reference),
    fragment: percentDecoded(fragment) || undefined,
    defects,
    isPlain: false,
    repaired,
  };
}

/** A relative path as a URI reference. Letters outside ASCII stay as they are. */
export function escapePath(relativePath: string): string {
  const escaped = relativePath.replace(/[%#? <>"{}|^`[\]\\\p{Cc}]/gu, encodeURIComponent);
  return /^[^/]*:/.test(escaped) ? `./${escaped}` : escaped;
}

/** The query and the fragment, as written. */
export function tailOf(value: string): string {
  const start = value.search(/[?#]/);
  return start < 0 ? "" : value.slice(start);
}
