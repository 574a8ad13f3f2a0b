import type { FactNode } from "../../../harvest/facts.js";
import { getOrCreate } from "../../../support/collections.js";
import { ContentError } from "../../../support/errors.js";
import type { FileStore } from "../../../support/stores/file-store.js";
import { readProlog } from "../../../xml/prolog.js";
import { scan, unescapeXml, type XmlElement } from "../../../xml/scan.js";
import { textOfFile } from "../../../xml/source-texts.js";
import type { Source } from "../../model/source.js";

const NOT_CHARACTERS = /<!\[CDATA\[([^]*?)\]\]>|<!--[^]*?-->|<\?[^]*?\?>|&[^;]+;/g;
const PLAIN_ENTITY = /<!ENTITY\s+(\S+)\s+(["'])([^<]*?)\2/g;

/** The text of a file, and its elements if it is XML. */
export class Markup {
  readonly text: string;
  private scanned: { all: XmlElement[]; byOffset: Map<number, XmlElement> } | undefined;

  constructor(
    store: FileStore,
    private readonly source: Source,
  ) {
    this.text = textOfFile(store, source.path);
  }

  get elements(): readonly XmlElement[] {
    return this.scan().all;
  }

  /** Absent for one that an entity brings. */
  elementOf({ offset }: FactNode): XmlElement | undefined {
    return this.scan().byOffset.get(offset);
  }

  /** The offset after its end tag. */
  endOf({ contentStart, contentEnd }: XmlElement): number {
    return this.text[contentStart - 2] === "/" ? contentStart : this.text.indexOf(">", contentEnd) + 1;
  }

  /** The text between two tags. Of entities, only those that the file declares as plain words are replaced. */
  charactersIn(start: number, end: number): string {
    const prolog = this.text.slice(0, this.elements[0]?.offset);
    const declared = (reference: string): string | undefined =>
      [...prolog.matchAll(PLAIN_ENTITY)].find(([, name = ""]) => `&${name};` === reference)?.[3];
    return this.text
      .slice(start, end)
      .replace(
        NOT_CHARACTERS,
        (token, cdata?: string) =>
          cdata ?? (token.startsWith("&") ? unescapeXml(declared(token) ?? token) : ""),
      );
  }

  private scan(): NonNullable<Markup["scanned"]> {
    if (this.scanned) return this.scanned;
    let all: XmlElement[] = [];
    try {
      if (this.source.syntax === "xml") all = scan(this.text, readProlog(this.text).end, Infinity).elements;
    } catch (error) {
      if (!(error instanceof ContentError)) throw error;
    }
    return (this.scanned = { all, byOffset: new Map(all.map((element) => [element.offset, element])) });
  }
}

/** Facts hold no text, so a file is read again when its words matter. */
export class Markups {
  private readonly known = new Map<Source, Markup>();

  constructor(private readonly store: FileStore) {}

  of(source: Source): Markup {
    return getOrCreate(this.known, source, () => new Markup(this.store, source));
  }
}
