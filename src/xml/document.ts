import path from "node:path";
import type { Limits } from "../config/settings.js";
import { oncePerKey } from "../support/collections.js";
import { versionControlFault } from "../support/decode.js";
import { ContentError } from "../support/errors.js";
import type { FileStore } from "../support/stores/file-store.js";
import { ExpansionBudget, LimitError } from "./budget.js";
import { isOasisIdentifier } from "./catalog/catalog.js";
import { readCatalogs } from "./catalog/read-catalogs.js";
import type { XmlEngine } from "./engine/engine.js";
import { EntityExpander, type Expanded, hasEntityReferences, withoutReferences } from "./entities.js";
import {
  catalogLookUp,
  type ExternalText,
  FileAccess,
  MalformedDtdError,
  OutsideError,
  type ReadEnvironment,
  widenedFor,
} from "./file-access.js";
import { DtdReader } from "./grammar/dtd-reader.js";
import { Dtd, type Entity } from "./grammar/dtd.js";
import { GrammarStore, type LoadedGrammar } from "./grammar/grammar-store.js";
import type { Grammar } from "./grammar/grammar.js";
import { standardEntity } from "./grammar/vocabulary.js";
import { unboundPrefixIn } from "./namespaces.js";
import { type Doctype, type Prolog, readProlog } from "./prolog.js";
import { attributeOf, type Directive, scan, type ScannedText, type XmlElement } from "./scan.js";
import { prologError, trailingContentError, wellFormednessError } from "./well-formed.js";

/** The grammar that a document names. */
export interface NamedGrammar {
  identifier: string;
  offset: number;
  /** Undefined if the grammar was not found or could not be read. */
  grammar?: Grammar | undefined;
  /** Why a shell that was found could not be read. */
  cause?: string | undefined;
}

export interface XmlDocument extends Expanded, ScannedText {
  root: XmlElement;
  directives: Directive[];
  doctype: Doctype | undefined;
  /** Set only if the document says `standalone="yes"`. It then holds the declarations of the internal subset. */
  standalone: Dtd | undefined;
  named: NamedGrammar | undefined;
  /** The named grammar, or one made of the internal subset alone. */
  grammar: Grammar | undefined;
}

export interface XmlSettings {
  catalogs: string[];
  /** The documentation set first, then any other folder whose files may be entities or grammars. */
  folders: string[];
  limits: Limits;
}

/** Turns text into a well-formed document with its grammar. Any fault is thrown as a `ContentError`. */
export class XmlReader {
  readonly catalogFiles: string[];
  /** Whether any catalog has an OASIS grammar. */
  readonly knowsStandards: boolean;
  private readonly catalogued: ReadEnvironment["catalogued"];
  private readonly folders: string[];
  private readonly grammars: GrammarStore;
  private readonly allowedFrom = oncePerKey((folder: string) =>
    widenedFor(this.folders, this.store.realPath(folder)),
  );
  /** The grammars that the last document depended on, even if reading it failed. */
  grammarsUsed: Grammar[] = [];

  constructor(
    private readonly settings: XmlSettings,
    private readonly engine: XmlEngine,
    private readonly store: FileStore,
  ) {
    const catalogs = readCatalogs(engine, settings.catalogs);
    this.catalogFiles = [...catalogs.entries.keys()];
    this.knowsStandards = [...catalogs.entries.values()].some((entries) =>
      entries.some(({ match }) => isOasisIdentifier(match)),
    );
    this.catalogued = catalogLookUp(engine, store, catalogs);
    this.folders = [...settings.folders, ...this.catalogFiles.map((file) => path.dirname(file))].map(
      (folder) => store.realPath(folder),
    );
    this.grammars = new GrammarStore(settings.limits.entityCharacters, (source, access) =>
      this.read(source, access, false),
    );
  }

  /** Gives access to the files that `file` may read. `also` is one more folder to allow. */
  accessFor(file: string, also?: string): FileAccess {
    const folders = this.allowedFrom(path.dirname(file));
    const { engine, store, settings } = this;
    return new FileAccess(also === undefined ? folders : [...folders, store.realPath(also)], {
      engine,
      store,
      catalogued: this.catalogued,
      maxBytes: settings.limits.fileBytes,
    });
  }

  read(source: ExternalText, access: FileAccess, withGrammar = true): XmlDocument {
    if (withGrammar) this.grammarsUsed = [];
    try {
      return this.readDocument(source, access, withGrammar);
    } catch (error) {
      throw (error instanceof ContentError && versionControlFault(source.text)) || error;
    }
  }

  private readDocument({ file, text }: ExternalText, access: FileAccess, withGrammar: boolean): XmlDocument {
    const prolog = readProlog(text);
    const { doctype } = prolog;
    if (text[prolog.end] !== "<") {
      const cause =
        prolog.end < text.length ? "Text stands before the root element" : "It has no root element";
      throw new ContentError(
        `It is not well-formed XML: ${text.length > 0 ? cause : "The file is empty"}`,
        prolog.end,
      );
    }
    const budget = new ExpansionBudget(this.settings.limits.entityCharacters);
    const isStandalone = /^<\?xml\s[^>]*standalone\s*=\s*["']yes/.test(text);
    const needsExpanding = doctype?.subset !== undefined || hasEntityReferences(text);
    // The subset is read within our limits first, because some bombs get past libxml2's own guards.
    const subset =
      doctype?.subset && readSubset({ file, text: doctype.subset.text }, doctype, access, budget);
    // libxml2 checks the prolog with its guards on. It never gets the prolog and the body together, so it expands no
    // entity of the body.
    const prologFault = needsExpanding && prologError(this.engine, text.slice(0, prolog.end));
    if (prologFault) throw prologFault;
    const fromDoctype =
      doctype && withGrammar ? this.doctypeGrammar(doctype, subset, file, access) : undefined;

    let body: Expanded = { text, sourceOffset: (offset) => offset };
    let start = prolog.doctypeEnd;
    if (needsExpanding) {
      const shell = isStandalone
        ? { entities: new Map<string, Entity>(), missingModule: undefined }
        : fromDoctype?.named?.grammar;
      const standsIn = !shell?.entities || shell.missingModule !== undefined;
      const entityNamed = (name: string): Entity | undefined =>
        subset?.entities.get(name) ??
        shell?.entities?.get(name) ??
        (standsIn ? standardEntity(name) : undefined);
      const expander = new EntityExpander(entityNamed, access, budget);
      body = expander.expandBody(text, start);
      start = 0;
    }
    const { elements, directives, hasUnboundPrefix } = this.wellFormedElements(body, start);
    const skeleton =
      needsExpanding && hasEntityReferences(text) && withoutReferences(text.slice(prolog.doctypeEnd));
    const skeletonFault = skeleton && wellFormednessError(skeleton, this.engine.syntaxFaults(skeleton, true));
    if (skeletonFault)
      throw new ContentError(skeletonFault.message, prolog.doctypeEnd + skeletonFault.offset);
    const [root] = elements;
    if (!root) throw new ContentError("It is not well-formed XML: It has no root element", prolog.end);
    const named =
      fromDoctype?.named ?? (withGrammar ? this.schemaGrammar(prolog, root, file, access) : undefined);
    const grammar = named?.grammar ?? fromDoctype?.subsetOnly;
    const isUnread = fromDoctype?.named !== undefined && !named?.grammar;
    // A missing DTD might bind any prefix, so none can be called unbound, unless that DTD is a standard one.
    if (hasUnboundPrefix && withGrammar && !(isUnread && !isOasisIdentifier(named?.identifier))) {
      const lacksDtd = doctype !== undefined && (isUnread || grammar?.missingModule !== undefined);
      const fault = unboundPrefixIn(elements, grammar, lacksDtd);
      if (fault) throw new ContentError(fault.message, body.sourceOffset(fault.offset));
    }
    return {
      ...body,
      elements,
      root,
      directives,
      doctype,
      standalone: isStandalone ? (subset ?? new Dtd()) : undefined,
      named,
      grammar,
    };
  }

  private wellFormedElements(
    body: Expanded,
    start: number,
  ): ReturnType<typeof scan> & { hasUnboundPrefix: boolean } {
    try {
      // The scan comes first because it enforces our depth limit, and the parser's own limit is lifted.
      const scanned = scan(body.text, start, this.settings.limits.depth);
      const faults = this.engine.syntaxFaults(body.text, true);
      const [root] = scanned.elements;
      const fault = wellFormednessError(body.text, faults) ?? (root && trailingContentError(body.text, root));
      if (fault) throw fault;
      if (!body.fault) return { ...scanned, hasUnboundPrefix: faults.length > 0 };
    } catch (error) {
      if (!(error instanceof ContentError)) throw error;
      error.offset = body.sourceOffset(error.offset);
      if (!body.fault || error.offset < body.fault.offset) throw error;
    }
    throw body.fault;
  }

  private doctypeGrammar(
    doctype: Doctype,
    subset: Dtd | undefined,
    file: string,
    access: FileAccess,
  ): { named: NamedGrammar | undefined; subsetOnly: Grammar | undefined } {
    const identifier = doctype.publicId ?? doctype.systemId;
    const shell = identifier ? access.locate(doctype, file) : undefined;
    const loaded = shell ? this.grammars.dtd(shell, doctype, subset, access) : undefined;
    const named = identifier ? this.namedGrammar(identifier, doctype.offset, loaded) : undefined;
    const own = named?.grammar ? undefined : this.grammars.dtd(undefined, {}, subset, access);
    // An internal subset that only adds to a missing DTD is too little to validate against.
    const isComplete = !named && own?.dtd?.contentModels.has(doctype.name);
    return { named, subsetOnly: own && (isComplete ? own : { ...own, dtd: undefined }) };
  }

  private schemaGrammar(
    prolog: Prolog,
    root: XmlElement,
    file: string,
    access: FileAccess,
  ): NamedGrammar | undefined {
    const systemId = prolog.model?.href ?? attributeOf(root, "xsi:noNamespaceSchemaLocation")?.trim();
    if (!systemId) return undefined;
    const shell = access.locate({ systemId }, file);
    const loaded = shell ? this.grammars.schema(shell, systemId, access) : undefined;
    return this.namedGrammar(systemId, prolog.model?.offset ?? prolog.end, loaded);
  }

  private namedGrammar(identifier: string, offset: number, loaded: LoadedGrammar | undefined): NamedGrammar {
    if (loaded) this.grammarsUsed.push(loaded);
    const fault = loaded?.fault;
    // Editors write the path of their own copy of a standard DTD, outside the set. That copy is not read, but it is
    // no fault of the file.
    const isStandard = /^(-\/\/OASIS\/\/|urn:oasis:)/.test(identifier);
    const isRefused = fault instanceof LimitError || (fault instanceof OutsideError && !isStandard);
    if (isRefused || fault instanceof MalformedDtdError) throw new ContentError(fault.message, offset);
    return {
      identifier,
      offset,
      grammar: fault ? undefined : loaded,
      cause: fault instanceof OutsideError ? undefined : fault?.message,
    };
  }
}

function readSubset(
  source: ExternalText,
  doctype: Doctype,
  access: FileAccess,
  budget: ExpansionBudget,
): Dtd {
  const subset = new Dtd();
  try {
    new DtdReader(subset, access, budget).readSubset(source, doctype.systemId === undefined);
  } catch (error) {
    if (error instanceof ContentError) error.offset += doctype.subset?.offset ?? 0;
    throw error;
  }
  return subset;
}
