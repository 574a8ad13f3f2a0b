/** A variable or a command's output, as Ant, Gradle, make, a shell, PowerShell, a batch file or a CI service writes it. */
const VARIABLE =
  /\$\{\{\s*([^{}\s]{1,100})[^{}]{0,100}\}\}|\$\{([^{}]{1,200})\}|\$\(([^()]{1,200})\)|\$(?:env:)?(\w+|[@<*^])|%([a-z_]\w{1,100})%|%%?(~[a-z]{0,9}\w|\w\b)|`([^`]{1,200})`/gi;
/**
 * Limits on expansion, far above what real paths need. Variables that each repeat the next would otherwise grow
 * exponentially.
 */
const [MOST_REPLACEMENTS, LONGEST_VALUE] = [200, 4096];
export const UNKNOWN = "${?}";

const nameIn = (groups: unknown[]): string => String(groups.slice(0, 7).find(Boolean));

export function isComputed(text: string): boolean {
  return text.search(VARIABLE) >= 0 || /\$[({]|\*/.test(text);
}

/** A glob, a brace list, a placeholder such as the `{}` of xargs, or a piece of a command names no single file. */
export function isLiteralFileName(text: string): boolean {
  return !isComputed(text) && !/[{}[\]?|<>$%`]/.test(text) && /[^/]\.\w+$/.test(text);
}

export function variablesIn(text: string): string[] {
  return [...text.matchAll(VARIABLE)].map((match) => nameIn(match.slice(1)));
}

/**
 * The rest of a path that starts with a variable. Such a variable usually stands for the script's folder or one above
 * it.
 */
export function afterComputedFolder(text: string): string | undefined {
  const last = [...text.matchAll(VARIABLE)].at(-1);
  if (!last || !/^[$%`]/.test(text)) return undefined;
  const rest = text.slice(last.index + last[0].length);
  // A batch file's %~dp0 includes the trailing separator, so none follows it.
  return /^\)*\//.test(rest) || last[0].startsWith("%~dp") ? rest.replace(/^\)*\/*/, "") : undefined;
}

/** Replaces the variables that `valueOf` knows, and those in their values. The others stay as they are written. */
export function expand(text: string, valueOf: (name: string) => string | undefined): string {
  let replacements = 0;
  const replaced = (part: string): string =>
    part.replace(VARIABLE, (match, ...groups: unknown[]) => {
      const [name = "", fallback] = nameIn(groups).split(/:[-=]/, 2);
      const value = name === "file.separator" ? "/" : (valueOf(name) ?? fallback);
      if (value === undefined) return match;
      return ++replacements > MOST_REPLACEMENTS || value.length > LONGEST_VALUE ? UNKNOWN : replaced(value);
    });
  const expanded = replaced(text);
  return replacements > MOST_REPLACEMENTS || (replacements > 0 && expanded.length > LONGEST_VALUE)
    ? UNKNOWN
    : expanded;
}

/** Whether a path starts with a variable that stands for the folder of the build file, or of the checkout. */
export function isOwnFolder(text: string): boolean {
  return /^[$%][{( ]*(basedir|(project|root)Dir|PWD|CURDIR|PSScriptRoot|~dp0|dirname|github.workspace|CI_PROJECT_DIR|WORKSPACE)/i.test(
    text,
  );
}
