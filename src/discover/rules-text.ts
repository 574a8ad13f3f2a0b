import path from "node:path";
import { isInside, PACKAGE_ROOT, relativePath } from "../support/paths.js";
import { counted, listed } from "../support/words.js";
import type { Discovery } from "./discover.js";

/** JSON strings are YAML strings, whatever the file is called. */
const yamlString = (text: string): string =>
  /^[a-z][\w-]*([./][\w-]+)*$/i.test(text) && !/^(true|false|null|yes|no|on|off|y|n)$/i.test(text)
    ? text
    : JSON.stringify(text);

/** A line break in a file's name must not end the comment. */
const comment = (text: string): string => `# ${text.replace(/[\p{Cc}\u2028\u2029]/gu, " ")}`;

/** The rules file that `init` writes. It says where each choice came from, and what else was found. */
export function rulesTextFor(
  folder: string,
  { projects, books, catalogs, otherProjects, otherMaps, unusedFilters }: Discovery,
): string {
  const name = (file: string): string => yamlString(relativePath(folder, file));
  const list = (files: string[]): string => `[${files.map(name).join(", ")}]`;
  const section = (heading: string, lines: string[]): string[] =>
    lines.length > 0 ? [heading, ...lines, ""] : [];
  const schema = isInside(folder, PACKAGE_ROOT)
    ? relativePath(folder, path.join(PACKAGE_ROOT, "config/schema.json"))
    : "node_modules/ditagate/config/schema.json";
  return [
    `# yaml-language-server: $schema=${schema}`,
    '# Paths are relative to this file. "ditagate explain" lists the rules.',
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
      books.flatMap((book) => [
        `  - name: ${JSON.stringify(book.name)} ${comment(book.origin ? `from ${name(book.origin)}` : "no map includes it, and it looks like a book")}`,
        `    map: ${name(book.map)}`,
        ...(book.filters.length > 0 ? [`    filters: ${list(book.filters)}`] : []),
        ...(book.transtype ? [`    transtype: ${yamlString(book.transtype)}`] : []),
      ]),
    ),
    ...section(
      "# Other maps that nothing includes. Move one under deliverables if you publish it:",
      otherMaps.map((map) => comment(` - { name: ${name(map)}, map: ${name(map)} }`)),
    ),
    ...section(
      "# No deliverable uses these DITAVAL files. Give one its own with filters: [file]",
      unusedFilters.map((file) => comment(`  ${name(file)}`)),
    ),
    catalogs.length > 0
      ? `catalogs: ${list(catalogs)}`
      : "# With a catalog, files are validated too:\n# catalogs: [dtd/catalog.xml]",
    "",
    "# rules:\n#   target-unpublished: error\n# ignore:\n#   targets: [generated/**]\n",
  ].join("\n");
}

/** Where the books came from, in a few words. */
export function originsOf({ projects, books }: Discovery, cwd: string): string {
  const files = new Set([
    ...projects.map(({ file }) => file),
    ...books.flatMap(({ origin }) => origin ?? []),
  ]);
  const unfiltered = new Set(
    books.flatMap(({ origin, hasUnknownFilter }) => (hasUnknownFilter ? origin : [])),
  );
  const nameOf = (file: string): string =>
    relativePath(cwd, file) + (unfiltered.has(file) ? " (without a filter of it that was not found)" : "");
  return files.size > 0 ? listed([...files].map(nameOf)) : "the maps that look like books";
}
