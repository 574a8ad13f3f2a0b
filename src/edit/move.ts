import path from "node:path";
import { forEachAddress } from "../resolve/files/closure.js";
import type { Workspace } from "../resolve/files/workspace.js";
import { isPlaceholder, type Source } from "../resolve/model/source.js";
import { parseUri } from "../resolve/model/uri.js";
import { isInside, localFile } from "../support/paths.js";
import { quoted } from "../support/words.js";
import { readProlog } from "../xml/prolog.js";
import { SourceTexts } from "../xml/source-texts.js";
import { readdressed } from "./address.js";
import { type Change, type EditPlan, type Leftover, planEdits } from "./edit-plan.js";
import type { Move } from "./transaction.js";

/** The system identifiers and the schema that a prolog names, with their offsets. */
const PROLOG_REFERENCE =
  /(?:SYSTEM|PUBLIC\s*(?:"[^"]*"|'[^']*')|<\?xml-model[^>]*?href\s*=)\s*(?:"([^"]*)"|'([^']*)')/g;

class MovePlanner {
  readonly changes: Change[] = [];
  readonly leftovers: Leftover[] = [];
  private readonly texts: SourceTexts;

  constructor(
    private readonly workspace: Workspace,
    private readonly move: Move,
  ) {
    this.texts = new SourceTexts(workspace.store);
  }

  add(source: Source): void {
    const { facts, path: file } = source;
    if (["page", "tree", "svg", "xml-ids"].includes(source.syntax)) return;
    if (!source.isDita()) {
      const isDocument = facts.claimsDita === true || !/\.xml$/i.test(file);
      if (!isDocument) this.addMention(file);
      else if (this.mayBeConcerned(source))
        this.leftovers.push({
          path: file,
          reason: `its links are unknown. ${facts.problems[0]?.message ?? ""}`,
        });
      return;
    }
    forEachAddress(this.workspace, source, (destination, node, link) => {
      const { scope, uri, wanted, entry } = destination;
      const [{ offset }, { href = "", origin }] = [node, link];
      if (scope === "external" || uri.path === "" || isPlaceholder(node, link, destination)) return;
      const to = this.addressAfter(
        source,
        href,
        isInside(this.move.from, wanted) || !entry || !isInside(this.move.from, entry.path)
          ? wanted
          : entry.path,
      );
      if (to === undefined) return;
      if (origin.base) this.leave(source, offset, `${quoted(href)} is relative to a codebase`);
      else this.changes.push({ source, offset, attribute: origin.attribute ?? "", from: href, to });
    });
    const copies = source.nodes.map(({ shape, offset }) => ({
      offset,
      attribute: "copy-to",
      href: shape.properties["copy-to"],
    }));
    const definitions = (facts.definitions ?? []).map((definition) => ({ ...definition, attribute: "href" }));
    for (const { offset, attribute, href } of [...copies, ...definitions]) {
      const name = href && parseUri(href).path;
      const to =
        href && name ? this.addressAfter(source, href, path.resolve(source.folder, name)) : undefined;
      if (href && to) this.changes.push({ source, offset, attribute, from: href, to });
    }
    for (const { rule, offset, message } of facts.problems)
      if (rule === "element-unknown") this.leave(source, offset, message);
    if (source.syntax === "xml") this.addProlog(source);
    this.texts.forget(file);
  }

  /** For a file that ditagate does not edit, such as a rules file or a project file. */
  addMention(file: string): void {
    const lines = this.texts.linesOf(file);
    const named = [...lines.text.matchAll(/[^\s"'<>[\],]+/g)].find(([word]) => {
      const target = word.includes(".") || word.includes("/") ? localFile(word, file) : undefined;
      return (
        target !== undefined &&
        target !== path.dirname(file) + path.sep &&
        this.breaks(file, target) &&
        this.workspace.store.status(target)?.type === "file"
      );
    });
    if (named)
      this.leftovers.push({
        path: file,
        line: lines.positionAt(named.index).line,
        reason: `it names ${quoted(named[0])}, and is no topic or map`,
      });
  }

  /** Whether a file that cannot be parsed moves, or might name what moves. */
  private mayBeConcerned({ path: file }: Source): boolean {
    const { text } = this.texts.linesOf(file);
    const name = path.basename(this.move.from);
    const isNamed = text.toLowerCase().includes(name.toLowerCase()) || /[^\w.-]/.test(name);
    return this.moved(file) !== file || text === "" || isNamed || text.includes("<!ENTITY");
  }

  private moved(file: string): string {
    const { from, to } = this.move;
    return isInside(from, file) ? to + file.slice(from.length) : file;
  }

  private breaks(file: string, target: string): boolean {
    return (
      path.relative(path.dirname(file), target) !==
      path.relative(path.dirname(this.moved(file)), this.moved(target))
    );
  }

  /** Nothing if the address is still right after the move. */
  private addressAfter(source: Source, written: string, target: string): string | undefined {
    const [folder, after] = [path.dirname(this.moved(source.path)), this.moved(target)];
    const { path: name, scheme } = parseUri(written);
    if (after === target && (folder === source.folder || scheme)) return undefined;
    const keepsPlace = !this.breaks(source.path, target);
    if (keepsPlace && !scheme && path.resolve(folder, name).normalize() === after.normalize())
      return undefined;
    // Within a folder that moves whole, an address breaks only if it climbs out and comes back by name. It keeps that form.
    const climb = keepsPlace ? (/^(\.\.\/)*/.exec(written)?.[0] ?? "") : "";
    const address = climb + readdressed(written.slice(climb.length), path.resolve(folder, climb), after);
    return address === written ? undefined : address;
  }

  /** Only attribute values are ever edited, so a DOCTYPE that the move breaks is reported. */
  private addProlog(source: Source): void {
    const { text } = this.texts.linesOf(source.path);
    for (const match of text.slice(0, readProlog(text).end).matchAll(PROLOG_REFERENCE)) {
      const written = match[1] ?? match[2] ?? "";
      const target = localFile(written, source.path);
      const to =
        target && this.workspace.store.status(target)
          ? this.addressAfter(source, written, target)
          : undefined;
      if (to)
        this.leave(
          source,
          match.index,
          `${quoted(written)} should become ${quoted(to)}, but it stands in the prolog`,
        );
    }
  }

  private leave({ path: file }: Source, offset: number, reason: string): void {
    this.leftovers.push({ path: file, line: this.texts.linesOf(file).positionAt(offset).line, reason });
  }
}

/** The edits that keep every address in `sources` pointing where it did, broken ones included. */
export function planMove(
  workspace: Workspace,
  sources: Source[],
  otherFiles: string[],
  move: Move,
): EditPlan {
  const planner = new MovePlanner(workspace, move);
  for (const source of sources) planner.add(source);
  for (const file of otherFiles) planner.addMention(file);
  const { edits, leftovers } = planEdits(workspace.store, planner.changes);
  return { edits, leftovers: [...planner.leftovers, ...leftovers] };
}
