import type { Location } from "vscode-languageserver";
import type { LinkUse } from "../edit/rename/link-uses.js";
import type { FactNode } from "../harvest/facts.js";
import type { ResolvedBook } from "../resolve/book/resolved-book.js";
import type { Edge } from "../resolve/model/edge.js";
import { elementsNamed, type Located, type Source } from "../resolve/model/source.js";
import type { KeyScope } from "../resolve/model/use-site.js";
import { edgesAt, edgesOfFile, scopesOfFile } from "../resolve/queries/file-edges.js";
import type { Analysis } from "../run/check/analysis.js";
import type { LiveRun } from "../run/live/live-check.js";
import { type LooseFile, sourceAt } from "../run/live/loose-files.js";
import { getOrCreate, groupBy } from "../support/collections.js";
import { realPathOf } from "../support/files.js";
import { Lines } from "../support/lines.js";
import { isInside } from "../support/paths.js";
import { locateAttribute } from "../xml/locate.js";
import { SourceTexts, spellingsOf } from "../xml/source-texts.js";
import { type ValueAt, valueAt } from "./cursor.js";
import { rangeIn } from "./protocol/conversions.js";
import type { Buffers } from "./state/buffers.js";

/** A link of the file, and where its value is written. */
export interface WrittenLink extends Omit<LinkUse, "lacksKeySpace"> {
  isKey: boolean;
  start: number;
  end: number;
}

/** One file as a check knows it. */
export class FileView {
  readonly lines: Lines;
  readonly analysis: Analysis | undefined;
  readonly source: Source | undefined;
  readonly books: Analysis["books"];
  /** Deliverables may share a resolved book, and here each occurs once. */
  readonly resolvedBooks: ResolvedBook[];
  private readonly edges = new Map<ResolvedBook, Edge[]>();
  readonly isMarkdown: boolean;
  /** Set for a file that no book uses. */
  private readonly looseFile: LooseFile | undefined;
  private readonly texts: SourceTexts;

  constructor(
    readonly run: LiveRun | undefined,
    readonly file: string,
    private readonly buffers: Buffers,
  ) {
    this.texts = new SourceTexts(buffers.store);
    this.lines = this.texts.linesOf(file);
    const real = realPathOf(file);
    const analyses = run?.analyses ?? [];
    this.looseFile = run?.looseFiles.find(({ source }) => source.real === real);
    const known = this.looseFile ?? sourceAt(real, analyses);
    this.analysis = known?.analysis ?? analyses.find(({ session }) => isInside(session.setFolder, file));
    this.source =
      known?.source ?? this.analysis?.session.workspace.allSources().find((each) => each.real === real);
    this.books = this.analysis?.books ?? [];
    this.resolvedBooks = [...new Set(this.books.map(({ resolved }) => resolved))];
    this.isMarkdown = /\.(md|markdown|mdita|mditamap)$/i.test(file);
  }

  /** Runs `work` again until the text that it asks for is loaded. That waits for the parser, but for no check. */
  async withText<T>(work: () => T): Promise<T> {
    return this.analysis ? this.analysis.session.workspace.library.withLoaded(work) : work();
  }

  valueAt(cursor: number): ValueAt | undefined {
    return valueAt(this.lines.text, cursor, this.isMarkdown);
  }

  /** The file's links in one book. */
  edgesIn(resolved: ResolvedBook): Edge[] {
    const { source, looseFile } = this;
    if (!source || (looseFile && looseFile.book.resolved !== resolved)) return [];
    return getOrCreate(this.edges, resolved, () =>
      looseFile ? edgesAt([looseFile.useSite], resolved) : edgesOfFile(source, resolved),
    );
  }

  /** The key scopes in which a reference at that offset would be resolved. */
  scopesAt(offset: number): KeyScope[] {
    const { source, looseFile } = this;
    if (looseFile?.useSite.context.scope) return [looseFile.useSite.context.scope];
    const scopes = this.resolvedBooks.flatMap((resolved) =>
      source ? scopesOfFile(source, offset, resolved) : [],
    );
    return [
      ...new Set(
        scopes.length > 0 ? scopes : this.resolvedBooks.flatMap((resolved) => resolved.rootScope ?? []),
      ),
    ];
  }

  links(): WrittenLink[] {
    const { source } = this;
    const { text } = this.lines;
    if (!source || source.halfTyped) return [];
    const edges = groupBy(
      this.resolvedBooks.flatMap((resolved) => this.edgesIn(resolved)),
      ({ link }) => link,
    );
    return source.nodes.flatMap((node) =>
      node.links.flatMap((link) =>
        [true, false].flatMap((isKey) => {
          const [value, attribute] = isKey
            ? [link.key, link.origin.keyAttribute]
            : [link.href, link.origin.attribute];
          if (value === undefined) return [];
          const span = locateAttribute(text, node.offset, spellingsOf(attribute ?? ""));
          if (!span && (!this.isMarkdown || text[node.offset] === "<")) return [];
          const start = span?.valueStart ?? node.offset;
          const end = span?.valueEnd ?? node.offset + value.length;
          return { source, node, link, edges: edges.get(link) ?? [], isKey, start, end };
        }),
      ),
    );
  }

  linkAt(cursor: number): WrittenLink | undefined {
    return this.links().find(({ start, end }) => start <= cursor && cursor <= end);
  }

  /** The topic or element whose id the cursor is in. */
  identifiedAt(cursor: number): FactNode | undefined {
    const value = this.valueAt(cursor);
    const id = value?.attribute === "id" ? this.lines.text.slice(value.start, value.end) : undefined;
    return this.source?.nodes.findLast((node) => id !== undefined && node.id === id && node.offset <= cursor);
  }

  /** Every target of a link. A link that no book resolves is followed by its href. */
  targetsOf({ edges, source, node, link, isKey }: WrittenLink): (Located | string)[] {
    const resolved = edges.flatMap((edge) => (isKey || !edge.definitions ? (targetOfEdge(edge) ?? []) : []));
    const workspace = this.analysis?.session.workspace;
    if (resolved.length > 0 || isKey || !workspace) return resolved;
    const destination = workspace.destinationOf(source, node, link);
    const target = workspace.allSources().find(({ real }) => real === destination.entry?.real);
    const [element] = target ? elementsNamed(target, destination.uri.fragment ?? "") : [];
    return [targetOfEdge({ element, destination }) ?? []].flat();
  }

  locationOf(target: Located | string, attribute?: string): Location {
    if (typeof target === "string")
      return { uri: this.buffers.uriFor(target), range: rangeIn(new Lines(""), 0) };
    const { source, node } = target;
    const lines = this.texts.linesOf(source.path);
    const span =
      attribute === undefined ? undefined : locateAttribute(lines.text, node.offset, spellingsOf(attribute));
    const range = rangeIn(lines, span?.valueStart ?? node.offset, span?.valueEnd);
    return { uri: this.buffers.uriFor(source.path), range };
  }
}

/** Where a link leads in one book. */
export function targetOfEdge({
  element,
  destination,
  definitions,
}: Partial<Edge>): Located | string | undefined {
  if (element) return element;
  return destination?.entry?.type === "file" ? destination.entry.path : definitions?.at(-1);
}

/** How an href names a topic or an element. */
export function fragmentOf({ id = "", owner, shape }: FactNode): string {
  return shape.part !== "topic" && owner?.shape.part === "topic" ? `${owner.id ?? ""}/${id}` : id;
}
