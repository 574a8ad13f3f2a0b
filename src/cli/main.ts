import { statOf } from "../support/files.js";
import { NearMisses } from "../support/near-miss.js";
import { VERSION } from "../support/version.js";
import { chosenEngine } from "../xml/engine/engines.js";
import { Arguments, type Command, helpFor, usageError } from "./arguments.js";
import { print } from "./terminal.js";

const COMMANDS = new Map<string, { summary: string; load: () => Promise<{ command: Command }> }>([
  ["check", { summary: "the gate; also the default command", load: () => import("./commands/check.js") }],
  [
    "links",
    { summary: "the incoming and outgoing links of every file", load: () => import("./commands/links.js") },
  ],
  [
    "impact",
    { summary: "what depends on a file, file#id or key", load: () => import("./commands/impact.js") },
  ],
  ["pages", { summary: "the addresses of a deliverable's HTML", load: () => import("./commands/pages.js") }],
  [
    "mv",
    { summary: "move a file or folder, and rewrite the references", load: () => import("./commands/mv.js") },
  ],
  [
    "rename",
    {
      summary: "rename a key or an id, and rewrite the references",
      load: () => import("./commands/rename.js"),
    },
  ],
  [
    "init",
    { summary: "write a rules file for the set found here", load: () => import("./commands/init.js") },
  ],
  [
    "explain",
    { summary: "what a rule means and how to fix it", load: () => import("./commands/explain.js") },
  ],
  ["lsp", { summary: "the language server, for editors", load: () => import("./commands/lsp.js") }],
  [
    "install-plugin",
    { summary: "install the gate into a DITA-OT", load: () => import("./commands/install-plugin.js") },
  ],
]);

function overview(): string {
  const rows = [...COMMANDS].map(([name, { summary }]) => `  ${name.padEnd(16)}${summary}\n`);
  return (
    `ditagate checks every link of a DITA documentation set before it is published.\n\n${rows.join("")}\n` +
    `"ditagate <command> --help" shows a command's options.\nExit status: 0 passed, 1 findings fail the gate, 2 could not check.\n\n`
  );
}

export async function main(argv: string[]): Promise<number> {
  const [first = ""] = argv;
  if (first === "help" && !statOf(first)) return main([...argv.slice(1), "--help"]);
  const named = COMMANDS.get(first);
  const meant =
    named || !/^\w[\w-]+$/.test(first) || statOf(first)
      ? undefined
      : new NearMisses(COMMANDS.keys()).nearest(first);
  if (meant) throw usageError(`There is no command or file "${first}". Did you mean "${meant}"?`);
  const { command } = await (named?.load() ?? import("./commands/check.js"));
  const args = new Arguments(named ? argv.slice(1) : argv, {
    ...command.flags,
    help: { short: "h", help: "" },
    version: { short: "v", help: "" },
  });
  if (args.has("version")) await print(`${VERSION}\nXML engine: ${chosenEngine()}\n`);
  else if (args.has("help")) await print((named ? "" : overview()) + helpFor(command));
  else return command.run(args);
  return 0;
}
