// Finds and runs DITA-OT's `dita` command. No shell ever evaluates an argument, the one inside that command included.
import { type ChildProcessByStdio, spawn } from "node:child_process";
import path from "node:path";
import readline from "node:readline";
import type { Readable } from "node:stream";
import { causeOf, DitagateError } from "../../support/errors.js";
import { isFile } from "../../support/files.js";
import { STOP_SIGNALS } from "../../support/signals.js";
import { DISK } from "../../support/stores/file-store.js";
import { textOfFile } from "../../xml/source-texts.js";

const IS_WINDOWS = process.platform === "win32";
const LARGEST_SCRIPT = 100_000;

/** Looks a command up as the system's shell would. Windows tries the working directory first. */
export function commandNamed(name: string): string | undefined {
  if (path.basename(name) !== name) return [path.resolve(name)].find(isFile);
  const folders = (process.env.PATH ?? "").split(path.delimiter).filter(Boolean);
  return (IS_WINDOWS ? [".", ...folders.map((folder) => folder.replaceAll('"', ""))] : folders)
    .map((folder) => commandIn(folder, name))
    .find(Boolean);
}

function commandIn(folder: string, name: string): string | undefined {
  const extensions = IS_WINDOWS && !path.extname(name) ? [".bat", ".cmd", ".exe"] : [""];
  return extensions.map((extension) => path.resolve(folder, name + extension)).find(isFile);
}

/** The command that the user named, or else the one at `DITA_HOME`, or else the one on the `PATH`. */
export function findDita(named: string | undefined): string {
  const { DITA_HOME } = process.env;
  const atHome = !named && DITA_HOME ? commandIn(path.join(DITA_HOME, "bin"), "dita") : undefined;
  const command = atHome ?? commandNamed(named ?? "dita");
  if (command) return command;
  throw new DitagateError(
    named
      ? `Cannot run ${named}: there is no such command.`
      : `There is no dita command ${DITA_HOME ? `in ${path.join(DITA_HOME, "bin")} or ` : ""}on the PATH. Set DITA_HOME to the folder of DITA-OT 2 or later.`,
  );
}

export interface CommandLine {
  program: string;
  args: string[];
  /** The arguments are already quoted for cmd. */
  isVerbatim: boolean;
}

/** A batch file runs only through cmd, which reads quotes, percent signs and line breaks even inside quotes. */
function forBatchFile(command: string, args: string[]): CommandLine {
  const unsafe = [command, ...args].find((arg) => /["%\r\n]/.test(arg));
  if (unsafe !== undefined)
    throw new DitagateError(
      `${path.basename(command)} cannot be given ${unsafe}, because it holds a quote or a percent sign.`,
    );
  // Java would take a backslash before the closing quote for an escape.
  const quoted = [command, ...args].map((arg) => `"${arg.replace(/\\+$/, "$&$&")}"`);
  return {
    program: process.env.ComSpec ?? "cmd.exe",
    args: ["/d", "/v:off", "/s", "/c", `"${quoted.join(" ")}"`],
    isVerbatim: true,
  };
}

/** DITA-OT's script puts each argument in double quotes and hands it to `eval`. Homebrew's command only calls that script. */
function evaluatesArguments(command: string): boolean {
  const textOf = (file: string): string => textOfFile(DISK, file, LARGEST_SCRIPT);
  const text = textOf(command);
  const called = /\bexec +"?(\/[^"\n]*\/bin\/dita)"? +"\$@"/.exec(text)?.[1];
  return /^\s*eval .*\$ant_exec_args/m.test(called ? textOf(called) : text);
}

/** The command line with which `dita` receives exactly these arguments. */
export function commandLineOf(command: string, args: string[]): CommandLine {
  if (IS_WINDOWS && /\.(bat|cmd)$/i.test(command)) return forBatchFile(command, args);
  const escaped = evaluatesArguments(command) ? args.map((arg) => arg.replace(/["$`\\]/g, "\\$&")) : args;
  return { program: command, args: escaped, isVerbatim: false };
}

export interface DitaExit {
  /** Absent if a signal ended it. */
  status: number | undefined;
  signal: NodeJS.Signals | undefined;
  /** The signal that we received and passed on. */
  interruption: NodeJS.Signals | undefined;
}

export interface DitaStreams {
  stdout: NodeJS.WritableStream;
  stderr: NodeJS.WritableStream;
}

function follow(from: Readable, to: NodeJS.WritableStream, onLine: (line: string) => void): void {
  // A pipe would stop reading when our own output is closed, and so block the build.
  from.on("data", (chunk: Buffer) => to.write(chunk));
  readline.createInterface({ input: from, crlfDelay: Infinity }).on("line", onLine);
}

/** Runs `dita` to its end, shows what it prints, and passes on the signals that would stop us. */
export async function runDita(
  { program, args, isVerbatim }: CommandLine,
  cwd: string,
  streams: DitaStreams,
  onLine: (line: string) => void,
): Promise<DitaExit> {
  let interruption: NodeJS.Signals | undefined;
  let child: ChildProcessByStdio<null, Readable, Readable> | undefined;
  const passOn = (signal: NodeJS.Signals): void => {
    interruption = signal;
    child?.kill(signal);
  };
  for (const signal of STOP_SIGNALS) process.prependListener(signal, passOn);
  try {
    return await new Promise<DitaExit>((resolve, reject) => {
      const finish = (status: number | null, signal: NodeJS.Signals | null): void =>
        resolve({ status: status ?? undefined, signal: signal ?? undefined, interruption });
      child = spawn(program, args, {
        cwd,
        stdio: ["inherit", "pipe", "pipe"],
        windowsVerbatimArguments: isVerbatim,
      });
      child.on("error", reject).on("close", finish);
      // After an interruption the log no longer matters, and a process that dita started may hold it open.
      child.on("exit", (status, signal) => interruption && finish(status, signal));
      follow(child.stdout, streams.stdout, onLine);
      follow(child.stderr, streams.stderr, onLine);
    });
  } catch (error) {
    throw new DitagateError(`Cannot run ${program}: ${causeOf(error)}.`);
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, passOn);
  }
}
