import type { FactNode } from "../../harvest/facts.js";
import type { Graph } from "../../resolve/book/graph.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import { isSubjectScheme } from "../../resolve/filters/subject-scheme.js";
import type { MapEntry } from "../../resolve/model/place.js";
import type { Located } from "../../resolve/model/source.js";
import { groupBy } from "../../support/collections.js";
import { DitagateError } from "../../support/errors.js";
import { isSpelling, listed, quoted, splitAtSlash, tokensOf } from "../../support/words.js";
import { type Candidate, type Choice, chooseAmong, isNearer } from "./choose-books.js";
import { changeAt, type Renaming, type Use, usesIn, whereIs } from "./survey-links.js";

/** `at` is the place of a definition or a reference, which tells the scope. Without it the name starts at the root scope. */
export interface KeyQuestion extends Choice {
  key: string;
  at?: { real: string; offset: number } | undefined;
}

const keysOf = ({ properties }: Pick<MapEntry, "properties">): string[] => tokensOf(properties.keys);
const keyOf = ({ link }: Pick<Use, "link">): string => splitAtSlash(link.key ?? "")[0];

function definitionsAsked(question: KeyQuestion, graphs: Graph[], uses: Use[]): MapEntry[] {
  const { key, at } = question;
  const entries = graphs.flatMap((graph) => graph.entries);
  const isAt = ({ source, node }: Located): boolean => source.real === at?.real && node.offset === at.offset;
  const here = [
    ...entries.filter((entry) => isAt(entry) && keysOf(entry).includes(key)),
    ...uses
      .filter((use) => isAt(use) && keyOf(use) === key)
      .flatMap(({ edges }) => edges.flatMap(({ definitions }) => definitions?.[0] ?? [])),
  ];
  if (here.length > 0) return here;
  const namesakes = entries.filter((entry) => keysOf(entry).some((each) => isSpelling(key, each)));
  const references = uses.filter((use) => isSpelling(keyOf(use), key) || isSpelling(key, keyOf(use)));
  const families: Set<FactNode>[] = [];
  const candidates = graphs.flatMap((graph): Candidate[] => {
    const definition =
      graph.rootScope?.lookUp(key) ?? graph.entries.find((entry) => keysOf(entry).includes(key));
    if (!definition) return [];
    const known = families.find((each) => each.has(definition.node));
    const family = known ?? familyOf([definition], namesakes, references);
    if (!known) families.push(family);
    return [{ graph, definition, family }];
  });
  return chooseAmong(candidates, key, question).map(({ definition }) => definition);
}

/** The definitions that must keep one name: those of one scope, and those that one reference leads to. */
function familyOf(start: MapEntry[], namesakes: MapEntry[], references: Use[]): Set<FactNode> {
  const family = new Set(start.map(({ node }) => node));
  const ties = [
    ...[...groupBy(namesakes, ({ context }) => context.scope).values()],
    ...references.map(({ edges }) => edges.flatMap(({ definitions }) => definitions?.[0] ?? [])),
  ].filter((tie) => tie.length > 1);
  for (let size = 0; size < family.size;) {
    size = family.size;
    for (const tie of ties)
      if (tie.some(({ node }) => family.has(node))) for (const { node } of tie) family.add(node);
  }
  return family;
}

function refuseTaken(name: string, definitions: MapEntry[], workspace: Workspace): void {
  for (const scope of new Set(definitions.flatMap(({ context }) => context.scope ?? []))) {
    const rival =
      scope.lookUp(name) ?? [...scope.tables()].map(([, table]) => table.get(name)?.entry).find(Boolean);
    if (rival) throw new DitagateError(`The key "${name}" is taken, at ${whereIs(rival, workspace)}.`);
  }
}

export function renameKey(
  question: KeyQuestion,
  name: string,
  workspace: Workspace,
  graphs: Graph[],
): Renaming {
  if (!/^[^\s{}[\]/#?<>&"']+$/.test(name))
    throw new DitagateError(
      `${quoted(name)} cannot be a key. A key has no spaces, and none of { } [ ] / # ?`,
    );
  const { key } = question;
  const uses = usesIn(workspace, graphs).filter(({ link }) => link.key !== undefined);
  const asked = definitionsAsked(question, graphs, uses);
  const old = asked
    .flatMap(keysOf)
    .filter((each) => isSpelling(key, each))
    .sort((a, b) => b.length - a.length)[0];
  if (old === undefined)
    throw new DitagateError(`"${key}" is no key of these maps. For an id, write file#id.`);
  if (asked.some(({ source }) => isSubjectScheme(source)))
    throw new DitagateError(
      `"${key}" is a subject, which attributes and filters name too. Rename it by hand.`,
    );

  const namesakes = graphs.flatMap(({ entries }) => entries.filter((entry) => keysOf(entry).includes(old)));
  const references = uses.filter((use) => isSpelling(keyOf(use), old));
  const family = familyOf(asked, namesakes, references);
  const definitions = namesakes.filter(({ node }) => family.has(node));

  const roots = new Set(definitions.map(({ context }) => context.scope?.root()));
  const rivals = namesakes.filter(({ node }) => !family.has(node));
  const hasRivalScope = rivals.some(({ context }) => roots.has(context.scope?.root()));
  const elsewhere = [
    ...new Set(rivals.filter(({ context }) => !roots.has(context.scope?.root())).map(({ source }) => source)),
  ];
  const qualified = (entries: MapEntry[]): string =>
    listed([...new Set(entries.map(({ context }) => [...(context.scope?.path() ?? []), old].join(".")))]);
  const isAtRoot = graphs.some(({ rootScope }) => rootScope?.lookUp(key));
  if (hasRivalScope && !isAtRoot && !question.at)
    throw new DitagateError(`Several scopes define "${key}". Name one: ${qualified(namesakes)}.`);
  if (key !== old && !question.at && family.size > familyOf(asked, namesakes, []).size)
    throw new DitagateError(
      `Shared content uses ${qualified(definitions)} by one name, so they can only be renamed together. Name the key as "${old}".`,
    );
  refuseTaken(name, definitions, workspace);

  // A branch's filter may remove a definition from every book. It goes with those of its file.
  const resolved = new Set(namesakes.map(({ node }) => node));
  const files = new Set(definitions.map(({ source }) => source));
  const hidden = [...files].flatMap((source) =>
    source.nodes
      .filter((node) => keysOf(node.shape).includes(old) && !resolved.has(node))
      .map((node) => ({ source, node })),
  );
  const renaming: Renaming = {
    old,
    changes: [...definitions, ...hidden].map((each) => changeAt(each, "keys", old, name)),
    doubts: [],
    isStale: ({ source, value, isKey }) =>
      isKey && isSpelling(splitAtSlash(value)[0], old) && isNearer(source, [...files], elsewhere),
  };
  for (const use of references) {
    const { link, edges } = use;
    const found = edges.flatMap((edge) => edge.definitions?.[0] ?? []);
    const isUnjudged = use.isLoose && isNearer(use.source, [...files], elsewhere);
    const byName =
      isUnjudged && keyOf(use) !== old
        ? graphs.flatMap(({ rootScope }) => rootScope?.lookUp(keyOf(use)) ?? [])
        : [];
    const isOurs = [...found, ...byName].some(
      (entry) =>
        family.has(entry.node) &&
        keysOf(entry)
          .filter((each) => isSpelling(keyOf(use), each))
          .every((each) => each.length <= old.length),
    );
    if (
      isOurs ||
      (isUnjudged && keyOf(use) === old && !hasRivalScope && !isNearer(use.source, elsewhere, [...files]))
    )
      renaming.changes.push(
        changeAt(
          use,
          link.origin.keyAttribute,
          link.key ?? "",
          keyOf(use).slice(0, -old.length) + name + (link.key ?? "").slice(keyOf(use).length),
        ),
      );
    else if (isUnjudged && keyOf(use) === old)
      renaming.doubts.push({
        ...use,
        reason: `no book uses this reference, so which "${old}" it means is unknown`,
      });
  }
  return renaming;
}
