import path from "node:path";
import { RELEVANT_PARAMS } from "../config/build.js";
import { literalGlob } from "../config/globs.js";
import type { ListedCondition } from "../config/settings.js";
import { groupBy } from "../support/collections.js";
import { isInside, PACKAGE_ROOT, relativePath } from "../support/paths.js";
import { counted, listed } from "../support/words.js";
import type { FoundBook } from "./book-names.js";
import type { Discovery } from "./discover.js";
import type { OxygenSchema } from "./oxygen-schemas.js";

/** Quotes a value unless YAML would read it as a plain string. Every JSON string is a valid YAML string. */
const yamlString = (text: string): string =>
  /^[a-z][\w-]*([./][\w-]+)*$/i.test(text) && !/^(true|false|null|yes|no|on|off|y|n)$/i.test(text)
    ? text
    : JSON.stringify(text);

/** A line break in a file's name must not end the comment. */
const comment = (text: string): string => `# ${text.replace(/[\p{Cc}\u2028\u2029]/gu, " ")}`;

/** All that `init` writes down. */
export interface Inventory extends Discovery {
  catalogs: string[];
  /** The maps that no book uses. */
  unusedMaps: string[];
  unusedFilters: string[];
  schemas: OxygenSchema[];
  /** The extensions of the books' XML files, with the dot. */
  extensions: Record<"topic" | "map", string[]>;
}

function bookLines(book: FoundBook, name: (file: string) => string): string[] {
  const list = (items: string[]): string => (items.length > 0 ? `[${items.join(", ")}]` : "");
  const table = (rows: string[]): string => (rows.length > 0 ? `{ ${rows.join(", ")} }` : "");
  const conditions = (wanted: ListedCondition["action"]): string[] => {
    const own = book.conditions?.filter(({ action }) => action === wanted) ?? [];
    return [...groupBy(own, ({ attribute }) => attribute)].map(
      ([attribute, all]) =>
        `${yamlString(attribute)}: [${all.flatMap(({ values }) => values.map(yamlString)).join(", ")}]`,
    );
  };
  const params = Object.entries(book.params ?? {}).filter(([given]) =>
    RELEVANT_PARAMS.some((each) => each === given),
  );
  const settings = {
    title: book.title && book.title !== book.name ? JSON.stringify(book.title) : "",
    map: name(book.input),
    filters: list(book.filters.map(name)),
    exclude: table(conditions("exclude")),
    only: table(conditions("only")),
    resources: list(book.resources.map(name)),
    transtype: book.transtype && yamlString(book.transtype),
    params: table(params.map(([each, value]) => `${each}: ${JSON.stringify(value)}`)),
  };
  const origin = book.origin ? `from ${name(book.origin)}` : "no map includes it, and it looks like a book";
  return [
    `  - name: ${JSON.stringify(book.name)} ${comment(origin + (book.hasUnknownFilter ? ", which has a filter that was not found" : ""))}`,
    ...Object.entries(settings).flatMap(([key, value]) => (value ? `    ${key}: ${value}` : [])),
  ];
}

/** The `schematron` entries for the schemas that Oxygen names and that can be run here, and comments on the others. */
function schemaLines(
  { schemas, extensions }: Inventory,
  name: (file: string) => string,
): Record<"bound" | "others", string[]> {
  const [bound, others] = [new Map<string, string>(), new Set<string>()];
  for (const { origin, address, phase, file, appliesTo } of schemas) {
    if (!file || !appliesTo) {
      const lack = /^\$\{framework/.test(address) ? "lies in Oxygen's installation" : "was not found";
      const reason = file ? "belongs to no document type" : lack;
      others.add(comment(`  ${address}, in ${name(origin)}: ${reason}`));
    } else if (extensions[appliesTo].length > 0) {
      const files = extensions[appliesTo]
        .map((each) => JSON.stringify(`**/*${literalGlob(each)}`))
        .join(", ");
      const binding = `  - { schema: ${name(file)},${phase ? ` phase: ${yamlString(phase)},` : ""} files: [${files}] }`;
      bound.set(binding, `${binding} ${comment(`from ${name(origin)}`)}`);
    }
  }
  return { bound: [...bound.values()], others: [...others] };
}

/** The rules file that `init` writes. It says where each choice came from, and what else was found. */
export function rulesTextFor(folder: string, inventory: Inventory): string {
  const { projects, books, toolkit, catalogs, otherProjects, unusedMaps, unusedFilters } = inventory;
  const name = (file: string): string => yamlString(relativePath(folder, file));
  const list = (files: string[]): string => `[${files.map(name).join(", ")}]`;
  const section = (heading: string, lines: string[]): string[] =>
    lines.length > 0 ? [heading, ...lines, ""] : [];
  const schema = isInside(folder, PACKAGE_ROOT)
    ? relativePath(folder, path.join(PACKAGE_ROOT, "config/schema.json"))
    : "node_modules/ditagate/config/schema.json";
  const { bound, others } = schemaLines(inventory, name);
  return [
    `# yaml-language-server: $schema=${schema}`,
    '# Paths are relative to this file. "ditagate explain" lists the rules.',
    toolkit
      ? `toolkit: "${toolkit}" # the DITA-OT that the build files name\n`
      : '# With the version of DITA-OT, its hazards are certain:\n# toolkit: "4.4"\n',
    ...section(
      "projects:",
      projects.map(
        ({ file, count }) =>
          `  - ${name(file)} # a DITA-OT project file, with ${counted(count, "deliverable")}`,
      ),
    ),
    ...section(
      "# Other project files:",
      otherProjects.map(({ file, reason }) => comment(`  ${name(file)}: ${reason}`)),
    ),
    ...section(
      "deliverables:",
      books.flatMap((book) => bookLines(book, name)),
    ),
    ...section(
      "ignore:\n  # No book uses these maps, and nothing is reported in them. Take one off the list when a book does.\n  files:",
      unusedMaps.map((map) => `    - ${yamlString(literalGlob(relativePath(folder, map)))}`),
    ),
    ...section(
      "# No deliverable uses these DITAVAL files. Give one its own with filters: [file]",
      unusedFilters.map((file) => comment(`  ${name(file)}`)),
    ),
    ...section("schematron:", bound),
    ...section(
      "# Oxygen names these Schematron schemas too. To run one, copy it here and list it under schematron.",
      others,
    ),
    catalogs.length > 0
      ? `catalogs: ${list(catalogs)}`
      : "# With a catalog, files are validated too:\n# catalogs: [dtd/catalog.xml]",
    "",
    "# rules:\n#   target-unpublished: error\n",
  ].join("\n");
}

/** The files in which the books were found, as a short phrase. */
export function originsOf({ projects, books }: Discovery, cwd: string): string {
  const files = new Set([
    ...projects.map(({ file }) => file),
    ...books.flatMap(({ origin }) => origin ?? []),
  ]);
  return files.size > 0
    ? listed([...files].map((file) => relativePath(cwd, file)))
    : "the maps that look like books";
}
