import path from "node:path";
import { ContentError } from "../../../support/errors.js";
import { type LocatedValue, MOST_BUILDS, type ParsedBuild } from "../model.js";
import { buildsOfArguments, ditaArgumentsIn } from "./dita-command.js";
import { commandsIn, fieldsOf, type ShellDialect, type ShellWord } from "./shell-words.js";
import { expand, UNKNOWN, variablesIn } from "./variables.js";

/** The values that some variables have at one time, such as a row of a CI matrix or one iteration of a loop. */
export type VariableValues = ReadonlyMap<string, string>;

/** The file that holds a script, and the variables and folder that it starts with. */
export interface ScriptContext {
  file: string;
  dialect: ShellDialect;
  variables: VariableValues;
  /** Each loop is a list of iterations. A command runs once for every combination of the loops that it uses. */
  loops: VariableValues[][];
  folder?: string | undefined;
}

const MOST_ITERATIONS = 100;
const ONLY_PRINTS = /^@?(echo|printf|write-\w+)$/i;
const DECLARES = /^@?(export|local|readonly|declare|set|def|then|do|else)$/i;
const CHANGES_FOLDER = /^@?(cd|pushd|popd|set-location|push-location)$/i;

/** Every combination of the iterations of those loops whose variables occur in `texts`. */
export function iterationsFor(texts: string[], loops: VariableValues[][]): VariableValues[] {
  const names = texts.flatMap(variablesIn);
  const combined = (before: VariableValues[], iterations: VariableValues[]): VariableValues[] =>
    before
      .flatMap((outer) => iterations.map((values) => new Map([...outer, ...values])))
      .slice(0, MOST_ITERATIONS);
  return loops
    .map((iterations) => iterations.slice(0, MOST_ITERATIONS))
    .filter((iterations) => iterations.some((values) => names.some((name) => values.has(name))))
    .reduce(combined, [new Map()]);
}

/** Collects a script's `dita` commands. It follows assignments, loops and `cd` as far as the text alone allows. */
class ScriptReader {
  readonly builds: ParsedBuild[] = [];
  private readonly variables = new Map<string, string>();
  /**
   * The variables that were assigned and not read since. A second assignment to one suggests the two branches of an
   * `if`, so its value becomes unknown.
   */
  private readonly unread = new Set<string>();
  private readonly loops = new Map<string, VariableValues[]>();
  private folder: string | undefined;

  constructor(private readonly context: ScriptContext) {
    this.folder = context.folder;
  }

  read(script: string, searchFrom: number, depth = 0): void {
    for (const all of commandsIn(script, this.context.dialect)) {
      const start = all.findIndex(({ text }) => !DECLARES.test(text));
      const words = start < 0 ? all : all.slice(start);
      const [first = "", second = "", third] = words.map(({ text }) => text);
      if (this.builds.length > MOST_BUILDS) return;
      if (ONLY_PRINTS.test(first) || this.assigns(words, script)) continue;
      if (CHANGES_FOLDER.test(first)) this.changeFolder(words.slice(1).at(-1)?.text ?? "-");
      else if (first === "for" && third === "in") this.loop(second, words.slice(3));
      else if (!this.runsDita(words, searchFrom) && depth < 2)
        // A quoted word may itself be a command, as after `sh -c`.
        for (const { text, offset } of words)
          if (/dita/i.test(text) && text.includes(" "))
            this.read(text.replace(/^\$\(|\)$/g, " "), searchFrom + offset, depth + 1);
    }
  }

  private expand(text: string, values?: VariableValues): string {
    return expand(text, (name) => {
      this.unread.delete(name);
      return values?.get(name) ?? this.variables.get(name) ?? this.context.variables.get(name);
    });
  }

  private assigns(words: ShellWord[], script: string): boolean {
    if (words.length > 1 && !/^[:?+]?=$/.test(words[1]?.text ?? "")) return false;
    const [, name, adds, raw = ""] =
      /^\$?(?:env:)?(\w+) ?(?:[:?]|(\+))?= ?([^]*)$/.exec(words.map(({ text }) => text).join(" ")) ?? [];
    if (name === undefined) return false;
    const value = this.endsInCall(words, script) ? UNKNOWN : this.expand(adds ? `\${${name}} ${raw}` : raw);
    const isBranch = this.unread.has(name) && this.variables.get(name) !== value;
    this.variables.set(name, isBranch ? UNKNOWN : value);
    this.unread.add(name);
    return true;
  }

  /** Whether an assignment takes the result of a function, or in PowerShell that of a command. */
  private endsInCall(words: ShellWord[], script: string): boolean {
    const last = words.at(-1);
    if (last && !last.isQuoted && script[last.offset + last.text.length] === "(") return true;
    const value = words.find((_, index) => words[index - 1]?.text === "=") ?? words[0];
    return this.context.dialect === "powershell" && !value?.isQuoted && /(^|=)[a-z]/i.test(value?.text ?? "");
  }

  private changeFolder(raw: string): void {
    const folder = this.expand(raw).replaceAll("\\", "/");
    if (folder === "-" || (this.folder?.length ?? 0) > 1000) this.folder = undefined;
    else this.folder = /^[/$%]/.test(folder) ? folder : path.posix.join(this.folder ?? "", folder);
  }

  private loop(name: string, items: ShellWord[]): void {
    const values = items.flatMap(({ text, isQuoted }) =>
      isQuoted ? this.expand(text) : fieldsOf(this.expand(text)),
    );
    this.variables.delete(name);
    this.loops.set(
      name,
      values.map((value) => new Map([[name, value]])),
    );
  }

  private runsDita(words: ShellWord[], searchFrom: number): boolean {
    const { file, loops } = this.context;
    const argumentsIn = (values?: VariableValues): LocatedValue[] | undefined =>
      ditaArgumentsIn(
        words.flatMap(({ text: raw, offset, isQuoted }) => {
          const text = this.expand(raw, values);
          // A variable outside quotes may hold several arguments.
          const texts = isQuoted || /\s/.test(raw) ? [text] : fieldsOf(text);
          return texts.map((each) => ({ text: each, raw, file, searchFrom: searchFrom + offset }));
        }),
      );
    const plain = argumentsIn();
    if (!plain) return false;
    const unclosed = words.find(({ isUnclosed }) => isUnclosed);
    if (unclosed && buildsOfArguments(file, plain).length > 0)
      throw new ContentError("A quotation in this command is never closed", searchFrom + unclosed.offset);
    const texts = [this.folder ?? "", ...plain.map(({ text }) => text)];
    const own = [...new Set(texts.flatMap(variablesIn))].map((name) => this.loops.get(name) ?? []);
    for (const values of iterationsFor(texts, [...loops, ...own]))
      for (const build of this.builds.length > MOST_BUILDS
        ? []
        : buildsOfArguments(file, argumentsIn(values) ?? []))
        this.builds.push({ ...build, folder: this.folder && this.expand(this.folder, values) });
    return true;
  }
}

/**
 * The builds of the `dita` commands in a script that starts at the offset `searchFrom` of its file. The script is
 * never run.
 */
export function buildsInScript(script: string, searchFrom: number, context: ScriptContext): ParsedBuild[] {
  const reader = new ScriptReader(context);
  reader.read(script, searchFrom);
  return reader.builds;
}
