// Properties, Ant and Gradle files, and scripts that call `dita`. They are read as data, and never run.
import path from "node:path";
import { isInside, upwardFrom } from "../support/paths.js";
import type { Recipe, Survey, TextElement } from "./survey.js";

/** One build's settings as they are written, variables and all. */
type Written = Partial<Record<"input" | "filter" | "transtype", string | undefined>>;
type Variables = Map<string, string>;

const settingsIn = (values: Variables): Written => ({
  input: values.get("args.input"),
  filter: values.get("args.filter") ?? values.get("dita.input.valfile"),
  transtype: values.get("transtype"),
});

function propertiesIn(text: string): Variables {
  return new Map(
    [...text.matchAll(/^[ \t]*([\w.-]+)[ \t]*[=:][ \t]*(.*\S)/gm)].map(([, name = "", value = ""]) => [
      name,
      value,
    ]),
  );
}

function propertiesOf({ children }: TextElement): Variables {
  return new Map(
    children
      .filter(({ name }) => name === "property" || name === "param")
      .map(({ attributes: { name = "", value, location } }) => [name, value ?? location ?? ""]),
  );
}

/** Each `<ant>`, `<antcall>` or `<target>` that sets an input, with what the elements around it set. */
function buildsInAnt(element: TextElement, around: Variables): [Written, Variables][] {
  const own = propertiesOf(element);
  const values = new Map([...around, ...own]);
  const inner = element.children.flatMap((child) => buildsInAnt(child, values));
  const isBuild = own.has("args.input") ? inner.length === 0 : own.has("args.filter") || own.has("transtype");
  return isBuild && values.has("args.input") ? [[settingsIn(values), values], ...inner] : inner;
}

/** The blocks that start at the margin are a script's tasks. */
function buildsInGradle(text: string): Written[] {
  return text.split(/^(?=\S)/m).map((block) => {
    const valueOf = (name: string): string | undefined =>
      new RegExp(
        `(?:^|[\\s{'"])(?:args\\.)?${name}\\b['"]?[ \\t=(:,]*(?:\\.set\\()?(?:\\w+\\()?["']([^"'\\n]+)`,
      ).exec(block)?.[1];
    return {
      input: valueOf("input"),
      filter: valueOf("filter") ?? /^\s*filter\b.*/m.exec(block)?.[0],
      transtype: valueOf("transtype"),
    };
  });
}

function buildsInCommands(text: string): Written[] {
  const commands = text
    .replace(/[\\^]\r?\n/g, " ")
    .matchAll(/^(?![ \t]*(?:#|rem\b)).*?\bdita(?:\.bat)?"?([ \t].*)/gim);
  return [...commands].map(([, flags = ""]) => {
    const valueOf = (names: string): string | undefined =>
      new RegExp(`\\s(?:${names})[= ]+(?:"([^"]+)"|'([^']+)'|(\\S+))`).exec(flags)?.slice(1).find(Boolean);
    return {
      input: valueOf("-i|--?input"),
      filter: valueOf("--?filter|(?:-D|--)args\\.filter"),
      transtype: valueOf("-f|--?format"),
    };
  });
}

/** An unknown variable at the start of a path is mostly the file's own folder, or one above it. */
function fileNamed(survey: Survey, origin: string, written: string): string | undefined {
  const rest = written.replace(/\\+/g, "/").replace(/^(\$\{[^}]*\}|\$\(\w+\)|\$[\w.]+|%\w+%)\//, "");
  return [...upwardFrom(path.dirname(origin))]
    .filter((folder) => isInside(survey.folder, folder))
    .map((folder) => path.resolve(folder, rest))
    .find((file) => survey.isFile(file));
}

function recipeOf(survey: Survey, origin: string, written: Written, variables: Variables): Recipe[] {
  const expand = (text = "", depth = 0): string =>
    text.replace(/\$\{([\w.-]+)\}/g, (whole, name: string) =>
      name === "file.separator"
        ? "/"
        : depth < 5 && variables.has(name)
          ? expand(variables.get(name), depth + 1)
          : whole,
    );
  const map = fileNamed(survey, origin, expand(written.input));
  const filters = expand(written.filter)
    .split(/;|(?<=\.ditaval):/)
    .flatMap((filter) => fileNamed(survey, origin, filter) ?? []);
  return map
    ? [
        {
          map,
          filters,
          transtype: /^[\w.-]+$/.exec(expand(written.transtype))?.[0],
          origin,
          hasUnknownFilter: written.filter !== undefined && filters.length === 0,
        },
      ]
    : [];
}

function buildsIn(survey: Survey, file: string): [Written, Variables][] {
  const text = survey.textOf(file);
  if (/\.(gradle|kts)$/.test(file))
    return buildsInGradle(text).map((written) => [written, new Map<string, string>()]);
  if (!/\.(properties|xml)$/.test(file))
    return buildsInCommands(text).map((written) => [written, new Map<string, string>()]);
  if (!text.includes("args.input")) return [];
  if (file.endsWith(".properties")) return [[settingsIn(propertiesIn(text)), propertiesIn(text)]];
  const root = survey.treeOf(file);
  return root?.name === "project" ? buildsInAnt(root, new Map()) : [];
}

export function recipesInBuildFiles(survey: Survey): Recipe[] {
  const files = survey.named(/\.(properties|xml|gradle|kts|sh|bat|cmd|ya?ml)$|^(makefile|jenkinsfile)$/i);
  return files.flatMap((file) => {
    const recipes = buildsIn(survey, file).flatMap(([written, variables]) =>
      recipeOf(survey, file, written, variables),
    );
    const open = recipes.filter(({ hasUnknownFilter }) => hasUnknownFilter);
    if (open.length === 0) return recipes;
    const known = recipes.filter(({ filters }) => filters.length > 0);
    if (known.length > 0)
      return recipes.filter(
        (recipe) => !open.includes(recipe) || known.every(({ map }) => map !== recipe.map),
      );
    // A script that is given its filter gets it from a build file beside it.
    const callers = files.filter((other) => path.dirname(other) === path.dirname(file));
    const named = callers.flatMap((other) => survey.textOf(other).match(/[\w./-]+\.ditaval\b/g) ?? []);
    const filters = [...new Set(named.flatMap((name) => fileNamed(survey, file, name) ?? []))];
    return filters.length > 0
      ? open.flatMap((recipe) =>
          filters.map((filter) => ({ ...recipe, filters: [filter], hasUnknownFilter: false })),
        )
      : recipes;
  });
}
