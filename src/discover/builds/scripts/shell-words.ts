export type ShellDialect = "sh" | "batch" | "powershell";

export interface ShellWord {
  /** The word without its quotes. */
  text: string;
  offset: number;
  isQuoted: boolean;
  /** It opens a quotation that nothing closes. */
  isUnclosed: boolean;
}

const CONTINUATIONS: Record<ShellDialect, string> = { sh: "\\", batch: "^", powershell: "`" };
/** What may stand between the parentheses of `$(…)`, when its quotations pair up and when they do not. */
const QUOTED_COMMAND = /(?:'[^'\n]{0,200}'|"[^"\n]{0,200}"|[^()'"\n]|\([^()\n]{0,200}\)){0,200}/.source;
const PLAIN_COMMAND = /(?:[^()\n]|\([^()\n]{0,200}\)){0,200}/.source;
/** A substitution is one part of a word, whatever spaces and quotes it holds. */
const SUBSTITUTION = new RegExp(
  [
    /\$\{\{[^{}\n]{0,200}\}\}|\$\{[^{}\n]{0,200}\}|`[^`\n]{1,200}`/.source,
    `\\$\\((?:${QUOTED_COMMAND}|${PLAIN_COMMAND})\\)`,
  ].join("|"),
  "y",
);
const FIELD = new RegExp(`(?:${SUBSTITUTION.source}|\\S)+`, "g");
const SEPARATORS = "\n;&|()";

/** Splits a script into its simple commands. It is forgiving, since it also reads make and Groovy files. */
class ShellTokenizer {
  readonly commands: ShellWord[][] = [[]];
  private word: ShellWord | undefined;
  private at = 0;
  private readonly hasOddCount: Record<string, boolean> = {};

  constructor(
    private readonly text: string,
    private readonly dialect: ShellDialect,
  ) {
    while (this.at < text.length) this.step();
  }

  private step(): void {
    const { text, at, dialect } = this;
    const character = text.charAt(at);
    if (this.skipsContinuation() || this.takesSubstitution()) return;
    if (text.startsWith('"""', at) || text.startsWith("'''", at)) this.endCommand(at + 3);
    else if (character === '"' || (character === "'" && dialect !== "batch")) this.readQuotation(character);
    else if (!this.word && this.startsComment())
      this.at = text.includes("\n", at) ? text.indexOf("\n", at) : text.length;
    else if (SEPARATORS.includes(character) && (character !== ";" || dialect !== "batch"))
      this.endCommand(at + 1);
    else if (/\s/.test(character)) [this.word, this.at] = [undefined, at + 1];
    else if (dialect === "sh" && /^\\[ "';()]/.test(text.slice(at, at + 2)))
      this.take(text.charAt(at + 1), 2);
    else this.take(character, 1);
  }

  private startsComment(): boolean {
    const start = this.text.slice(this.at, this.at + 5);
    const isFirst = this.commands.at(-1)?.length === 0;
    return this.dialect === "batch"
      ? isFirst && /^(::|@?rem\s)/i.test(start)
      : start.startsWith("#") || (isFirst && start.startsWith("//"));
  }

  private skipsContinuation(): boolean {
    const { text, at } = this;
    const length =
      text[at] === CONTINUATIONS[this.dialect] ? /^\r?\n/.exec(text.slice(at + 1, at + 3))?.[0].length : 0;
    if (length) this.at += length + 1;
    return Boolean(length);
  }

  private takesSubstitution(): boolean {
    SUBSTITUTION.lastIndex = this.at;
    const character = this.text[this.at];
    const mayStart = character === "$" || (character === "`" && this.dialect === "sh");
    const substitution = mayStart ? SUBSTITUTION.exec(this.text)?.[0] : undefined;
    if (substitution) this.take(substitution, substitution.length);
    return substitution !== undefined;
  }

  /**
   * Reads a quotation up to the end of its line at most, so that one stray apostrophe cannot hide the commands below
   * it.
   */
  private readQuotation(quote: string): void {
    const { text } = this;
    const opening = this.at;
    const word = this.take("", 1);
    const before = word.text;
    word.isQuoted = true;
    while (this.at < text.length && text[this.at] !== quote && text[this.at] !== "\n")
      if (!this.skipsContinuation() && !this.takesSubstitution()) this.take(text.charAt(this.at), 1);
    if (text[this.at] === quote) return void this.at++;
    // The quote may close on a later line. It is certainly unclosed only if the script has an odd number of them.
    word.isUnclosed = this.hasOddCount[quote] ??= text.split(quote).length % 2 === 0;
    [word.text, this.at] = [before, opening + 1];
  }

  private take(part: string, length: number): ShellWord {
    const word = this.word ?? { text: "", offset: this.at, isQuoted: false, isUnclosed: false };
    if (!this.word) this.commands.at(-1)?.push((this.word = word));
    word.text += part;
    this.at += length;
    return word;
  }

  private endCommand(next: number): void {
    if (this.commands.at(-1)?.length) this.commands.push([]);
    [this.word, this.at] = [undefined, next];
  }
}

/** Splits the value of an unquoted variable at spaces, as a shell does. A command's output is unknown, so it stays in one piece. */
export function fieldsOf(text: string): string[] {
  return text.match(FIELD) ?? [];
}

export function commandsIn(script: string, dialect: ShellDialect): ShellWord[][] {
  return new ShellTokenizer(script, dialect).commands.filter((words) => words.length > 0);
}
