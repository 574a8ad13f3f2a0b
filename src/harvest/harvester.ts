import path from "node:path";
import { oncePerKey } from "../support/collections.js";
import { decode, type Decoded } from "../support/decode.js";
import { causeOf, ContentError, DitagateError, errorCode } from "../support/errors.js";
import { digest } from "../support/files.js";
import { digestOfFile, type FileStore } from "../support/stores/file-store.js";
import { isOasisIdentifier } from "../xml/catalog/catalog.js";
import { type NamedGrammar, type XmlDocument, XmlReader } from "../xml/document.js";
import { EngineCrash, type XmlEngine } from "../xml/engine/engine.js";
import { type Dependencies, type ExternalText, type FileAccess, isWithin } from "../xml/file-access.js";
import type { Grammar } from "../xml/grammar/grammar.js";
import { validate } from "../xml/grammar/validate.js";
import { ditaVersionOf } from "../xml/grammar/vocabulary.js";
import { attributeOf } from "../xml/scan.js";
import { SchemaValidator } from "../xml/schema/schema-validator.js";
import { checkExpressions } from "../xml/xpath.js";
import { type Extracted, Extractor } from "./dita/extract.js";
import { type Overview, type Problem, type Syntax, unreadable } from "./facts.js";
import { FactsWriter } from "./packed-facts.js";
import { bytesFor, readPicture } from "./pictures.js";
import type { HarvestBatch, HarvestRequest, HarvestSettings } from "./requests.js";
import { mayDrawBitmaps, readFigure, readTree } from "./resources.js";
import { SchemaBindings } from "./schematron/bindings.js";
import { SchematronRunner } from "./schematron/runner.js";

interface ParsedFile extends Extracted {
  digest?: string | undefined;
  stamp?: string | undefined;
  dependencies: Dependencies[];
  /** Set while the file is still to be validated. */
  document?: XmlDocument;
  isUncacheable?: boolean;
}

/** Documents wait in memory to be validated together, but not more text than this. */
const VALIDATION_CHARACTERS = 1_500_000;
const OUTSIDE_SET = "It lies outside the documentation set, and is not a DITA file.";
const DOCUMENT_NAME = /\.(dita|ditamap|ditaval|md|markdown|mdita|mditamap|html?|xhtml|hdita|svg|mml)$/i;

/** Reads files into packed facts, in a parser process. */
export class Harvester {
  private readonly reader: XmlReader;
  private readonly extractor: Extractor;
  private readonly folders: string[];
  private readonly catalogDependencies: Dependencies;
  private readonly bindings: SchemaBindings;
  private schematron: SchematronRunner | undefined;

  private readonly keyOf = oncePerKey(
    (files: Dependencies) => digest(JSON.stringify([...files])),
    new WeakMap(),
  );

  constructor(
    private readonly settings: HarvestSettings,
    private readonly engine: XmlEngine,
    private readonly store: FileStore,
  ) {
    checkExpressions(engine, settings.origins);
    this.reader = new XmlReader(settings, engine, store);
    this.extractor = new Extractor(settings.origins, engine);
    this.bindings = new SchemaBindings(settings.schematron);
    this.folders = settings.folders.map((folder) => store.realPath(folder));
    this.catalogDependencies = new Map(
      this.reader.catalogFiles.map((file) => [file, digestOfFile(store, file)]),
    );
  }

  async harvest(requests: HarvestRequest[]): Promise<HarvestBatch> {
    const batch: HarvestBatch = { results: [], groups: {} };
    let waiting: ParsedFile[] = [];
    let characters = 0;
    for (const [index, request] of requests.entries()) {
      const parsed = await this.read(request);
      waiting.push(parsed);
      characters += parsed.document?.text.length ?? 0;
      if (characters < VALIDATION_CHARACTERS && index < requests.length - 1) continue;
      addValidation(this.engine, waiting);
      for (const { writer, overview, digest: own, stamp, dependencies, isUncacheable } of waiting) {
        const groups = dependencies
          .filter((files) => files.size > 0)
          .map((files) => this.groupOf(files, batch));
        batch.results.push({
          packed: writer.pack({ ...overview, digest: own }),
          digest: isUncacheable ? undefined : own,
          stamp,
          groups,
        });
      }
      waiting = [];
      characters = 0;
    }
    return batch;
  }

  private groupOf(dependencies: Dependencies, batch: HarvestBatch): string {
    const key = this.keyOf(dependencies);
    batch.groups[key] ??= [...dependencies];
    return key;
  }

  private async read({ file, syntax, withText = false }: HarvestRequest): Promise<ParsedFile> {
    const parsed: ParsedFile = { writer: new FactsWriter(), overview: unreadable(""), dependencies: [] };
    let decoded: Decoded | undefined;
    try {
      const { bytes, stamp } = bytesFor(this.store, { file, syntax }, this.settings.limits.fileBytes);
      parsed.stamp = stamp;
      parsed.digest = digest(bytes);
      if (syntax === "picture") return await this.withPicture(parsed, file, bytes);
      decoded = decode(bytes);
      // The ids of a web page can be read even if its encoding is wrong.
      if (decoded.fault && syntax !== "page") throw decoded.fault;
      const content = { file, text: decoded.text };
      if (syntax === "xml" || syntax === "tree") await this.readXml(content, syntax, withText, parsed);
      else if (syntax === "svg" || syntax === "xml-ids") this.readFigure(content, syntax, parsed);
      else {
        if (this.isSecret(file)) throw new ContentError("It is no Markdown or HTML file");
        const { readLightweight } = await import("./lightweight/lightweight.js");
        Object.assign(
          parsed,
          readLightweight(content, syntax, this.extractor, this.settings.limits, withText),
        );
        if (syntax !== "page" && this.bindings.bySettings(file).length > 0)
          parsed.overview.isSchematronSkipped = true;
      }
      parsed.overview.looksLikeUtf8 = decoded.looksLikeUtf8;
    } catch (error) {
      parsed.overview = faultOverview(error, parsed.digest !== undefined);
      delete parsed.document;
    }
    const { overview } = parsed;
    const isUnknownTree = overview.tree !== undefined && !["val", "project"].includes(overview.tree.name);
    if (overview.kind === "unreadable" || overview.kind === "foreign" || isUnknownTree) {
      overview.claimsDita =
        /<!DOCTYPE[^>]*DITA|(<\?xml-model[^>]*|SchemaLocation\s*=\s*["'])urn:oasis:names:tc:dita/.test(
          decoded?.text.slice(0, 4096) ?? "",
        );
      if (!overview.claimsDita && this.isSecret(file))
        return { ...parsed, overview: { ...unreadable(OUTSIDE_SET), secret: true }, digest: undefined };
    }
    return parsed;
  }

  /** A link, or a symbolic one, can lead to any file of the machine. What is read there must not be quoted. */
  private isSecret(file: string): boolean {
    const real = this.store.realPath(file);
    return !isWithin(this.folders, real) && !DOCUMENT_NAME.test(path.basename(real));
  }

  private async withPicture(parsed: ParsedFile, file: string, bytes: Buffer): Promise<ParsedFile> {
    const access = this.reader.accessFor(file);
    const picture = await readPicture(bytes, (text) => this.reader.read({ file, text }, access, false));
    return {
      ...parsed,
      overview: { kind: "page", problems: [], picture },
      dependencies: [access.dependencies],
    };
  }

  private readFigure(content: ExternalText, syntax: "svg" | "xml-ids", parsed: ParsedFile): void {
    if (this.isSecret(content.file)) throw new ContentError("It is no figure");
    const access = this.reader.accessFor(content.file);
    parsed.dependencies = [access.dependencies];
    parsed.overview = { kind: "page", problems: [] };
    const isWanted = syntax === "xml-ids" || mayDrawBitmaps(content.text);
    if (isWanted) Object.assign(parsed, readFigure(this.reader.read(content, access, false), syntax));
  }

  private async readXml(
    content: ExternalText,
    syntax: Syntax,
    withText: boolean,
    parsed: ParsedFile,
  ): Promise<void> {
    const access = this.reader.accessFor(content.file);
    let document: XmlDocument;
    try {
      document = this.reader.read(content, access, syntax === "xml");
    } finally {
      const grammars = this.reader.grammarsUsed.map((grammar: Grammar) => grammar.dependencies);
      parsed.dependencies = [this.catalogDependencies, access.dependencies, ...grammars];
    }
    if (syntax === "tree") {
      Object.assign(parsed, readTree(document));
      return;
    }
    const { named, grammar } = document;
    const version = named?.identifier ?? "";
    const source = {
      ...document,
      ditaVersion: ditaVersionOf(version),
      guessesConditions: grammar?.missingModule !== undefined || (!named?.grammar && !grammar?.dtd),
    };
    Object.assign(parsed, this.extractor.extract(source, withText));
    if (withText) return;
    const hasClasses = document.elements.slice(0, 2).some((element) => attributeOf(element, "class"));
    if (!named && !grammar && !hasClasses) parsed.overview.isBare = true;
    for (const problem of named && !named.grammar ? parsed.overview.problems : [])
      if (problem.rule.endsWith("-unknown")) problem.grammar = version;
    if (parsed.overview.kind !== "foreign") await this.runSchematron(content, document, access, parsed);
    if (parsed.overview.kind === "foreign") {
      for (const problem of named?.cause ? parsed.overview.problems : [])
        problem.message += ` ${named?.cause ?? ""}.`;
    } else if (grammar?.dtd ?? grammar?.schema) {
      parsed.document = document;
    } else if (named && this.isWorthReporting(named, grammar?.missingModule)) {
      parsed.overview.problems.push(
        unresolvedGrammar(grammar?.missingModule ?? named.identifier, named.offset, named.cause),
      );
    }
  }

  private async runSchematron(
    content: ExternalText,
    document: XmlDocument,
    access: FileAccess,
    parsed: ParsedFile,
  ): Promise<void> {
    const { overview } = parsed;
    const { schemas, diagnostics } = this.bindings.of(content, access);
    if (diagnostics.length > 0) overview.schematronDiagnostics = diagnostics;
    if (schemas.length === 0) return;
    const { SchematronRunner } = await import("./schematron/runner.js");
    this.schematron ??= new SchematronRunner(this.reader, this.store, (each) =>
      this.extractor.defaultsIn(each),
    );
    const result = this.schematron.run(content.file, document, schemas);
    overview.schemaFault = result.schemaFault;
    overview.schematronDiagnostics = [...diagnostics, ...result.diagnostics];
    parsed.dependencies = [...parsed.dependencies, ...result.dependencies];
    parsed.isUncacheable = !result.isCacheable;
  }

  /** A team that gives no OASIS grammar does not expect one to be found. */
  private isWorthReporting({ identifier, cause }: NamedGrammar, missingModule: string | undefined): boolean {
    if (cause !== undefined) return true;
    return isOasisIdentifier(missingModule ?? identifier)
      ? this.reader.knowsStandards
      : this.settings.catalogs.length > 0;
  }
}

function addValidation(engine: XmlEngine, files: ParsedFile[]): void {
  const documents = files.flatMap(({ document }) => document ?? []);
  const results = validate(engine, documents);
  for (const { document, overview } of files) {
    const schema = document?.grammar?.schema;
    const validity = schema ? new SchemaValidator(document, schema) : document && results.get(document);
    if (!validity) continue;
    const { faults, isComplete } = validity;
    overview.validated = isComplete;
    // An element that the grammar lacks is reported as invalid, which says more.
    if (faults.length > 0)
      overview.problems = overview.problems.filter(({ rule }) => rule !== "element-unknown");
    for (const { message, ...location } of faults)
      overview.problems.push({
        rule: "grammar-invalid",
        ...location,
        message: `Not valid against its ${schema ? "schema" : "DTD"}: ${message}.`,
      });
  }
}

function unresolvedGrammar(identifier: string, offset: number, cause: string | undefined): Problem {
  const why = cause
    ? `The grammar "${identifier}" cannot be read. ${cause}.`
    : `No catalog has "${identifier}".`;
  const message = `${why} The built-in vocabulary stood in, and files of this type are not validated. ${cause ? "Fix the grammar" : "Add its catalog with --catalog"}.`;
  return { rule: "grammar-unresolved", offset, message, subject: identifier, grammar: identifier };
}

function faultOverview(error: unknown, wasRead: boolean): Overview {
  if (error instanceof DitagateError || error instanceof EngineCrash) throw error;
  if (error instanceof ContentError && wasRead) return unreadable(`${error.message}.`, error.offset);
  if (error instanceof ContentError || errorCode(error))
    return unreadable(`It cannot be read: ${causeOf(error)}.`);
  if (error instanceof RangeError) return unreadable("It nests too deeply, or is too large, to be parsed.");
  return unreadable(`The parser failed on it: ${causeOf(error)}.`);
}
