import { parseArgs, type ParseArgsConfig } from "node:util";
import { type BuildSettings, PROCESSORS, TOOLKIT_VERSION } from "../config/build.js";
import type { CheckOptions } from "../run/options/options.js";
import { causeOf, DitagateError, errorCode } from "../support/errors.js";
import { NearMisses } from "../support/near-miss.js";

interface FlagDefinition {
  /** The name of its value in the help. A flag without one is a switch. */
  value?: string;
  short?: string;
  /** It changes files, so it is never suggested for a mistyped one. */
  edits?: boolean;
  help: string;
}

export type Flags = Record<string, FlagDefinition>;

export interface Command {
  usage: string;
  flags: Flags;
  /** What to say about an unknown option, in place of a guess. */
  advice?: string;
  /** Returns the exit status. */
  run: (args: Arguments) => Promise<number>;
}

export const usageError = (message: string): DitagateError =>
  new DitagateError(`${message} See "ditagate --help".`);

/** A parsed command line. The order of flags is kept, because `--output` belongs to the `--format` beside it. */
export class Arguments {
  readonly positionals: string[];
  readonly given: { name: string; value: string }[];

  constructor(args: string[], flags: Flags, advice?: string) {
    const options: ParseArgsConfig["options"] = Object.fromEntries(
      Object.entries(flags).map(([name, { value, short }]) => [
        name,
        { type: value ? "string" : "boolean", ...(short && { short }) },
      ]),
    );
    try {
      const { tokens, positionals } = parseArgs({ args, options, allowPositionals: true, tokens: true });
      this.positionals = positionals;
      this.given = tokens.flatMap((token) =>
        token.kind === "option" ? [{ name: token.name, value: token.value ?? "" }] : [],
      );
    } catch (error) {
      if (errorCode(error) !== "ERR_PARSE_ARGS_UNKNOWN_OPTION")
        throw usageError(`${causeOf(error).split("\n")[0]?.replace(/\.$/, "") ?? ""}.`);
      const flag = /'(.*?)'/.exec(causeOf(error))?.[1] ?? "";
      if (advice) throw usageError(`There is no option ${flag}. ${advice}`);
      const name = flag.replace(/^-+/, "");
      const harmless = Object.keys(flags).filter((each) => !flags[each]?.edits);
      const near =
        new NearMisses(harmless).nearest(name, Math.ceil(name.length / 3)) ??
        harmless.find((each) => name.length > 2 && each.startsWith(name));
      throw usageError(`There is no option ${flag}.${near ? ` Did you mean --${near}?` : ""}`);
    }
    // An unset variable in a CI script must not quietly turn a filter or a baseline off.
    const empty = this.given.find(({ name, value }) => flags[name]?.value && value === "");
    if (empty || this.positionals.includes(""))
      throw usageError(empty ? `The value of --${empty.name} is empty.` : "A path is empty.");
  }

  has(name: string): boolean {
    return this.given.some((flag) => flag.name === name);
  }

  all(name: string): string[] {
    return this.given.filter((flag) => flag.name === name).map(({ value }) => value);
  }

  one(name: string): string | undefined {
    const values = this.all(name);
    if (values.length > 1) throw usageError(`--${name} can be given only once.`);
    return values[0];
  }

  count(name: string, least: number): number | undefined {
    const value = this.one(name);
    if (value === undefined) return undefined;
    if (!/^-?\d+$/.test(value) || Number(value) < least)
      throw usageError(`--${name} needs a whole number of ${least} or more, not "${value}".`);
    return Number(value);
  }
}

/** The flags of every command that reads a documentation set. */
export const READING_FLAGS: Flags = {
  config: { value: "file", help: "the rules file; by default the nearest above the input" },
  "no-config-code": { help: "refuse a rules file that is JavaScript or TypeScript" },
  catalog: { value: "file", short: "c", help: "an OASIS catalog; turns validation on (repeatable)" },
  "link-origins": { value: "csv", short: "l", help: "XPath link origins, as DITALinks takes them" },
  "mime-types": { value: "file", short: "m", help: "MIME types and their extensions" },
  "no-cache": { help: "neither read nor write the cache" },
  "cache-dir": { value: "folder", help: "where the cache lies" },
  jobs: { value: "n", help: "the most parser processes to use" },
};

export const DELIVERABLE_FLAGS: Flags = {
  filter: { value: "ditaval", help: "a DITAVAL file (repeatable)" },
  resource: { value: "file", help: "a map or topic that only gives keys and content (repeatable)" },
  project: { value: "file", help: "a DITA-OT project file: XML, JSON or YAML" },
  deliverable: { value: "name", help: "check only this deliverable (repeatable)" },
  transtype: { value: "name", help: "the DITA-OT transformation, such as html5 or pdf" },
  toolkit: { value: "version", help: "the version of DITA-OT that builds it, such as 4.4" },
  param: { value: "name=value", help: "a DITA-OT parameter (repeatable)" },
  processor: { value: "name", help: "who decides what is published: dita-ot (default) or spec" },
};

function buildSettingsOf(args: Arguments): Pick<CheckOptions, keyof BuildSettings> {
  const toolkit = args.one("toolkit");
  if (toolkit && !TOOLKIT_VERSION.test(toolkit))
    throw usageError(`--toolkit needs a version such as 4.4, not "${toolkit}".`);
  const named = args.one("processor");
  const processor = PROCESSORS.find((name) => name === named);
  if (named && !processor) throw usageError(`--processor is ${PROCESSORS.join(" or ")}, not "${named}".`);
  const params = args.all("param").map((param): [string, string] => {
    const [, name, value = ""] = /^([^=]+)=([^]*)$/.exec(param) ?? [];
    if (!name) throw usageError(`--param needs name=value, not "${param}".`);
    return [name, value];
  });
  return { processor, toolkit, transtype: args.one("transtype"), params: Object.fromEntries(params) };
}

export function runOptionsOf(args: Arguments, paths = args.positionals): CheckOptions {
  return {
    paths,
    config: args.one("config"),
    configCode: !args.has("no-config-code"),
    catalogs: args.all("catalog"),
    linkOrigins: args.one("link-origins"),
    mimeTypes: args.one("mime-types"),
    cache: !args.has("no-cache"),
    cacheDir: args.one("cache-dir"),
    jobs: args.count("jobs", 1),
    filters: args.all("filter"),
    resources: args.all("resource"),
    project: args.one("project"),
    deliverables: args.all("deliverable"),
    ...buildSettingsOf(args),
  };
}

export function helpFor({ usage, flags }: Command): string {
  const rows = Object.entries(flags).map(([name, { value, short, help }]) => {
    const spelling = `${short ? `-${short}, ` : "    "}--${name}${value ? ` <${value}>` : ""}`;
    return `  ${spelling.padEnd(28)}${help}\n`;
  });
  return `usage: ditagate ${usage}\n${rows.length > 0 ? "\n" : ""}${rows.join("")}`;
}

export const JSON_FLAGS: Flags = {
  format: { value: "name", help: "text or json" },
  json: { short: "j", help: "the same as --format json" },
};

export function wantsJson(args: Arguments, command: string): boolean {
  const format = args.has("json") ? "json" : (args.one("format") ?? "text");
  if (format !== "text" && format !== "json")
    throw usageError(`${command} has the formats text and json, not "${format}".`);
  return format === "json";
}
