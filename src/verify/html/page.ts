import type * as HtmlParser from "htmlparser2";
import { lazyRequire } from "../../support/lazy.js";
import type { Span } from "../text/alignment.js";
import { lettersOf, type OutputText, TextBuilder } from "../text/letters.js";

const htmlParser = lazyRequire("htmlparser2") as () => typeof HtmlParser;

const INLINE = new Set(
  "a abbr b bdi bdo big br cite code del dfn em font i img ins kbd mark q s samp small span strike strong sub sup time tt u var wbr".split(
    " ",
  ),
);
const UNSEEN = new Set(["script", "style", "title"]);
/** For each element that names another file: the attribute, and what it does with that file. */
const REFERENCES = new Map<string, [attribute: string, use: PageLink["use"]]>([
  ["a", ["href", "link"]],
  ["area", ["href", "link"]],
  ["frame", ["src", "link"]],
  ["iframe", ["src", "link"]],
  ["img", ["src", "picture"]],
  ["object", ["data", "picture"]],
  ["embed", ["src", "picture"]],
  ["source", ["src", "picture"]],
  ["video", ["src", "picture"]],
  ["audio", ["src", "picture"]],
  ["link", ["href", "resource"]],
  ["script", ["src", "resource"]],
]);

export interface PageLink {
  href: string;
  use: "link" | "picture" | "resource";
  /** The letters of its text. */
  label: string;
  /** It stands in navigation outside the page's own content. */
  isInContents: boolean;
}

export interface HtmlPage {
  text: OutputText;
  /** Its `main` element, or else all of it. */
  main: Span;
  /** The letters of its title and its headings. */
  headings: Set<string>;
  /** The letters of the labels that it has for screen readers. A theme may make one of a title. */
  labels: Set<string>;
  anchors: string[];
  links: PageLink[];
  base: string | undefined;
  /** How many `svg` elements it has. */
  drawings: number;
  hasScripts: boolean;
}

export function parsePage(html: string): HtmlPage {
  const builder = new TextBuilder();
  const page: Omit<HtmlPage, "text" | "main"> = {
    headings: new Set(),
    labels: new Set(),
    anchors: [],
    links: [],
    base: undefined,
    drawings: 0,
    hasScripts: false,
  };
  /** How many elements of each name are open. */
  const open = new Map<string, number>();
  const isIn = (name: string): boolean => (open.get(name) ?? 0) > 0;
  let [pending, heading, unseen] = ["", "", 0];
  let link: PageLink | undefined;
  let main: Span | undefined;

  // The parser gives an entity as a text of its own, which must not part a word.
  const flush = (): void => {
    if (pending.trim() !== "") {
      const letters = unseen > 0 ? lettersOf(isIn("title") ? pending : "") : builder.add(pending);
      if (heading.length < 1000) heading += letters;
      if (link) link.label += letters;
    }
    pending = "";
  };
  const isHeading = (name: string): boolean => /^(h[1-6]|title)$/.test(name);
  const parser = new (htmlParser().Parser)(
    {
      ontext: (text) => void (pending += text),
      onopentag(name, attributes) {
        flush();
        if (!INLINE.has(name)) builder.endBlock();
        open.set(name, (open.get(name) ?? 0) + 1);
        if (UNSEEN.has(name)) unseen++;
        if (isHeading(name)) heading = "";
        if (name === "main") main ??= [builder.length, Infinity];
        if (attributes["aria-label"]) page.labels.add(lettersOf(attributes["aria-label"]));
        if (name === "svg") page.drawings++;
        if (name === "script") page.hasScripts = true;
        if (name === "base") page.base ??= attributes.href;
        for (const anchor of [attributes.id, name === "a" || name === "map" ? attributes.name : undefined])
          if (anchor !== undefined) page.anchors.push(anchor);
        const [attribute = "", use] = REFERENCES.get(name) ?? [];
        const href = attributes[attribute];
        if (
          !use ||
          href === undefined ||
          isIn("template") ||
          (name === "link" && attributes.rel !== "stylesheet")
        )
          return;
        const isInContents = (isIn("nav") || isIn("aside")) && !isIn("main") && !isIn("article");
        page.links.push({ href: href.trim(), use, label: "", isInContents });
        if (name === "a") link = page.links.at(-1);
      },
      onclosetag(name) {
        flush();
        if (!INLINE.has(name)) builder.endBlock();
        open.set(name, (open.get(name) ?? 1) - 1);
        if (UNSEEN.has(name)) unseen--;
        if (isHeading(name)) page.headings.add(heading);
        if (name === "main" && main) main[1] = builder.length;
        if (name === "a") link = undefined;
      },
    },
    { recognizeSelfClosing: true, recognizeCDATA: true },
  );
  parser.end(html);
  flush();
  return { ...page, text: builder.finish(), main: main ?? [0, Infinity] };
}
