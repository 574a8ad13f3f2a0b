import { statOf } from "../support/files.js";
import { NearMisses } from "../support/near-miss.js";
import { VERSION } from "../support/version.js";
import { chosenEngine } from "../xml/engine/engines.js";
import { Arguments, type Command, helpFor, usageError } from "./arguments.js";
import { print } from "./terminal.js";

const COMMANDS: [name: string, summary: string, load: () => Promise<{ command: Command }>][] = [
  ["check", "the gate; also the default command", () => import("./commands/check.js")],
  ["build", "check, run dita, and verify what it wrote", () => import("./commands/build.js")],
  ["verify", "compare a built HTML folder or PDF with its source", () => import("./commands/verify.js")],
  ["links", "the incoming and outgoing links of every file", () => import("./commands/links.js")],
  ["impact", "what depends on a file, file#id or key", () => import("./commands/impact.js")],
  ["pages", "the addresses of a deliverable's HTML", () => import("./commands/pages.js")],
  ["mv", "move a file or folder, and rewrite the references", () => import("./commands/mv.js")],
  ["rename", "rename a key or an id, and rewrite the references", () => import("./commands/rename.js")],
  ["init", "write a rules file for the set found here", () => import("./commands/init.js")],
  ["explain", "what a rule means and how to fix it", () => import("./commands/explain.js")],
  ["lsp", "the language server, for editors", () => import("./commands/lsp.js")],
  ["install-plugin", "install the gate into a DITA-OT", () => import("./commands/install-plugin.js")],
];

/** The first release had none of these, and took such a word for a path. */
const LATER_COMMANDS = ["build", "verify"];

function overview(): string {
  const rows = COMMANDS.map(([name, summary]) => `  ${name.padEnd(16)}${summary}\n`);
  return (
    `ditagate checks every link of a DITA documentation set before it is published.\n\n${rows.join("")}\n` +
    `"ditagate <command> --help" shows a command's options.\nExit status: 0 passed, 1 findings fail the gate, 2 could not check.\n\n`
  );
}

export async function main(argv: string[]): Promise<number> {
  const [first = ""] = argv;
  if (first === "help" && !statOf(first)) return main([...argv.slice(1), "--help"]);
  const isFolder =
    LATER_COMMANDS.includes(first) &&
    statOf(first)?.isDirectory() &&
    (await (await import("./folder-or-command.js")).meansFolder(argv));
  if (isFolder)
    process.stderr.write(
      `Checking the folder "${first}". To run the command of that name, put "--" after its options.\n`,
    );
  const [named, , load] = COMMANDS.find(([name]) => name === first && !isFolder) ?? [];
  const meant =
    named || !/^\w[\w-]+$/.test(first) || statOf(first)
      ? undefined
      : new NearMisses(COMMANDS.map(([name]) => name)).nearest(first);
  if (meant) throw usageError(`There is no command or file "${first}". Did you mean "${meant}"?`);
  const { command } = await (load?.() ?? import("./commands/check.js"));
  const args = new Arguments(
    named ? argv.slice(1) : argv,
    {
      ...command.flags,
      help: { short: "h", help: "" },
      version: { short: "v", help: "" },
    },
    command.advice,
  );
  if (args.has("version")) await print(`${VERSION}\nXML engine: ${chosenEngine()}\n`);
  else if (args.has("help")) await print((named ? "" : overview()) + helpFor(command));
  else return command.run(args);
  return 0;
}
