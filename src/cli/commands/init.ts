import path from "node:path";
import { rulesFileIn } from "../../config/rules-file.js";
import { forTerminal } from "../../report/escape.js";
import { findRoots } from "../../resolve/files/roots.js";
import { forEachSession, type Session } from "../../run/session.js";
import { DitagateError } from "../../support/errors.js";
import { readRegularFile, statOf, writeAtomically } from "../../support/files.js";
import { extensionOf, isInside, PACKAGE_ROOT, relativePath } from "../../support/paths.js";
import { counted } from "../../support/words.js";
import { type Command, READING_FLAGS, runOptionsOf, usageError } from "../arguments.js";
import { print } from "../terminal.js";

const CATALOG_NAMESPACE = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/** JSON strings are YAML strings, whatever the file is called. */
const yamlString = (text: string): string =>
  /^[a-z][\w-]*([./][\w-]+)+$/i.test(text) ? text : JSON.stringify(text);

/** Catalogs lower down are most likely reached from those above them. */
function topCatalogs(files: string[]): string[] {
  const catalogs = files.filter(
    (file) =>
      /catalog.*\.xml$/i.test(path.basename(file)) && readRegularFile(file).includes(CATALOG_NAMESPACE),
  );
  const isBelow = (file: string, other: string): boolean =>
    path.dirname(other) !== path.dirname(file) && isInside(path.dirname(other), file);
  return catalogs.filter((file) => !catalogs.some((other) => isBelow(file, other)));
}

async function rulesFileFor(
  { workspace, inputs, inputFolder: folder }: Session,
  givenCatalogs: string[],
): Promise<{ text: string; count: number }> {
  const { maps } = await findRoots(workspace, inputs, { declaredRoots: [], usedElsewhere: new Set() });
  if (maps.length === 0) throw new DitagateError(`There is no DITA map in ${folder}.`);
  const files = workspace.files.filesBelow(folder).map((entry) => entry.path);
  const listed = (paths: string[]): string =>
    `[${paths.map((file) => yamlString(relativePath(folder, file))).join(", ")}]`;
  const catalogs = [...new Set([...givenCatalogs.map((file) => path.resolve(file)), ...topCatalogs(files)])];
  const filters = files.filter((file) => extensionOf(file) === "ditaval");
  const stems = maps.map((map) => path.parse(map.path).name);
  const deliverables = maps.flatMap((map, index) => {
    const file = relativePath(folder, map.path);
    const name = stems.filter((stem) => stem === stems[index]).length > 1 ? file : (stems[index] ?? file);
    return [`  - name: ${JSON.stringify(name)}`, `    map: ${yamlString(file)}`];
  });
  const schema = isInside(folder, PACKAGE_ROOT)
    ? relativePath(folder, path.join(PACKAGE_ROOT, "config/schema.json"))
    : "node_modules/ditagate/config/schema.json";
  const lines = [
    `# yaml-language-server: $schema=${schema}`,
    '# Paths are relative to this file. "ditagate explain" lists the rules.',
    "deliverables:",
    ...deliverables,
    ...(filters.length > 0 ? [`    # Give each deliverable its own: filters: ${listed(filters)}`] : []),
    "",
    catalogs.length > 0
      ? `catalogs: ${listed(catalogs)}`
      : "# With a catalog, files are validated too:\n# catalogs: [dtd/catalog.xml]",
    "",
    "# rules:\n#   target-unpublished: error\n# ignore:\n#   targets: [generated/**]\n",
  ];
  return { text: lines.join("\n"), count: maps.length };
}

export const command: Command = {
  usage: "init [folder]\n\nWrites a rules file for the set found in the folder, by default this one.",
  flags: Object.fromEntries(Object.entries(READING_FLAGS).filter(([name]) => name !== "config")),
  async run(args) {
    const [folder = ".", ...rest] = args.positionals;
    if (rest.length > 0 || !statOf(folder)?.isDirectory()) throw usageError("init takes one folder.");
    const existing = rulesFileIn(folder);
    if (existing) throw new DitagateError(`${existing} exists already, and is never overwritten.`);
    const [rules] = await forEachSession(runOptionsOf(args, [folder]), (session) =>
      rulesFileFor(session, args.all("catalog")),
    );
    const file = path.join(folder, ".ditagaterc.yaml");
    writeAtomically(file, rules?.text ?? "");
    await print(
      `Wrote ${forTerminal(file)}, with ${counted(rules?.count ?? 0, "deliverable")}. Run "ditagate" in that folder to check.\n`,
    );
    return 0;
  },
};
