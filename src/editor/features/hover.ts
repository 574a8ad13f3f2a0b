import type { Hover } from "vscode-languageserver";
import { titleOf } from "../../report/findings/wording.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import type { Located } from "../../resolve/model/source.js";
import type { Session } from "../../run/sets/session.js";
import { groupBy } from "../../support/collections.js";
import { relativePath } from "../../support/paths.js";
import { listed, shortened } from "../../support/words.js";
import { scan, textOf } from "../../xml/scan.js";
import { SourceTexts } from "../../xml/source-texts.js";
import { type FileView, fragmentOf } from "../file-view.js";
import { rangeIn } from "../protocol/conversions.js";

const MOST_LINES = 12;

function titleAt({ source, node }: Located, { store }: Workspace): string | undefined {
  if (!node.parent || source.syntax !== "xml") return source.facts.title;
  const { text } = new SourceTexts(store).linesOf(source.path);
  const { elements } = scan(text.slice(node.offset, node.offset + 5000), 0, Infinity);
  const [own, first] = elements;
  const holder = first?.parent === own && /^(title|glossterm)$/.test(first?.name ?? "") ? first : own;
  return holder && shortened(textOf(text.slice(node.offset), holder), 100);
}

function described(target: Located | string, { workspace, cwd }: Session): string {
  if (typeof target === "string") return relativePath(cwd, target);
  const title = titleAt(target, workspace);
  const place =
    relativePath(cwd, target.source.path) +
    (target.node.parent && target.node.id ? `#${fragmentOf(target.node)}` : "");
  return title ? `${title} (${place})` : place;
}

/** The target's title, and where the link leads in each deliverable. It is plain text, so no title is read as markup. */
export function hoverAt(view: FileView, cursor: number): Hover | undefined {
  const link = view.linkAt(cursor);
  const { analysis, run } = view;
  if (!link || !analysis || !run) return undefined;
  const { session } = analysis;
  const ends = view.books.flatMap(({ name, graph }) =>
    view
      .edgesIn(graph)
      .filter((edge) => edge.link === link.link)
      .map((edge) => {
        const target = view.targetOf(edge);
        const fault = edge.faults
          ?.map(
            ({ kind }) =>
              ({ filtered: "filtered out", unpublished: "not published", fragment: "no such id" })[
                kind as string
              ],
          )
          .find(Boolean);
        const where = target
          ? described(target, session)
          : edge.destination?.scope === "external"
            ? edge.destination.wanted
            : "Leads nowhere";
        const scope = link.isKey ? edge.place.context.scope?.path().join(".") : undefined;
        const book = [
          view.books.length > 1 && name && titleOf(name, run.report.summary),
          scope && `scope ${scope}`,
        ]
          .filter(Boolean)
          .join(", ");
        return { end: fault ? `${where}: ${fault}` : where, book };
      }),
  );
  const lines = [...groupBy(ends, ({ end }) => end)].map(([end, same]) => {
    const books = listed([...new Set(same.map(({ book }) => book))].filter(Boolean));
    return books ? `${end}\n    in ${books}` : end;
  });
  if (lines.length === 0) lines.push(...view.targetsOf(link).map((target) => described(target, session)));
  return lines.length > 0
    ? {
        contents: { kind: "plaintext", value: lines.slice(0, MOST_LINES).join("\n") },
        range: rangeIn(view.lines, link.start, link.end),
      }
    : undefined;
}
