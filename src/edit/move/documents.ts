import path from "node:path";
import type { Link, Shape } from "../../harvest/facts.js";
import { forEachHref } from "../../resolve/files/closure.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import type { Destination } from "../../resolve/model/destination.js";
import { isPlaceholder, type Located, type Source } from "../../resolve/model/source.js";
import { parseUri } from "../../resolve/model/uri.js";
import { localFile } from "../../support/paths.js";
import { quoted } from "../../support/words.js";
import { readProlog } from "../../xml/prolog.js";
import { SourceTexts } from "../../xml/source-texts.js";
import { type Change, editedFileOf, type SkippedEdit } from "../edit-plan.js";
import type { ValueChange } from "../value-edit.js";
import type { Relocation } from "./relocation.js";

/** The system identifiers and the schema that a prolog names, with their offsets. */
const PROLOG_REFERENCE =
  /(?:SYSTEM|PUBLIC\s*(?:"[^"]*"|'[^']*')|<\?xml-model[^>]*?href\s*=)\s*(?:"([^"]*)"|'([^']*)')/g;

/** Gathers the changes that keep every href in topics, maps, filters and figures pointing where it did, broken ones included. */
export class DocumentRewriter {
  readonly changes: Change[] = [];
  readonly skipped: SkippedEdit[] = [];
  private readonly texts: SourceTexts;
  private aliases: Set<string> | undefined;
  private affixes: Shape["properties"][] | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly relocation: Relocation,
  ) {
    this.texts = new SourceTexts(workspace.store);
  }

  add(source: Source): void {
    const { facts, path: file } = source;
    if (facts.kind === "unreadable" || facts.kind === "foreign") {
      const isDocument = facts.claimsDita === true || !/\.(xml|svg|html?)$/i.test(file);
      const reason = `its links are unknown. ${facts.problems[0]?.message ?? ""}`;
      if (isDocument && this.mayBeConcerned(source)) this.skipped.push({ path: file, reason });
      return;
    }
    forEachHref(this.workspace, source, (destination, node, link) =>
      this.addLink({ source, node }, link, destination),
    );
    const copies = source.nodes.map(({ shape, offset }) => ({
      offset,
      attribute: "copy-to",
      href: shape.properties["copy-to"],
    }));
    const definitions = (facts.definitions ?? []).map((definition) => ({ ...definition, attribute: "href" }));
    for (const { offset, attribute, href = "" } of [...copies, ...definitions, ...(facts.needs ?? [])]) {
      const name = parseUri(href).path;
      if (name) this.change(source, { offset, attribute, from: href }, path.resolve(source.folder, name));
    }
    for (const { rule, offset, message } of facts.problems)
      if (rule === "element-unknown") this.skip(source, offset, message);
    if (source.syntax === "xml") this.addProlog(source);
    this.texts.forget(file);
  }

  private addLink({ source, node }: Located, link: Link, destination: Destination): void {
    const { scope, uri, wanted, entry } = destination;
    const { href = "", origin } = link;
    if (scope === "external" || uri.path === "" || isPlaceholder(node, link, destination)) return;
    // The href may name a moving file in another letter case, or through a symbolic link to a folder.
    const target =
      [wanted, entry?.path ?? [], entry?.real ?? []]
        .flat()
        .find((each) => this.relocation.of(each) !== each) ?? wanted;
    if (origin.base && this.relocation.href(source.path, href, target) !== href)
      this.skip(source, node.offset, `${quoted(href)} is relative to a codebase`);
    else if (!entry && target === wanted && this.mayBeBranchCopy(wanted))
      this.skip(source, node.offset, `${quoted(href)} may name a branch's copy of what moves`);
    else this.change(source, { offset: node.offset, attribute: origin.attribute ?? "", from: href }, target);
  }

  private change(source: Source, value: Omit<ValueChange, "to">, target: string): void {
    const to = this.relocation.href(source.path, value.from, target);
    // A file that a symbolic link also shows in another folder must stay correct there, so unchanged values count too.
    if (to !== value.from || source.path !== source.real || this.aliased().has(source.real))
      this.changes.push({ ...value, to, file: editedFileOf(source) });
  }

  private aliased(): Set<string> {
    return (this.aliases ??= new Set(
      this.workspace.allSources().flatMap(({ path: file, real }) => (file === real ? [] : real)),
    ));
  }

  private mayBeBranchCopy(wanted: string): boolean {
    const { dir, name, ext } = path.parse(wanted);
    const isMoving = (other: string): boolean =>
      this.relocation.of(path.join(dir, other + ext)) !== path.join(dir, other + ext);
    this.affixes ??= this.workspace
      .allSources()
      .flatMap(({ nodes }) =>
        nodes.flatMap(({ shape }) => (shape.part === "ditavalref" ? shape.properties : [])),
      );
    return this.affixes.some(
      ({ dvrResourcePrefix: prefix = "", dvrResourceSuffix: suffix = "" }) =>
        name.startsWith(prefix) &&
        name.endsWith(suffix) &&
        prefix + suffix !== "" &&
        isMoving(name.slice(prefix.length, name.length - suffix.length)),
    );
  }

  /** Whether a file that cannot be parsed moves, or might name what moves. */
  private mayBeConcerned({ path: file }: Source): boolean {
    const { text } = this.texts.linesOf(file);
    const names = this.relocation.moves.map(({ from }) => path.basename(from));
    const isNamed = names.some(
      (name) => text.toLowerCase().includes(name.toLowerCase()) || /[^\w.-]/.test(name),
    );
    return this.relocation.of(file) !== file || text === "" || isNamed || text.includes("<!ENTITY");
  }

  /** Only attribute values are ever edited, so a DOCTYPE that the move breaks is reported. */
  private addProlog(source: Source): void {
    const { text } = this.texts.linesOf(source.path);
    for (const match of text.slice(0, readProlog(text).end).matchAll(PROLOG_REFERENCE)) {
      const written = match[1] ?? match[2] ?? "";
      const target = localFile(written, source.path);
      if (!target || !this.workspace.store.status(target)) continue;
      const to = this.relocation.href(source.path, written, target);
      const reason = `${quoted(written)} should become ${quoted(to)}, but it stands in the prolog`;
      if (to !== written) this.skip(source, match.index, reason);
    }
  }

  private skip({ path: file }: Source, offset: number, reason: string): void {
    this.skipped.push({ path: file, line: this.texts.linesOf(file).positionAt(offset).line, reason });
  }
}
