import path from "node:path";
import { groupBy } from "../support/collections.js";
import { relativePath } from "../support/paths.js";
import type { Recipe } from "./builds/written-build.js";

export interface FoundBook extends Recipe {
  name: string;
}

const stem = (file: string): string => path.parse(file).name;
const TRAITS: ((recipe: Recipe) => string)[] = [
  ({ filters, conditions = [] }) =>
    [
      ...filters.map(stem),
      ...conditions
        .slice(0, 2)
        .map(({ action, values }) => `${action === "only" ? "" : "no-"}${values[0] ?? ""}`),
    ].join("-"),
  ({ transtype }) => transtype ?? "",
];

/** Adds to `name` what tells each of `rivals` from the others. */
function toldApart(rivals: Recipe[], name: string, [trait, ...further]: typeof TRAITS): [Recipe, string][] {
  if (!trait) return rivals.map((recipe) => [recipe, name]);
  return [...groupBy(rivals, trait)].flatMap(([value, alike]) =>
    toldApart(alike, alike.length < rivals.length && value ? `${name}-${value}` : name, further),
  );
}

/** Names each book for its map, and for what tells it from the others of that name. */
export function withNames(recipes: Recipe[], folder: string, taken: string[]): FoundBook[] {
  const byInput = groupBy(recipes, ({ input }) => input);
  const namesakes = groupBy(byInput.keys(), stem);
  const proposals = new Map(
    [...byInput].flatMap(([input, rivals]) =>
      toldApart(
        rivals,
        namesakes.get(stem(input))?.length === 1 ? stem(input) : relativePath(folder, input),
        TRAITS,
      ),
    ),
  );
  const uses = new Map(taken.map((name) => [name, 1]));
  return recipes.map((recipe) => {
    const name = recipe.name ?? proposals.get(recipe) ?? "";
    const before = uses.get(name) ?? 0;
    uses.set(name, before + 1);
    const aliases = before > 0 && recipe.name ? [name, ...(recipe.aliases ?? [])] : recipe.aliases;
    return { ...recipe, name: name + "+".repeat(before), aliases };
  });
}
