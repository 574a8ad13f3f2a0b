import path from "node:path";
import { forTerminal, toJson } from "../../report/escape.js";
import { folderOfTable, listLinks, neighbourhood } from "../../report/links/link-listing.js";
import { renderGraphviz } from "../../report/links/links-graphviz.js";
import { renderLinkTable } from "../../report/links/links-text.js";
import { runLinks } from "../../run/links.js";
import { planOf } from "../../run/options/plan.js";
import { DitagateError } from "../../support/errors.js";
import { relativePath } from "../../support/paths.js";
import { DISK } from "../../support/stores/file-store.js";
import { SourceTexts } from "../../xml/source-texts.js";
import { type Command, READING_FLAGS, runOptionsOf, usageError } from "../arguments.js";
import { print, withProgress } from "../terminal.js";

export const command: Command = {
  usage:
    "links [options] [paths…]\n\nLists the incoming and outgoing links of every file, whatever the filters.",
  flags: {
    json: { short: "j", help: "print JSON" },
    graphviz: { short: "g", help: "print a Graphviz graph" },
    "no-follow": { short: "f", help: "follow links only from the files named" },
    focus: { value: "file", help: "show only the files near this one" },
    depth: { value: "n", help: "with --focus: how many links away (default 1)" },
    ...READING_FLAGS,
  },
  async run(args) {
    const [wanted, depth] = [args.one("focus"), args.count("depth", 0)];
    if (depth !== undefined && wanted === undefined) throw usageError("--depth goes with --focus.");
    const follows = !args.has("no-follow");
    const table = await withProgress(planOf(runOptionsOf(args)), (plan) => runLinks(plan, follows));
    const folder = folderOfTable(table);
    const all = listLinks(table, folder, new SourceTexts(DISK));
    // As a path from here, or as the table shows it.
    const focus =
      wanted && [relativePath(folder, path.resolve(wanted)), wanted].find((name) => all.has(name));
    if (wanted && !focus)
      throw new DitagateError(`--focus names ${wanted}, which is not among the files reached.`);
    const files = focus ? neighbourhood(all, focus, depth ?? 1) : all;
    if (args.has("graphviz")) await print(renderGraphviz(files, focus));
    else await print(args.has("json") ? toJson(Object.fromEntries(files), 0) : renderLinkTable(files));

    const unreadable = [...all].filter(([, { problem }]) => problem);
    for (const [name, { problem = "" }] of unreadable)
      process.stderr.write(`ditagate: ${forTerminal(`${name}: ${problem}`)}\n`);
    return unreadable.length > 0 ? 1 : 0;
  },
};
