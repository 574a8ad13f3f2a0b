// All that a walk can learn of its book goes through the questions here. An answer holds whatever could change an edge,
// or whether a rule speaks and how gravely. It leaves out what only words a message, such as a line or a DITAVAL file's name.
import type { ConditionSet, FactNode } from "../../harvest/facts.js";
import { getOrCreate } from "../../support/collections.js";
import { tokenOf } from "../../support/recall/cell.js";
import { asker, Ledger } from "../../support/recall/ledger.js";
import type { Workspace } from "../files/workspace.js";
import type { Exclusion } from "../model/conditions.js";
import { conrefOf, type Context, type MapEntry } from "../model/place.js";
import type { Source } from "../model/source.js";
import type { Layout } from "./layout.js";

function kindOf(exclusion: Exclusion | undefined): string {
  if (!exclusion) return "kept";
  return exclusion.rule ? (exclusion.rule.at ? "excluded" : "unprinted") : "unknown";
}

const bitsOf = (...flags: boolean[]): number => flags.reduce((bits, flag) => bits * 2 + Number(flag), 0);

/**
 * The questions that the books of one set are asked. Each has the answer of the book whose turn it is. Scopes and
 * filters are found by their addresses, so any book can be asked the same.
 */
export class BookQuestions {
  readonly ledger = new Ledger();
  private layout: Layout | undefined;
  private readonly numbers = new Map<string, number>();
  private readonly contexts = new WeakMap<Context, number>();
  private readonly writings = new WeakMap<FactNode, number>();
  private readonly keys = new Map<string, (key: string) => void>();
  private readonly conditions = new Map<string, (conditions: ConditionSet) => void>();
  private readonly topic = this.about<string>((layout, real) => this.treatment(layout, real));
  private readonly copy = this.about<string>(({ publication }, name) => {
    const copy = publication?.copyNamed(name);
    return (
      copy && [tokenOf(copy.source), kindOf(copy.exclusion), ...[...copy.contexts].map(this.numberOf)].join()
    );
  });
  private readonly pushes = this.about<Source>(({ resolvers }, source) => {
    const targets = [...(resolvers.ids.pushesInto(source)?.targets ?? [])];
    return targets
      .map(([node, content]) => [node, ...content.map((each) => each.node)].map(tokenOf))
      .join(";");
  });
  private readonly anyPushes = this.about<undefined>(({ resolvers }) => resolvers.ids.pushes.size > 0);
  readonly excludedKey = this.about<string>(({ graph }, key) => kindOf(graph.exclusionOfKey(key)));
  /** No other book gives the same answer. */
  readonly whichBook = this.about<undefined>(tokenOf);

  constructor(private readonly workspace: Workspace) {}

  /** From now on the answers are this book's, and what a walk asks of it is noted. */
  turnTo(layout: Layout): void {
    const { scopes, filters, publication, resolvers } = layout;
    this.layout = layout;
    this.ledger.advance();
    for (const [address, scope] of scopes) scope.onAsked ??= this.keysOf(address);
    for (const [address, filter] of filters) filter.onAsked ??= this.conditionsOf(address);
    if (publication) publication.onAsked ??= { topic: this.topic, copy: this.copy };
    resolvers.ids.onAsked ??= resolvers.ids.pushes.size > 0 ? this.pushes : () => this.anyPushes(undefined);
  }

  /** The same for a context's counterpart in another book. */
  readonly numberOf = (context: Context): number =>
    this.contexts.get(context) ??
    getOrCreate(this.contexts, context, () =>
      this.numbered(`${context.scope?.address() ?? ""} ${context.filter.address}`),
    );

  private keysOf(address: string): (key: string) => void {
    return getOrCreate(this.keys, address, () =>
      this.about((layout, key) => {
        const scope = layout.scopes.get(address);
        const definition = scope?.lookUp(key);
        return definition ? this.entry(layout, definition) : scope && (scope.excuseFor(key) ?? "undefined");
      }),
    );
  }

  private conditionsOf(address: string): (conditions: ConditionSet) => void {
    return getOrCreate(this.conditions, address, () =>
      this.about(({ filters }, conditions) => {
        const filter = filters.get(address);
        return filter && kindOf(filter.exclusionBy(conditions));
      }),
    );
  }

  private treatment(layout: Layout, real: string): unknown {
    const { publication } = layout;
    const treatment = publication?.treatmentOf(real);
    if (!publication || !treatment) return publication?.isIncomplete;
    const { pages = [], contexts = [], home, renamings = [], isInReltable, exclusions = [] } = treatment;
    const parts = [bitsOf(publication.isIncomplete, isInReltable), home && this.numberOf(home), ""];
    for (const { entry, selected, renamedTo, followsBranch } of pages)
      parts.push(this.entry(layout, entry), tokenOf(selected), Number(followsBranch), renamedTo);
    for (const context of contexts) parts.push("in", this.numberOf(context));
    for (const context of renamings) parts.push("renamed", this.numberOf(context));
    for (const [filter, exclusion] of exclusions) parts.push(kindOf(exclusion), filter.address);
    return parts.join();
  }

  /**
   * An entry's place in the order and its parent are no part of this, so only rules about a whole book may read them.
   * With one scope and one filter, it does not matter which element it is, and products that define a key alike agree.
   */
  private entry({ scopes, filters }: Layout, entry: MapEntry): string {
    const { node, context, isResourceOnly, inReltable, inPeerBook, combinedBy, prefix, suffix } = entry;
    const element = scopes.size > 1 || filters.size > 1 ? tokenOf(node) : 0;
    const book = inPeerBook ? tokenOf(context.scope) : 0;
    const flags = bitsOf(
      isResourceOnly,
      inReltable,
      combinedBy !== undefined,
      combinedBy?.entry === entry,
      !!conrefOf(entry),
    );
    return [this.writtenIn(entry), element, book, this.numberOf(context), flags, prefix, suffix].join("/");
  }

  /** What an entry says. Unless a conref or a map reference adds to that, it is the same in every book. */
  private writtenIn({ source, node, properties, reference }: MapEntry): number {
    const isAsWritten = properties === node.shape.properties && (!reference || reference.node === node);
    const known = isAsWritten ? this.writings.get(node) : undefined;
    if (known !== undefined) return known;
    const link = reference?.link;
    const wanted =
      reference && link?.href !== undefined
        ? this.workspace.destinationOf(reference.source, reference.node, link, properties).wanted
        : undefined;
    const folder = properties["copy-to"] === undefined ? undefined : source.folder;
    const number = this.numbered(
      JSON.stringify([properties, node.shape.label, link?.href, link?.key, wanted, folder]),
    );
    if (isAsWritten) this.writings.set(node, number);
    return number;
  }

  private numbered(text: string): number {
    return getOrCreate(this.numbers, text, () => this.numbers.size);
  }

  private about<S>(answer: (layout: Layout, subject: S) => unknown): (subject: S) => void {
    return asker(this.ledger, (subject) => this.layout && answer(this.layout, subject));
  }
}
