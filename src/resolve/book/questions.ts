// All that a walk can learn of its book goes through the questions here. An answer holds whatever could change an edge,
// or whether a rule speaks and how gravely. It leaves out what only words a message, such as a line or a DITAVAL file's name.
import type { ConditionSet, FactNode } from "../../harvest/facts.js";
import { getOrCreate } from "../../support/collections.js";
import { digest } from "../../support/files.js";
import { tokenOf } from "../../support/recall/cell.js";
import { asker, Ledger } from "../../support/recall/ledger.js";
import type { Workspace } from "../files/workspace.js";
import type { Exclusion } from "../model/conditions.js";
import type { Context, MapEntry } from "../model/place.js";
import type { Source } from "../model/source.js";
import type { Layout } from "./layout.js";

function kindOf(exclusion: Exclusion | undefined): string {
  if (!exclusion) return "kept";
  return exclusion.rule ? (exclusion.rule.at ? "excluded" : "unprinted") : "unknown";
}

/** One book's answers. Its scopes and filters are found by their addresses, so any book can be asked the same. */
export class Answers {
  private readonly addresses = new Map<Context, string>();

  constructor(
    readonly layout: Layout,
    private readonly workspace: Workspace,
  ) {}

  readonly addressOf = (context: Context): string =>
    getOrCreate(this.addresses, context, () =>
      digest(`${context.scope?.address() ?? ""} ${context.filter.address}`),
    );

  filter(address: string, conditions: ConditionSet): unknown {
    const filter = this.layout.filters.get(address);
    return filter && kindOf(filter.exclusionBy(conditions));
  }

  key(address: string, key: string): unknown {
    const scope = this.layout.scopes.get(address);
    const definition = scope?.lookUp(key);
    return definition ? this.entry(definition) : scope && (scope.excuseFor(key) ?? "undefined");
  }

  topic(real: string): unknown {
    const { publication } = this.layout;
    const treatment = publication?.treatmentOf(real);
    if (!publication || !treatment) return publication?.isIncomplete;
    const { pages = [], contexts = [], home, renamings = [], isInReltable, exclusions = [] } = treatment;
    let answer = `${publication.isIncomplete} ${isInReltable} ${home ? this.addressOf(home) : ""}`;
    for (const { entry, selected, renamedTo = "", followsBranch } of pages)
      answer += ` page ${this.entry(entry)} ${tokenOf(selected)} ${followsBranch} ${renamedTo}`;
    for (const context of contexts) answer += ` in ${this.addressOf(context)}`;
    for (const context of renamings) answer += ` renamed ${this.addressOf(context)}`;
    for (const [filter, exclusion] of exclusions) answer += ` ${kindOf(exclusion)} ${filter.address}`;
    return answer;
  }

  copy(name: string): unknown {
    const copy = this.layout.publication?.copyNamed(name);
    return (
      copy && [tokenOf(copy.source), kindOf(copy.exclusion), ...[...copy.contexts].map(this.addressOf)].join()
    );
  }

  pushes(source: Source): unknown {
    const pushes = this.layout.resolvers.ids.pushesInto(source);
    return (
      pushes &&
      [...pushes.targets]
        .map(([node, content]) => [node, ...content.map((each) => each.node)].map(tokenOf))
        .join(";")
    );
  }

  /**
   * An entry's place in the order and its parent are no part of this, so only rules about a whole book may read them.
   * With one scope and one filter, it does not matter which element it is, and products that define a key alike agree.
   */
  private entry(entry: MapEntry): string {
    const { node, context, isResourceOnly, inReltable, inPeerBook, combinedBy, prefix, suffix } = entry;
    const element = this.layout.scopes.size > 1 || this.layout.filters.size > 1 ? tokenOf(node) : 0;
    const book = inPeerBook ? tokenOf(context.scope) : 0;
    const chunk = combinedBy ? (combinedBy.entry === entry ? "own" : "other") : "";
    const written = writtenIn(entry, this.workspace);
    return `${written} ${element} ${book} ${this.addressOf(context)} ${isResourceOnly} ${inReltable} ${chunk} ${prefix}/${suffix}`;
  }
}

const writings = new WeakMap<FactNode, string>();

/** What an entry says. Unless a conref or a map reference adds to that, it is the same in every book. */
function writtenIn({ source, node, properties, reference }: MapEntry, workspace: Workspace): string {
  const isAsWritten = properties === node.shape.properties && (!reference || reference.node === node);
  const known = isAsWritten ? writings.get(node) : undefined;
  if (known) return known;
  const link = reference?.link;
  const wanted =
    reference && link?.href !== undefined
      ? workspace.destinationOf(reference.source, reference.node, link, properties).wanted
      : undefined;
  const folder = properties["copy-to"] === undefined ? undefined : source.folder;
  const written = JSON.stringify([properties, node.shape.label, link?.href, link?.key, wanted, folder]);
  if (isAsWritten) writings.set(node, written);
  return written;
}

/** The questions that the books of one set are asked. Each has the answer of the book whose turn it is. */
export class BookQuestions {
  readonly ledger = new Ledger();
  private answers: Answers | undefined;
  private readonly keys = new Map<string, (key: string) => void>();
  private readonly conditions = new Map<string, (conditions: ConditionSet) => void>();
  private readonly topic = this.about<string>((book, real) => book.topic(real));
  private readonly copy = this.about<string>((book, name) => book.copy(name));
  private readonly pushes = this.about<Source>((book, source) => book.pushes(source));
  private readonly anyPushes = this.about<undefined>(({ layout }) => layout.resolvers.ids.pushes.size > 0);
  /** No other book gives the same answer. */
  readonly whichBook = this.about<undefined>((book) => tokenOf(book));

  turnTo(answers: Answers): void {
    this.answers = answers;
    this.ledger.advance();
  }

  /** From now on, what a walk asks of this book is noted. */
  listenTo({ scopes, filters, publication, resolvers }: Layout): void {
    for (const [address, scope] of scopes) scope.onAsked = this.keysOf(address);
    for (const [address, filter] of filters) filter.onAsked = this.conditionsOf(address);
    if (publication) publication.onAsked = { topic: this.topic, copy: this.copy };
    resolvers.ids.onAsked = resolvers.ids.pushes.size > 0 ? this.pushes : () => this.anyPushes(undefined);
  }

  private keysOf(address: string): (key: string) => void {
    return getOrCreate(this.keys, address, () => this.about((book, key) => book.key(address, key)));
  }

  private conditionsOf(address: string): (conditions: ConditionSet) => void {
    return getOrCreate(this.conditions, address, () =>
      this.about((book, each) => book.filter(address, each)),
    );
  }

  private about<S>(answer: (book: Answers, subject: S) => unknown): (subject: S) => void {
    return asker(this.ledger, (subject) => this.answers && answer(this.answers, subject));
  }
}
