import path from "node:path";
import { ContentError } from "../../../support/errors.js";
import { MOST_BUILDS, type Written, type WrittenBuild } from "../written-build.js";
import { buildsOfArguments, ditaArgumentsIn } from "./dita-command.js";
import { commandsIn, type Dialect, fieldsOf, type Word } from "./shell-words.js";
import { expand, UNKNOWN, variablesIn } from "./variables.js";

/** The values that some variables take together, such as a row of a CI matrix or the turn of a loop. */
export type Turn = ReadonlyMap<string, string>;

/** Where a script stands, and what is set before it starts. */
export interface ScriptPlace {
  file: string;
  dialect: Dialect;
  variables: Turn;
  /** Each is a list of turns. A command runs once for every combination of those that it uses. */
  loops: Turn[][];
  folder?: string | undefined;
}

const MOST_TURNS = 100;
const ONLY_PRINTS = /^@?(echo|printf|write-\w+)$/i;
const DECLARES = /^@?(export|local|readonly|declare|set|def|then|do|else)$/i;
const CHANGES_FOLDER = /^@?(cd|pushd|popd|set-location|push-location)$/i;

export function turnsFor(texts: string[], loops: Turn[][]): Turn[] {
  const names = texts.flatMap(variablesIn);
  const combined = (before: Turn[], turns: Turn[]): Turn[] =>
    before.flatMap((outer) => turns.map((turn) => new Map([...outer, ...turn]))).slice(0, MOST_TURNS);
  return loops
    .map((turns) => turns.slice(0, MOST_TURNS))
    .filter((turns) => turns.some((turn) => names.some((name) => turn.has(name))))
    .reduce(combined, [new Map()]);
}

/** Follows a script's assignments, loops and changes of folder as far as its text tells, and gathers its `dita` commands. */
class ScriptReader {
  readonly builds: WrittenBuild[] = [];
  private readonly variables = new Map<string, string>();
  /** Set, and not read since. Setting one of these again is a branch, and which one runs is not known. */
  private readonly unread = new Set<string>();
  private readonly loops = new Map<string, Turn[]>();
  private folder: string | undefined;

  constructor(private readonly place: ScriptPlace) {
    this.folder = place.folder;
  }

  read(script: string, from: number, depth = 0): void {
    for (const all of commandsIn(script, this.place.dialect)) {
      const words = all.slice(
        Math.max(
          0,
          all.findIndex(({ text }) => !DECLARES.test(text)),
        ),
      );
      const [first = "", second = "", third] = words.map(({ text }) => text);
      if (this.builds.length > MOST_BUILDS) return;
      if (ONLY_PRINTS.test(first) || this.assigns(words, script)) continue;
      if (CHANGES_FOLDER.test(first)) this.changeFolder(words.slice(1).at(-1)?.text ?? "-");
      else if (first === "for" && third === "in") this.loop(second, words.slice(3));
      else if (!this.runsDita(words, from) && depth < 2)
        // A quoted command, as after `sh -c`.
        for (const { text, offset } of words)
          if (/dita/i.test(text) && text.includes(" "))
            this.read(text.replace(/^\$\(|\)$/g, " "), from + offset, depth + 1);
    }
  }

  private expand(text: string, turn?: Turn): string {
    return expand(text, (name) => {
      this.unread.delete(name);
      return turn?.get(name) ?? this.variables.get(name) ?? this.place.variables.get(name);
    });
  }

  private assigns(words: Word[], script: string): boolean {
    if (words.length > 1 && !/^[:?+]?=$/.test(words[1]?.text ?? "")) return false;
    const [, name, adds, written = ""] =
      /^\$?(?:env:)?(\w+) ?(?:[:?]|(\+))?= ?([^]*)$/.exec(words.map(({ text }) => text).join(" ")) ?? [];
    if (name === undefined) return false;
    const value = this.endsInCall(words, script)
      ? UNKNOWN
      : this.expand(adds ? `\${${name}} ${written}` : written);
    const isBranch = this.unread.has(name) && this.variables.get(name) !== value;
    this.variables.set(name, isBranch ? UNKNOWN : value);
    this.unread.add(name);
    return true;
  }

  /** Whether an assignment takes the result of a function, or in PowerShell that of a command. */
  private endsInCall(words: Word[], script: string): boolean {
    const last = words.at(-1);
    if (last && !last.isQuoted && script[last.offset + last.text.length] === "(") return true;
    const value = words.find((_, index) => words[index - 1]?.text === "=") ?? words[0];
    return this.place.dialect === "powershell" && !value?.isQuoted && /(^|=)[a-z]/i.test(value?.text ?? "");
  }

  private changeFolder(written: string): void {
    const folder = this.expand(written).replaceAll("\\", "/");
    const isLost = folder === "-" || (this.folder?.length ?? 0) > 1000;
    this.folder = isLost
      ? undefined
      : /^[/$%]/.test(folder)
        ? folder
        : path.posix.join(this.folder ?? "", folder);
  }

  private loop(name: string, items: Word[]): void {
    const values = items.flatMap(({ text, isQuoted }) =>
      isQuoted ? this.expand(text) : fieldsOf(this.expand(text)),
    );
    this.variables.delete(name);
    this.loops.set(
      name,
      values.map((value) => new Map([[name, value]])),
    );
  }

  private runsDita(words: Word[], from: number): boolean {
    const { file, loops } = this.place;
    const argumentsIn = (turn?: Turn): Written[] | undefined =>
      ditaArgumentsIn(
        words.flatMap(({ text: spelling, offset, isQuoted }) => {
          const text = this.expand(spelling, turn);
          // A variable outside quotes may hold several arguments.
          const texts = isQuoted || /\s/.test(spelling) ? [text] : fieldsOf(text);
          return texts.map((each) => ({ text: each, spelling, file, from: from + offset }));
        }),
      );
    const plain = argumentsIn();
    if (!plain) return false;
    const unclosed = words.find(({ isUnclosed }) => isUnclosed);
    if (unclosed && buildsOfArguments(file, plain).length > 0)
      throw new ContentError("A quotation in this command is never closed", from + unclosed.offset);
    const texts = [this.folder ?? "", ...plain.map(({ text }) => text)];
    const own = [...new Set(texts.flatMap(variablesIn))].map((name) => this.loops.get(name) ?? []);
    for (const turn of turnsFor(texts, [...loops, ...own]))
      for (const build of this.builds.length > MOST_BUILDS
        ? []
        : buildsOfArguments(file, argumentsIn(turn) ?? []))
        this.builds.push({ ...build, folder: this.folder && this.expand(this.folder, turn) });
    return true;
  }
}

/** The builds of the `dita` commands in a script that starts at the offset `from`. It is read as data, and never run. */
export function buildsInScript(script: string, from: number, place: ScriptPlace): WrittenBuild[] {
  const reader = new ScriptReader(place);
  reader.read(script, from);
  return reader.builds;
}
