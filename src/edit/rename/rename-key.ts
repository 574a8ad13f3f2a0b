import type { FactNode } from "../../harvest/facts.js";
import type { Graph } from "../../resolve/book/graph.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import { isSubjectScheme } from "../../resolve/filters/subject-scheme.js";
import type { Located } from "../../resolve/model/source.js";
import type { MapEntry } from "../../resolve/model/use-site.js";
import { groupBy } from "../../support/collections.js";
import { DitagateError } from "../../support/errors.js";
import { isSpelling, listed, quoted, splitAtSlash, tokensOf } from "../../support/words.js";
import { type BookDefinition, type BookSelector, chooseAmong, isNearer } from "./choose-books.js";
import { changeAt, type LinkUse, type RenamePlan, usesIn, whereIs } from "./link-uses.js";

/** `at` is the position of a definition or a reference, which gives the key scope. The default is the root scope. */
export interface KeySelector extends BookSelector {
  key: string;
  at?: { real: string; offset: number } | undefined;
}

const keysOf = ({ properties }: Pick<MapEntry, "properties">): string[] => tokensOf(properties.keys);
const keyOf = ({ link }: Pick<LinkUse, "link">): string => splitAtSlash(link.key ?? "")[0];

function selectedDefinitions(selector: KeySelector, graphs: Graph[], uses: LinkUse[]): MapEntry[] {
  const { key, at } = selector;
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
  const groups: Set<FactNode>[] = [];
  const candidates = graphs.flatMap((graph): BookDefinition[] => {
    const definition =
      graph.rootScope?.lookUp(key) ?? graph.entries.find((entry) => keysOf(entry).includes(key));
    if (!definition) return [];
    const known = groups.find((each) => each.has(definition.node));
    const group = known ?? groupOf([definition], namesakes, references);
    if (!known) groups.push(group);
    return [{ graph, definition, group }];
  });
  return chooseAmong(candidates, key, selector).map(({ definition }) => definition);
}

/** The definitions that must be renamed together, because they share a scope or one reference leads to each. */
function groupOf(start: MapEntry[], namesakes: MapEntry[], references: LinkUse[]): Set<FactNode> {
  const group = new Set(start.map(({ node }) => node));
  const connections = [
    ...[...groupBy(namesakes, ({ context }) => context.scope).values()],
    ...references.map(({ edges }) => edges.flatMap(({ definitions }) => definitions?.[0] ?? [])),
  ].filter((connection) => connection.length > 1);
  for (let size = 0; size < group.size;) {
    size = group.size;
    for (const connection of connections)
      if (connection.some(({ node }) => group.has(node))) for (const { node } of connection) group.add(node);
  }
  return group;
}

function refuseTaken(name: string, definitions: MapEntry[], workspace: Workspace): void {
  for (const scope of new Set(definitions.flatMap(({ context }) => context.scope ?? []))) {
    const conflict =
      scope.lookUp(name) ?? [...scope.tables()].map(([, table]) => table.get(name)?.entry).find(Boolean);
    if (conflict) throw new DitagateError(`The key "${name}" is taken, at ${whereIs(conflict, workspace)}.`);
  }
}

export function renameKey(
  selector: KeySelector,
  name: string,
  workspace: Workspace,
  graphs: Graph[],
): RenamePlan {
  if (!/^[^\s{}[\]/#?<>&"']+$/.test(name))
    throw new DitagateError(
      `${quoted(name)} cannot be a key. A key has no spaces, and none of { } [ ] / # ?`,
    );
  const { key } = selector;
  const uses = usesIn(workspace, graphs).filter(({ link }) => link.key !== undefined);
  const selected = selectedDefinitions(selector, graphs, uses);
  const old = selected
    .flatMap(keysOf)
    .filter((each) => isSpelling(key, each))
    .sort((a, b) => b.length - a.length)[0];
  if (old === undefined)
    throw new DitagateError(`"${key}" is no key of these maps. For an id, write file#id.`);
  if (selected.some(({ source }) => isSubjectScheme(source)))
    throw new DitagateError(
      `"${key}" is a subject, which attributes and filters name too. Rename it by hand.`,
    );

  const namesakes = graphs.flatMap(({ entries }) => entries.filter((entry) => keysOf(entry).includes(old)));
  const references = uses.filter((use) => isSpelling(keyOf(use), old));
  const group = groupOf(selected, namesakes, references);
  const definitions = namesakes.filter(({ node }) => group.has(node));

  const roots = new Set(definitions.map(({ context }) => context.scope?.root()));
  const unrelated = namesakes.filter(({ node }) => !group.has(node));
  const hasUnrelatedScope = unrelated.some(({ context }) => roots.has(context.scope?.root()));
  const inOtherBooks = unrelated.filter(({ context }) => !roots.has(context.scope?.root()));
  const elsewhere = [...new Set(inOtherBooks.map(({ source }) => source))];
  const qualified = (entries: MapEntry[]): string =>
    listed([...new Set(entries.map(({ context }) => [...(context.scope?.path() ?? []), old].join(".")))]);
  const isAtRoot = graphs.some(({ rootScope }) => rootScope?.lookUp(key));
  if (hasUnrelatedScope && !isAtRoot && !selector.at)
    throw new DitagateError(`Several scopes define "${key}". Name one: ${qualified(namesakes)}.`);
  if (key !== old && !selector.at && group.size > groupOf(selected, namesakes, []).size)
    throw new DitagateError(
      `Shared content uses ${qualified(definitions)} by one name, so they can only be renamed together. Name the key as "${old}".`,
    );
  refuseTaken(name, definitions, workspace);

  // A branch filter may remove a definition from every book. It is renamed with the others in its file.
  const resolved = new Set(namesakes.map(({ node }) => node));
  const files = new Set(definitions.map(({ source }) => source));
  const hidden = [...files].flatMap((source) =>
    source.nodes
      .filter((node) => keysOf(node.shape).includes(old) && !resolved.has(node))
      .map((node) => ({ source, node })),
  );
  const plan: RenamePlan = {
    old,
    changes: [...definitions, ...hidden].map((each) => changeAt(each, "keys", old, name)),
    ambiguous: [],
    isStale: ({ source, value, isKey }) =>
      isKey && isSpelling(splitAtSlash(value)[0], old) && isNearer(source, [...files], elsewhere),
  };
  for (const use of references) {
    const { link, edges } = use;
    const found = edges.flatMap((edge) => edge.definitions?.[0] ?? []);
    const isUnresolved = use.lacksKeySpace && isNearer(use.source, [...files], elsewhere);
    const byName =
      isUnresolved && keyOf(use) !== old
        ? graphs.flatMap(({ rootScope }) => rootScope?.lookUp(keyOf(use)) ?? [])
        : [];
    const isOurs = [...found, ...byName].some(
      (entry) =>
        group.has(entry.node) &&
        keysOf(entry)
          .filter((each) => isSpelling(keyOf(use), each))
          .every((each) => each.length <= old.length),
    );
    const isBare = isUnresolved && keyOf(use) === old;
    if (isOurs || (isBare && !hasUnrelatedScope && !isNearer(use.source, elsewhere, [...files]))) {
      const from = link.key ?? "";
      const to = keyOf(use).slice(0, -old.length) + name + from.slice(keyOf(use).length);
      plan.changes.push(changeAt(use, link.origin.keyAttribute, from, to));
    } else if (isBare) {
      const reason = `no book uses this reference, so which "${old}" it means is unknown`;
      plan.ambiguous.push({ ...use, reason });
    }
  }
  return plan;
}
